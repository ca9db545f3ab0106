//! Lets PostgreSQL's hot standbys answer, without a stale answer.
//!
//! Once a request has arrived, the primary is asked for its `position`. A `standby` answers only after it has shown, on
//! the very connection that is to answer, that it has replayed that far. In any other case the primary answers.

mod position;
mod replay;
mod standby;

use std::{
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    time::Duration,
};

use futures_util::future::BoxFuture;
use grantbook_shared::{Code, Result};
use grantbook_support::{fair_semaphore::QuotaKey, metrics};
use tokio::time::timeout;
use tracing::Instrument;

use self::{position::Positions, standby::Standby};
use super::work::{AnyOutput, Work, downcast, erase};
use crate::{Db, Location, Store};

/// After so long without a standby's answer, a batch of checks goes to the primary.
const BATCH_FAILOVER_AFTER: Duration = Duration::from_millis(100);

/// What a read is, which decides its connections and its quota.
#[derive(Clone)]
pub enum ReadKind {
    /// The checks of so many requests.
    Batch(usize),
    /// The checks of one request.
    Alone(QuotaKey),
    Query,
}

pub struct Replicas {
    standbys: Vec<Arc<Standby>>,
    positions: Positions,
    next: AtomicUsize,
}

impl Replicas {
    /// Each of `given` has any number of URLs, with spaces between them. It connects to none.
    pub fn parse(primary: &Location, given: &[String], lifetime: Duration) -> Result<Self> {
        let urls = given.iter().flat_map(|urls| urls.split_whitespace()).enumerate();
        let standbys = urls.map(|(index, url)| Standby::new(index + 1, url, lifetime).map(Arc::new));
        let standbys: Vec<_> = standbys.collect::<Result<_>>()?;
        if !standbys.is_empty() && matches!(primary, Location::Sqlite(_)) {
            return Err(
                Code::Invalid.because("--replica needs a PostgreSQL primary in --database. SQLite has no standbys.")
            );
        }
        Ok(Self { standbys, positions: Positions::default(), next: 0.into() })
    }

    /// Those that are in use are chosen in rotation.
    fn choose(&self) -> Option<&Arc<Standby>> {
        let in_use: Vec<_> = self.standbys.iter().filter(|standby| standby.is_in_use()).collect();
        let index = self.next.fetch_add(1, Ordering::Relaxed).checked_rem(in_use.len())?;
        Some(in_use[index])
    }
}

impl Store {
    /// Begins to watch the standbys, on the current runtime.
    pub fn with_replicas(self, replicas: Replicas) -> Self {
        if replicas.standbys.is_empty() {
            return self;
        }
        let replicas = Arc::new(replicas);
        metrics::answered("primary", 0);
        for standby in &replicas.standbys {
            metrics::answered(&standby.name, 0);
            let (standby, replicas, primary) = (standby.clone(), replicas.clone(), self.clone());
            tokio::spawn(async move { standby.keep_watching(&primary, &replicas.positions).await });
        }
        Self { replicas: Some(replicas), ..self }
    }

    /// Runs `work`, which only reads, on a server that has every change that was acknowledged before this call.
    pub async fn read_on_replica<T: Send + 'static>(
        &self,
        kind: ReadKind,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        downcast(self.read_on_replica_erased(kind, erase(work)).await)
    }

    fn read_on_replica_erased(&self, kind: ReadKind, work: Work) -> BoxFuture<'_, Result<AnyOutput>> {
        Box::pin(async move {
            let Some(replicas) = &self.replicas else { return self.read_as(kind, work).await };
            let requests = if let ReadKind::Batch(requests) = kind { requests } else { 1 };
            if let Some(standby) = replicas.choose()
                && let Some(outcome) =
                    Box::pin(self.on_standby(standby, &replicas.positions, kind.clone(), work.clone())).await
            {
                metrics::answered(&standby.name, requests);
                return outcome;
            }
            let outcome = self.read_as(kind, work).await;
            if is_answer(&outcome) {
                metrics::answered("primary", requests);
            }
            outcome
        })
    }

    /// Gives nothing if the standby has not answered.
    async fn on_standby(
        &self,
        standby: &Arc<Standby>,
        positions: &Positions,
        kind: ReadKind,
        work: Work,
    ) -> Option<Result<AnyOutput>> {
        let position = self.context.within(positions.after_now(self)).await.ok()?.ok()?;
        let there = Self { context: self.context.clone(), ..standby.store.clone() };
        let chosen = standby.clone();
        let work: Work = Arc::new(move |db| chosen.require(db, &position).and_then(|()| work(db)));
        let outcome = if let ReadKind::Batch(_) = kind {
            // It runs on by itself, so that the pool learns of a connection that is stuck.
            let batch = tokio::spawn(async move { there.read_as(kind, work).await }.instrument(standby.span()));
            timeout(BATCH_FAILOVER_AFTER, batch).await.inspect_err(|_| standby.rest()).ok()?.ok()?
        } else {
            tokio::select! {
                outcome = there.read_as(kind, work).instrument(standby.span()) => outcome,
                () = standby.falls_silent() => return None,
            }
        };
        is_answer(&outcome).then_some(outcome)
    }

    async fn read_as(&self, kind: ReadKind, work: Work) -> Result<AnyOutput> {
        match kind {
            ReadKind::Batch(_) => self.check_batch(work).await,
            ReadKind::Alone(quota_key) => self.check_alone(&quota_key, work).await,
            ReadKind::Query => self.read_erased(work).await,
        }
    }
}

/// A refusal is an answer too, unless it says that the database failed.
fn is_answer<T>(outcome: &Result<T>) -> bool {
    !outcome.as_ref().is_err_and(|error| matches!(error.code, Code::Unavailable | Code::Internal))
}
