use async_graphql::{Context, Enum, Object};
use chrono::{DateTime, Utc};
use grantbook_store::{OrgId, RowKey, security_events, security_events::EventKind};

use super::Organization;
use crate::schema::{
    Nullable,
    batch::{Batched, Entity},
    date, nullable,
};

/// What a security event records.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "EventKind")]
pub enum SecurityEventKind {
    /// Someone signed in with a password.
    SignedIn,
    /// Someone failed to.
    SignInFailed,
    /// A change or its preview was refused by a guard, or for lack of a permission.
    Refused,
    /// A directory's SCIM request was refused.
    DirectoryRefused,
}

#[derive(Clone)]
pub struct SecurityEvent {
    pub row: Batched<security_events::SecurityEvent>,
}

impl Entity for SecurityEvent {
    type Row = security_events::SecurityEvent;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A sign-in or a refusal, with its repeats from the same address on the same day.
#[Object]
impl SecurityEvent {
    /// What it records.
    async fn kind(&self) -> SecurityEventKind {
        EventKind::ALL.into_iter().find(|kind| kind.name() == self.row.kind).unwrap_or(EventKind::Refused).into()
    }

    /// The user's key or the API key's name. Null for a login that nobody has.
    async fn actor(&self) -> Option<&str> {
        Some(self.row.actor.as_str()).filter(|actor| !actor.is_empty())
    }

    /// What happened, in words.
    async fn summary(&self) -> &str {
        &self.row.summary
    }

    /// The IP address that it came from.
    async fn address(&self) -> &str {
        &self.row.address
    }

    /// How often it happened.
    async fn count(&self) -> i64 {
        self.row.times
    }

    /// When it first happened that day.
    async fn first_at(&self) -> DateTime<Utc> {
        date(self.row.first_at)
    }

    /// When it last did.
    async fn last_at(&self) -> DateTime<Utc> {
        date(self.row.last_at)
    }

    /// Where it happened. Null for a sign-in that named no organization, which only instance callers see.
    async fn organization(&self, ctx: &Context<'_>) -> Nullable<Organization> {
        let reference = |event: &security_events::SecurityEvent| {
            (event.organization_id != OrgId::INSTANCE).then(|| RowKey::of(event.organization_id))
        };
        nullable(self.row.follow(ctx, reference)).await
    }
}
