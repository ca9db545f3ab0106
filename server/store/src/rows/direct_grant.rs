use diesel::prelude::*;
use grantbook_shared::Result;

use super::{Kind, Listed, Order, Row};
use crate::{Db, Id, OrgId, RowKey, Time, schema::direct_grants, sql::Among};

/// A permission given to a member without a role.
#[derive(Clone, Debug, Default, PartialEq, Queryable)]
pub struct DirectGrant {
    pub organization_id: OrgId,
    pub id: Id,
    pub user_id: Id,
    pub permission_id: Id,
    /// `None` for the whole organization.
    pub project_id: Option<Id>,
    pub created_at: Time,
}

impl Row for DirectGrant {
    const KIND: Kind = Kind::DirectGrant;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| direct_grants::table.filter(Among::new(dialect, "id", keys)))
    }
}

impl Listed for DirectGrant {
    const TABLE: &str = "direct_grants";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Oldest;
    const SEARCH: &str = "
        COALESCE((SELECT search FROM memberships
                     WHERE organization_id = item.organization_id AND user_id = item.user_id) || ' ', '')
        || COALESCE((SELECT search FROM permissions WHERE id = item.permission_id) || ' ', '')
        || COALESCE((SELECT search FROM projects
                     WHERE organization_id = item.organization_id AND id = item.project_id) || ' ', '')";
}
