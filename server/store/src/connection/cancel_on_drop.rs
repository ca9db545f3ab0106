//! Work on a connection that ends with whoever waits for it.

use std::{sync::Arc, time::Duration};

use grantbook_support::fair_semaphore::Permit;
use tokio::{runtime::Handle, time::timeout};

use super::{
    cancellation::Cancellation,
    postgres::{NextFailover, ticket},
    store::UNRESPONSIVE_AFTER,
};
use crate::Store;

/// A cancellation that falls between two statements is lost, so it is sent again.
const RESEND_INTERVAL: Duration = Duration::from_millis(100);

/// Dropping it cancels the work. The permit lasts until that has really ended, so hanging up gains nobody a connection.
pub struct CancelOnDrop {
    pub cancellation: Arc<Cancellation>,
    pub permit: Arc<Permit>,
    store: Store,
    failover: NextFailover,
}

impl CancelOnDrop {
    pub fn new(store: &Store, permit: Permit) -> Self {
        let cancellation = Cancellation::new(store.context.deadline.map(|deadline| deadline.at));
        let failover = store.pools.writers.next_failover();
        Self { cancellation: Arc::new(cancellation), permit: Arc::new(permit), store: store.clone(), failover }
    }
}

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        if !self.cancellation.has_worker() {
            return;
        }
        self.cancellation.cancel(self.store.context.cause());
        if let Ok(runtime) = Handle::try_current() {
            let finishing = finish_cancelling(self.store.clone(), self.cancellation.clone(), self.permit.clone());
            // Work on a former primary may never end.
            let mut failover = std::mem::take(&mut self.failover);
            runtime.spawn(async move { failover.race(finishing).await });
        }
    }
}

async fn finish_cancelling(store: Store, cancellation: Arc<Cancellation>, _permit: Arc<Permit>) {
    if store.is_embedded() || !cancellation.is_cancelled() {
        cancellation.worker().await;
        return;
    }
    let cancelling = async {
        loop {
            let ticket = cancellation.ticket;
            store.look_up(move |db| ticket::cancel(db, ticket)).await.ok();
            if timeout(RESEND_INTERVAL, cancellation.worker()).await.is_ok() {
                return;
            }
        }
    };
    if timeout(UNRESPONSIVE_AFTER, cancelling).await.is_err() {
        tracing::warn!("a connection does not answer, so another takes its place");
        store.pools.readers.replace_those_stuck();
        store.pools.writers.replace_those_stuck();
    }
}
