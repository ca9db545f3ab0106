//! The pools of connections.

use std::{path::Path, sync::Arc, time::Duration};

use deadpool::managed::{Hook, HookError, Manager as Manage, Object, Pool, PoolError};
use deadpool_diesel::{Manager, ManagerConfig, RecyclingMethod, Runtime};
use diesel::{PgConnection, SqliteConnection};
use grantbook_shared::{Code, Error, Result};

use super::{
    Location,
    db::{Connection, Db},
    failure::Fault,
    migrate,
};

/// How long a request waits for a connection, and a writer for another writer.
const PATIENCE: Duration = Duration::from_secs(30);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const READERS: usize = 8;
const POSTGRES_WRITERS: usize = 8;
/// How often a write that lost a race is tried.
const WRITE_TRIES: usize = 4;

/// What differs between the databases when a connection is made.
pub(super) trait Engine: diesel::Connection + 'static {
    const SETTINGS: &str;
    fn lend(&mut self) -> Db<'_>;
}

impl Engine for SqliteConnection {
    const SETTINGS: &str = "PRAGMA busy_timeout = 30000; PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; \
        PRAGMA temp_store = MEMORY; PRAGMA mmap_size = 2147418112; PRAGMA journal_size_limit = 67108864;";

    fn lend(&mut self) -> Db<'_> {
        Db::new(Connection::Sqlite(self))
    }
}

impl Engine for PgConnection {
    // Our statements give their joins in the right order, and are too short to gain from compilation.
    const SETTINGS: &str = "SET join_collapse_limit = 1; SET jit = off; SET lock_timeout = '30s';";

    fn lend(&mut self) -> Db<'_> {
        Db::new(Connection::Postgres(self))
    }
}

#[derive(Clone)]
enum Lane {
    Sqlite(Pool<Manager<SqliteConnection>>),
    Postgres(Pool<Manager<PgConnection>>),
}

/// The database. Readers and writers have pools of their own, so that waiting writers never hold up a check.
#[derive(Clone)]
pub struct Store {
    readers: Lane,
    writers: Lane,
}

impl Store {
    /// Connects, creating a SQLite file if there is none, and brings the tables up to date.
    pub async fn open(location: &Location) -> Result<Self> {
        let failed = |cause: String| {
            let cause = location.censor(cause.trim());
            Code::Unavailable.because(format!("Cannot open the database {location}: {cause}"))
        };
        let place = location.clone();
        let migrated = tokio::task::spawn_blocking(move || migrate::run(&place)).await;
        migrated.map_err(|panic| panic.to_string()).flatten().map_err(failed)?;
        Ok(match location {
            Location::Sqlite(path) => {
                let url = sqlite_url(path);
                Self {
                    readers: Lane::Sqlite(pool(&url, READERS, false).map_err(failed)?),
                    writers: Lane::Sqlite(pool(&url, 1, false).map_err(failed)?),
                }
            }
            Location::Postgres(url) => Self {
                readers: Lane::Postgres(pool(url, READERS, false).map_err(failed)?),
                writers: Lane::Postgres(pool(url, POSTGRES_WRITERS, true).map_err(failed)?),
            },
        })
    }

    /// Runs `work`, which only reads. Where a pooled connection turns out to be dead, it takes the next.
    pub async fn read<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        self.readers.run(Arc::new(work), Fault::Disconnected, READERS + 1).await
    }

    /// Runs `work` on a writer's connection, again if its transaction lost a race.
    pub async fn write<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        self.writers.run(Arc::new(work), Fault::Race, WRITE_TRIES).await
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
    let connection = pool.get().await.map_err(no_connection)?;
    let finished = connection.interact(move |connection| {
        let mut db = connection.lend();
        (work(&mut db), db.fault)
    });
    let (outcome, fault) = finished.await.map_err(|panic| {
        tracing::error!(%panic, "database work did not finish");
        Fault::Other.refusal()
    })?;
    if fault == Some(Fault::Disconnected) {
        drop(Object::take(connection));
    }
    Ok((outcome, fault))
}

fn no_connection(failure: PoolError<deadpool_diesel::Error>) -> Error {
    tracing::error!(%failure, "no database connection");
    if matches!(failure, PoolError::Timeout(_)) { Fault::Overloaded } else { Fault::Disconnected }.refusal()
}

/// With `ping`, a connection is tested before each use: a write cannot be retried once it may have committed.
fn pool<C: Engine>(url: &str, size: usize, ping: bool) -> Result<Pool<Manager<C>>, String>
where
    Manager<C>: Manage<Type = deadpool_diesel::Connection<C>, Error = deadpool_diesel::Error>,
{
    let recycling_method =
        if ping { RecyclingMethod::Verified } else { RecyclingMethod::CustomFunction(Box::new(|_| Ok(()))) };
    let configure = Hook::<Manager<C>>::async_fn(|connection, _| {
        Box::pin(async move {
            let done = connection.interact(|connection| connection.batch_execute(C::SETTINGS)).await;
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
