//! Makes connections, and tests them before they are used again.

use std::path::Path;

use deadpool::managed::{self, Metrics, RecycleResult};
use deadpool_diesel::{Connection, Error, Manager, ManagerConfig, RecyclingMethod, Runtime};
use diesel::{ConnectionError, PgConnection, SqliteConnection, connection::TransactionManager};

use super::db::{self, Db};

/// What differs between the databases when a connection is made.
pub trait Engine: diesel::Connection + 'static {
    const SETTINGS: &str;
    fn lend(&mut self) -> Db<'_>;
}

impl Engine for SqliteConnection {
    const SETTINGS: &str = "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; \
        PRAGMA temp_store = MEMORY; PRAGMA mmap_size = 2147418112; PRAGMA journal_size_limit = 67108864;";

    fn lend(&mut self) -> Db<'_> {
        Db::new(db::Connection::Sqlite(self))
    }
}

impl Engine for PgConnection {
    // Our statements give their joins in the right order, are too short to gain from compilation, and read cached pages.
    const SETTINGS: &str =
        "SET join_collapse_limit = 1; SET jit = off; SET random_page_cost = 1.1; SET lock_timeout = '10s';";

    fn lend(&mut self) -> Db<'_> {
        Db::new(db::Connection::Postgres(self))
    }
}

pub struct Connector<C> {
    manager: Manager<C>,
    settings: &'static str,
    ping: bool,
}

impl<C> Connector<C> {
    /// With `ping`, the database is asked before each use: a write cannot be retried once it may have committed.
    pub fn new(url: &str, settings: &'static str, ping: bool) -> Self
    where
        C: Engine,
    {
        let config = ManagerConfig { recycling_method: RecyclingMethod::Verified };
        Self { manager: Manager::from_config(url, Runtime::Tokio1, config), settings, ping }
    }
}

impl<C: Engine> managed::Manager for Connector<C>
where
    Manager<C>: managed::Manager<Type = Connection<C>, Error = Error>,
{
    type Type = Connection<C>;
    type Error = Error;

    async fn create(&self) -> Result<Connection<C>, Error> {
        let (connection, settings) = (self.manager.create().await?, format!("{} {}", self.settings, C::SETTINGS));
        let done = connection.interact(move |connection| connection.batch_execute(&settings)).await;
        done.map_err(|panic| ConnectionError::BadConnection(panic.to_string()))?
            .map_err(ConnectionError::CouldntSetupConfiguration)?;
        Ok(connection)
    }

    /// The library's own test goes to another thread and back, which takes as long as a short query.
    async fn recycle(&self, connection: &mut Connection<C>, metrics: &Metrics) -> RecycleResult<Error> {
        let is_broken = C::TransactionManager::is_broken_transaction_manager;
        if !self.ping && connection.try_lock().is_ok_and(|mut idle| !is_broken(&mut idle)) {
            return Ok(());
        }
        self.manager.recycle(connection, metrics).await
    }
}

/// A path that SQLite cannot mistake for a `file:` URI.
pub fn sqlite_url(path: &Path) -> String {
    Path::new(".").join(path).to_string_lossy().into_owned()
}

/// Adds timeouts, so that a server that has vanished is noticed. Those in the URL come later, and so win.
pub fn postgres_url(url: &str) -> String {
    let (place, parameters) = url.split_once('?').unwrap_or((url, ""));
    let timeouts = "connect_timeout=10&keepalives_idle=10&keepalives_interval=5&tcp_user_timeout=20000&fallback_application_name=grantbook";
    format!("{place}?{timeouts}&{parameters}").trim_end_matches('&').to_owned()
}
