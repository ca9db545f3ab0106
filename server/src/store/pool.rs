//! The pools of connections.

use std::{path::Path, sync::Arc, time::Duration};

use deadpool::managed::{Hook, HookError, Manager as Manage, Object, Pool, PoolError};
use deadpool_diesel::{Manager, ManagerConfig, RecyclingMethod, Runtime};
use diesel::{
    PgConnection, SqliteConnection,
    connection::{InstrumentationEvent, set_default_instrumentation},
};
use grantbook_shared::{Code, Error, Result};

use super::{
    Location,
    db::{Connection, Db},
    direct::Direct,
    failure::Fault,
    migrate,
};

/// How long a request waits for a connection.
const PATIENCE: Duration = Duration::from_secs(20);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const READERS: usize = 8;
const POSTGRES_WRITERS: usize = 8;
/// Trips of waiting checks that are under way at once. Few make for full ones.
pub const CHECK_TRIPS: usize = 2;
const BULK_CHECKERS: usize = 4;
/// How often a write that lost a race is tried.
const WRITE_TRIES: usize = 4;
/// After a restart of the database, every pooled connection may be dead.
const READ_TRIES: usize = READERS + 1;

/// What differs between the databases when a connection is made.
pub(super) trait Engine: diesel::Connection + 'static {
    const SETTINGS: &str;
    fn lend(&mut self) -> Db<'_>;
}

impl Engine for SqliteConnection {
    const SETTINGS: &str = "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; \
        PRAGMA temp_store = MEMORY; PRAGMA mmap_size = 2147418112; PRAGMA journal_size_limit = 67108864;";

    fn lend(&mut self) -> Db<'_> {
        Db::new(Connection::Sqlite(self))
    }
}

impl Engine for PgConnection {
    // Our statements give their joins in the right order, are too short to gain from compilation, and read cached pages.
    const SETTINGS: &str =
        "SET join_collapse_limit = 1; SET jit = off; SET random_page_cost = 1.1; SET lock_timeout = '10s';";

    fn lend(&mut self) -> Db<'_> {
        Db::new(Connection::Postgres(self))
    }
}

enum Lane {
    Sqlite(Pool<Manager<SqliteConnection>>),
    Postgres(Pool<Manager<PgConnection>>),
}

/// The database. Checks, other reads and writes have connections of their own, so that none waits for another.
#[derive(Clone)]
pub struct Store(Arc<Lanes>);

struct Lanes {
    readers: Lane,
    writers: Lane,
    checkers: Lane,
    bulk_checkers: Lane,
    direct: Option<Direct>,
}

/// What a lane is for.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Reading,
    Writing,
    Checking,
}

