//! PostgreSQL as it is hosted: with standbys, behind poolers, and with privileges that are granted by default.

use std::{
    io::{Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{
        Arc, Mutex,
        atomic::{AtomicU16, Ordering},
    },
};

use crate::support::*;

const CHECK: &str = "{ canAccess(user: 'max', permission: 'crm.read', organization: 'acme') }";
const REVOKE: &str = "revokeRole(organization: 'acme', role: 'manager', user: 'max')";

/// A port that leads to another, as a database's name leads to a machine.
struct Relay {
    port: u16,
    target: Arc<AtomicU16>,
    streams: Arc<Mutex<Vec<TcpStream>>>,
}

impl Relay {
    fn to(port: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self {
            port: listener.local_addr().unwrap().port(),
            target: Arc::new(port.into()),
            streams: Arc::default(),
        };
        let (target, streams) = (relay.target.clone(), relay.streams.clone());
        std::thread::spawn(move || {
            for near in listener.incoming().flatten() {
                let Ok(far) = TcpStream::connect(("127.0.0.1", target.load(Ordering::SeqCst))) else { continue };
                streams.lock().unwrap().extend([near.try_clone().unwrap(), far.try_clone().unwrap()]);
                pump(near.try_clone().unwrap(), far.try_clone().unwrap());
                pump(far, near);
            }
        });
        relay
    }

    /// Connections that are open stay where they are.
    fn lead_to(&self, cluster: &Cluster) {
        self.target.store(cluster.port, Ordering::SeqCst);
    }

    fn cut(&self) {
        for stream in self.streams.lock().unwrap().drain(..) {
            stream.shutdown(Shutdown::Both).ok();
        }
    }
}

fn pump(mut source: TcpStream, mut sink: TcpStream) {
    sink.set_nodelay(true).unwrap();
    std::thread::spawn(move || {
        let mut buffer = [0; 16 << 10];
        while let Ok(length @ 1..) = source.read(&mut buffer)
            && sink.write_all(&buffer[..length]).is_ok()
        {}
        sink.shutdown(Shutdown::Both).ok();
    });
}

/// A primary with acme in it, and a standby that has caught up with that.
fn pair() -> (Cluster, Cluster, Arc<Database>) {
    let primary = Cluster::start(&["fsync=off"]);
    let database = acme_in(Database::within(&primary));
    let standby = primary.standby();
    (primary, standby, database)
}

fn is_ready(server: &Server) -> bool {
    server.fetch("/readyz").0 == 200
}

#[test]
fn a_standby_never_answers_and_the_server_finds_the_primary_again() {
    let (primary, standby, database) = pair();
    standby.as_superuser("postgres").execute("SELECT pg_wal_replay_pause()").unwrap();
    let relay = Relay::to(primary.port);
    let server = Server::on(database.at_port(relay.port));
    assert!(server.can("max", "crm.read", "acme") && server.change(REVOKE));

    relay.lead_to(&standby);
    relay.cut();
    for request in [CHECK, "{ effectivePermissions(user: 'max', organization: 'acme') }"].repeat(4) {
        server.send(request).refused("UNAVAILABLE");
    }
    assert!(!is_ready(&server));
    relay.lead_to(&primary);
    assert!(!server.can("max", "crm.read", "acme") && is_ready(&server));

    let at_standby = database.at_port(standby.port);
    let check = ["check", "max", "crm.read", "--organization", "acme"];
    at_standby.run(&check).fails(&["standby"]);
    at_standby.with_url(format!("{}&target_session_attrs=any", at_standby.url)).run(&check).fails(&["standby"]);
    let both = at_standby
        .url
        .replace(&format!(":{}/", standby.port), &format!(":{},127.0.0.1:{}/", standby.port, primary.port));
    assert!(!Server::on(database.with_url(both)).can("max", "crm.read", "acme"));
}

#[test]
fn a_former_primary_that_still_runs_is_left_and_not_taken_again() {
    let (former, mut promoted, database) = pair();
    let relay = Relay::to(former.port);
    let [writing, idle] =
        [&[][..], &["--connection-lifetime", "1"]].map(|flags| Server::flagged(database.at_port(relay.port), flags));
    assert!(writing.can("max", "crm.read", "acme") && idle.can("max", "crm.read", "acme"));

    promoted.order("promote");
    relay.lead_to(&promoted);
    // The first new connection, here a reader's, moves all others too.
    writing.get("organizations { totalCount }");
    assert!(writing.change(REVOKE) && !writing.can("max", "crm.read", "acme"));
    eventually(|| !idle.can("max", "crm.read", "acme"));

    let hosts = format!(":{},127.0.0.1:{}/", former.port, promoted.port);
    let both = database.with_url(database.url.replace(&format!(":{}/", former.port), &hosts));
    assert!(!Server::on(both).can("max", "crm.read", "acme"), "the former primary is listed first");

    relay.lead_to(&former);
    relay.cut();
    for server in [&writing, &idle] {
        server.send(CHECK).refused("UNAVAILABLE");
        assert!(!is_ready(server));
    }
}

#[test]
fn servers_that_know_all_hosts_leave_a_former_primary_before_a_change_is_acknowledged() {
    let (former, mut promoted, database) = pair();
    let hosts = format!(":{},127.0.0.1:{}/", former.port, promoted.port);
    let both = database.with_url(database.url.replace(&format!(":{}/", former.port), &hosts));
    let [stuck, idle] = [(); 2].map(|()| Server::on(both.clone()));
    assert!(idle.can("max", "crm.read", "acme"));
    // Its commits now wait for a standby that never comes.
    let mut superuser = former.as_superuser("postgres");
    superuser.execute("ALTER SYSTEM SET synchronous_standby_names = 'gone'").unwrap();
    superuser.execute("SELECT pg_reload_conf()").unwrap();
    eventually(|| database.count("pg_settings WHERE name = 'synchronous_standby_names' AND setting = 'gone'") == 1);
    std::thread::scope(|scope| {
        let waiting = scope.spawn(|| stuck.attempt("createTeam(organization: 'acme', slug: 'new')"));
        eventually(|| database.count("pg_stat_activity WHERE wait_event = 'SyncRep'") > 0);
        promoted.order("promote");
        assert!(Server::on(both.clone()).change(REVOKE));
        assert!(!idle.can("max", "crm.read", "acme") && !stuck.can("max", "crm.read", "acme"));
        waiting.join().unwrap().refused("UNAVAILABLE");
    });
    assert!(stuck.change("suspendMember(organization: 'acme', user: 'ben')"));
}

#[test]
fn a_host_that_has_fallen_silent_is_passed_over() {
    let database = acme_in(Database::new(Engine::Postgres));
    let (port, silent) = (Cluster::shared().port, TcpListener::bind("127.0.0.1:0").unwrap());
    let relay = Relay::to(port);
    let hosts = format!(":{},127.0.0.1:{port}/", relay.port);
    let server = Server::on(database.with_url(database.url.replace(&format!(":{port}/"), &hosts)));
    assert!(server.can("max", "crm.read", "acme"));
    relay.target.store(silent.local_addr().unwrap().port(), Ordering::SeqCst);
    relay.cut();
    eventually(|| server.send(CHECK).code() == "OK" && is_ready(&server));
}

#[test]
fn the_server_is_not_ready_while_checks_fail() {
    let server = acme(Engine::Postgres);
    server.database.connect().execute("ALTER TABLE direct_grants RENAME TO away").unwrap();
    server.send(CHECK).refused("INTERNAL");
    assert!(!is_ready(&server));
}

/// Asks in all the ways that have statements of their own, from many connections at once.
fn ask_at_once(servers: &[Server]) {
    let callers = [servers[0].key("CHECK", None), servers[0].user("max"), servers[0].key("ADMIN", Some("acme"))];
    together(12, |number| {
        let caller = callers[number % 3].at(&servers[number % servers.len()]);
        for round in 0..25 {
            let (who, allowed) =
                [("user: 'max'", true), ("username: 'max'", false), ("user: 'cy'", false)][(number + round) % 3];
            assert_eq!(caller.get(&format!("canAccess({who}, permission: 'crm.read', organization: 'acme')")), allowed);
            if round % 5 == 0 {
                assert_eq!(caller.holders("crm.write", "acme"), ["max"]);
            }
        }
    });
}

#[test]
fn answers_are_right_behind_a_pooler_in_transaction_mode() {
    let pooler = Pooler::before(Cluster::shared().port, "transaction", 3);
    let database = Database::new(Engine::Postgres).at_port(pooler.port);
    database.import(include_str!("../support/acme.yaml")).succeeds();
    let (server, log) = Server::logging(database.clone(), &[]);
    let servers = [server, Server::on(database.clone())];
    ask_at_once(&servers);
    assert!(servers[0].change(REVOKE) && !servers[1].can("max", "crm.read", "acme"));
    assert_eq!(std::fs::read_to_string(log).unwrap(), "", "no statement failed on the way");
    // Others who share the pooler's processes find nothing of ours there.
    let mut other = database.connect();
    assert_eq!(other.texts("SELECT current_setting('enable_seqscan') AS text"), ["on"]);
    assert_eq!(database.count("pg_prepared_statements"), 0);
}

#[test]
fn a_pooler_that_was_not_there_at_the_start_mixes_up_no_answer() {
    let pooler = Pooler::before(Cluster::shared().port, "transaction", 2);
    let (database, relay) = (acme_in(Database::new(Engine::Postgres)), Relay::to(Cluster::shared().port));
    let (server, log) = Server::logging(database.at_port(relay.port), &[]);
    let servers = [server, Server::on(database.at_port(relay.port))];
    relay.target.store(pooler.port, Ordering::SeqCst);
    relay.cut();
    ask_at_once(&servers);
    assert!(std::fs::read_to_string(log).unwrap().contains("a pooler shares"));
}

#[test]
fn a_pooler_that_turns_to_a_standby_gets_no_answer_from_it() {
    let (primary, standby, database) = pair();
    standby.as_superuser("postgres").execute("SELECT pg_wal_replay_pause()").unwrap();
    let relay = Relay::to(primary.port);
    let pooler = Pooler::before(relay.port, "transaction", 3);
    let server = Server::on(database.at_port(pooler.port));
    assert!(server.can("max", "crm.read", "acme") && server.change(REVOKE));
    relay.lead_to(&standby);
    relay.cut();
    for _ in 0..4 {
        server.send(CHECK).refused("UNAVAILABLE");
    }
    assert!(!is_ready(&server));
}

#[test]
fn roles_with_default_privileges_get_nothing_and_a_backup_role_reads_all() {
    let cluster = Cluster::start(&["fsync=off"]);
    let roles = "CREATE ROLE anon; CREATE ROLE backup LOGIN PASSWORD 'secret'; GRANT pg_read_all_data TO backup";
    cluster.as_superuser("postgres").execute(roles).unwrap();
    let released = std::fs::read_to_string(repository("tests/fixtures/0001/postgres.sql")).unwrap();
    for stored in ["", &released] {
        let database = Database::within(&cluster);
        let defaults = "ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO anon; \
            ALTER DEFAULT PRIVILEGES GRANT ALL ON SEQUENCES TO anon; ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC; \
            CREATE TABLE of_another_program (id integer);";
        database.connect().execute(&format!("{defaults} {stored}")).unwrap();
        let server = Server::on(database.into());
        server.database.connect().execute("GRANT SELECT (password_hash) ON users TO anon").unwrap();
        let server = server.restarted();
        let open = server.database.connect().texts(
            "SELECT CAST(relname AS text) AS text FROM pg_class WHERE relnamespace = CAST('public' AS regnamespace) AND CASE relkind \
             WHEN 'r' THEN has_table_privilege('anon', oid, 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE, REFERENCES, TRIGGER') \
             OR has_any_column_privilege('anon', oid, 'SELECT') WHEN 'S' THEN has_sequence_privilege('anon', oid, 'USAGE, SELECT, UPDATE') END",
        );
        assert_eq!(open, ["of_another_program"]);
        let as_backup = server.database.with_url(server.database.url.replace("//grantbook:", "//backup:"));
        assert_eq!(as_backup.dump(), server.database.dump());
    }
}

#[test]
fn a_login_that_sets_its_role_can_cancel_its_queries() {
    let cluster = Cluster::start(&["fsync=off"]);
    let database = acme_in(Database::within(&cluster));
    let login = "CREATE ROLE rotated LOGIN PASSWORD 'secret' IN ROLE grantbook; ALTER ROLE rotated SET ROLE grantbook";
    cluster.as_superuser("postgres").execute(login).unwrap();
    let (server, log) = Server::logging(database.with_url(database.url.replace("//grantbook:", "//rotated:")), &[]);
    let mut holder = database.connect();
    holder.execute("BEGIN; LOCK audit_entries").unwrap();
    let (body, mut stream) = (r#"{"query": "{ auditLog { nodes { summary } } }"}"#, server.dial().unwrap());
    let head = format!("POST /graphql HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {ADMIN_KEY}");
    write!(stream, "{head}\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    eventually(|| database.count(WAITING) == 1);
    drop(stream);
    eventually(|| database.count(WAITING) == 0);
    // Otherwise the wait has only timed out.
    assert_eq!(std::fs::read_to_string(log).unwrap(), "", "no cancellation was refused");
}

#[test]
fn hosts_can_have_their_ports_in_a_parameter_and_no_part_of_a_password_is_printed() {
    let database = Database::new(Engine::Postgres);
    let (start, rest) = database.url.split_once("127.0.0.1:").unwrap();
    let (port, name) = rest.split_once('/').unwrap();
    let url = format!("{start}127.0.0.1,127.0.0.1/{name}&port={},{port}", free_port());
    database.with_url(url).run(&["export", "policy"]).succeeds();
    let missing = database.with_url(format!("{start}127.0.0.1:{port}/missing?password=abc@TAIL"));
    assert!(!missing.run(&["export", "policy"]).fails(&["missing"]).contains("TAIL"));
}
