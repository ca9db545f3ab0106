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
use super::pool::Work;
use crate::{Db, Location, Store};

/// After so long without a standby's answer, a round of checks goes to the primary.
const BATCH_FAILOVER_AFTER: Duration = Duration::from_millis(100);

/// The connections on which work runs, and in whose turn.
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

    /// Those that are in use take turns.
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
    pub fn read_on_replica<T: Send + 'static>(
        &self,
        kind: ReadKind,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> BoxFuture<'_, Result<T>> {
        Box::pin(async move {
            let work: Work<T> = Arc::new(work);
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
    async fn on_standby<T: Send + 'static>(
        &self,
        standby: &Arc<Standby>,
        positions: &Positions,
        kind: ReadKind,
        work: Work<T>,
    ) -> Option<Result<T>> {
        let position = self.context.within(positions.after_now(self)).await.ok()?.ok()?;
        let there = Self { context: self.context.clone(), ..standby.store.clone() };
        let chosen = standby.clone();
        let work: Work<T> = Arc::new(move |db| chosen.require(db, &position).and_then(|()| work(db)));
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

    async fn read_as<T: Send + 'static>(&self, kind: ReadKind, work: Work<T>) -> Result<T> {
        let work = move |db: &mut Db| work(db);
        match kind {
            ReadKind::Batch(_) => self.check(work).await,
            ReadKind::Alone(quota_key) => self.check_alone(&quota_key, work).await,
            ReadKind::Query => self.read(work).await,
        }
    }
}

/// A refusal is an answer too, unless it says that the database failed.
fn is_answer<T>(outcome: &Result<T>) -> bool {
    !outcome.as_ref().is_err_and(|error| matches!(error.code, Code::Unavailable | Code::Internal))
}
