//! An empty database for one test, and a way to look into it behind the server's back.

use std::{
    io::Write,
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
};

use diesel::{Connection, PgConnection, RunQueryDsl, SqliteConnection, connection::SimpleConnection, sql_types::Text};
use tempfile::TempDir;

use super::{Cluster, Output, grantbook, run};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Engine {
    Sqlite,
    Postgres,
}

/// For [`Database::count`]: PostgreSQL's connections that wait for a lock.
pub const WAITING: &str = "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";

pub struct Database {
    pub engine: Engine,
    pub url: String,
    folder: TempDir,
}

impl Database {
    pub fn new(engine: Engine) -> Self {
        if engine == Engine::Postgres {
            return Self::within(Cluster::shared());
        }
        let folder = TempDir::new().unwrap();
        Self { engine, url: format!("sqlite:{}", folder.path().join("test.db").display()), folder }
    }

    pub fn within(cluster: &Cluster) -> Self {
        static CREATED: AtomicUsize = AtomicUsize::new(0);
        let name = format!("test{}", CREATED.fetch_add(1, Ordering::Relaxed));
        let mut admin = PgConnection::establish(&cluster.url("postgres", "postgres")).unwrap();
        admin.batch_execute(&format!("CREATE DATABASE {name} OWNER grantbook")).unwrap();
        Self { engine: Engine::Postgres, url: cluster.url("grantbook", &name), folder: TempDir::new().unwrap() }
    }

    /// The same database by another way.
    pub fn with_url(&self, url: String) -> Arc<Self> {
        Arc::new(Self { engine: self.engine, url, folder: TempDir::new().unwrap() })
    }

    pub fn at_port(&self, port: u16) -> Arc<Self> {
        let mut url = reqwest::Url::parse(&self.url).unwrap();
        url.set_port(Some(port)).unwrap();
        self.with_url(url.into())
    }

    /// A folder that goes away with the test.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Runs a `grantbook` command on it.
    pub fn run(&self, arguments: &[&str]) -> Output {
        run(grantbook().current_dir(self.folder()).args(arguments).args(["--database", &self.url]))
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::File::create(self.folder().join(name)).unwrap().write_all(content.as_ref()).unwrap();
    }

    pub fn import(&self, policy: &str) -> Output {
        self.write("policy", policy);
        self.run(&["import", "policy"])
    }

    /// How many rows PostgreSQL has read so far. A connection reports them as it ends, so no server may be running.
    pub fn rows_read(&self) -> usize {
        super::eventually(|| self.count("pg_stat_activity WHERE datname = current_database()") == 1);
        let sum = "SELECT ((SELECT sum(seq_tup_read) FROM pg_stat_user_tables)
                         + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes))::text AS text";
        self.connect().texts(sum)[0].parse().unwrap()
    }

    pub fn connect(&self) -> Raw {
        match self.url.strip_prefix("sqlite:") {
            Some(path) => {
                let mut connection = SqliteConnection::establish(path).unwrap();
                connection.batch_execute("PRAGMA busy_timeout = 30000; PRAGMA foreign_keys = ON").unwrap();
                Raw::Sqlite(connection)
            }
            None => Raw::Postgres(PgConnection::establish(&self.url).unwrap()),
        }
    }

    /// A connection that keeps every change waiting until it runs `ROLLBACK`.
    pub fn holding_writers(&self) -> Raw {
        let mut raw = self.connect();
        let is_sqlite = self.engine == Engine::Sqlite;
        raw.execute(if is_sqlite { "BEGIN EXCLUSIVE" } else { "BEGIN; LOCK TABLE audit_entries IN SHARE MODE" })
            .unwrap();
        raw
    }

    pub fn count(&self, rows: &str) -> usize {
        self.connect().texts(&format!("SELECT CAST(COUNT(*) AS TEXT) AS text FROM {rows}"))[0].parse().unwrap()
    }

    /// Every row of every table, but for what a refused or reading request notes about its caller, and for the positions
    /// that events get in the background.
    pub fn dump(&self) -> Vec<String> {
        let mut rows = self.whole_dump();
        rows.retain(|row| !["security_events", "events", "pending_events"].iter().any(|table| row.starts_with(table)));
        rows
    }

    pub fn whole_dump(&self) -> Vec<String> {
        let mut raw = self.connect();
        let selects = raw.texts(match self.engine {
            Engine::Sqlite => {
                "SELECT 'SELECT ''' || t.name || ' '' || ' || group_concat('quote(\"' || c.name || '\")', ' || '','' || ') \
                 || ' AS text FROM ' || t.name AS text \
                 FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table' \
                 AND c.name <> 'last_used_at' GROUP BY t.name"
            }
            Engine::Postgres => {
                "SELECT format('SELECT %L || (to_jsonb(t) - ''last_used_at'')::text AS text FROM %I t', tablename, tablename) AS text \
                 FROM pg_tables WHERE schemaname = 'public'"
            }
        });
        let mut rows = raw.texts(&selects.join(" UNION ALL "));
        rows.sort();
        rows
    }
}

pub enum Raw {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
}

#[derive(diesel::QueryableByName)]
struct Line {
    #[diesel(sql_type = Text)]
    text: String,
}

impl Raw {
    pub fn execute(&mut self, sql: &str) -> Result<(), String> {
        match self {
            Self::Sqlite(connection) => connection.batch_execute(sql),
            Self::Postgres(connection) => connection.batch_execute(sql),
        }
        .map_err(|failure| failure.to_string())
    }

    /// The steps by which SQLite would run a statement.
    pub fn plan(&mut self, sql: &str) -> Vec<String> {
        #[derive(diesel::QueryableByName)]
        struct Step {
            #[diesel(sql_type = Text)]
            detail: String,
        }
        let Self::Sqlite(connection) = self else { panic!("only for SQLite") };
        let pieces = Vec::from_iter(sql.split('?').map(|piece| piece.trim_start_matches(char::is_numeric)));
        let steps: Vec<Step> =
            diesel::sql_query(format!("EXPLAIN QUERY PLAN {}", pieces.join("(1 + 0)"))).load(connection).unwrap();
        steps.into_iter().map(|step| step.detail).collect()
    }

    /// The column `text` of a query.
    pub fn texts(&mut self, sql: &str) -> Vec<String> {
        let lines: Result<Vec<Line>, _> = match self {
            Self::Sqlite(connection) => diesel::sql_query(sql).load(connection),
            Self::Postgres(connection) => diesel::sql_query(sql).load(connection),
        };
        lines.unwrap().into_iter().map(|line| line.text).collect()
    }
}
