//! Runs a query within its tenant's quota, for as long as its request lasts.

use futures_util::future::BoxFuture;
use grantbook_shared::{Code, Result};

use super::{
    cancel_on_drop::CancelOnDrop,
    failure::Fault,
    store::READ_TRIES,
    work::{AnyOutput, Work, downcast, erase},
};
use crate::{Db, Store};

/// How often a read is started, if it is restarted so that SQLite's log can be emptied.
const MAX_ATTEMPTS: usize = 5;

impl Store {
    /// Runs `work`, which only reads. It is cancelled when the request ends or the future is dropped.
    pub async fn read<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        downcast(self.read_erased(erase(work)).await)
    }

    pub(crate) fn read_erased(&self, work: Work) -> BoxFuture<'_, Result<AnyOutput>> {
        Box::pin(async move {
            let work = self.context.measured(work);
            loop {
                let outcome = self.context.within(self.read_beside_log(&work)).await?;
                if outcome.is_ok() || !self.context.wait_for_memory().await? {
                    return outcome;
                }
            }
        })
    }

    async fn read_beside_log(&self, work: &Work) -> Result<AnyOutput> {
        for _ in 0..MAX_ATTEMPTS {
            let guard = CancelOnDrop::new(self, self.pools.reading.acquire(&self.context.quota_key).await);
            let reading =
                self.pools.readers.run(work.clone(), Some(&guard.cancellation), Fault::Disconnected, READ_TRIES);
            let Some(log) = &self.pools.log else { return reading.await };
            tokio::select! {
                biased;
                outcome = reading => return outcome,
                () = log.needs_read_restarted() => drop(guard),
            }
            log.wait_until_truncated().await;
        }
        let message = "So much is being written that this read was restarted, and cannot finish. Ask for less at once, \
                       or try again when the server is quieter.";
        Err(Code::Unavailable.because(message).retry_in(10))
    }
}