impl Store {
    /// Connects, creating a SQLite file if there is none, and brings the tables up to date.
    pub async fn open(location: &Location) -> Result<Self> {
        let failed = |cause: String| {
            let cause = location.censor(cause.trim());
            Code::Unavailable.because(format!("Cannot open the database {location}: {cause}"))
        };
        if tracing::enabled!(tracing::Level::TRACE) {
            set_default_instrumentation(|| Some(Box::new(log_statement))).ok();
        }
        let place = location.clone();
        let migrated = tokio::task::spawn_blocking(move || migrate::run(&place)).await;
        migrated.map_err(|panic| panic.to_string()).flatten().map_err(failed)?;
        let lane = |size, purpose| match location {
            Location::Sqlite(path) => {
                let size = if purpose == Use::Writing { 1 } else { size };
                pool(&sqlite_url(path), size, "PRAGMA busy_timeout = 10000;", false).map(Lane::Sqlite)
            }
            Location::Postgres(url) => {
                let settings = match purpose {
                    Use::Reading => "SET statement_timeout = '5min';",
                    Use::Writing => "",
                    // Planning a check takes many times longer than answering it, and an index is always right for it.
                    Use::Checking => {
                        "SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET enable_bitmapscan = off;"
                    }
                };
                pool(&postgres_url(url), size, settings, purpose == Use::Writing).map(Lane::Postgres)
            }
        };
        Ok(Self(Arc::new(Lanes {
            readers: lane(READERS, Use::Reading).map_err(failed)?,
            writers: lane(POSTGRES_WRITERS, Use::Writing).map_err(failed)?,
            // One more is for the readiness probe.
            checkers: lane(CHECK_TRIPS + 1, Use::Checking).map_err(failed)?,
            bulk_checkers: lane(BULK_CHECKERS, Use::Checking).map_err(failed)?,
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

    /// Like [`Self::read`], for a trip of waiting checks.
    pub async fn check<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        self.0.checkers.run(Arc::new(work), Fault::Disconnected, READ_TRIES).await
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

impl Lane {
    async fn run<T: Send + 'static>(&self, work: Work<T>, retry_on: Fault, mut tries: usize) -> Result<T> {
        loop {
            let (outcome, fault) = match self {
                Self::Sqlite(pool) => attempt(pool, work.clone()).await?,
                Self::Postgres(pool) => attempt(pool, work.clone()).await?,
            };
            tries -= 1;
            if outcome.is_ok() || fault != Some(retry_on) || tries == 0 {
                return outcome;
            }
        }
    }
}

async fn attempt<C: Engine, T: Send + 'static>(
    pool: &Pool<Manager<C>>,
    work: Work<T>,
) -> Result<(Result<T>, Option<Fault>)>
where
    Manager<C>: Manage<Type = deadpool_diesel::Connection<C>, Error = deadpool_diesel::Error>,
{
    let connection = Arc::new(pool.get().await.map_err(no_connection)?);
    // If the caller gives up, this keeps the connection out of the pool until its work has ended.
    let (in_use, span) = (connection.clone(), tracing::Span::current());
    let finished = connection.interact(move |connection| {
        let (_in_use, _entered) = (in_use, span.enter());
        let mut db = connection.lend();
        (work(&mut db), db.fault)
    });
    let (outcome, fault) = finished.await.map_err(|panic| {
        tracing::error!(%panic, "database work did not finish");
        Fault::Other.refusal()
    })?;
    if fault == Some(Fault::Disconnected) {
        drop(Arc::into_inner(connection).map(Object::take));
    }
    Ok((outcome, fault))
}

fn no_connection(failure: PoolError<deadpool_diesel::Error>) -> Error {
    tracing::error!(%failure, "no database connection");
    if matches!(failure, PoolError::Timeout(_)) { Fault::Overloaded } else { Fault::Disconnected }.refusal()
}

/// With `ping`, a connection is tested before each use: a write cannot be retried once it may have committed.
fn pool<C: Engine>(url: &str, size: usize, settings: &'static str, ping: bool) -> Result<Pool<Manager<C>>, String>
where
    Manager<C>: Manage<Type = deadpool_diesel::Connection<C>, Error = deadpool_diesel::Error>,
{
    let recycling_method =
        if ping { RecyclingMethod::Verified } else { RecyclingMethod::CustomFunction(Box::new(|_| Ok(()))) };
    let configure = Hook::<Manager<C>>::async_fn(move |connection, _| {
        Box::pin(async move {
            let done = connection
                .interact(move |connection| connection.batch_execute(&format!("{settings} {}", C::SETTINGS)))
                .await;
            let done = done.map_err(|panic| HookError::message(panic.to_string()))?;
            done.map_err(|failure| HookError::message(failure.to_string()))
        })
    });
    Pool::builder(Manager::from_config(url, Runtime::Tokio1, ManagerConfig { recycling_method }))
        .max_size(size)
        .runtime(Runtime::Tokio1)
        .wait_timeout(Some(PATIENCE))
        .create_timeout(Some(CONNECT_TIMEOUT))
        .recycle_timeout(Some(PATIENCE))
        .post_create(configure)
        .build()
        .map_err(|failure| failure.to_string())
}

/// A path that SQLite cannot mistake for a `file:` URI.
pub(super) fn sqlite_url(path: &Path) -> String {
    Path::new(".").join(path).to_string_lossy().into_owned()
}

/// Adds timeouts, so that a server that has vanished is noticed. Those in the URL come later, and so win.
pub(super) fn postgres_url(url: &str) -> String {
    let (place, parameters) = url.split_once('?').unwrap_or((url, ""));
    let timeouts = "connect_timeout=10&keepalives_idle=10&keepalives_interval=5&tcp_user_timeout=20000&fallback_application_name=grantbook";
    format!("{place}?{timeouts}&{parameters}").trim_end_matches('&').to_owned()
}
