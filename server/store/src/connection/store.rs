//! The handle to the database, and the ways to run short work on it.

use std::{sync::Arc, time::Duration};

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
    pools::{BATCH_TIMEOUT, BULK_CHECKERS, BULK_TIMEOUT, CHECKERS, LOOK_UPS, Pools, READERS},
    replicas::Replicas,
};

/// After so long without an answer, the server behind a connection is taken for gone, though a proxy keeps that open.
pub(crate) const UNRESPONSIVE_AFTER: Duration = Duration::from_secs(15);
/// How long a round of checks may take on the thread that received them.
const INLINE_TIME: Duration = Duration::from_millis(50);
/// The same for a read that is usually short.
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

    /// Runs `work` on this thread if the database is SQLite and can be read without waiting, and the work is short.
    pub fn try_check_inline<T>(&self, work: impl FnOnce(&mut Db) -> Result<T>) -> Option<T> {
        self.inline()?.run(|db| {
            db.limit_time(INLINE_TIME);
            work(db)
        })
    }

    /// Runs `work` on this thread, from one snapshot, if the database is SQLite: handing it to another takes longer than
    /// most reads. It gives nothing for work that turns out long, which is then to be done in its turn.
    pub fn try_read_inline<T>(&self, work: impl FnOnce(&mut Db) -> Result<T>) -> Option<Result<T>> {
        self.inline()?.run(|db| db.checking(|db| Ok(db.try_for(SHORT_READ_TIME, work))))?
    }

    /// Runs a round of waiting checks.
    pub async fn check<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        run_with_watchdog(&self.pools.checkers, CHECKERS, with_time_limit(BATCH_TIMEOUT, work)).await
    }

    /// Runs the checks of one request, in its share's turn.
    pub async fn check_alone<T: Send + 'static>(
        &self,
        quota_key: &QuotaKey,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let permit = self.pools.bulk_checking.acquire(quota_key).await;
        let pools = self.pools.clone();
        let checking = async move {
            // The turn lasts as long as the work, also if the caller gives up.
            let _permit = permit;
            run_with_watchdog(&pools.bulk_checkers, BULK_CHECKERS, with_time_limit(BULK_TIMEOUT, work)).await
        };
        tokio::spawn(checking.in_current_span()).await.map_err(|_| Fault::Other.refusal())?
    }

    /// Runs a few short statements, such as those that identify a caller. They wait for nobody's lists or changes.
    pub async fn look_up<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        run_with_watchdog(&self.pools.look_ups, LOOK_UPS, work).await
    }
}

fn with_time_limit<T>(time: Duration, work: impl Fn(&mut Db) -> Result<T>) -> impl Fn(&mut Db) -> Result<T> {
    move |db| {
        db.limit_time(time);
        work(db)
    }
}

pub(crate) async fn run_with_watchdog<T: Send + 'static>(
    pool: &ConnectionPool,
    size: usize,
    work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
) -> Result<T> {
    let outcome = timeout(UNRESPONSIVE_AFTER, pool.run(Arc::new(work), None, Fault::Disconnected, READ_TRIES)).await;
    outcome.unwrap_or_else(|_| {
        pool.replace_those_stuck(size);
        Err(Fault::Disconnected.refusal())
    })
}
