//! Delivers events to webhooks: in order, at least once, and by one server at a time. Each webhook has a task of its own
//! while it has something to send, so a dead receiver holds up nothing else.

mod message;
mod sender;

use std::{collections::HashMap, time::Duration};

use grantbook_shared::Result;
use grantbook_store::{Id, Store, events, webhooks};
use tokio::{sync::Notify, task::JoinHandle};

const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// Without an enabled webhook there is only another server's new one to look out for.
const IDLE_INTERVAL: Duration = Duration::from_secs(10);

static EDITED: Notify = Notify::const_new();

/// Has this server look at the webhooks at once.
pub(crate) fn wake() {
    EDITED.notify_one();
}

pub async fn keep_delivering(store: Store) {
    let mut senders = HashMap::new();
    loop {
        let pause = start_senders(&store, &mut senders).await.unwrap_or_else(|error| {
            tracing::debug!(cause = error.message, "cannot look at the webhooks");
            IDLE_INTERVAL / 2
        });
        tokio::time::timeout(pause, EDITED.notified()).await.ok();
    }
}

/// Returns how long to wait for the next look.
async fn start_senders(store: &Store, senders: &mut HashMap<Id, JoinHandle<()>>) -> Result<Duration> {
    events::publish(store).await?;
    let enabled = store.look_up(webhooks::due).await?;
    senders.retain(|_, sender| !sender.is_finished());
    for &(id, _) in enabled.iter().filter(|(_, is_due)| *is_due) {
        senders.entry(id).or_insert_with(|| tokio::spawn(sender::run(store.clone(), id)));
    }
    Ok(if enabled.is_empty() { IDLE_INTERVAL } else { POLL_INTERVAL })
}
