//! The root of subscriptions. Each round checks the caller anew, and a refusal ends the subscription.

use std::{sync::Arc, time::Duration};

use async_graphql::{Context, SimpleObject};
use futures_util::{Stream, StreamExt, stream};
use grantbook_core::access::{
    events::{Events, EventsFrom},
    watch::{AccessSnapshot, Feed, OwnAccess},
};
use grantbook_service::session::Session;
use grantbook_shared::{Result, limits::DEFAULT_PAGE};
use grantbook_store::{node_id::NodeId, rows::distinct};

use super::{batch::Entity, connection::Edge, events, objects::AuditEntry, session};

/// That some checks about the caller now answer differently.
#[derive(SimpleObject)]
pub struct AccessChanged {
    /// The slugs of the organizations in which they do. It is empty in the first event.
    organizations: Vec<String>,
}

#[derive(Default)]
pub struct Subscription;

/// Events, over a WebSocket with the protocol `graphql-transport-ws`. No check depends on them.
#[async_graphql::Subscription]
impl Subscription {
    /// Tells a signed-in user to ask again: once when it starts, and within about a second of each change to their access.
    async fn access_changed(&self, ctx: &Context<'_>) -> Result<impl Stream<Item = Result<AccessChanged>> + use<>> {
        poll(ctx, WakeCondition::OnNews(None), None::<Arc<AccessSnapshot>>, |session, before| async move {
            let now = session.ask(OwnAccess(before.clone().unwrap_or_default())).await?;
            let Some(before) = before else {
                return Ok((vec![AccessChanged { organizations: Vec::new() }], Some(now)));
            };
            let slugs = before
                .access
                .keys()
                .chain(now.access.keys())
                .filter(|&slug| before.access.get(slug) != now.access.get(slug));
            let organizations = distinct(slugs.cloned());
            let events = if organizations.is_empty() { Vec::new() } else { vec![AccessChanged { organizations }] };
            Ok((events, Some(now)))
        })
        .await
    }

    /// An organization's audit entries, oldest first and without gaps.
    async fn audit_feed(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "The organization's slug. Without it, a bound key gets its own, and an instance caller the instance's log."
        )]
        organization: Option<String>,
        #[graphql(
            desc = "The cursor, which is also the `id`, of the last entry seen. Without it, the feed starts now."
        )]
        after: Option<String>,
    ) -> Result<impl Stream<Item = Result<Edge<AuditEntry>>> + use<>> {
        let after = after.map(|cursor| NodeId::parse(&cursor).ok_or_else(Feed::foreign_cursor)).transpose()?;
        poll(
            ctx,
            WakeCondition::OnNews(organization.clone()),
            Feed { organization, after },
            |session, feed| async move {
                let (entries, place) = session.ask(feed.clone()).await?;
                let edges =
                    AuditEntry::all(entries).into_iter().map(|node| Edge { cursor: node.row.node_id().0, node });
                Ok((edges.collect(), Feed { after: Some(place), ..feed }))
            },
        )
        .await
    }

    /// The audit entries of all organizations and of the instance, as the query `events` gives them. For instance callers only.
    async fn events(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The cursor of the last event seen. Without it, the events start now.")] after: Option<String>,
    ) -> Result<impl Stream<Item = Result<Edge<AuditEntry>>> + use<>> {
        poll(
            ctx,
            WakeCondition::Regularly,
            events::start(after.as_deref(), EventsFrom::Now)?,
            |session, from| async move {
                let page = session.events(Events { from, first: DEFAULT_PAGE }).await?;
                let next = EventsFrom::After(page.end);
                Ok((events::edges(page), next))
            },
        )
        .await
    }
}

/// When a subscription that had no event looks again.
#[derive(Clone)]
enum WakeCondition {
    /// Once the server's poller has news of this organization, or of the caller.
    OnNews(Option<String>),
    Regularly,
}

/// The events of `step`, which runs again at once if it had any, and otherwise when `wake` says.
async fn poll<State, Event, Step, Next>(
    ctx: &Context<'_>,
    wake: WakeCondition,
    start: State,
    step: Step,
) -> Result<impl Stream<Item = Result<Event>> + use<State, Event, Step, Next>>
where
    Step: Fn(Arc<Session>, State) -> Next + Copy,
    Next: Future<Output = Result<(Vec<Event>, State)>>,
{
    let (session, permit) = session(ctx)?.subscribe().await?;
    let rounds = stream::unfold(Some((start, false, None, permit)), move |round| {
        let (session, wake) = (session.clone(), wake.clone());
        async move {
            let (state, pause, mut seen, permit) = round?;
            match wake {
                WakeCondition::OnNews(organization) if pause => seen = session.wait_for_news(organization, seen).await,
                WakeCondition::Regularly if pause => tokio::time::sleep(Duration::from_millis(500)).await,
                _ => {}
            }
            Some(match step(session, state).await {
                Ok((events, state)) => {
                    let next = Some((state, events.is_empty(), seen, permit));
                    (events.into_iter().map(Ok).collect(), next)
                }
                Err(error) => (vec![Err(error)], None),
            })
        }
    });
    Ok(rounds.flat_map(stream::iter))
}
