//! Makes connections, and tests them before they are used again.

use std::{
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    time::Duration,
};

use deadpool::managed::{self, Metrics, RecycleError, RecycleResult};
use deadpool_diesel::{Error, Manager, ManagerConfig, RecyclingMethod, Runtime};
use diesel::{
    ConnectionError, PgConnection, SqliteConnection,
    connection::{SimpleConnection, TransactionManager},
};
use tokio::time::timeout;

use super::{
    db,
    db::Db,
    postgres::{Destination, Session},
    sqlite::SQLITE_SETTINGS,
};

/// For each host.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

const PING_AFTER: Duration = Duration::from_secs(1);

/// What differs between the databases in the life of a connection.
pub trait Driver: Send + Sync + 'static {
    type Connection: diesel::Connection + 'static;
    /// What is kept beside a connection.
    type Session: Send + Sync + 'static;

    fn set_up(&self, connection: &mut Self::Connection) -> Result<Self::Session, String>;
    fn may_reuse(&self, session: &Self::Session, age: Duration) -> bool;
    fn lend<'a>(connection: &'a mut Self::Connection, session: &'a Self::Session) -> Db<'a>;

    fn preferred_host(&self) -> Arc<AtomicUsize> {
        Arc::default()
    }
}

pub struct Sqlite {
    pub settings: String,
}

impl Driver for Sqlite {
    type Connection = SqliteConnection;
    type Session = ();

    fn set_up(&self, connection: &mut SqliteConnection) -> Result<(), String> {
        let settings = format!("PRAGMA busy_timeout = 10000; {SQLITE_SETTINGS} {}", self.settings);
        connection.batch_execute(&settings).map_err(|failure| failure.to_string())
    }

    fn may_reuse(&self, (): &(), _: Duration) -> bool {
        true
    }

    fn lend<'a>(connection: &'a mut SqliteConnection, (): &'a ()) -> Db<'a> {
        Db::of_file(connection)
    }
}

pub struct Postgres {
    pub destination: Arc<Destination>,
    pub settings: Vec<String>,
    /// Only a new connection finds out that the database's name now leads elsewhere.
    pub lifetime: Duration,
}

impl Driver for Postgres {
    type Connection = PgConnection;
    type Session = Session;

    fn set_up(&self, connection: &mut PgConnection) -> Result<Session, String> {
        self.destination.admit(connection, &self.settings)
    }

    fn may_reuse(&self, session: &Session, age: Duration) -> bool {
        age < self.lifetime && self.destination.is_current(session)
    }

    fn lend<'a>(connection: &'a mut PgConnection, session: &'a Session) -> Db<'a> {
        Db::new(db::Connection::Postgres(connection, session))
    }

    fn preferred_host(&self) -> Arc<AtomicUsize> {
        self.destination.preferred_host.clone()
    }
}

pub struct Pooled<D: Driver> {
    pub connection: deadpool_diesel::Connection<D::Connection>,
    pub session: D::Session,
}

pub struct Connector<D: Driver> {
    driver: Arc<D>,
    /// One for each host that the database may be on.
    hosts: Vec<Manager<D::Connection>>,
    /// The one that is tried first, since it worked last.
    preferred: Arc<AtomicUsize>,
    ping: bool,
}

impl<D: Driver> Connector<D> {
    /// With `ping`, a connection that has been idle is tested before its next use. One that has fallen silent would keep a
    /// writer's permit.
    pub fn new(driver: D, urls: &[String], ping: bool) -> Self {
        // Unlike the library's own query, this one is not prepared.
        let config = || ManagerConfig { recycling_method: RecyclingMethod::CustomQuery("SELECT 1".into()) };
        let hosts = urls.iter().map(|url| Manager::from_config(url, Runtime::Tokio1, config())).collect();
        let preferred = driver.preferred_host();
        Self { driver: Arc::new(driver), hosts, preferred, ping }
    }

    async fn connect(&self, host: &Manager<D::Connection>) -> Result<Pooled<D>, Error>
    where
        Manager<D::Connection>: managed::Manager<Type = deadpool_diesel::Connection<D::Connection>, Error = Error>,
    {
        let connection = managed::Manager::create(host).await?;
        let driver = self.driver.clone();
        let session = connection.interact(move |connection| driver.set_up(connection)).await;
        let session = session.map_err(|panic| panic.to_string()).flatten().map_err(ConnectionError::BadConnection)?;
        Ok(Pooled { connection, session })
    }
}

impl<D: Driver> managed::Manager for Connector<D>
where
    Manager<D::Connection>: managed::Manager<Type = deadpool_diesel::Connection<D::Connection>, Error = Error>,
{
    type Type = Pooled<D>;
    type Error = Error;

    async fn create(&self) -> Result<Pooled<D>, Error> {
        let first = self.preferred.load(Ordering::Relaxed);
        let mut causes = Vec::new();
        for index in (first..self.hosts.len()).chain(0..first) {
            match timeout(CONNECT_TIMEOUT, self.connect(&self.hosts[index])).await {
                Ok(Ok(pooled)) => {
                    self.preferred.store(index, Ordering::Relaxed);
                    return Ok(pooled);
                }
                Ok(Err(failure)) => causes.push(failure.to_string().trim().to_owned()),
                Err(_) => causes.push("the server does not answer".to_owned()),
            }
        }
        Err(ConnectionError::BadConnection(causes.join("; ")).into())
    }

    /// The library's own test goes to another thread and back, which takes as long as a short query.
    async fn recycle(&self, pooled: &mut Pooled<D>, metrics: &Metrics) -> RecycleResult<Error> {
        if !self.driver.may_reuse(&pooled.session, metrics.age()) {
            return Err(RecycleError::message("it is retired"));
        }
        let is_broken = <D::Connection as diesel::Connection>::TransactionManager::is_broken_transaction_manager;
        let needs_ping = self.ping && metrics.last_used() >= PING_AFTER;
        if !needs_ping && pooled.connection.try_lock().is_ok_and(|mut idle| !is_broken(&mut idle)) {
            return Ok(());
        }
        self.hosts[0].recycle(&mut pooled.connection, metrics).await
    }
}
