//! Counts over the catalog and the roles.

use grantbook_shared::{Privilege, Result};
use grantbook_store::{Db, OrgId, sets, sets::Sharing, usage};

use super::Question;
use crate::auth::{Caller, Privileges};

/// The modules of the catalog, each with its number of permissions.
pub struct Modules;

impl Question for Modules {
    type Answer = Vec<(Option<String>, i64)>;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<Self::Answer> {
        let allowed = match caller.user() {
            Some((user, _)) if !caller.is_instance() => {
                Privileges::of_user(db, user, None)?.values().any(|privileges| privileges.has(Privilege::ViewAccess))
            }
            _ => !caller.is_check_key(),
        };
        if allowed { usage::modules(db) } else { Err(caller.may_not_see(Privilege::ViewAccess)) }
    }
}

/// What sharing permission sets saves: in one organization, or for an instance caller in all.
pub struct SharingStatistics {
    pub organization: Option<String>,
}

impl Question for SharingStatistics {
    type Answer = Sharing;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<Sharing> {
        if self.organization.is_none() && caller.bound().is_none() {
            caller.require_instance()?;
            return sets::sharing(db, None);
        }
        let (organization, privileges) = caller.require_organization(db, self.organization.as_deref())?;
        if privileges.has(Privilege::ViewAccess) {
            sets::sharing(db, Some(OrgId(organization.id)))
        } else {
            Err(caller.may_not_see(Privilege::ViewAccess))
        }
    }
}
