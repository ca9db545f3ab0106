//! One connection to either database, and the statements that are sent on it.

mod transactions;

use std::{
    num::NonZeroU32,
    sync::{Arc, atomic::AtomicBool},
    time::{Duration, Instant},
};

use diesel::{
    PgConnection, QueryResult, RunQueryDsl, SqliteConnection,
    connection::SimpleConnection,
    pg::Pg,
    query_builder::{AsQuery, QueryFragment},
    query_dsl::methods::{ExecuteDsl, LoadQuery},
    sql_types::BigInt,
    sqlite::ProgressDecision,
};
use grantbook_shared::{Code, Error, Result};
use grantbook_support::{
    memory::{self, Shortage},
    metrics,
};

pub use self::transactions::Opening;
use self::transactions::{Ending, READ_ONLY};
use super::{
    cancellation::Cancellation,
    failure::Fault,
    postgres::{Session, Verified},
    sqlite::WRITER_CACHE,
};
use crate::{
    OrgId,
    migrate::incompatible_migrations,
    sql::{Dialect, LIST_CHUNK, PerDialect, WRITE_CHUNK},
};

/// A statement that writes so many rows is worth new plans.
const REPLAN_ROWS: usize = 100;

/// After so many of its instructions, SQLite looks whether it is to stop.
const STEPS: NonZeroU32 = NonZeroU32::MIN.saturating_add(2_000);

pub(crate) enum Connection<'a> {
    Sqlite(&'a mut SqliteConnection),
    Postgres(&'a mut PgConnection, &'a Session),
}

/// A connection, lent out by the store. Only the store's own functions can send it a query.
pub struct Db<'a> {
    pub(crate) connection: Connection<'a>,
    /// The first failure that this connection met.
    pub(crate) fault: Option<Fault>,
    /// Whether it has committed something that a synchronous standby is to have.
    pub(crate) needs_confirmation: bool,
    /// When this transaction last found that out.
    standbys_known_at: Option<Instant>,
    /// Whether any transaction has begun. Until then a failure has changed nothing.
    pub(crate) has_begun: Arc<AtomicBool>,
    in_transaction: bool,
    has_written: bool,
    /// Whether it is the SQLite file, and no private database.
    is_sqlite_file: bool,
    /// Whether the present snapshot of that file has shown that this release may serve it.
    is_known_compatible: bool,
    cancellation: Option<Arc<Cancellation>>,
    time_limit: Option<Instant>,
    /// The statements of a try. They count only if it succeeds, so that the count does not depend on the clock.
    tried: Option<u64>,
}

impl<'a> Db<'a> {
    pub(crate) fn new(connection: Connection<'a>) -> Self {
        Self {
            connection,
            fault: None,
            needs_confirmation: false,
            standbys_known_at: None,
            has_begun: Arc::default(),
            in_transaction: false,
            has_written: false,
            is_sqlite_file: false,
            is_known_compatible: false,
            cancellation: None,
            time_limit: None,
            tried: None,
        }
    }

    /// A connection to the SQLite file, which another process can migrate at any time.
    pub(crate) fn of_file(connection: &'a mut SqliteConnection) -> Self {
        Self { is_sqlite_file: true, ..Self::new(Connection::Sqlite(connection)) }
    }

    /// Fails if this release may no longer serve the SQLite file. On PostgreSQL, each query does that itself.
    fn require_compatible(&mut self) -> Result<()> {
        static SQL: PerDialect = PerDialect::new(|_| incompatible_migrations());
        let is_due = self.is_sqlite_file && !self.is_known_compatible;
        let (true, Connection::Sqlite(connection)) = (is_due, &mut self.connection) else {
            return Ok(());
        };
        let migrations = SQL.of(Dialect::Sqlite).query::<BigInt>().load::<i64>(*connection);
        if !self.checked(migrations)?.is_empty() {
            return Err(self.fault.get_or_insert(Fault::Incompatible).refusal());
        }
        self.is_known_compatible = true;
        Ok(())
    }

    /// Runs `work` until it ends or is cancelled. PostgreSQL must be told to drop the statement that it is at.
    pub(crate) fn run_cancellable<T>(
        &mut self,
        cancellation: &Arc<Cancellation>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.cancellation = Some(cancellation.clone());
        let cancellation = cancellation.clone();
        self.interrupted_when(move || cancellation.is_cancelled(), work)
    }

    /// Runs `work` with this connection and a private SQLite database, which shares its cancellation and its failure.
    pub(crate) fn beside<T>(
        &mut self,
        private: &mut SqliteConnection,
        work: impl FnOnce(&mut Self, &mut Db) -> Result<T>,
    ) -> Result<T> {
        let mut other = Db::new(Connection::Sqlite(private));
        let outcome = match self.cancellation.clone() {
            Some(cancellation) => other.run_cancellable(&cancellation, |other| work(self, other)),
            None => work(self, &mut other),
        };
        self.fault =
            self.fault.or(other.fault.filter(|fault| matches!(fault, Fault::Cancelled | Fault::OutOfMemory(_))));
        outcome
    }

