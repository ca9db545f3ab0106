//! A damaged database is never ready.

use std::{
    fs::File,
    io::{Seek, SeekFrom, Write},
};

use crate::support::*;

/// Where the first page of a table or an index starts, once the log is in the file.
fn offset_of(database: &Database, name: &str) -> u64 {
    let mut raw = database.connect();
    raw.execute("PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
    let offset = "CAST((rootpage - 1) * page_size AS TEXT) AS text FROM sqlite_schema, pragma_page_size";
    raw.texts(&format!("SELECT {offset} WHERE name = '{name}'"))[0].parse().unwrap()
}

/// Overwrites the start of a table that the readiness probe does not read.
fn damage_the_audit_log(database: &Database) {
    let offset = offset_of(database, "audit_entries");
    let mut file = File::options().write(true).open(database.folder().join("test.db")).unwrap();
    file.seek(SeekFrom::Start(offset)).unwrap();
    file.write_all(&[0xff; 512]).unwrap();
}

#[test]
fn a_server_does_not_start_on_a_damaged_file() {
    let database = acme_in(Database::new(Engine::Sqlite));
    damage_the_audit_log(&database);
    // The minute only keeps a failing test from hanging.
    let mut command = after("exec timeout 60 \"$0\" \"$@\"");
    run(command.args(["serve", "--listen", "127.0.0.1:0", "--database", &database.url]))
        .fails(&["damaged", "grantbook restore"]);
}

#[test]
fn a_file_that_is_damaged_under_a_running_server_ends_its_readiness_and_its_answers() {
    for is_read in [false, true] {
        let server = acme(Engine::Sqlite);
        assert_eq!(server.fetch("/readyz").0, 200);
        damage_the_audit_log(&server.database);
        if is_read {
            server.send("{ auditLog { nodes { summary } } }").refused("UNAVAILABLE");
        } else {
            eventually(|| server.fetch("/readyz").0 == 503);
        }
        let (status, cause) = server.fetch("/readyz");
        assert!(status == 503 && cause.contains("damaged"), "{cause}");
        server.send("{ canAccess(user: 'max', permission: 'crm.read', organization: 'acme') }").refused("UNAVAILABLE");
    }
}

#[test]
fn postgres_is_not_ready_once_it_has_reported_damage() {
    let mut cluster = Cluster::start(&["fsync=off"]);
    let database = acme_in(Database::within(&cluster));
    let path = database.connect().texts("SELECT pg_relation_filepath('audit_entries') AS text").concat();
    cluster.as_superuser("postgres").execute("CHECKPOINT").unwrap();
    cluster.order("stop");
    File::options().write(true).open(cluster.data_folder().join(path)).unwrap().write_all(&[0xff; 512]).unwrap();
    cluster.order("start");
    let server = Server::on(database);
    server.send("{ auditLog { nodes { summary } } }").refused("UNAVAILABLE");
    let (status, cause) = server.fetch("/readyz");
    assert!(status == 503 && cause.contains("damaged"), "{cause}");
}
