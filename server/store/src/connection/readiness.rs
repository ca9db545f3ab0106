//! The probes behind `/readyz`.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use diesel::{
    ExpressionMethods,
    sql_types::{BigInt, Text},
};
use grantbook_shared::Result;
use tokio::time::timeout;

use super::{
    db::Db,
    health::Health,
    sqlite::{self, Depth},
    store::Store,
};
use crate::{
    Opening,
    schema::milestones,
    sql::{Dialect, Sql},
};

/// The free space, in KiB, that the write probe asks for. It is more than an ordinary change needs.
const PROBE_KIB: usize = 1024;
/// How long a readiness probe waits for the integrity check that it has started.
const CHECK_WAIT: Duration = Duration::from_millis(250);

impl Store {
    /// Fails if the database is known to be damaged. On SQLite it first starts an integrity check, if one is due.
    pub async fn require_undamaged(&self) -> Result<()> {
        let health = &self.pools.health;
        if let Some(inline) = self.pools.inline.as_ref().filter(|_| health.take_due_check()) {
            let (url, health) = (inline.url.clone(), health.clone());
            timeout(CHECK_WAIT, tokio::task::spawn_blocking(move || check_file(&url, &health))).await.ok();
        }
        health.require_undamaged()
    }

    /// Fails if a change has just failed for space.
    pub fn require_not_full(&self) -> Result<()> {
        self.pools.health.require_not_full()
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
    ping_writing(db)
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
    db.in_bulk(0, |db| db.dry_run(&Opening::default(), |db| db.execute(insert.query::<Text>()))).map(drop)
}

/// Whether the database can store anything.
pub fn ping_writing(db: &mut Db) -> Result<()> {
    let now = milestones::created_at.eq(crate::now());
    let probe = diesel::insert_into(milestones::table).values((milestones::name.eq("write probe"), now));
    db.transaction(|db| db.execute(probe.on_conflict(milestones::name).do_update().set(now)))?;
    Ok(())
}
