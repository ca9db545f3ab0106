//! `/readyz?writes` fails while changes fail for space. A limit on the size of files stands in for a full disk.

use std::process::Command;

use crate::support::*;

fn limit_file_size(process: &str, bytes: &str) {
    run(Command::new("prlimit").args(["--pid", process, &format!("--fsize={bytes}:")])).succeeds();
}

#[test]
fn sqlite_is_not_ready_for_writes_when_only_the_probes_row_would_fit() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let server =
        Server::launch(after("trap '' XFSZ"), database, |command| command.env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY));
    let process = server.process.id().to_string();
    assert!(server.change("createUser(key: 'early')"));
    let log_size = server.database.folder().join("test.db-wal").metadata().unwrap().len();
    limit_file_size(&process, &(log_size + 20_000).to_string());
    assert_eq!([server.fetch("/readyz").0, server.fetch("/readyz?writes").0], [200, 503]);
    server.attempt("createUser(key: 'late')").refused("UNAVAILABLE");
    assert_eq!(server.fetch("/readyz?writes").0, 503);
    limit_file_size(&process, "unlimited");
    eventually(|| server.fetch("/readyz?writes").0 == 200);
    assert!(server.change("createUser(key: 'late')"));
    assert_eq!(server.database.count("milestones WHERE length(name) > 100"), 0);
}

/// The limit would also stop PostgreSQL's log, so here temporary files have a limit of their own.
#[test]
fn postgres_is_not_ready_for_writes_when_no_file_can_grow() {
    let cluster = Cluster::start(&["fsync=off", "temp_file_limit=100kB"]);
    let server = Server::on(acme_in(Database::within(&cluster)));
    assert_eq!([server.fetch("/readyz").0, server.fetch("/readyz?writes").0], [200, 503]);
    for statement in ["ALTER SYSTEM SET temp_file_limit = -1", "SELECT pg_reload_conf()"] {
        cluster.as_superuser("postgres").execute(statement).unwrap();
    }
    eventually(|| server.fetch("/readyz?writes").0 == 200);
}

/// A host's quota refuses to extend a table, while the disk has room.
#[test]
fn postgres_is_not_ready_for_writes_while_changes_fail_for_space() {
    let server = acme(Engine::Postgres);
    let quota = "CREATE FUNCTION quota() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$; \
        CREATE TRIGGER quota BEFORE INSERT ON audit_entries EXECUTE FUNCTION quota()";
    server.database.connect().execute(quota).unwrap();
    eventually(|| {
        server.attempt("createUser(key: 'new')").refused("UNAVAILABLE");
        server.fetch("/readyz?writes").1.contains("full")
    });
    server.database.connect().execute("DROP TRIGGER quota ON audit_entries").unwrap();
    assert!(server.change("createUser(key: 'new')"));
    assert_eq!(server.fetch("/readyz?writes").0, 200);
}
