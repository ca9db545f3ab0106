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
    connection::{failure::is_lock_timeout, postgres::Verified},
    lock,
};

/// How long the first attempts wait for all tables. Later ones wait longer, and stay below PostgreSQL's `deadlock_timeout`.
const MIN_WAIT: Duration = Duration::from_millis(50);
const MAX_WAIT: Duration = Duration::from_millis(500);
/// How long an attempt waits for the changes that are under way. New ones wait behind it.
const WRITERS_WAIT: Duration = Duration::from_secs(1);
/// The pause after an attempt is this many times as long as its wait.
const PAUSE_FACTOR: u32 = 4;

pub struct TableLocks {
    order: Vec<String>,
    attempts: u32,
}

/// The table that was not locked in time. Without one, it was a change that did not end.
#[derive(Debug)]
pub struct TimedOut(Option<String>);

impl fmt::Display for TimedOut {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(table) => write!(formatter, "another transaction is using the table {table}"),
            None => write!(formatter, "a long change is under way"),
        }
    }
}

impl Error for TimedOut {}

impl TableLocks {
    pub fn new(tables: Vec<String>) -> Self {
        Self { order: tables, attempts: 0 }
    }

    fn wait(&self) -> Duration {
        MAX_WAIT.min(MIN_WAIT * (1 + self.attempts / 4))
    }

    /// Locks those that exist until the transaction ends, or fails with [`TimedOut`].
    pub fn acquire(&self, connection: &mut PgConnection) -> Outcome {
        let existing = sql::<Array<Text>>("ARRAY(SELECT name FROM unnest(")
            .bind::<Array<Text>, _>(&self.order)
            .sql(") AS name WHERE to_regclass(name) IS NOT NULL)");
        let tables: Vec<String> = Verified::unmarked(&diesel::select(existing)).get_result(connection)?;
        // This keeps out only autovacuum, which gives way once it has been waited for.
        connection.batch_execute(&format!("LOCK TABLE {} IN SHARE UPDATE EXCLUSIVE MODE", tables.join(", ")))?;
        lock_within(connection, WRITERS_WAIT, &lock::all_writers(), None)?;
        let deadline = Instant::now() + self.wait();
        for table in tables {
            let left = deadline.saturating_duration_since(Instant::now());
            lock_within(connection, left, &format!("LOCK TABLE {table}"), Some(table))?;
        }
        Ok(connection.batch_execute("SET LOCAL lock_timeout = DEFAULT")?)
    }

    /// Call it once the transaction is rolled back.
    pub fn back_off(&mut self, cause: TimedOut) {
        self.attempts += 1;
        if self.attempts.is_multiple_of(10) {
            tracing::warn!(%cause, "waiting to migrate the database");
        }
        self.order.sort_by_key(|table| Some(table) != cause.0.as_ref());
        thread::sleep(self.wait() * PAUSE_FACTOR);
    }
}

fn lock_within(connection: &mut PgConnection, wait: Duration, statement: &str, table: Option<String>) -> Outcome {
    // A timeout of 0 would be none.
    match connection.batch_execute(&format!("SET LOCAL lock_timeout = {}; {statement}", wait.as_millis().max(1))) {
        Err(failure) if is_lock_timeout(&failure) => Err(TimedOut(table).into()),
        outcome => Ok(outcome?),
    }
}
