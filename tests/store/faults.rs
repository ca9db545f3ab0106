//! The process, the database and the disk fail. Callers get an error or the right answer.

use std::{
    io::{Read, Write},
    process::Command,
    sync::Arc,
    time::Duration,
};

use serde_json::json;

use crate::support::*;

crate::on_both!(a_kill_loses_no_acknowledged_change_and_leaves_none_half_made, sigterm_lets_running_requests_finish);

const CHECK: &str = "{ canAccess(user: 'max', permission: 'crm.read', organization: 'acme') }";
const REVOKE: &str = "revokeRole(organization: 'acme', role: 'manager', user: 'max')";

/// Whether it says that it can read, and that it can write.
fn ready(server: &Server) -> [bool; 2] {
    ["/readyz", "/readyz?writes"].map(|path| server.fetch(path).0 == 200)
}

/// Three changes in one call.
fn onboarding(slug: &str) -> serde_json::Value {
    let changes = json!([
        { "createTeam": { "organization": "acme", "slug": slug } },
        { "addTeamMember": { "organization": "acme", "team": slug, "user": "cy" } },
        { "assignRole": { "organization": "acme", "team": slug, "role": "reader" } },
    ]);
    json!({ "query": "mutation ($c: [ChangeInput!]!) { applyChanges(changes: $c) { changed } }", "variables": { "c": changes } })
}

fn a_kill_loses_no_acknowledged_change_and_leaves_none_half_made(engine: Engine) {
    let (database, mut random) = (acme_in(Database::new(engine)), fastrand::Rng::with_seed(1));
    let tables = ["teams", "team_members", "team_role_assignments", "audit_entries"];
    let (before, mut acknowledged) = (tables.map(|table| database.count(table)), Vec::new());
    for round in 0..50 {
        let server = Server::on(database.clone());
        let (client, (sender, acknowledgements)) = (server.clone(), std::sync::mpsc::channel());
        std::thread::scope(|scope| {
            for (writer, sender, client) in (0..2).map(|writer| (writer, sender.clone(), &client)) {
                scope.spawn(move || {
                    for slug in (0..).map(|number| format!("k{round}-{writer}-{number}")) {
                        let Ok(reply) = client.try_post(&onboarding(&slug)) else { return };
                        reply.data();
                        sender.send(slug).unwrap();
                    }
                });
            }
            acknowledged.push(acknowledgements.recv_timeout(Duration::from_secs(60)).unwrap());
            std::thread::sleep(Duration::from_micros(random.u64(..30_000)));
            server.kill();
        });
        acknowledged.extend(acknowledgements.try_iter());
    }
    let server = Server::on(database.clone());
    // This waits for a commit that PostgreSQL may still be finishing.
    server.attempt(REVOKE.replace("max", "cy").as_str()).data();
    let teams = database.connect().texts("SELECT slug AS text FROM teams WHERE slug LIKE 'k%'");
    assert!(acknowledged.iter().all(|slug| teams.contains(slug)));
    let added = [0, 1, 2, 3].map(|index| database.count(tables[index]) - before[index]);
    assert_eq!(added, [1, 1, 1, 3].map(|each| each * teams.len()));
}

fn sigterm_lets_running_requests_finish(engine: Engine) {
    let mut server = acme(engine);
    let (mut holder, mut stream) = (server.database.holding_writers(), server.dial().unwrap());
    let body = onboarding("late").to_string();
    let head =
        format!("POST /graphql HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {ADMIN_KEY}\r\nExpect: 100-continue");
    write!(stream, "{head}\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    // The server's "100 Continue" shows that the request is running.
    stream.peek(&mut [0]).unwrap();
    run(Command::new("sh").args(["-c", &format!("kill -TERM {}", server.process.id())])).succeeds();
    eventually(|| server.dial().is_err());
    holder.execute("ROLLBACK").unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    assert!(reply.contains(r#"{"applyChanges":{"changed":true}}"#), "{reply}");
    assert!(server.process.wait().unwrap().success());
}

#[test]
fn the_server_outlives_what_befalls_postgres() {
    let mut cluster = Cluster::start(&[]);
    let server = Server::on(acme_in(Database::within(&cluster)));
    let fill_pools = || together(8, |_| assert!(server.can("max", "crm.read", "acme") && ready(&server) == [true; 2]));

    fill_pools();
    let others =
        "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid() AND usename = user";
    server.database.connect().execute(&format!("SELECT pg_terminate_backend(pid, 10000) {others}")).unwrap();
    assert!(server.can("max", "crm.read", "acme") && server.change("createUser(key: 'after-the-drop')"));

    fill_pools();
    cluster.order("stop");
    for reply in [server.send(CHECK), server.send("{ users { totalCount } }"), server.attempt(REVOKE)] {
        reply.refused("UNAVAILABLE");
    }
    assert_eq!(Socket::open(&server.with_secret("a key to look up")).err(), Some(1013));
    assert_eq!((ready(&server), server.fetch("/healthz").0), ([false; 2], 200));
    cluster.order("start");
    eventually(|| ready(&server) == [true; 2]);

    fill_pools();
    cluster.order("full");
    server.attempt(REVOKE).refused("UNAVAILABLE");
    eventually(|| !ready(&server)[1]);
    cluster.order("stop");
    cluster.order("start");
    eventually(|| ready(&server) == [true; 2]);
    assert!(server.can("max", "crm.read", "acme") && server.change(REVOKE) && !server.can("max", "crm.read", "acme"));
}

#[test]
fn a_locked_sqlite_file_refuses_changes_and_answers_checks() {
    let server = acme(Engine::Sqlite);
    let mut holder = server.database.holding_writers();
    holder.execute("DELETE FROM user_role_assignments").unwrap();
    server.attempt(REVOKE).refused("UNAVAILABLE");
    assert_eq!((server.can("max", "crm.read", "acme"), ready(&server)), (true, [true, false]));
    holder.execute("ROLLBACK").unwrap();
    eventually(|| ready(&server) == [true; 2]);
    assert!(server.change(REVOKE));
}

/// A limit on the size of files fails writes as a full disk does, and needs no root.
#[test]
fn a_full_disk_refuses_changes_and_answers_checks() {
    let database: Arc<Database> = acme_in(Database::new(Engine::Sqlite));
    let server =
        Server::launch(after("trap '' XFSZ"), database, |command| command.env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY));
    let room = |bytes: &str| {
        run(Command::new("prlimit").args(["--pid", &server.process.id().to_string(), &format!("--fsize={bytes}:")]))
            .succeeds()
    };
    assert!(server.can("max", "crm.read", "acme") && server.change("createUser(key: 'early')"));
    let before = server.database.dump();
    room("0");
    server.attempt(REVOKE).refused("UNAVAILABLE");
    assert_eq!((server.can("max", "crm.read", "acme"), ready(&server)), (true, [true, false]));
    assert_eq!(server.database.dump(), before);
    room("unlimited");
    eventually(|| ready(&server) == [true; 2]);
    assert!(server.change(REVOKE) && !server.restarted().can("max", "crm.read", "acme"));
}
