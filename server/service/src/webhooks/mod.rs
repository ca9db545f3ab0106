//! Delivers events to webhooks: in order, at least once, and by one server at a time. Each webhook has a task of its own
//! while it has something to send, so a dead receiver holds up nothing else.

mod message;
mod sender;

use std::{
    collections::HashMap,
    time::{Duration, Instant},
};

use grantbook_shared::Result;
use grantbook_store::{Id, Store, events, webhooks};
use tokio::{sync::Notify, task::JoinHandle};

const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// Without an enabled webhook there is only another server's new one to look out for.
const IDLE_INTERVAL: Duration = Duration::from_secs(10);
/// Without one, events get their positions this often, so that their first reader finds no long backlog.
const IDLE_PUBLISH_INTERVAL: Duration = Duration::from_secs(120);

static EDITED: Notify = Notify::const_new();

/// Has this server look at the webhooks at once.
pub(crate) fn wake() {
    EDITED.notify_one();
}

/// Takes a first look at the webhooks, and leaves a task that goes on looking.
pub async fn start(store: Store) {
    let mut dispatcher = WebhookDispatcher { store, senders: HashMap::new(), published_at: Instant::now() };
    let mut pause = dispatcher.poll().await;
    tokio::spawn(async move {
        loop {
            tokio::time::timeout(pause, EDITED.notified()).await.ok();
            pause = dispatcher.poll().await;
        }
    });
}

struct WebhookDispatcher {
    store: Store,
    senders: HashMap<Id, JoinHandle<()>>,
    published_at: Instant,
}

impl WebhookDispatcher {
    /// Returns how long to wait for the next look.
    async fn poll(&mut self) -> Duration {
        self.start_senders().await.unwrap_or_else(|error| {
            tracing::debug!(cause = error.message, "cannot look at the webhooks");
            IDLE_INTERVAL / 2
        })
    }

    async fn start_senders(&mut self) -> Result<Duration> {
        let enabled = self.store.look_up(webhooks::enabled).await?;
        self.senders.retain(|_, sender| !sender.is_finished());
        for &(id, _) in enabled.iter().filter(|(_, is_due)| *is_due) {
            self.senders.entry(id).or_insert_with(|| tokio::spawn(sender::run(self.store.clone(), id)));
        }
        if !enabled.is_empty() || self.published_at.elapsed() > IDLE_PUBLISH_INTERVAL {
            self.published_at = Instant::now();
            events::publish(&self.store).await?;
        }
        Ok(if enabled.is_empty() { IDLE_INTERVAL } else { POLL_INTERVAL })
    }
}
