//! Snapshots, dry runs and writing transactions.

use std::{
    sync::atomic::Ordering,
    time::{Duration, Instant},
};

use diesel::{
    connection::{AnsiTransactionManager, SimpleConnection, TransactionManager},
    sql_types::Bool,
};
use grantbook_shared::{Error, Result};

use super::{Connection, Db};
use crate::{
    connection::{cancellation::Cancellation, failure::Fault, postgres::AWAITED_STANDBYS, sqlite::stamp},
    sql::{Dialect, PerDialect},
};

/// Begins a snapshot on PostgreSQL. Some proxies send a transaction to a standby if its `BEGIN` says `READ ONLY`.
pub(super) const READ_ONLY: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ; SET TRANSACTION READ ONLY";

/// For so long, a transaction does not ask again whether its commit will wait for a standby.
const STANDBYS_KNOWN_FOR: Duration = Duration::from_secs(1);

/// The statements with which a transaction on PostgreSQL begins.
#[derive(Default)]
pub struct Opening(pub(crate) String);

/// What becomes of a transaction whose work has succeeded.
#[derive(PartialEq)]
pub(super) enum Ending {
    Commit,
    Rollback,
}

impl Db<'_> {
    /// Runs `work`, whose checks are to see one moment. On PostgreSQL they are one statement, which needs no more.
    pub fn checking<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.lacks_transaction() {
            return self.snapshot(work);
        }
        if self.is_postgres() {
            let outcome = work(self);
            return self.fault.map_or(outcome, |fault| Err(fault.refusal()));
        }
        // These stay prepared, which those of diesel's transactions do not.
        static BEGIN: PerDialect = PerDialect::new(|_| "BEGIN".to_owned());
        static ROLLBACK: PerDialect = PerDialect::new(|_| "ROLLBACK".to_owned());
        self.send(BEGIN.of(Dialect::Sqlite).query::<()>())?;
        self.is_known_compatible = false;
        let outcome = work(self);
        self.send(ROLLBACK.of(Dialect::Sqlite).query::<()>())?;
        self.fault.map_or(outcome, |fault| Err(fault.refusal()))
    }

    /// Runs `work` on one unchanging view of the database.
    pub fn snapshot<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.begin(if self.is_postgres() { READ_ONLY } else { "BEGIN" })?;
        let outcome = work(self);
        self.end(Ending::Commit, outcome)
    }

    /// Runs `work` in a writing transaction that is always rolled back.
    pub fn dry_run<T>(&mut self, opening: &Opening, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.begin_writing(opening)?;
        let outcome = work(self);
        let outcome = self.check_cancelled().and(outcome);
        self.end(Ending::Rollback, outcome)
    }

    fn begin_writing(&mut self, opening: &Opening) -> Result<()> {
        let begin = if self.is_postgres() { "BEGIN ISOLATION LEVEL READ COMMITTED" } else { "BEGIN IMMEDIATE" };
        self.begin_with(begin, opening)
    }

    /// Runs `work` in a writing transaction, which commits if `work` succeeds.
    ///
    /// On PostgreSQL each statement sees what was committed before it, which is what makes a lock useful:
    /// whatever is read after taking one is current.
    pub fn transaction<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.transaction_after(&Opening::default(), work)
    }

    /// Like [`Self::transaction`], with locks that are taken in the round trip that begins it.
    pub fn transaction_after<T>(&mut self, opening: &Opening, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.begin_writing(opening)?;
        let outcome = work(self).and_then(|value| self.prepare_commit().map(|()| value));
        let may_commit = outcome.is_ok() && self.fault.is_none();
        let committing = self.cancellation.clone().filter(|cancellation| may_commit && cancellation.begin_commit());
        let outcome = self.check_cancelled().and(outcome);
        let outcome = self.end(Ending::Commit, outcome);
        // After any other failure, such as a lost connection, it may have committed.
        let is_rolled_back = matches!(self.fault, Some(Fault::Race | Fault::Cancelled | Fault::ForeignProcess));
        if let Some(cancellation) = committing.filter(|_| is_rolled_back) {
            cancellation.commit_failed();
        }
        outcome
    }

    /// Stamps a transaction on SQLite. On PostgreSQL it finds out whether the commit will wait for a standby.
    fn prepare_commit(&mut self) -> Result<()> {
        // After a failure or an interruption, SQLite may have ended the transaction.
        if let Some(fault) = self.fault {
            return Err(fault.refusal());
        }
        self.check_cancelled()?;
        match &mut self.connection {
            Connection::Sqlite(connection) if self.has_written => {
                let stamped = stamp::write(connection);
                self.checked(stamped)
            }
            Connection::Sqlite(_) => Ok(()),
            Connection::Postgres(..) if self.standbys_known_at.is_some_and(|it| it.elapsed() < STANDBYS_KNOWN_FOR) => {
                Ok(())
            }
            Connection::Postgres(..) => {
                static WAITS: PerDialect = PerDialect::new(|_| format!("SELECT {AWAITED_STANDBYS} <> ''"));
                self.needs_confirmation |= self.first(WAITS.of(Dialect::Postgres).query::<Bool>())? != Some(false);
                Ok(())
            }
        }
    }

    /// Records whether a commit will wait for a standby, which another statement has found out.
    pub(crate) fn note_standbys(&mut self, are_awaited: bool) {
        self.needs_confirmation |= are_awaited;
        self.standbys_known_at = Some(Instant::now());
    }

    /// The error with which a transaction has itself begun again, since what it locked by has changed.
    pub fn retry_transaction(&mut self) -> Error {
        self.fault.get_or_insert(Fault::Race).refusal()
    }

    pub(super) fn begin(&mut self, begin: &str) -> Result<()> {
        self.begin_with(begin, &Opening::default())
    }

    fn begin_with(&mut self, begin: &str, opening: &Opening) -> Result<()> {
        self.check_cancelled()?;
        let begun = match &mut self.connection {
            Connection::Sqlite(connection) => AnsiTransactionManager::begin_transaction_sql(*connection, begin),
            Connection::Postgres(connection, session) => {
                let ticket = self.cancellation.as_deref().map(Cancellation::ticket_statements).unwrap_or_default();
                let begin = format!("{begin}; {}; {ticket}; {}", session.preamble, opening.0);
                AnsiTransactionManager::begin_transaction_sql(*connection, &begin).inspect_err(|_| {
                    // It may be the preamble that failed, and diesel knows of no transaction to end.
                    connection.batch_execute("ROLLBACK").ok();
                })
            }
        };
        self.in_transaction = begun.is_ok();
        self.is_known_compatible = false;
        self.has_begun.fetch_or(self.in_transaction, Ordering::SeqCst);
        self.checked(begun)
    }

    pub(super) fn end<T>(&mut self, ending: Ending, outcome: Result<T>) -> Result<T> {
        self.in_transaction = false;
        // PostgreSQL answers COMMIT with a silent rollback once a statement has failed.
        let outcome = self.fault.map_or(outcome, |fault| Err(fault.refusal()));
        let ended = match (&mut self.connection, ending == Ending::Commit && outcome.is_ok()) {
            (Connection::Sqlite(connection), true) => AnsiTransactionManager::commit_transaction(*connection),
            (Connection::Sqlite(connection), false) => AnsiTransactionManager::rollback_transaction(*connection),
            (Connection::Postgres(connection, _), true) => AnsiTransactionManager::commit_transaction(*connection),
            (Connection::Postgres(connection, _), false) => AnsiTransactionManager::rollback_transaction(*connection),
        };
        let ended = self.checked(ended);
        outcome.and_then(|value| ended.map(|()| value))
    }
}
