//! Which server an address leads to, and whether a pooler stands before it.

use std::{
    sync::{
        Arc, Mutex, MutexGuard, PoisonError, Weak,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
};

use diesel::{
    Connection, PgConnection, QueryResult, RunQueryDsl,
    connection::{CacheSize, SimpleConnection},
    dsl::sql,
    sql_types::{BigInt, Bool, Integer, Text},
};

use super::{
    failovers::{Failovers, POLL_INTERVAL},
    mark::{Mark, Verified},
    url::{standby_url, url, urls_by_host},
};
use crate::migrate::RELEASE;

/// Our statements give their joins in the right order, are too short to gain from compilation, and read cached pages.
const SETTINGS: [&str; 4] = ["join_collapse_limit = 1", "jit = off", "random_page_cost = 1.1", "lock_timeout = '10s'"];

/// An expression for `synchronous_commit` that is not `off`. With that, a change that was acknowledged could be
/// lost, and would lie beyond the position that standbys are held to. `local` would not wait for a synchronous standby.
const DURABLY: &str = "COALESCE(NULLIF(current_setting('synchronous_commit'), 'off'), 'on')";

const POOLED_STANDBY: &str = "a pooler in transaction mode stands before it, which hides how far it has come. \
                              Give its direct address";

/// A connection that leaves no prepared statement behind.
pub fn connect_once(url: &str) -> Result<PgConnection, String> {
    let mut connection = PgConnection::establish(url).map_err(|failure| failure.to_string())?;
    connection.set_prepared_statement_cache_size(CacheSize::Disabled);
    Ok(connection)
}

/// Whether two connections are ever served by one process, or one by two.
pub fn shares_processes(url: &str) -> Result<bool, String> {
    let mut one = connect_once(url)?;
    let mut other = connect_once(url)?;
    let query = diesel::select(sql::<Integer>("pg_backend_pid()"));
    let process = |connection: &mut PgConnection| Verified::unmarked(&query).get_result(connection);
    let compare = |one: &mut PgConnection, other: &mut PgConnection| -> QueryResult<bool> {
        let (first, second): (i32, i32) = (process(one)?, process(other)?);
        Ok(first == second || process(other)? != second || process(one)? != first)
    };
    compare(&mut one, &mut other).map_err(|failure| failure.to_string())
}

/// What all connections of a store know about the server that they lead to.
#[derive(Default)]
pub struct Destination {
    /// The URL, if it is to be a standby and not the primary.
    standby: Option<String>,
    known: Mutex<Known>,
    /// The place, among the URL's hosts, of the one to try first.
    pub preferred_host: Arc<AtomicUsize>,
    pub failovers: Failovers,
}

#[derive(Default)]
struct Known {
    is_pooled: bool,
    server: Option<Server>,
    /// Rises whenever the connections that exist must no longer be used.
    generation: u64,
}

struct Server {
    started_at: String,
    version: i32,
    is_standby: bool,
    /// The database and the schema.
    place: String,
    /// Some hosts do not tell it.
    cluster: Option<i64>,
    /// It rises with each promotion. Only a primary tells it.
    timeline: Option<u32>,
}

/// How one connection talks to the server.
pub struct Session {
    /// Follows each `BEGIN`.
    pub preamble: String,
    /// The mark on its own process.
    pub mark: Mark,
    /// Whether a process is its own only during a transaction, so that it must do all its work in transactions.
    pub is_pooled: bool,
    /// The cluster's id, the database and the schema, which a primary shares with its standbys.
    pub origin: Option<String>,
    generation: u64,
}

impl Destination {
    pub fn primary(given: &str) -> Result<Arc<Self>, String> {
        let is_pooled = shares_processes(&url(given))?;
        if is_pooled {
            tracing::info!("the database is behind a pooler in transaction mode, so no statement stays prepared");
        }
        let primary = Arc::new(Self { known: Mutex::new(Known { is_pooled, ..Known::default() }), ..Self::default() });
        // Of several hosts that each call themselves the primary, it is the one on the latest timeline.
        let hosts = urls_by_host(given);
        for (place, host) in hosts.iter().enumerate().filter(|_| hosts.len() > 1) {
            let (destination, host) = (Arc::downgrade(&primary), standby_url(host).unwrap_or_default());
            let server = connect_once(&host).and_then(|mut connection| Server::behind(&mut connection));
            // Other servers may still be on a host that does not answer here, or is a former primary.
            if !server.is_ok_and(|server| server.is_standby || primary.meet(server).is_ok()) {
                primary.failovers.record();
            }
            thread::spawn(move || Self::watch_host(&destination, place, &host));
        }
        Ok(primary)
    }

    /// Moves to this host once it has been promoted. A former primary can run on, or hang, and nothing else would tell.
    fn watch_host(destination: &Weak<Self>, place: usize, url: &str) {
        let mut open = None;
        while destination.strong_count() > 0 {
            open = open.or_else(|| connect_once(url).ok());
            match (open.as_mut().map(Server::behind), destination.upgrade()) {
                (Some(Ok(server)), Some(own))
                    if own.known().server.as_ref().is_some_and(|last| server.is_successor_of(last)) =>
                {
                    own.preferred_host.store(place, Ordering::Relaxed);
                    own.meet(server).ok();
                }
                (Some(Err(_)), _) => open = None,
                _ => {}
            }
            thread::sleep(POLL_INTERVAL);
        }
    }

    /// It need not be running.
    pub fn standby(url: &str) -> Arc<Self> {
        Arc::new(Self { standby: Some(url.to_owned()), ..Self::default() })
    }

    pub fn is_standby(&self) -> bool {
        self.standby.is_some()
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Refuses a new connection that does not lead to the right kind of server, and sets up one that does.
    pub fn admit(&self, connection: &mut PgConnection, own_settings: &[String]) -> Result<Session, String> {
        connection.set_prepared_statement_cache_size(CacheSize::Disabled);
        let server = Server::behind(connection)?;
        self.require_right_kind(&server)?;
        let origin = server.cluster.map(|cluster| format!("{cluster} {}", server.place));
        let has_memoize = server.version >= 140_000;
        let (is_pooled, generation) = self.meet(server)?;
        let settings = SETTINGS.into_iter().chain(own_settings.iter().map(String::as_str));
        let settings = settings.filter(|setting| has_memoize || !setting.starts_with("enable_memoize"));
        // A standby proves itself before each piece of work.
        let mark = Mark::new(!self.is_standby())?;
        let set = if is_pooled { "SET LOCAL" } else { "SET" };
        let settings: String = settings.map(|setting| format!("{set} {setting}; ")).collect();
        let set_up = format!(
            "{settings}{set} grantbook.release = {RELEASE}; {set} grantbook.connection = '{}'; \
             {}, set_config('synchronous_commit', {DURABLY}, {is_pooled})",
            mark.text,
            mark.proof()
        );
        if is_pooled {
            return Ok(Session { preamble: set_up, mark, is_pooled, origin, generation });
        }
        // These are one transaction, so the process that is marked is the one that is no standby.
        connection.batch_execute(&set_up).map_err(|failure| failure.to_string())?;
        connection.set_prepared_statement_cache_size(CacheSize::Unbounded);
        Ok(Session { preamble: mark.proof(), mark, is_pooled, origin, generation })
    }

    fn require_right_kind(&self, server: &Server) -> Result<(), String> {
        match (&self.standby, server.is_standby) {
            (None, false) => Ok(()),
            (None, true) => Err("the server is a standby, which could answer with access that has been revoked".into()),
            (Some(_), false) => Err("the server is no standby: it is a primary, or has been promoted".into()),
            (Some(url), true) => {
                let is_new = self.known().server.is_none();
                if is_new && shares_processes(url)? {
                    return Err(POOLED_STANDBY.into());
                }
                if self.known().is_pooled { Err(POOLED_STANDBY.into()) } else { Ok(()) }
            }
        }
    }

    /// A new connection that reaches another server ends the use of all older ones, which may still lead to a former
    /// primary. Returns whether there is a pooler, and the generation.
    fn meet(&self, server: Server) -> Result<(bool, u64), String> {
        let mut known = self.known();
        if let Some(last) = &known.server {
            if last.is_successor_of(&server) {
                let [timeline, last_timeline] = [&server, last].map(|it| it.timeline.unwrap_or_default());
                return Err(format!(
                    "the server is a former primary: it is on timeline {timeline}, and its successor on \
                     {last_timeline}. Stop it. Restart Grantbook only if it was restored on purpose."
                ));
            }
            if server.is_successor_of(last) {
                self.failovers.record();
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
    /// Whether both are primaries of one cluster, and this one was promoted later.
    fn is_successor_of(&self, other: &Self) -> bool {
        let timelines = self.timeline.zip(other.timeline);
        self.cluster.is_some() && self.cluster == other.cluster && timelines.is_some_and(|(own, other)| own > other)
    }

    fn behind(connection: &mut PgConnection) -> Result<Self, String> {
        let state = (
            sql::<Bool>("pg_is_in_recovery()"),
            sql::<Text>("CAST(pg_postmaster_start_time() AS text)"),
            sql::<Integer>("CAST(current_setting('server_version_num') AS integer)"),
            sql::<Text>("concat(current_database(), '.', current_schema())"),
        );
        let (is_standby, started_at, version, place) =
            Verified::unmarked(&diesel::select(state)).get_result(connection).map_err(|failure| failure.to_string())?;
        let cluster = sql::<BigInt>("(SELECT system_identifier FROM pg_control_system())");
        let cluster = Verified::unmarked(&diesel::select(cluster)).get_result(connection).ok();
        let file = diesel::select(sql::<Text>("pg_walfile_name(pg_current_wal_lsn())"));
        let file: Option<String> =
            if is_standby { None } else { Verified::unmarked(&file).get_result(connection).ok() };
        Ok(Self { started_at, version, is_standby, place, cluster, timeline: file.as_deref().and_then(timeline_of) })
    }
}

/// The name of a log file starts with its timeline.
pub fn timeline_of(file: &str) -> Option<u32> {
    u32::from_str_radix(file.get(..8)?, 16).ok()
}
