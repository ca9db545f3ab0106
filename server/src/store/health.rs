//! Whether the database is damaged or full.

use std::{
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use diesel::sql_types::{BigInt, Text};
use grantbook_shared::{Code, Result};
use tokio::time::timeout;

use super::{
    Db, Store,
    failure::Fault,
    questions,
    sql::{Dialect, Sql},
    sqlite::{self, Depth},
};

/// For how long the server is not ready after PostgreSQL has reported damage, which can be repaired while it runs.
const DAMAGE_HOLD: Duration = Duration::from_secs(60);
/// For how long a change that failed for space outweighs the write probe, unless another change succeeds.
const FULL_HOLD: Duration = Duration::from_secs(5);
/// The free space, in KiB, that the write probe asks for. It is more than an ordinary change needs.
const PROBE_KIB: usize = 1024;
/// The pause after an integrity check is this many times as long as the check, and at least `MIN_PAUSE`.
const PAUSE_FACTOR: u32 = 100;
const MIN_PAUSE: Duration = Duration::from_secs(1);
/// How long a readiness probe waits for the integrity check that it has started.
const CHECK_WAIT: Duration = Duration::from_millis(250);

/// What a database's connections have found out about it.
#[derive(Default)]
pub struct Health {
    /// Set for good once a SQLite file is found damaged. Nothing is then read from it or written to it.
    is_file_damaged: AtomicBool,
    times: Mutex<Times>,
}

#[derive(Default)]
struct Times {
    damage_reported: Option<Instant>,
    failed_for_space: Option<Instant>,
    /// When the next integrity check is due. There is none while one runs.
    next_check: Option<Instant>,
}

impl Health {
    fn times(&self) -> MutexGuard<'_, Times> {
        self.times.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note_damaged_file(&self) {
        self.is_file_damaged.store(true, Ordering::Relaxed);
    }

    pub fn note_damage_report(&self) {
        self.times().damage_reported = Some(Instant::now());
    }

    /// Notes that a change has failed for space, or that one was stored.
    pub fn note_full(&self, is_full: bool) {
        self.times().failed_for_space = is_full.then(Instant::now);
    }

    /// Schedules the next integrity check after one that took `duration`.
    pub fn note_check(&self, duration: Duration) {
        self.times().next_check = Some(Instant::now() + MIN_PAUSE.max(duration * PAUSE_FACTOR));
    }

    pub fn require_sound_file(&self) -> Result<()> {
        if self.is_file_damaged.load(Ordering::Relaxed) { Err(Fault::Damaged.refusal()) } else { Ok(()) }
    }
}

impl Store {
    /// Fails if the database is known to be damaged. On SQLite it first starts an integrity check, if one is due.
    pub async fn require_undamaged(&self) -> Result<()> {
        let health = &self.pools.health;
        let is_due = health.times().next_check.take_if(|due| *due <= Instant::now()).is_some();
        if let Some(direct) = self.pools.direct.as_ref().filter(|_| is_due) {
            let (url, health) = (direct.url.clone(), health.clone());
            timeout(CHECK_WAIT, tokio::task::spawn_blocking(move || check_file(&url, &health))).await.ok();
        }
        if health.times().damage_reported.is_some_and(|time| time.elapsed() < DAMAGE_HOLD) {
            return Err(Fault::Damaged.refusal());
        }
        health.require_sound_file()
    }

    /// Fails if a change has just failed for space.
    pub fn require_not_full(&self) -> Result<()> {
        if self.pools.health.times().failed_for_space.is_some_and(|time| time.elapsed() < FULL_HOLD) {
            return Err(Code::Unavailable.because("The database is full: a change has just failed for lack of space."));
        }
        Ok(())
    }
}

fn check_file(url: &str, health: &Arc<Health>) {
    let start = Instant::now();
    match sqlite::find_damage(url, Depth::Full) {
        Ok(Some(damage)) => {
            tracing::error!(damage, "the database is damaged");
            return health.note_damaged_file();
        }
        Ok(None) => {}
        Err(cause) => tracing::warn!(cause, "cannot check the database's integrity"),
    }
    health.note_check(start.elapsed());
}

/// Fails unless the database can store a change. Updating a row proves little, since that needs no new space.
pub fn probe_writing(db: &mut Db) -> Result<()> {
    if db.is_postgres() { db.snapshot(write_temporary_file) } else { grow_log(db) }?;
    questions::ping_writing(db)
}

/// Has PostgreSQL spill rows to a file beside the audit log's table. That leaves no dead rows and no log behind.
fn write_temporary_file(db: &mut Db) -> Result<()> {
    let beside_tables = "SELECT set_config('temp_tablespaces', COALESCE((
        SELECT quote_ident(spcname) FROM pg_tablespace AS space JOIN pg_class ON reltablespace = space.oid
        WHERE pg_class.oid = CAST('audit_entries' AS regclass)), ''), true)";
    db.script(&format!("SET LOCAL work_mem = '64kB'; {beside_tables}"))?;
    let spill = format!("SELECT count(*) FROM unnest(array_fill(repeat('x', 1024), ARRAY[{PROBE_KIB}]))");
    db.load::<i64, _>(Sql::once(Dialect::Postgres, &spill).query::<BigInt>()).map(drop)
}

/// Has SQLite spill a large row to its log, for want of a page cache, and rolls that back.
fn grow_log(db: &mut Db) -> Result<()> {
    let insert = format!("INSERT INTO milestones (name, created_at) VALUES (hex(zeroblob({PROBE_KIB} * 512)), 0)");
    let insert = Sql::once(Dialect::Sqlite, &insert);
    db.in_bulk(0, |db| db.transaction(false, |db| db.execute(insert.query::<Text>()))).map(drop)
}
