//! How an organization's directory is doing, for its owners.

use grantbook_core::{
    access::{Question, offboarding},
    auth::{Authorized, Requirement},
};
use grantbook_shared::{Result, v2::Privilege};
use grantbook_store as store;
use grantbook_store::{
    Db, RowKey, Time, credentials, directory,
    rows::{Organization, Row},
    security_events::{EventKind, SecurityEvent},
};

pub struct DirectoryStatus {
    pub organization: Option<String>,
}

pub struct Status {
    /// Whether there is a SCIM key that works.
    pub connected: bool,
    /// Why leavers keep their access, if they do, and how to fix that.
    pub stopped: Option<String>,
    pub links_by_external_id: bool,
    pub last_called_at: Option<Time>,
    pub members: usize,
    pub teams: usize,
    pub last_refusal: Option<SecurityEvent>,
}

impl Question for DirectoryStatus {
    type Answer = Status;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::Read { organization: self.organization.as_deref(), privilege: Privilege::ManageOrganization }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Status> {
        let organization = authorized.organization()?;
        let links_by_external_id =
            Organization::get(db, RowKey::of(organization))?.is_some_and(|row| row.links_by_external_id);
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
