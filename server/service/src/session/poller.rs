//! Tells all of a server's subscriptions when to look again, with one statement a second.

use std::{
    sync::{Arc, Mutex, PoisonError, Weak},
    time::Duration,
};

use grantbook_core::access::watch::{self, Watch};
use grantbook_store::{ReadKind, Store, audit::StreamPositions};
use tokio::sync::oneshot;

const INTERVAL: Duration = Duration::from_secs(1);

struct Waiter {
    watch: Arc<Watch>,
    seen: Option<StreamPositions>,
    wake: oneshot::Sender<Option<StreamPositions>>,
}

#[derive(Default)]
pub struct Poller {
    waiters: Mutex<Vec<Waiter>>,
}

impl Poller {
    /// Its task runs on the current runtime, until it is dropped.
    pub fn start(store: Store) -> Arc<Self> {
        let poller = Arc::<Self>::default();
        tokio::spawn(keep_polling(Arc::downgrade(&poller), store));
        poller
    }

    /// Waits until the audit streams of `watch` have moved on from `seen`, and returns where they are. It also returns, with
    /// nothing, if the credential no longer holds or the database fails.
    pub async fn changed(&self, watch: Arc<Watch>, seen: Option<StreamPositions>) -> Option<StreamPositions> {
        let (wake, woken) = oneshot::channel();
        self.waiters.lock().unwrap_or_else(PoisonError::into_inner).push(Waiter { watch, seen, wake });
        woken.await.ok()?
    }

    async fn poll(&self, store: &Store) {
        let mut waiters = std::mem::take(&mut *self.waiters.lock().unwrap_or_else(PoisonError::into_inner));
        waiters.retain(|waiter| !waiter.wake.is_closed());
        if waiters.is_empty() {
            return;
        }
        let watches = Vec::from_iter(waiters.iter().map(|waiter| waiter.watch.clone()));
        let all = store.read_on_replica(ReadKind::Query, move |db| watch::positions(db, &watches)).await;
        let mut unchanged = Vec::new();
        for (waiter, positions) in waiters.into_iter().zip(all.unwrap_or_default()) {
            if positions.is_some() && positions == waiter.seen {
                unchanged.push(waiter);
            } else {
                waiter.wake.send(positions).ok();
            }
        }
        self.waiters.lock().unwrap_or_else(PoisonError::into_inner).extend(unchanged);
    }
}

async fn keep_polling(poller: Weak<Poller>, store: Store) {
    loop {
        tokio::time::sleep(INTERVAL).await;
        let Some(poller) = poller.upgrade() else { return };
        poller.poll(&store).await;
    }
}
