//! One pool of connections.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use deadpool::managed::{Manager as Manage, Object, Pool, PoolError};
use deadpool_diesel::Runtime;
use futures_util::future::BoxFuture;
use grantbook_shared::{Code, Error, Result};

use super::{
    cancellation::Cancellation,
    connector::{Connector, Driver, Pooled, Postgres, Sqlite},
    failure::Fault,
    health::Health,
    pools::POSTGRES_WRITERS,
    postgres::{Destination, NextFailover},
    work::{AnyOutput, Work},
};

/// How long a request waits for a connection.
const CONNECTION_WAIT: Duration = Duration::from_secs(20);

pub enum ConnectionPool {
    Sqlite(Pool<Connector<Sqlite>>, Arc<Health>),
    Postgres { pool: Pool<Connector<Postgres>>, size: usize, destination: Arc<Destination>, health: Arc<Health> },
}

impl ConnectionPool {
    /// The connection to a server that is gone stays taken. This makes room for a whole pool beside those.
    pub fn replace_those_stuck(&self) {
        if let Self::Postgres { pool, size, .. } = self {
            let status = pool.status();
            pool.resize(status.size.saturating_sub(status.available) + size);
        }
    }

    pub fn destination(&self) -> Option<&Destination> {
        if let Self::Postgres { destination, .. } = self { Some(destination) } else { None }
    }

    pub fn next_failover(&self) -> NextFailover {
        self.destination().map(|destination| destination.failovers.next()).unwrap_or_default()
    }

    /// Runs `work` on a connection, up to `tries` times if it fails with `retry_on`. The future is boxed, or the compiler
    /// would look through all of it for each GraphQL field.
    pub fn run<'a>(
        &'a self,
        work: Work,
        cancellation: Option<&'a Arc<Cancellation>>,
        retry_on: Fault,
        mut tries: usize,
    ) -> BoxFuture<'a, Result<AnyOutput>> {
        Box::pin(async move {
            // After a restart of the database, each writer's connection may be dead.
            let mut stale_writers = if retry_on == Fault::Race { POSTGRES_WRITERS } else { 0 };
            loop {
                let Attempt { outcome, fault, is_stale } = match self {
                    Self::Sqlite(pool, health) => {
                        health.require_sound_file()?;
                        attempt(pool.get().await.map_err(no_connection)?, work.clone(), cancellation).await?
                    }
                    Self::Postgres { pool, destination, .. } => {
                        let refusal = if destination.is_standby() { no_standby } else { no_connection };
                        let mut failover = self.next_failover();
                        let Some(pooled) = failover.race(pool.get()).await else { continue };
                        let attempting = attempt(pooled.map_err(refusal)?, work.clone(), cancellation);
                        failover.race(attempting).await.ok_or_else(|| {
                            self.replace_those_stuck();
                            Fault::Disconnected.refusal()
                        })??
                    }
                };
                match (self, fault) {
                    (Self::Postgres { destination, .. }, Some(Fault::ForeignProcess)) => destination.note_pooler(),
                    (Self::Postgres { health, .. }, Some(Fault::Damaged)) => health.note_damage_report(),
                    (Self::Sqlite(_, health), Some(Fault::Damaged)) => health.note_damaged_file(),
                    _ => {}
                }
                if is_stale && stale_writers > 0 {
                    stale_writers -= 1;
                    continue;
                }
                tries -= 1;
                // A cancel meant for this connection's previous query can hit this one, so retry.
                let may_retry =
                    fault.is_some_and(|fault| [retry_on, Fault::ForeignProcess, Fault::Cancelled].contains(&fault));
                if outcome.is_ok() || !may_retry || tries == 0 {
                    return outcome;
                }
            }
        })
    }
}

struct Attempt {
    outcome: Result<AnyOutput>,
    fault: Option<Fault>,
    /// Whether the connection was lost before any transaction began.
    is_stale: bool,
}

async fn attempt<D: Driver>(
    pooled: Object<Connector<D>>,
    work: Work,
    cancellation: Option<&Arc<Cancellation>>,
) -> Result<Attempt>
where
    Connector<D>: Manage<Type = Pooled<D>, Error = deadpool_diesel::Error>,
{
    let pooled = Arc::new(pooled);
    // If the caller gives up, this keeps the connection out of the pool until its work has ended.
    let in_use = pooled.clone();
    let span = tracing::Span::current();
    let cancellation = match cancellation {
        Some(cancellation) => Some((cancellation.clone(), cancellation.worker().await)),
        None => None,
    };
    let finished = pooled.connection.interact(move |connection| {
        let _entered = span.enter();
        let mut db = D::lend(connection, &in_use.session);
        let outcome = match &cancellation {
            Some((cancellation, _worker)) => db.run_cancellable(cancellation, |db| work(db)),
            None => work(&mut db),
        };
        let is_stale = db.fault == Some(Fault::Disconnected) && !db.has_begun.load(Ordering::SeqCst);
        (outcome, db.fault, is_stale)
    });
    let (outcome, fault, is_stale) = finished.await.map_err(|panic| {
        tracing::error!(%panic, "database work did not finish");
        Fault::Other.refusal()
    })?;
    if fault == Some(Fault::Disconnected) {
        drop(Arc::into_inner(pooled).map(Object::take));
    }
    Ok(Attempt { outcome, fault, is_stale })
}

fn no_connection(failure: PoolError<deadpool_diesel::Error>) -> Error {
    tracing::error!(%failure, "no database connection");
    if matches!(failure, PoolError::Timeout(_)) { Fault::Overloaded } else { Fault::Disconnected }.refusal()
}

/// No caller sees it, since the primary answers instead. Whoever watches the standby logs it once.
fn no_standby(failure: PoolError<deadpool_diesel::Error>) -> Error {
    Code::Unavailable.because(match failure {
        PoolError::Backend(deadpool_diesel::Error::Connection(cause)) => cause.to_string(),
        other => other.to_string(),
    })
}

pub fn pool<C: Manage>(connector: C, size: usize) -> Result<Pool<C>, String> {
    Pool::builder(connector)
        .max_size(size)
        .runtime(Runtime::Tokio1)
        .wait_timeout(Some(CONNECTION_WAIT))
        .recycle_timeout(Some(CONNECTION_WAIT))
        .build()
        .map_err(|failure| failure.to_string())
}