    /// Runs `work`, and has SQLite drop its statement once `must_stop` is true.
    fn interrupted_when<T>(
        &mut self,
        must_stop: impl Fn() -> bool + Send + 'static,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if let Connection::Sqlite(connection) = &mut self.connection {
            let decide = move || if must_stop() { ProgressDecision::Interrupt } else { ProgressDecision::Continue };
            connection.on_progress(STEPS, decide);
        }
        let outcome = work(self);
        if let Connection::Sqlite(connection) = &mut self.connection {
            connection.remove_progress_handler();
        }
        outcome
    }

    fn is_cancelled(&self) -> bool {
        self.cancellation.as_ref().is_some_and(|cancellation| cancellation.is_cancelled())
    }

    /// Runs `work`, and lets no statement begin after `time`. SQLite also drops the statement that it is at then.
    pub(crate) fn with_time_limit<T>(&mut self, time: Duration, work: impl FnOnce(&mut Self) -> T) -> T {
        let end = Instant::now() + time;
        self.time_limit = Some(end);
        let outcome = self.interrupted_when(move || end <= Instant::now(), work);
        self.time_limit = None;
        outcome
    }

    /// Runs `work` on SQLite, and gives nothing if that fails or takes longer than `time`.
    pub(crate) fn try_for<T>(&mut self, time: Duration, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.tried = Some(0);
        let outcome = self.with_time_limit(time, work);
        let statements = self.tried.take().unwrap_or_default();
        if self.fault.take().is_some() {
            return None;
        }
        metrics::statements(statements);
        Some(outcome)
    }

    fn is_out_of_time(&self) -> bool {
        self.time_limit.is_some_and(|end| end <= Instant::now())
    }

    /// Fails once the work is cancelled, or is out of time or memory. Each statement calls it, and so should a long loop
    /// that has none.
    pub fn check_cancelled(&mut self) -> Result<()> {
        if self.is_cancelled() {
            return Err(self.fault.get_or_insert(Fault::Cancelled).refusal());
        }
        if self.is_out_of_time() {
            return Err(self.fault.get_or_insert(Fault::Overloaded).refusal());
        }
        self.reserve_memory(0)
    }

    /// Fails unless the request's budget has room for so many more bytes. The transaction then cannot commit.
    pub fn reserve_memory(&mut self, bytes: usize) -> Result<()> {
        memory::reserve(bytes).map_err(|shortage| self.fault.get_or_insert(Fault::OutOfMemory(shortage)).refusal())
    }

    pub(crate) fn dialect(&self) -> Dialect {
        if self.is_postgres() { Dialect::Postgres } else { Dialect::Sqlite }
    }

    pub(crate) fn is_postgres(&self) -> bool {
        matches!(self.connection, Connection::Postgres(..))
    }

    /// What a primary has in common with its standbys.
    pub(crate) fn origin(&self) -> Option<&str> {
        match &self.connection {
            Connection::Sqlite(_) => None,
            Connection::Postgres(_, session) => session.origin.as_deref(),
        }
    }

    /// Whether a statement needs a transaction that it is not in, to get its settings and be sure of its server.
    fn lacks_transaction(&self) -> bool {
        !self.in_transaction && matches!(self.connection, Connection::Postgres(_, Session { is_pooled: true, .. }))
    }

    pub(crate) fn load<'q, R, Q>(&mut self, query: Q) -> Result<Vec<R>>
    where
        Q: LoadQuery<'q, SqliteConnection, R> + AsQuery<Query: QueryFragment<Pg>>,
        for<'v> Verified<'v, Q::SqlType>: LoadQuery<'v, PgConnection, R>,
    {
        if self.lacks_transaction() {
            self.begin(READ_ONLY)?;
            let rows = self.load(query);
            return self.end(Ending::Commit, rows);
        }
        self.check_cancelled()?;
        self.require_compatible()?;
        match &mut self.tried {
            Some(statements) => *statements += 1,
            None => metrics::statements(1),
        }
        let rows = match &mut self.connection {
            Connection::Sqlite(connection) => query.internal_load(*connection).and_then(collect_within_budget),
            Connection::Postgres(connection, session) => {
                let query = query.as_query();
                Verified::<Q::SqlType>::new(&query, &session.mark)
                    .internal_load(*connection)
                    .and_then(collect_within_budget)
            }
        };
        self.checked(rows)?.map_err(|shortage| self.fault.get_or_insert(Fault::OutOfMemory(shortage)).refusal())
    }

    pub(crate) fn first<'q, R, Q>(&mut self, query: Q) -> Result<Option<R>>
    where
        Q: LoadQuery<'q, SqliteConnection, R> + AsQuery<Query: QueryFragment<Pg>>,
        for<'v> Verified<'v, Q::SqlType>: LoadQuery<'v, PgConnection, R>,
    {
        Ok(self.load(query)?.into_iter().next())
    }

    pub(crate) fn execute<Q>(&mut self, query: Q) -> Result<usize>
    where
        Q: ExecuteDsl<SqliteConnection> + ExecuteDsl<PgConnection>,
    {
        if !self.in_transaction {
            return Err(Code::Internal.because("A row was to be written outside a transaction."));
        }
        // An interrupted write ends SQLite's transaction, so that the next one would be committed by itself.
        self.check_cancelled()?;
        self.require_compatible()?;
        metrics::statements(1);
        self.has_written = true;
        self.send(query)
    }

    fn send<Q>(&mut self, query: Q) -> Result<usize>
    where
        Q: ExecuteDsl<SqliteConnection> + ExecuteDsl<PgConnection>,
    {
        let count = match &mut self.connection {
            Connection::Sqlite(connection) => ExecuteDsl::execute(query, *connection),
            Connection::Postgres(connection, _) => ExecuteDsl::execute(query, *connection),
        };
        self.checked(count)
    }

    /// Loads the rows for any number of keys or names, with a query for each chunk of them.
    pub(crate) fn load_in_chunks<'q, T, R, Q>(&mut self, all: &'q [T], query: impl Fn(&'q [T]) -> Q) -> Result<Vec<R>>
    where
        Q: LoadQuery<'q, SqliteConnection, R> + AsQuery<Query: QueryFragment<Pg>>,
        for<'v> Verified<'v, Q::SqlType>: LoadQuery<'v, PgConnection, R>,
    {
        let mut rows = Vec::new();
        for chunk in all.chunks(LIST_CHUNK) {
            rows.extend(self.load(query(chunk))?);
        }
        Ok(rows)
    }

    /// Inserts or deletes any number of rows, with a statement for each chunk of them.
    pub(crate) fn execute_in_chunks<'q, T, Q>(&mut self, all: &'q [T], statement: impl Fn(&'q [T]) -> Q) -> Result<()>
    where
        Q: ExecuteDsl<SqliteConnection> + ExecuteDsl<PgConnection>,
    {
        for chunk in all.chunks(WRITE_CHUNK) {
            self.replan_for(chunk.len())?;
            self.execute(statement(chunk))?;
        }
        Ok(())
    }

    /// Call it before writing so many rows. PostgreSQL keeps the plans of foreign keys, and one that was made for a small
    /// table would scan it for each row.
    pub(crate) fn replan_for(&mut self, rows: usize) -> Result<()> {
        if rows >= REPLAN_ROWS && self.is_postgres() { self.script("DISCARD PLANS") } else { Ok(()) }
    }

    pub(crate) fn script(&mut self, sql: &str) -> Result<()> {
        let done = match &mut self.connection {
            Connection::Sqlite(connection) => connection.batch_execute(sql),
            // A lock or a setting must reach the transaction's own process. A proxy does not split one message.
            Connection::Postgres(connection, session) if self.in_transaction => {
                connection.batch_execute(&format!("{}; {sql}", session.mark.proof()))
            }
            Connection::Postgres(connection, _) => connection.batch_execute(sql),
        };
        self.checked(done)
    }

    /// Hides every other tenant's rows for the rest of the transaction, by PostgreSQL's row-level security. It backs
    /// up the statements' own conditions, which are all that SQLite has.
    pub fn restrict_to_tenant(&mut self, organization: Option<OrgId>) -> Result<()> {
        match organization {
            // `SET` takes no placeholder.
            Some(id) if self.is_postgres() => self.script(&format!("SET LOCAL grantbook.organization = '{id}'")),
            _ => Ok(()),
        }
    }

    pub(crate) fn lift_tenant_restriction(&mut self) -> Result<()> {
        if self.is_postgres() { self.script("SET LOCAL grantbook.organization = ''") } else { Ok(()) }
    }

    /// Runs `work` with room for SQLite to keep the pages that it changes. Those that spill into the log take longer
    /// to find the longer it gets.
    pub fn in_bulk<T>(&mut self, mebibytes: usize, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.is_postgres() {
            return work(self);
        }
        self.script(&format!("PRAGMA cache_size = -{}", mebibytes << 10))?;
        let outcome = work(self);
        self.script(&format!("{WRITER_CACHE}; PRAGMA shrink_memory")).ok();
        outcome
    }

    fn checked<T>(&mut self, result: QueryResult<T>) -> Result<T, Error> {
        result.map_err(|failure| {
            if self.is_cancelled() {
                return self.fault.get_or_insert(Fault::Cancelled).refusal();
            }
            if !self.is_postgres() && self.is_out_of_time() {
                return self.fault.get_or_insert(Fault::Overloaded).refusal();
            }
            let fault = Fault::of(&failure);
            match fault {
                Fault::Race | Fault::Cancelled => tracing::debug!(%failure, "a transaction is to be tried again"),
                _ => tracing::error!(%failure, "a database call failed"),
            }
            self.fault.get_or_insert(fault).refusal()
        })
    }
}

/// Collects rows, and reserves the memory for them before the list grows.
fn collect_within_budget<R>(rows: impl Iterator<Item = QueryResult<R>>) -> QueryResult<Result<Vec<R>, Shortage>> {
    let mut all = Vec::new();
    for row in rows {
        let growth = if all.len() == all.capacity() { size_of_val(&all[..]) } else { 0 };
        if let Err(shortage) = memory::reserve(growth) {
            return Ok(Err(shortage));
        }
        all.push(row?);
    }
    Ok(Ok(all))
}
