//! The events of all tenants, and the webhooks that follow them.

use async_graphql::{Context, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use grantbook_core::access::events::{EventCursor, EventPage, Events, EventsFrom};
use grantbook_shared::Result;
use grantbook_store::{date, node_id::NodeId, webhooks};

use super::{
    batch::Entity,
    connection::{Connection, Edge, PageInfo, Paging, page_size},
    objects::AuditEntry,
    session,
};

/// An address to which the server posts each event.
#[derive(Clone, SimpleObject)]
pub struct Webhook {
    /// What the mutations of webhooks take.
    id: ID,
    /// The address.
    url: String,
    /// Whether it sends. An answer of 410 turns it off.
    enabled: bool,
    /// How many events it has yet to deliver.
    waiting: i64,
    /// How often in a row the next event has failed.
    failures: i64,
    /// Why the last attempt failed, or why it was turned off. A delivery clears it.
    last_error: Option<String>,
    /// When it tries again after a failure.
    next_attempt_at: Option<DateTime<Utc>>,
    /// When it last delivered an event.
    delivered_at: Option<DateTime<Utc>>,
    /// When it was created.
    created_at: DateTime<Utc>,
}

impl From<(webhooks::Webhook, i64)> for Webhook {
    fn from((row, waiting): (webhooks::Webhook, i64)) -> Self {
        Self {
            id: NodeId::of(&row).into(),
            next_attempt_at: (row.enabled && row.failures > 0).then(|| date(row.next_attempt_at)),
            url: row.url,
            enabled: row.enabled,
            waiting,
            failures: row.failures,
            last_error: row.last_error,
            delivered_at: row.delivered_at.map(date),
            created_at: date(row.created_at),
        }
    }
}

pub fn edges(page: EventPage) -> Vec<Edge<AuditEntry>> {
    let (cursors, entries): (Vec<_>, Vec<_>) = page.events.into_iter().unzip();
    let edges = cursors.into_iter().zip(AuditEntry::all(entries));
    edges.map(|(cursor, node)| Edge { cursor: cursor.to_string(), node }).collect()
}

/// The argument `after`.
pub fn start(after: Option<&str>, otherwise: EventsFrom) -> Result<EventsFrom> {
    after.map_or(Ok(otherwise), |cursor| EventCursor::parse(cursor).map(EventsFrom::After))
}

#[derive(Default)]
pub struct EventQueries;

#[Object]
impl EventQueries {
    /// The audit entries of all organizations and of the instance, oldest first. A reader that follows the cursor misses
    /// none. `pageInfo.endCursor` is where to go on, also when the page is empty. For instance callers only.
    async fn events(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from. Without it, the oldest event that is kept comes first.")] after: Option<String>,
    ) -> Result<Connection<AuditEntry>> {
        let question = Events { from: start(after.as_deref(), EventsFrom::Oldest)?, first: page_size(first)? };
        let page = session(ctx)?.events(question).await?;
        let info = PageInfo {
            has_next_page: page.has_more,
            has_previous_page: after.is_some(),
            start_cursor: page.events.first().map(|(cursor, _)| cursor.to_string()),
            end_cursor: Some(page.end.to_string()),
        };
        Ok(Connection { total: page.total, info, edges: edges(page).into() })
    }

    /// The webhooks, oldest first. For instance callers only.
    async fn webhooks(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear in the address, in any case.")] search: Option<String>,
    ) -> Result<Connection<Webhook>> {
        let mut all = session(ctx)?.webhooks().await?;
        let words = search.as_deref().unwrap_or_default().to_lowercase();
        all.retain(|(webhook, _)| words.split_whitespace().all(|word| webhook.url.to_lowercase().contains(word)));
        Connection::computed(ctx, &Paging { first, after, search }, all.len(), |start| {
            all.into_iter().skip(start).map(Into::into)
        })
    }
}
