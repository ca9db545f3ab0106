//! Looking rows up. A tenant's row cannot be asked for without its organization, and a global one takes none.

use std::collections::HashMap;

use grantbook_shared::Result;

use super::{Global, LoadAll, Named, Row};
use crate::{Db, Id, OrgId};

/// A row that all tenants share, such as a user or a permission.
pub trait GlobalRow: Row<Namespace = Global> {
    fn by_id(db: &mut Db, ids: impl IntoIterator<Item = Id>) -> Result<HashMap<Id, Self>> {
        Self::by_id_in(db, Global, ids)
    }

    fn find(db: &mut Db, name: &str) -> Result<Option<Self>>
    where
        Self: Named,
    {
        Self::find_in(db, Global, name)
    }

    fn require(db: &mut Db, name: &str) -> Result<Self>
    where
        Self: Named,
    {
        Self::find_in(db, Global, name)?.ok_or_else(|| Self::KIND.missing(name))
    }

    fn all(db: &mut Db) -> Result<Vec<Self>>
    where
        Self: LoadAll,
    {
        Self::all_in(db, Global)
    }
}

impl<R: Row<Namespace = Global>> GlobalRow for R {}

/// A row of one organization, such as a team or a role.
pub trait TenantRow: Row<Namespace = OrgId> {
    fn by_id(db: &mut Db, organization: OrgId, ids: impl IntoIterator<Item = Id>) -> Result<HashMap<Id, Self>> {
        Self::by_id_in(db, organization, ids)
    }

    fn find(db: &mut Db, organization: OrgId, name: &str) -> Result<Option<Self>>
    where
        Self: Named,
    {
        Self::find_in(db, organization, name)
    }

    fn require(db: &mut Db, organization: OrgId, name: &str) -> Result<Self>
    where
        Self: Named,
    {
        Self::find_in(db, organization, name)?.ok_or_else(|| Self::KIND.missing(name))
    }

    fn all(db: &mut Db, organization: OrgId) -> Result<Vec<Self>>
    where
        Self: LoadAll,
    {
        Self::all_in(db, organization)
    }
}

impl<R: Row<Namespace = OrgId>> TenantRow for R {}
