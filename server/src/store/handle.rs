//! The way to the database: opening it, and running what is short.

use std::{
    path::Path,
    sync::Arc,
    time::{Duration, Instant},
};

use diesel::connection::{InstrumentationEvent, set_default_instrumentation};
use grantbook_shared::{Code, Result};
use tokio::time::timeout;
use tracing::Instrument;

use super::{
    Location, Terms,
    connector::sqlite_url,
    db::Db,
    direct::Direct,
    failure::Fault,
    migrate,
    pool::ConnectionPool,
    pools::{BULK_CHECKERS, BULK_TIME, CHECKERS, LOOK_UPS, Pools, READERS, ROUND_TIME},
    postgres::{self, Destination},
    renew,
    replicas::Replicas,
    sqlite::{self, Header, stamp},
};
use crate::support::gate::Share;

/// After so long without an answer, the server behind a connection is taken for gone, though a proxy keeps that open.
pub(super) const SILENCE: Duration = Duration::from_secs(15);
/// For how many seconds a connection to PostgreSQL is used, unless the operator says otherwise.
pub const CONNECTION_LIFETIME: u32 = 30;
/// How long a round of checks may take on the thread that received them.
const INLINE_TIME: Duration = Duration::from_millis(50);
/// The same for a read that is usually short.
const SHORT_READ_TIME: Duration = Duration::from_millis(5);
/// After a restart of the database, every pooled connection may be dead.
pub(super) const READ_TRIES: usize = READERS + 1;

/// The database. Checks, look-ups, other reads and writes have connections of their own, so that none waits for another.
#[derive(Clone)]
pub struct Store {
    pub(super) pools: Arc<Pools>,
    pub(super) replicas: Option<Arc<Replicas>>,
    pub terms: Terms,
}

/// Who opens the database.
#[derive(Clone, Copy, PartialEq)]
enum Opener {
    Server,
    Command,
}

impl Store {
    /// Connects, creating a SQLite file if there is none, and brings the tables up to date.
    pub async fn open(location: &Location) -> Result<Self> {
        Self::open_with(location, Duration::from_secs(CONNECTION_LIFETIME.into()), Opener::Command).await
    }

    /// Opens the database for a server, which refuses a damaged SQLite file. Connections to PostgreSQL are replaced after
    /// `lifetime`.
    pub async fn open_for_serving(location: &Location, lifetime: Duration) -> Result<Self> {
        Self::open_with(location, lifetime, Opener::Server).await
    }

    async fn open_with(location: &Location, lifetime: Duration, opener: Opener) -> Result<Self> {
        let failed = |cause: String| {
            let cause = location.censor(cause.trim());
            Code::Unavailable.because(format!("Cannot open the database {location}: {cause}"))
        };
        if tracing::enabled!(tracing::Level::TRACE) {
            set_default_instrumentation(|| Some(Box::new(log_statement))).ok();
        }
        let place = location.clone();
        let prepared = tokio::task::spawn_blocking(move || match &place {
            Location::Sqlite(path) => open_sqlite(path, opener),
            Location::Postgres(url) => {
                let must_renew = migrate::run(&place)?;
                Ok((
                    must_renew,
                    Pools::of_postgres(Destination::primary(url)?, &postgres::urls_by_host(url), lifetime)?,
                ))
            }
        });
        let (must_renew, pools) = prepared.await.map_err(|panic| panic.to_string()).flatten().map_err(failed)?;
        let store = Self::of(pools);
        if must_renew {
            renew::ensure(&store).await.map_err(|error| failed(error.message))?;
        }
        Ok(store)
    }

    pub(super) fn of(pools: Pools) -> Self {
        Self { pools: Arc::new(pools), replicas: None, terms: Terms::default() }
    }

    pub fn is_embedded(&self) -> bool {
        self.pools.direct.is_some()
    }

    /// The connections for the calling thread, if the database is SQLite and is not known to be damaged.
    fn direct(&self) -> Option<&Direct> {
        self.pools.direct.as_ref().filter(|_| self.pools.health.require_sound_file().is_ok())
    }

    /// Runs `work` on this thread if the database is SQLite and can be read without waiting, and the work is short.
    pub fn check_here<T>(&self, work: impl FnOnce(&mut Db) -> Result<T>) -> Option<T> {
        self.direct()?.run(|db| {
            db.limit_time(INLINE_TIME);
            work(db)
        })
    }

    /// Runs `work` on this thread, from one snapshot, if the database is SQLite: handing it to another takes longer than
    /// most reads. It gives nothing for work that turns out long, which is then to be done in its turn.
    pub fn read_here<T>(&self, work: impl FnOnce(&mut Db) -> Result<T>) -> Option<Result<T>> {
        self.direct()?.run(|db| db.checking(|db| Ok(db.try_for(SHORT_READ_TIME, work))))?
    }

    /// Runs a round of waiting checks.
    pub async fn check<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        briefly(&self.pools.checkers, CHECKERS, limited(ROUND_TIME, work)).await
    }

    /// Runs the checks of one request, in its share's turn.
    pub async fn check_alone<T: Send + 'static>(
        &self,
        share: &Share,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let turn = self.pools.bulk_checking.enter(share).await;
        let pools = self.pools.clone();
        let checking = async move {
            // The turn lasts as long as the work, also if the caller gives up.
            let _turn = turn;
            briefly(&pools.bulk_checkers, BULK_CHECKERS, limited(BULK_TIME, work)).await
        };
        tokio::spawn(checking.in_current_span()).await.map_err(|_| Fault::Other.refusal())?
    }

    /// Runs a few short statements, such as those that identify a caller. They wait for nobody's lists or changes.
    pub async fn look_up<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        briefly(&self.pools.look_ups, LOOK_UPS, work).await
    }
}

/// Returns whether the search and sort forms are still to be renewed, and the pools.
fn open_sqlite(path: &Path, opener: Opener) -> Result<(bool, Pools), String> {
    sqlite::require_own_logs(path)?;
    let header = Header::read(path).map_err(|failure| failure.to_string())?;
    let start = Instant::now();
    if opener == Opener::Server {
        sqlite::require_sound(path)?;
    }
    let check_time = start.elapsed();
    let must_renew = migrate::run(&Location::Sqlite(path.to_owned()))?;
    // A backup has the stamp of its source, with other pages.
    if opener == Opener::Server || header.is_none_or(|header| !header.is_wal || header.stamp == 0) {
        stamp::renew(&sqlite_url(path));
    }
    let pools = Pools::of_sqlite(path)?;
    pools.health.note_check(check_time);
    Ok((must_renew, pools))
}

fn limited<T>(time: Duration, work: impl Fn(&mut Db) -> Result<T>) -> impl Fn(&mut Db) -> Result<T> {
    move |db| {
        db.limit_time(time);
        work(db)
    }
}

pub(super) async fn briefly<T: Send + 'static>(
    pool: &ConnectionPool,
    size: usize,
    work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
) -> Result<T> {
    let outcome = timeout(SILENCE, pool.run(Arc::new(work), None, Fault::Disconnected, READ_TRIES)).await;
    outcome.unwrap_or_else(|_| {
        pool.replace_those_stuck(size);
        Err(Fault::Disconnected.refusal())
    })
}

/// Leaves out the statement's values, which can be hashes of secrets.
fn log_statement(event: InstrumentationEvent) {
    if let InstrumentationEvent::StartQuery { query, .. } = event {
        tracing::trace!(sql = query.to_string().split(" -- binds:").next());
    }
}
