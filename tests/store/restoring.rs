//! `grantbook restore`, and that it and `grantbook backup` reach the disk.

use std::{fs, process::Command, sync::Arc};

use crate::support::*;

const REVOKE: &str = "revokeRole(organization: 'acme', role: 'manager', user: 'max')";
const RESTORE: [&str; 2] = ["restore", "copy.db"];

/// A server that has revoked max's role since `copy.db` was taken.
fn changed_since_its_backup() -> Server {
    let server = acme(Engine::Sqlite);
    server.database.run(&["backup", "copy.db"]).succeeds();
    assert!(server.change(REVOKE));
    server
}

fn max_reads(database: &Arc<Database>) -> bool {
    let server = Server::on(database.clone());
    assert_eq!(server.fetch("/readyz").0, 200);
    server.can("max", "crm.read", "acme")
}

#[test]
fn a_restore_after_a_crash_gives_the_backup_and_keeps_what_it_replaces() {
    let server = changed_since_its_backup();
    server.database.run(&RESTORE).fails(&["has the database open"]);
    assert!(!server.can("max", "crm.read", "acme") && server.change("createUser(key: 'new')"));
    let database = server.kill().0;
    let copy = fs::read(database.folder().join("copy.db")).unwrap();

    let printed = database.run(&RESTORE).succeeds();
    assert!(printed.contains("undone, and so are all revocations since the backup"), "{printed}");
    assert!(max_reads(&database) && fs::read(database.folder().join("copy.db")).unwrap() == copy);
    let kept = printed.split("is kept as ").nth(1).unwrap().trim_end().trim_end_matches('.');
    assert_eq!(database.with_url(format!("sqlite:{kept}")).count("users WHERE key = 'new'"), 1);
    database.run(&["restore", kept]).succeeds();
    assert!(!max_reads(&database));
}

#[test]
fn a_restore_replaces_a_database_that_is_missing_damaged_or_overwritten() {
    for harm in ["rm test.db", "rm test.db*", "yes | head -c 9000 >test.db", "cp copy.db test.db"] {
        let database = changed_since_its_backup().kill().0;
        run(Command::new("sh").args(["-c", harm]).current_dir(database.folder())).succeeds();
        database.run(&RESTORE).succeeds();
        assert!(!database.folder().join("test.db-wal").exists() && max_reads(&database), "{harm}");
    }
}

#[test]
fn a_restore_is_refused_while_anything_uses_the_database() {
    let server = changed_since_its_backup();
    fs::rename(server.database.folder().join("test.db"), server.database.folder().join("away.db")).unwrap();
    server.database.run(&RESTORE).fails(&["has the database open"]);

    let database = changed_since_its_backup().kill().0;
    let mut raw = database.connect();
    raw.execute("SELECT 1 FROM users").unwrap();
    database.run(&RESTORE).fails(&["has the database open"]);
    drop(raw);
    assert!(!max_reads(&database));
}

#[test]
fn a_copy_that_cannot_be_served_replaces_nothing() {
    let database = changed_since_its_backup().kill().0;
    let copy = fs::read(database.folder().join("copy.db")).unwrap();
    let named = |name: &str| database.with_url(format!("sqlite:{}", database.folder().join(name).display()));
    database.write("half.db", &copy[..copy.len() / 2]);
    database.write("empty.db", "");
    database.write("text.db", "users: []");
    database.write("newer.db", &copy);
    named("newer.db").connect().execute("INSERT INTO __diesel_schema_migrations (version) VALUES ('9999')").unwrap();
    named("other.db").connect().execute("CREATE TABLE users (id integer)").unwrap();
    for (name, cause) in [
        ("half.db", "damaged"),
        ("text.db", "no SQLite database"),
        ("empty.db", "no Grantbook database"),
        ("other.db", "no Grantbook database"),
        ("newer.db", "Upgrade Grantbook"),
        ("absent.db", "no file at absent.db"),
        ("test.db", "the database itself"),
    ] {
        database.run(&["restore", name]).fails(&[cause]);
    }
    assert!(!max_reads(&database));
    database.with_url("postgres://nobody@127.0.0.1:1/none".into()).run(&RESTORE).fails(&["pg_restore"]);
}

/// A library that has a program print each file that it syncs, and whether the file `$AWAITED` exists by then.
const SYNC_LOGGER: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>
int fsync(int file) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (readlink(link, path, sizeof path - 1) > 0)
        fprintf(stderr, "%s %s\n", access(getenv("AWAITED"), F_OK) ? "before" : "after", path);
    return syscall(SYS_fsync, file);
}
"#;

#[test]
#[cfg(target_os = "linux")]
fn a_copy_is_synced_before_it_gets_its_name_and_its_folder_after() {
    let database = acme_in(Database::new(Engine::Sqlite));
    database.write("logger.c", SYNC_LOGGER);
    let compile = ["-shared", "-fPIC", "-o", "logger.so", "logger.c"];
    run(Command::new("cc").args(compile).current_dir(database.folder())).succeeds();
    let folder = database.folder().canonicalize().unwrap().join("copies");
    fs::create_dir(&folder).unwrap();
    for (arguments, made) in [
        ("backup copies/one.db --database sqlite:test.db", "copies/one.db"),
        ("restore copies/one.db --database sqlite:copies/two.db", "copies/two.db"),
    ] {
        let mut command = grantbook();
        command.args(arguments.split(' ')).current_dir(database.folder()).env("AWAITED", made);
        let synced = run(command.env("LD_PRELOAD", database.folder().join("logger.so"))).err;
        assert!(synced.contains(&format!("before {}/.tmp", folder.display())), "{synced}");
        assert!(synced.contains(&format!("after {}\n", folder.display())), "{synced}");
    }
}
