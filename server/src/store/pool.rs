//! The pools of connections.

use std::{sync::Arc, time::Duration};

use deadpool::managed::{Manager as Manage, Object, Pool, PoolError};
use deadpool_diesel::Runtime;
use diesel::connection::{InstrumentationEvent, set_default_instrumentation};
use grantbook_shared::{Code, Error, Result};
use tokio::time::timeout;

use super::{
    Location,
    connector::{Connector, Driver, Pooled, Postgres, Sqlite, sqlite_url},
    db::Db,
    direct::Direct,
    failure::Fault,
    migrate,
    postgres::{self, Primary},
};

/// How long a request waits for a connection.
const PATIENCE: Duration = Duration::from_secs(20);
/// After so long, the server behind a check's connection is taken for gone, though a proxy keeps that open.
const CHECK_DEADLINE: Duration = Duration::from_secs(15);
/// For how many seconds a connection to PostgreSQL is used, unless the operator says otherwise.
pub const CONNECTION_LIFETIME: u32 = 30;
const READERS: usize = 8;
const POSTGRES_WRITERS: usize = 8;
/// Rounds of waiting checks that are under way at once. Few make for full ones.
pub const CHECK_ROUNDS: usize = 2;
const BULK_CHECKERS: usize = 4;
/// How often a write that lost a race is tried.
const WRITE_TRIES: usize = 4;
/// After a restart of the database, every pooled connection may be dead.
const READ_TRIES: usize = READERS + 1;

enum ConnectionPool {
    Sqlite(Pool<Connector<Sqlite>>),
    Postgres(Pool<Connector<Postgres>>, Arc<Primary>),
}

/// The database. Checks, other reads and writes have connections of their own, so that none waits for another.
#[derive(Clone)]
pub struct Store(Arc<Pools>);

struct Pools {
    readers: ConnectionPool,
    writers: ConnectionPool,
    checkers: ConnectionPool,
    bulk_checkers: ConnectionPool,
    direct: Option<Direct>,
}

/// What a pool is for.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Reading,
    Writing,
    Checking,
}

impl Store {
    /// Connects, creating a SQLite file if there is none, and brings the tables up to date.
    pub async fn open(location: &Location) -> Result<Self> {
        Self::open_with(location, Duration::from_secs(CONNECTION_LIFETIME.into())).await
    }

    /// The same, with connections to PostgreSQL that are replaced after `lifetime`.
    pub async fn open_with(location: &Location, lifetime: Duration) -> Result<Self> {
        let failed = |cause: String| {
            let cause = location.censor(cause.trim());
            Code::Unavailable.because(format!("Cannot open the database {location}: {cause}"))
        };
        if tracing::enabled!(tracing::Level::TRACE) {
            set_default_instrumentation(|| Some(Box::new(log_statement))).ok();
        }
        let place = location.clone();
        let prepared = tokio::task::spawn_blocking(move || {
            migrate::run(&place)?;
            match place {
                Location::Sqlite(path) => Ok((vec![sqlite_url(&path)], None)),
                Location::Postgres(url) => Ok((postgres::urls_by_host(&url), Some(Arc::new(Primary::find(&url)?)))),
            }
        });
        let (urls, primary) = prepared.await.map_err(|panic| panic.to_string()).flatten().map_err(failed)?;
        let open_pool = |size, purpose| match &primary {
            None => {
                let size = if purpose == Use::Writing { 1 } else { size };
                pool(Connector::new(Sqlite, &urls, false), size).map(ConnectionPool::Sqlite)
            }
            Some(primary) => {
                let settings: &[&str] = match purpose {
                    Use::Reading => &["statement_timeout = '5min'"],
                    Use::Writing => &[],
                    // Planning a check takes many times longer than answering it, and an index is always right for it.
                    Use::Checking => {
                        &["plan_cache_mode = force_generic_plan", "enable_seqscan = off", "enable_bitmapscan = off"]
                    }
                };
                let driver = Postgres { primary: primary.clone(), settings, lifetime };
                let connections = pool(Connector::new(driver, &urls, purpose == Use::Writing), size)?;
                Ok(ConnectionPool::Postgres(connections, primary.clone()))
            }
        };
        Ok(Self(Arc::new(Pools {
            readers: open_pool(READERS, Use::Reading).map_err(failed)?,
            writers: open_pool(POSTGRES_WRITERS, Use::Writing).map_err(failed)?,
            // One more is for the readiness probe.
            checkers: open_pool(CHECK_ROUNDS + 1, Use::Checking).map_err(failed)?,
            bulk_checkers: open_pool(BULK_CHECKERS, Use::Checking).map_err(failed)?,
            direct: if let Location::Sqlite(path) = location { Some(Direct::new(sqlite_url(path))) } else { None },
        })))
    }

