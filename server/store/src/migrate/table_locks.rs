//! Locks all tables for a migration, and never keeps a check waiting for long.
//!
//! Statements lock their tables one after another. One that holds a table and waits for another, which the migration has,
//! would deadlock with it. So the migration gives up before PostgreSQL would end either, and next time begins with the
//! table that it did not get. That soon leads to the order in which checks take them.

use std::{
    error::Error,
    fmt, thread,
    time::{Duration, Instant},
};

use diesel::{
    PgConnection, RunQueryDsl,
    connection::SimpleConnection,
    dsl::sql,
    sql_types::{Array, Text},
};

use super::Outcome;
use crate::{
    connection::{failure::is_lock_timeout_or_deadlock, postgres::Verified},
    lock,
};

/// How long the first attempts wait for all tables. Later ones wait longer, and stay below PostgreSQL's `deadlock_timeout`.
const MIN_WAIT: Duration = Duration::from_millis(50);
const MAX_WAIT: Duration = Duration::from_millis(500);
/// How long an attempt waits for the changes that are under way. New ones wait behind it.
const WRITERS_WAIT: Duration = Duration::from_secs(1);
/// How long it waits for autovacuum. Nobody waits behind it.
const MAINTENANCE_WAIT: Duration = Duration::from_secs(5);
/// The pause after an attempt is this many times as long as its wait.
const PAUSE_FACTOR: u32 = 4;

pub struct TableLocks {
    order: Vec<String>,
    attempts: u32,
}

/// What an attempt has waited for in vain.
#[derive(Debug, PartialEq)]
pub enum LockTimeout {
    Maintenance,
    Change,
    Table(String),
}

impl fmt::Display for LockTimeout {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Maintenance => write!(formatter, "a vacuum or an index build is using a table"),
            Self::Change => write!(formatter, "a long change is under way"),
            Self::Table(table) => write!(formatter, "another transaction is using the table {table}"),
        }
    }
}

impl Error for LockTimeout {}

impl TableLocks {
    pub fn new(tables: Vec<String>) -> Self {
        Self { order: tables, attempts: 0 }
    }

    fn wait(&self) -> Duration {
        MAX_WAIT.min(MIN_WAIT * (1 + self.attempts / 4))
    }

    /// Locks those that exist until the transaction ends, or fails with [`LockTimeout`].
    pub fn acquire(&self, connection: &mut PgConnection) -> Outcome {
        let existing = sql::<Array<Text>>("ARRAY(SELECT name FROM unnest(")
            .bind::<Array<Text>, _>(&self.order)
            .sql(") AS name WHERE to_regclass(name) IS NOT NULL)");
        let tables: Vec<String> = Verified::unmarked(&diesel::select(existing)).get_result(connection)?;
        // This keeps out only autovacuum, which gives way once it has been waited for.
        let maintenance = format!("LOCK TABLE {} IN SHARE UPDATE EXCLUSIVE MODE", tables.join(", "));
        lock_within(connection, MAINTENANCE_WAIT, &maintenance, LockTimeout::Maintenance)?;
        lock_within(connection, WRITERS_WAIT, &lock::all_writers(), LockTimeout::Change)?;
        let deadline = Instant::now() + self.wait();
        for table in tables {
            let left = deadline.saturating_duration_since(Instant::now());
            lock_within(connection, left, &format!("LOCK TABLE {table}"), LockTimeout::Table(table))?;
        }
        Ok(connection.batch_execute("SET LOCAL lock_timeout = 0")?)
    }

    /// Call it once the transaction is rolled back.
    pub fn back_off(&mut self, cause: LockTimeout) {
        self.attempts += 1;
        if self.attempts.is_multiple_of(10) {
            tracing::warn!(%cause, "waiting to migrate the database");
        }
        self.order.sort_by_key(|table| cause != LockTimeout::Table(table.clone()));
        thread::sleep(self.wait() * PAUSE_FACTOR);
    }
}

fn lock_within(connection: &mut PgConnection, wait: Duration, statement: &str, cause: LockTimeout) -> Outcome {
    // A timeout of 0 would be none.
    match connection.batch_execute(&format!("SET LOCAL lock_timeout = {}; {statement}", wait.as_millis().max(1))) {
        Err(failure) if is_lock_timeout_or_deadlock(&failure) => Err(cause.into()),
        outcome => Ok(outcome?),
    }
}
