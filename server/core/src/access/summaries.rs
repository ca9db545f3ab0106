//! Counts over the catalog and the roles.

use grantbook_shared::{Result, v2::Privilege};
use grantbook_store::{Db, sets, sets::Sharing, usage};

use super::Question;
use crate::auth::{Authorized, Requirement};

/// The modules of the catalog, each with its number of permissions.
pub struct Modules;

impl Question for Modules {
    type Answer = Vec<(Option<String>, i64)>;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::ReadWhereHeld(Some(Privilege::ViewAccess))
    }

    fn answer(&self, db: &mut Db, _: &Authorized) -> Result<Self::Answer> {
        usage::modules(db)
    }
}

/// What sharing permission sets saves: in one organization, or for an instance caller in all.
pub struct SharingStatistics {
    pub organization: Option<String>,
}

impl Question for SharingStatistics {
    type Answer = Sharing;

    fn requirement(&self) -> Requirement<'_> {
        match self.organization.as_deref() {
            None => Requirement::ReadWholeScope(Privilege::ViewAccess),
            organization => Requirement::Read { organization, privilege: Privilege::ViewAccess },
        }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Sharing> {
        sets::sharing(db, authorized.one_or_instance()?)
    }
}