    pub fn is_embedded(&self) -> bool {
        self.0.direct.is_some()
    }

    /// Runs `work` on this thread if the database is SQLite and can be read without waiting.
    pub fn check_here<T>(&self, work: impl FnOnce(&mut Db) -> Result<T>) -> Option<T> {
        self.0.direct.as_ref()?.run(work)
    }

    /// Like [`Self::read`], for a round of waiting checks.
    pub async fn check<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let checkers = &self.0.checkers;
        let outcome = timeout(CHECK_DEADLINE, checkers.run(Arc::new(work), Fault::Disconnected, READ_TRIES)).await;
        outcome.unwrap_or_else(|_| {
            checkers.replace_those_stuck(CHECK_ROUNDS + 1);
            Err(Fault::Disconnected.refusal())
        })
    }

    /// Like [`Self::read`], for a request with many checks.
    pub async fn check_many<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        self.0.bulk_checkers.run(Arc::new(work), Fault::Disconnected, READ_TRIES).await
    }

    /// Runs `work`, which only reads. Where a pooled connection turns out to be dead, it takes the next.
    pub async fn read<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        self.0.readers.run(Arc::new(work), Fault::Disconnected, READ_TRIES).await
    }

    /// Runs `work` on a writer's connection, again if its transaction lost a race.
    pub async fn write<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        self.0.direct.iter().for_each(Direct::note_write);
        self.0.writers.run(Arc::new(work), Fault::Race, WRITE_TRIES).await
    }
}

/// Leaves out the statement's values, which can be hashes of secrets.
fn log_statement(event: InstrumentationEvent) {
    if let InstrumentationEvent::StartQuery { query, .. } = event {
        tracing::trace!(sql = query.to_string().split(" -- binds:").next());
    }
}

type Work<T> = Arc<dyn Fn(&mut Db) -> Result<T> + Send + Sync>;

impl ConnectionPool {
    /// A statement cannot be abandoned, so its connection stays taken. This makes room for `wanted` others beside those.
    fn replace_those_stuck(&self, wanted: usize) {
        if let Self::Postgres(pool, _) = self {
            let status = pool.status();
            pool.resize(status.size.saturating_sub(status.available) + wanted);
        }
    }

    async fn run<T: Send + 'static>(&self, work: Work<T>, retry_on: Fault, mut tries: usize) -> Result<T> {
        loop {
            let (outcome, fault) = match self {
                Self::Sqlite(pool) => attempt(pool, work.clone()).await?,
                Self::Postgres(pool, _) => attempt(pool, work.clone()).await?,
            };
            if let (Self::Postgres(_, primary), Some(Fault::ForeignProcess)) = (self, fault) {
                primary.note_pooler();
            }
            tries -= 1;
            let may_retry = fault == Some(retry_on) || fault == Some(Fault::ForeignProcess);
            if outcome.is_ok() || !may_retry || tries == 0 {
                return outcome;
            }
        }
    }
}

async fn attempt<D: Driver, T: Send + 'static>(
    pool: &Pool<Connector<D>>,
    work: Work<T>,
) -> Result<(Result<T>, Option<Fault>)>
where
    Connector<D>: Manage<Type = Pooled<D>, Error = deadpool_diesel::Error>,
{
    let pooled = Arc::new(pool.get().await.map_err(no_connection)?);
    // If the caller gives up, this keeps the connection out of the pool until its work has ended.
    let in_use = pooled.clone();
    let span = tracing::Span::current();
    let finished = pooled.connection.interact(move |connection| {
        let _entered = span.enter();
        let mut db = D::lend(connection, &in_use.session);
        (work(&mut db), db.fault)
    });
    let (outcome, fault) = finished.await.map_err(|panic| {
        tracing::error!(%panic, "database work did not finish");
        Fault::Other.refusal()
    })?;
    if fault == Some(Fault::Disconnected) {
        drop(Arc::into_inner(pooled).map(Object::take));
    }
    Ok((outcome, fault))
}

fn no_connection(failure: PoolError<deadpool_diesel::Error>) -> Error {
    tracing::error!(%failure, "no database connection");
    if matches!(failure, PoolError::Timeout(_)) { Fault::Overloaded } else { Fault::Disconnected }.refusal()
}

fn pool<C: Manage>(connector: C, size: usize) -> Result<Pool<C>, String> {
    Pool::builder(connector)
        .max_size(size)
        .runtime(Runtime::Tokio1)
        .wait_timeout(Some(PATIENCE))
        .recycle_timeout(Some(PATIENCE))
        .build()
        .map_err(|failure| failure.to_string())
}
