//! One tenant does something heavy, and the others go on. Work is made endless in the database, so that no test
//! depends on how long anything takes.

mod cancelling;
mod costs;
mod locks;
mod memory;
mod priority;
mod products;
mod shares;
mod sign_in;

use std::{
    io::{Read, Write},
    net::TcpStream,
};

use serde_json::json;

use crate::support::{Client, Engine, Reply, Server, eventually};

const ENDLESS_QUERY: &str = "{ organization(slug: 'acme') { slug } roleTemplates { totalCount } }";
const ENDLESS_CHANGE: &str = "mutation { applyChanges(changes: [{createProject: {organization: 'acme', slug: 'half'}}, \
    {createTeam: {organization: 'acme', slug: 'endless'}}]) { changed } }";
const REVOCATION: &str = "removeMember(organization: 'acme', user: 'cy')";
const GLOBEX_REVOCATION: &str = "removeMember(organization: 'globex', user: 'ada')";
const SLEEPING: &str = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
const COUNTING: &str = "WITH RECURSIVE counter (id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM counter)";

/// From now on, no reading of the role templates ends.
fn make_reads_endless(server: &Server) {
    server.change("createRoleTemplate(name: 'any', permissions: [])");
    let sql = match server.database.engine {
        Engine::Sqlite => format!(
            "PRAGMA foreign_keys = OFF; PRAGMA legacy_alter_table = ON; ALTER TABLE role_templates RENAME TO kept;
             CREATE VIEW role_templates AS {COUNTING} SELECT kept.* FROM counter CROSS JOIN kept WHERE counter.id < 0"
        ),
        Engine::Postgres => "ALTER TABLE role_templates ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
            CREATE POLICY endless ON role_templates USING (pg_sleep(600) IS NULL)"
            .to_owned(),
    };
    server.database.connect().execute(&sql).unwrap();
}

/// From now on, creating the team `endless` does not end.
fn make_a_change_endless(server: &Server) {
    let sql = match server.database.engine {
        Engine::Sqlite => format!(
            "CREATE TRIGGER endless BEFORE INSERT ON teams WHEN NEW.slug = 'endless'
             BEGIN SELECT COUNT(*) FROM ({COUNTING} SELECT id FROM counter); END"
        ),
        Engine::Postgres => {
            "CREATE FUNCTION endless() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(600); RETURN NEW; END';
             CREATE TRIGGER endless BEFORE INSERT ON teams FOR EACH ROW WHEN (NEW.slug = 'endless')
             EXECUTE FUNCTION endless()"
                .to_owned()
        }
    };
    server.database.connect().execute(&sql).unwrap();
}

/// A request that has been sent. Dropping it hangs up.
struct Pending(TcpStream);

impl Pending {
    fn send(server: &Server, caller: &Client, start: &str, headers: &str, body: &str) -> Self {
        let mut stream = server.dial().unwrap();
        let credential = caller.secret.as_ref().map(|secret| format!("Authorization: Bearer {secret}\r\n"));
        let head =
            format!("{start} HTTP/1.1\r\nHost: x\r\nConnection: close\r\n{}{headers}", credential.unwrap_or_default());
        write!(stream, "{head}Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        Self(stream)
    }

    fn graphql(server: &Server, caller: &Client, document: &str) -> Self {
        Self::with_headers(server, caller, "", document)
    }

    fn with_headers(server: &Server, caller: &Client, headers: &str, document: &str) -> Self {
        Self::send(
            server,
            caller,
            "POST /graphql",
            headers,
            &json!({ "query": document.replace('\'', "\"") }).to_string(),
        )
    }

    /// A change that runs, and will not end by itself.
    fn endless_change(server: &Server, caller: &Client, document: &str) -> Self {
        let pending = Self::graphql(server, caller, document);
        wait_for_endless_change(server);
        pending
    }

    /// The head of the response, in lower case, and its body.
    fn response(mut self) -> (String, String) {
        let mut text = String::new();
        self.0.read_to_string(&mut text).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        (head.to_lowercase(), body.to_owned())
    }

    fn reply(self) -> Reply {
        Reply(serde_json::from_str(&self.response().1).unwrap())
    }

    #[track_caller]
    fn must_retry(self, words: &str) {
        let (head, body) = self.response();
        assert!(head.starts_with("http/1.1 429") && head.contains("retry-after: 1"), "{head}\n{body}");
        assert!(body.contains("LIMIT_EXCEEDED") && body.contains(words), "{body}");
    }
}

fn wait_for_endless_change(server: &Server) {
    match server.database.engine {
        Engine::Postgres => eventually(|| server.database.count(SLEEPING) == 1),
        Engine::Sqlite => {
            eventually(|| server.database.connect().execute("PRAGMA busy_timeout = 0; BEGIN IMMEDIATE").is_err())
        }
    }
}

fn waiting(server: &Server, resource: &str) -> usize {
    server.metric(&format!("waiting{{for=\"{resource}\"}}"))
}

fn cancelled(server: &Server, cause: &str) -> usize {
    server.metric(&format!("cancelled_total{{cause=\"{cause}\"}}"))
}

/// How many SQL statements the server sends during `work`.
fn statements(server: &Server, work: impl FnOnce()) -> usize {
    let before = server.metric("sql_statements_total");
    work();
    server.metric("sql_statements_total") - before
}
