//! How an organization's directory is doing.

use async_graphql::SimpleObject;
use chrono::{DateTime, Utc};
use grantbook_service::scim::status::Status;

use super::date;

/// The identity provider that keeps an organization's people current over SCIM.
#[derive(SimpleObject)]
pub struct Directory {
    /// Whether the organization has a SCIM key that works.
    connected: bool,
    /// Null while it can take leavers' access away. Otherwise a text that says why it has stopped, and how to resume.
    stopped: Option<String>,
    /// Whether a User's `externalId` is taken for the key of their account. See `setDirectoryLinking`.
    links_by_external_id: bool,
    /// When one of its SCIM keys was last used, to within five minutes.
    last_called_at: Option<DateTime<Utc>>,
    /// How many members it has made or changed.
    member_count: usize,
    /// How many teams it manages.
    team_count: usize,
    /// Its last request that was refused, and why. `securityEvents` has the earlier ones.
    last_refusal: Option<String>,
    /// When that was.
    last_refused_at: Option<DateTime<Utc>>,
}

impl From<Status> for Directory {
    fn from(status: Status) -> Self {
        Self {
            connected: status.connected,
            stopped: status.stopped,
            links_by_external_id: status.links_by_external_id,
            last_called_at: status.last_called_at.map(date),
            member_count: status.members,
            team_count: status.teams,
            last_refused_at: status.last_refusal.as_ref().map(|event| date(event.last_at)),
            last_refusal: status.last_refusal.map(|event| event.summary),
        }
    }
}
