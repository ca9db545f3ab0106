//! Memory and SQLite's log stay bounded, whatever is asked.

use std::io::Cursor;

use super::*;
use crate::support::{Database, acme, acme_in};

/// From now on, the modules of the catalog have so many long names that no budget holds them.
fn make_modules_endless(server: &Server) {
    let sql = format!(
        "PRAGMA foreign_keys = OFF; PRAGMA legacy_alter_table = ON; ALTER TABLE permissions RENAME TO kept;
         CREATE VIEW permissions AS {COUNTING}
         SELECT hex(zeroblob(50000)) || id AS module FROM (SELECT id FROM counter LIMIT 1000)"
    );
    server.database.connect().execute(&sql).unwrap();
}

#[test]
fn a_read_beyond_the_budget_is_refused_for_an_instance_caller_too() {
    let server = Server::flagged(acme_in(Database::new(Engine::Sqlite)), &["--memory-limit", "128"]);
    let key = server.key("ADMIN", Some("acme"));
    make_modules_endless(&server);
    for caller in [&key, &server, &key] {
        let refusal = caller.send("{ modules { permissionCount } }").refused("LIMIT_EXCEEDED");
        assert!(refusal.message().contains("more memory"), "{refusal:?}");
    }
    assert_eq!(key.get("organization(slug: 'acme') { slug }")["slug"], "acme");
}

#[test]
fn a_file_is_charged_before_it_is_parsed() {
    let server = Server::flagged(acme_in(Database::new(Engine::Sqlite)), &["--memory-limit", "128"]);
    let document = format!(r#"{{"users": [{}{{}}]}}"#, "{},".repeat(1_000_000));
    let (_, body) = Pending::send(&server, &server, "POST /import", "", &document).response();
    assert!(body.contains("more memory"), "{body:.300}");
}

#[test]
fn a_small_file_cannot_stand_for_much_even_from_an_instance_caller() {
    let server = acme(Engine::Sqlite);
    let names = |prefix: &str| Vec::from_iter((0..600).map(|number| format!("{prefix}{number}"))).join(";");
    server.database.write("wide.csv", format!("username,roles,project\nann,{},{}\n", names("r"), names("p")));
    server.run_as(&server, &["import", "wide.csv", "--organization", "acme"]).fails(&["that one import takes"]);

    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(&vec![b' '; 24 << 20]).unwrap();
    server.database.write("bomb.ods", archive.finish().unwrap().into_inner());
    server.run_as(&server, &["import", "bomb.ods", "--organization", "acme"]).fails(&["unpacks too far"]);
}

#[test]
fn the_log_is_truncated_beside_a_read_that_never_ends() {
    let server = acme(Engine::Sqlite);
    make_reads_endless(&server);
    let statements = server.metric("sql_statements_total");
    let _reading = Pending::graphql(&server, &server, "{ roleTemplates { totalCount } }");
    eventually(|| server.metric("sql_statements_total") > statements);
    let mut raw = server.database.connect();
    raw.execute("PRAGMA synchronous = OFF; CREATE TABLE ballast (bytes BLOB)").unwrap();
    (0..14).for_each(|_| raw.execute("INSERT INTO ballast VALUES (zeroblob(10000000))").unwrap());
    let length = || server.database.folder().join("test.db-wal").metadata().unwrap().len();
    assert!(length() > 128 << 20);
    assert!(server.change(REVOCATION));
    eventually(|| length() < 1 << 20);
    assert_eq!(cancelled(&server, "gave_way"), 1);
}

/// The policy stands in for an impact that takes too long: only the impact reads the names of the projects.
#[test]
fn a_revocation_goes_through_when_its_impact_cannot_be_worked_out() {
    let server = Server::flagged(acme_in(Database::new(Engine::Postgres)), &["--timeout", "4"]);
    let endless = "ALTER TABLE projects ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
        CREATE POLICY endless ON projects AS RESTRICTIVE USING (pg_sleep(600) IS NULL)";
    server.database.connect().execute(endless).unwrap();
    let revocation = "revokeRole(organization: 'acme', role: 'manager', user: 'max')";
    let reply = server.user("olga").mutate(revocation, false, "impact { usersLosing }").refused("LIMIT_EXCEEDED");
    assert!(reply.message().starts_with("The change was made"), "{reply:?}");
    assert_eq!(server.database.count("user_role_assignments"), 3);
}
