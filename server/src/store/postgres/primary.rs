//! Keeps every statement on PostgreSQL's present primary, whatever stands between it and us.
//!
//! A connection usually has a server process to itself, which keeps its settings and prepared statements. A pooler in
//! transaction mode instead hands each transaction to any process. Behind one, nothing is kept: statements are not
//! prepared, and each transaction brings its settings along.
//!
//! Which of the two holds is tried at the start. That can be wrong or stop being true, so a connection also marks its
//! process, and each transaction and each statement outside one fails unless it finds that mark.

use std::{
    marker::PhantomData,
    sync::{Mutex, MutexGuard, PoisonError},
};

use diesel::{
    Connection, PgConnection, QueryResult, RunQueryDsl,
    connection::{CacheSize, SimpleConnection},
    dsl::sql,
    pg::Pg,
    query_builder::{AstPass, Query, QueryFragment, QueryId},
    sql_types::{BigInt, Binary, Bool, Integer, Text},
};

/// The errors that our own assertions raise have these words in them.
pub const FOREIGN_PROCESS: &str = "grantbook: this server process belongs to another connection";
pub const STANDBY: &str = "grantbook: this server is a standby";

/// Our statements give their joins in the right order, are too short to gain from compilation, and read cached pages.
const SETTINGS: [&str; 4] = ["join_collapse_limit = 1", "jit = off", "random_page_cost = 1.1", "lock_timeout = '10s'"];

/// Adds timeouts, so that a server that has vanished is noticed; those in the URL come later, and so win. Of several
/// hosts, libpq is to take the primary, whatever the URL says.
pub fn url(given: &str) -> String {
    let (place, parameters) = given.split_once('?').unwrap_or((given, ""));
    let mut all = vec![
        "connect_timeout=10",
        "keepalives_idle=10",
        "keepalives_interval=5",
        "tcp_user_timeout=20000",
        "fallback_application_name=grantbook",
    ];
    all.extend(parameters.split('&').filter(|parameter| !parameter.is_empty()));
    if !all.contains(&"target_session_attrs=read-write") {
        all.push("target_session_attrs=primary");
    }
    format!("{place}?{}", all.join("&"))
}

/// A connection that leaves no prepared statement behind.
pub fn connect_once(given: &str) -> Result<PgConnection, String> {
    let mut connection = PgConnection::establish(&url(given)).map_err(|failure| failure.to_string())?;
    connection.set_prepared_statement_cache_size(CacheSize::Disabled);
    Ok(connection)
}

/// Whether two connections are ever served by one process, or one by two.
fn shares_processes(given: &str) -> Result<bool, String> {
    let (mut one, mut other) = (connect_once(given)?, connect_once(given)?);
    let process =
        |connection: &mut PgConnection| diesel::select(sql::<Integer>("pg_backend_pid()")).get_result(connection);
    let compare = |one: &mut PgConnection, other: &mut PgConnection| -> QueryResult<bool> {
        let (first, second): (i32, i32) = (process(one)?, process(other)?);
        Ok(first == second || process(other)? != second || process(one)? != first)
    };
    compare(&mut one, &mut other).map_err(|failure| failure.to_string())
}

/// What all connections of a store know about the server that they lead to.
pub struct Primary(Mutex<Known>);

#[derive(Default)]
struct Known {
    is_pooled: bool,
    server: Option<Server>,
    /// Rises whenever the connections that exist must no longer be used.
    generation: u64,
}

struct Server {
    started_at: String,
    /// The cluster's id and the timeline, which rises with each promotion. Some hosts tell neither.
    history: Option<(i64, u32)>,
}

/// How one connection talks to the server.
pub struct Session {
    /// Follows each `BEGIN`.
    pub preamble: String,
    /// The mark on its own process. Behind a pooler it has none, and must do all its work in transactions.
    pub mark: Option<Mark>,
    generation: u64,
}

