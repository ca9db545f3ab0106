//! How an organization's directory is doing, for its owners.

use grantbook_core::{
    access::{Question, offboarding},
    auth::Caller,
};
use grantbook_shared::{Privilege, Result};
use grantbook_store as store;
use grantbook_store::{
    Db, OrgId, Time, credentials, directory,
    security_events::{EventKind, SecurityEvent},
};

pub struct DirectoryStatus {
    pub organization: Option<String>,
}

pub struct Status {
    /// Whether there is a SCIM key that works.
    pub connected: bool,
    /// Why leavers keep their access, if they do, and how to mend that.
    pub stopped: Option<String>,
    pub links_by_external_id: bool,
    pub last_called_at: Option<Time>,
    pub members: usize,
    pub teams: usize,
    pub last_refusal: Option<SecurityEvent>,
}

impl Question for DirectoryStatus {
    type Answer = Status;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<Status> {
        let (organization, privileges) = caller.require_organization(db, self.organization.as_deref())?;
        if !privileges.has(Privilege::ManageOrganization) {
            return Err(caller.may_not_see(Privilege::ManageOrganization));
        }
        let links_by_external_id = organization.links_by_external_id;
        let organization = OrgId(organization.id);
        let keys = credentials::scim_keys_in(db, organization)?;
        Ok(Status {
            connected: keys.iter().any(|key| !key.has_expired(store::now())),
            stopped: offboarding::why_stopped(db, organization)?,
            links_by_external_id,
            last_called_at: keys.iter().filter_map(|key| key.last_used_at).max(),
            members: directory::count_managed_members(db, organization)?,
            teams: directory::page_of_teams(db, organization, 0, 0)?.0,
            last_refusal: SecurityEvent::newest(db, organization, EventKind::DirectoryRefused)?,
        })
    }
}
