//! The pools of one database server, and the semaphores by which tenants share them.

use std::{path::Path, sync::Arc, time::Duration};

use grantbook_support::{coalesced::Coalesced, fair_semaphore::FairSemaphore};

use super::{
    connector::{Connector, Postgres, Sqlite},
    health::Health,
    inline::InlineConnections,
    pool::{ConnectionPool, pool},
    postgres::Destination,
    sqlite::{WRITER_CACHE, sqlite_url},
    write_ahead_log::WriteAheadLog,
};

pub const READERS: usize = 8;
pub const POSTGRES_WRITERS: usize = 8;
/// Batches of checks, and as many of lists, that are under way at once. Few make for full ones.
pub const CONCURRENT_BATCHES: usize = 2;
/// One more is for the readiness probe.
pub const CHECKERS: usize = 2 * CONCURRENT_BATCHES + 1;
pub const BULK_CHECKERS: usize = 4;
const PRIVATE_COPIES: usize = 3;
pub const LOOK_UPS: usize = 3;
/// How long a batch of checks may take on a pooled connection.
pub const BATCH_TIMEOUT: Duration = Duration::from_secs(2);
/// How long the checks of a request that goes alone may take.
pub const BULK_TIMEOUT: Duration = Duration::from_secs(12);

/// A connection is made when it is first needed.
pub struct Pools {
    pub readers: ConnectionPool,
    pub reading: FairSemaphore,
    pub writers: ConnectionPool,
    pub writing: FairSemaphore,
    pub copying: FairSemaphore,
    pub checkers: ConnectionPool,
    pub bulk_checkers: ConnectionPool,
    pub bulk_checking: FairSemaphore,
    pub look_ups: ConnectionPool,
    /// One connection, for the question that precedes a standby's answer.
    pub positions: ConnectionPool,
    /// One connection, for the commit that shows that the synchronous standbys have the earlier ones.
    pub confirmers: ConnectionPool,
    /// Whether they have, for all changes that wait together.
    pub confirmations: Coalesced<bool>,
    pub health: Arc<Health>,
    pub inline: Option<InlineConnections>,
    pub log: Option<WriteAheadLog>,
}

/// What a pool is for.
#[derive(Clone, Copy, PartialEq)]
enum PoolPurpose {
    Reading,
    Writing,
    /// With the time that one statement may take.
    Checking(Duration),
    LookingUp,
}

impl PoolPurpose {
    fn postgres_settings(self) -> Vec<String> {
        match self {
            Self::Reading => vec!["statement_timeout = '5min'".to_owned()],
            Self::Writing | Self::LookingUp => Vec::new(),
            // Planning a check takes many times longer than answering it, and an index is always right for it.
            Self::Checking(time) => vec![
                "plan_cache_mode = force_generic_plan".to_owned(),
                "enable_seqscan = off".to_owned(),
                "enable_bitmapscan = off".to_owned(),
                "enable_memoize = off".to_owned(),
                format!("statement_timeout = {}", time.as_millis()),
            ],
        }
    }
}

impl Pools {
    pub fn of_sqlite(path: &Path) -> Result<Self, String> {
        let url = sqlite_url(path);
        let log = WriteAheadLog::open(&url);
        let pools = Self::new(1, |size, purpose, health| {
            let settings = match purpose {
                // A large sort then spills to a file.
                PoolPurpose::Reading => "PRAGMA temp_store = FILE".to_owned(),
                PoolPurpose::Writing if log.is_some() => format!("{WRITER_CACHE}; PRAGMA synchronous = NORMAL"),
                _ => String::new(),
            };
            pool(Connector::new(Sqlite { settings }, std::slice::from_ref(&url), false), size)
                .map(|connections| ConnectionPool::Sqlite(connections, health.clone()))
        })?;
        Ok(Self { inline: Some(InlineConnections::new(url)), log, ..pools })
    }

    /// `urls` has one for each host that the server may be on.
    pub fn of_postgres(destination: Arc<Destination>, urls: &[String], lifetime: Duration) -> Result<Self, String> {
        Self::new(POSTGRES_WRITERS, |size, purpose, health| {
            let driver = Postgres { destination: destination.clone(), settings: purpose.postgres_settings(), lifetime };
            let connections = pool(Connector::new(driver, urls, purpose == PoolPurpose::Writing), size)?;
            Ok(ConnectionPool::Postgres {
                pool: connections,
                size,
                destination: destination.clone(),
                health: health.clone(),
            })
        })
    }

    fn new(
        writers: usize,
        open: impl Fn(usize, PoolPurpose, &Arc<Health>) -> Result<ConnectionPool, String>,
    ) -> Result<Self, String> {
        let health = Arc::default();
        let open = |size, purpose| open(size, purpose, &health);
        Ok(Self {
            readers: open(READERS, PoolPurpose::Reading)?,
            reading: FairSemaphore::new("reader", READERS, READERS),
            writers: open(writers, PoolPurpose::Writing)?,
            // A second change of the same organization would only wait for its lock.
            writing: FairSemaphore::new("writer", writers, 1),
            copying: FairSemaphore::new("preview", PRIVATE_COPIES, 1),
            checkers: open(CHECKERS, PoolPurpose::Checking(BATCH_TIMEOUT))?,
            bulk_checkers: open(BULK_CHECKERS, PoolPurpose::Checking(BULK_TIMEOUT))?,
            bulk_checking: FairSemaphore::new("checker", BULK_CHECKERS, BULK_CHECKERS),
            look_ups: open(LOOK_UPS, PoolPurpose::LookingUp)?,
            positions: open(1, PoolPurpose::Checking(BATCH_TIMEOUT))?,
            confirmers: open(1, PoolPurpose::LookingUp)?,
            confirmations: Coalesced::default(),
            health,
            inline: None,
            log: None,
        })
    }
}