impl Primary {
    pub fn find(given: &str) -> Result<Self, String> {
        let is_pooled = shares_processes(given)?;
        if is_pooled {
            tracing::info!("the database is behind a pooler in transaction mode, so no statement stays prepared");
        }
        Ok(Self(Mutex::new(Known { is_pooled, ..Known::default() })))
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Refuses a new connection that does not lead to the primary, and sets up one that does.
    pub fn admit(&self, connection: &mut PgConnection, own_settings: &[&str]) -> Result<Session, String> {
        connection.set_prepared_statement_cache_size(CacheSize::Disabled);
        let server = Server::behind(connection)?;
        let (is_pooled, generation) = self.meet(server)?;
        let settings = SETTINGS.iter().chain(own_settings);
        let is_primary = assertion("NOT pg_is_in_recovery()", STANDBY);
        if is_pooled {
            let local: String = settings.map(|setting| format!("SET LOCAL {setting}; ")).collect();
            return Ok(Session { preamble: format!("{local}SELECT {is_primary}"), mark: None, generation });
        }
        let mark = Mark::new()?;
        let lasting: String = settings.map(|setting| format!("SET {setting}; ")).collect();
        // These are one transaction, so the process that is marked is the one that is no standby.
        let set_up = format!("{lasting}SET grantbook.connection = '{}'; SELECT {is_primary}", mark.text);
        connection.batch_execute(&set_up).map_err(|failure| failure.to_string())?;
        connection.set_prepared_statement_cache_size(CacheSize::Unbounded);
        let preamble = format!("SELECT {}", assertion(&mark.is_set(), FOREIGN_PROCESS));
        Ok(Session { preamble, mark: Some(mark), generation })
    }

    /// A new connection that reaches another server ends the use of all older ones, which may still lead to a former
    /// primary. Returns whether there is a pooler, and the generation.
    fn meet(&self, server: Server) -> Result<(bool, u64), String> {
        let mut known = self.known();
        if let Some(last) = &known.server {
            if let (Some((cluster, timeline)), Some((last_cluster, last_timeline))) = (server.history, last.history)
                && cluster == last_cluster
                && timeline < last_timeline
            {
                return Err(format!(
                    "the server is a former primary: it is on timeline {timeline}, and its successor on \
                     {last_timeline}. Stop it, or restart Grantbook if it was restored on purpose."
                ));
            }
            if last.started_at != server.started_at {
                tracing::info!("the database has restarted or moved, so all connections are made anew");
                known.generation += 1;
            }
        }
        known.server = Some(server);
        Ok((known.is_pooled, known.generation))
    }

    pub fn is_current(&self, session: &Session) -> bool {
        self.known().generation == session.generation
    }

    /// Call it when a statement has reached a process that was not its connection's own.
    pub fn note_pooler(&self) {
        let mut known = self.known();
        if !known.is_pooled {
            tracing::warn!("a pooler shares the database's processes, so from now on no statement stays prepared");
            known.is_pooled = true;
            known.generation += 1;
        }
    }
}

impl Server {
    fn behind(connection: &mut PgConnection) -> Result<Self, String> {
        let state = (sql::<Bool>("pg_is_in_recovery()"), sql::<Text>("CAST(pg_postmaster_start_time() AS text)"));
        let (is_standby, started_at) =
            diesel::select(state).get_result(connection).map_err(|failure| failure.to_string())?;
        if is_standby {
            return Err("the server is a standby, which could answer with access that has been revoked".to_owned());
        }
        // The name of a log file starts with its timeline.
        let history = (
            sql::<BigInt>("(SELECT system_identifier FROM pg_control_system())"),
            sql::<Text>("left(pg_walfile_name(pg_current_wal_lsn()), 8)"),
        );
        let history: Option<(i64, String)> = diesel::select(history).get_result(connection).ok();
        let history = history.and_then(|(cluster, timeline)| Some((cluster, u32::from_str_radix(&timeline, 16).ok()?)));
        Ok(Self { started_at, history })
    }
}

/// An expression that is true if `condition` is, and otherwise fails with `message`.
fn assertion(condition: &str, message: &str) -> String {
    format!("CAST(CASE WHEN {condition} THEN 'true' ELSE '{message}' END AS boolean)")
}

/// A random value that only one connection knows.
pub struct Mark {
    /// Its first byte is zero and it has 17, so that no statement takes it for a text or a number.
    bytes: [u8; 17],
    text: String,
}

impl Mark {
    fn new() -> Result<Self, String> {
        let mut bytes = [0; 17];
        getrandom::fill(&mut bytes[1..]).map_err(|failure| failure.to_string())?;
        Ok(Self { bytes, text: hex::encode(bytes) })
    }

    fn is_set(&self) -> String {
        format!("current_setting('grantbook.connection', true) = '{}'", self.text)
    }
}

/// A query that, given a mark, fails on any process but the marked one.
///
/// Prepared statements are named by a counter, so another connection's can have the same name. The mark is therefore
/// both in the text and among the values: no other statement accepts those values.
pub struct Verified<'a, Columns> {
    query: &'a dyn QueryFragment<Pg>,
    mark: Option<&'a Mark>,
    columns: PhantomData<Columns>,
}

impl<'a, Columns> Verified<'a, Columns> {
    pub fn new(query: &'a dyn QueryFragment<Pg>, mark: Option<&'a Mark>) -> Self {
        Self { query, mark, columns: PhantomData }
    }
}

impl<Columns> QueryFragment<Pg> for Verified<'_, Columns> {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        let Some(mark) = self.mark else { return self.query.walk_ast(out) };
        out.push_sql("SELECT answer.* FROM (");
        self.query.walk_ast(out.reborrow())?;
        out.push_sql(") answer, (SELECT ");
        out.push_bind_param::<Binary, _>(&mark.bytes[..])?;
        let is_own = format!("sent.mark = decode('{}', 'hex') AND {}", mark.text, mark.is_set());
        out.push_sql(&format!(" AS mark) sent WHERE {}", assertion(&is_own, FOREIGN_PROCESS)));
        Ok(())
    }
}

impl<Columns> QueryId for Verified<'_, Columns> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl<Columns> Query for Verified<'_, Columns> {
    type SqlType = Columns;
}

impl<Columns> diesel::query_dsl::RunQueryDslSupport for Verified<'_, Columns> {}
