//! The handle to the database, and the ways to run short work on it.

use std::{sync::Arc, time::Duration};

use futures_util::future::BoxFuture;
use grantbook_shared::Result;
use grantbook_support::fair_semaphore::QuotaKey;
use tokio::time::timeout;
use tracing::Instrument;

use super::{
    context::RequestContext,
    db::Db,
    failure::Fault,
    inline::InlineConnections,
    pool::ConnectionPool,
    pools::{BATCH_TIMEOUT, BULK_TIMEOUT, Pools, READERS},
    replicas::Replicas,
    work::{AnyOutput, Work, downcast, erase},
};

/// After so long without an answer, the server behind a connection is taken for gone, though a proxy keeps that open.
pub(crate) const UNRESPONSIVE_AFTER: Duration = Duration::from_secs(15);
/// How long a batch of checks may take on the thread that received them.
const INLINE_TIME: Duration = Duration::from_millis(50);
/// How long a read that is usually short may take there.
const SHORT_READ_TIME: Duration = Duration::from_millis(5);
/// After a restart of the database, every pooled connection may be dead.
pub(crate) const READ_TRIES: usize = READERS + 1;

/// The database. Checks, look-ups, other reads and writes have connections of their own, so that none waits for another.
#[derive(Clone)]
pub struct Store {
    pub(crate) pools: Arc<Pools>,
    pub(crate) replicas: Option<Arc<Replicas>>,
    pub context: RequestContext,
}

impl Store {
    pub(crate) fn of(pools: Pools) -> Self {
        Self { pools: Arc::new(pools), replicas: None, context: RequestContext::default() }
    }

    pub fn is_embedded(&self) -> bool {
        self.pools.inline.is_some()
    }

    /// The connections for the calling thread, if the database is SQLite and is not known to be damaged.
    fn inline(&self) -> Option<&InlineConnections> {
        self.pools.inline.as_ref().filter(|_| self.pools.health.require_sound_file().is_ok())
    }

    /// Runs checks on this thread, if the database is SQLite and can answer them quickly and without waiting.
    pub fn try_check_inline<T>(&self, work: impl FnOnce(&mut Db) -> Result<T>) -> Option<T> {
        self.inline()?.run(|db| db.with_time_limit(INLINE_TIME, work))
    }

    /// Runs `work` on this thread, from one snapshot, if the database is SQLite: handing it to another takes longer than
    /// most reads. It gives nothing for work that turns out long, which is then to be run by [`Self::read`].
    pub fn try_read_inline<T>(&self, work: impl FnOnce(&mut Db) -> Result<T>) -> Option<Result<T>> {
        let try_read = |db: &mut Db| self.context.memory.measure(|| db.try_for(SHORT_READ_TIME, work));
        self.inline()?.run(|db| db.checking(|db| Ok(try_read(db))))?
    }

    /// Runs a batch of checks.
    pub async fn check<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        downcast(self.check_batch(erase(work)).await)
    }

    pub(crate) async fn check_batch(&self, work: Work) -> Result<AnyOutput> {
        run_with_watchdog(&self.pools.checkers, with_time_limit(BATCH_TIMEOUT, work)).await
    }

    /// Runs the checks of one request, within its quota.
    pub(crate) async fn check_alone(&self, quota_key: &QuotaKey, work: Work) -> Result<AnyOutput> {
        let permit = self.pools.bulk_checking.acquire(quota_key).await;
        let pools = self.pools.clone();
        let checking = async move {
            // The permit lasts as long as the work, also if the caller gives up.
            let _permit = permit;
            run_with_watchdog(&pools.bulk_checkers, with_time_limit(BULK_TIMEOUT, work)).await
        };
        tokio::spawn(checking.in_current_span()).await.map_err(|_| Fault::Other.refusal())?
    }

    /// Runs a few short statements, such as those that identify a caller. They wait for nobody's lists or changes.
    pub async fn look_up<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        downcast(run_with_watchdog(&self.pools.look_ups, erase(work)).await)
    }
}

fn with_time_limit(time: Duration, work: Work) -> Work {
    Arc::new(move |db| db.with_time_limit(time, |db| work(db)))
}

/// Runs short work, and replaces the pool's connections if the database does not answer.
pub(crate) fn run_with_watchdog(pool: &ConnectionPool, work: Work) -> BoxFuture<'_, Result<AnyOutput>> {
    Box::pin(async move {
        let outcome = timeout(UNRESPONSIVE_AFTER, pool.run(work, None, Fault::Disconnected, READ_TRIES)).await;
        outcome.unwrap_or_else(|_| {
            pool.replace_those_stuck();
            Err(Fault::Disconnected.refusal())
        })
    })
}
