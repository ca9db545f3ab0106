//! A `-wal` or `-journal` file is applied to its own database, and to no other.

use std::{fs, path::PathBuf, sync::Arc};

use crate::support::*;

const REVOKE: &str = "revokeRole(organization: 'acme', role: 'manager', user: 'max')";
const CHECK: [&str; 5] = ["check", "max", "crm.read", "--organization", "acme"];

fn file(database: &Database, suffix: &str) -> PathBuf {
    database.folder().join(format!("test.db{suffix}"))
}

/// Revokes max's role and kills the server, so that only the log has the revocation.
fn crash_after_revoking(server: Server) -> Arc<Database> {
    assert!(server.change(REVOKE));
    let database = server.kill().0;
    assert!(file(&database, "-wal").metadata().unwrap().len() > 0);
    database
}

/// A copy of the files that another program leaves if it crashes after `sql`.
fn crash_of_another_program(database: &Database, sql: &str, suffix: &str) -> Arc<Database> {
    let (mut raw, crashed) = (database.connect(), Database::new(Engine::Sqlite));
    raw.execute(sql).unwrap();
    for suffix in ["", suffix] {
        // Closing the file here would end this process's locks on it.
        run(std::process::Command::new("cp").arg(file(database, suffix)).arg(file(&crashed, suffix))).succeeds();
    }
    crashed.into()
}

#[track_caller]
fn is_refused_untouched(database: &Database, suffix: &str) {
    let state = || ["", suffix].map(|suffix| fs::read(file(database, suffix)).unwrap());
    let before = state();
    for command in [&CHECK[..], &["backup", "new.db"], &["serve", "--listen", "127.0.0.1:0"]] {
        database.run(command).fails(&[&format!("test.db{suffix} does not fit"), "grantbook restore"]);
    }
    assert!(state() == before);
}

#[test]
fn a_log_is_not_applied_to_a_copy_that_was_put_in_its_databases_place() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let (folder, other) = (database.folder(), acme_in(Database::new(Engine::Sqlite)));
    fs::copy(file(&database, ""), folder.join("stopped.db")).unwrap();
    fs::copy(file(&other, ""), folder.join("other.db")).unwrap();
    let server = Server::on(database.clone());
    assert!(server.change("createUser(key: 'new')"));
    for name in ["backup.db", "opened.db", "inspected.db"] {
        database.run(&["backup", name]).succeeds();
    }
    database.with_url(format!("sqlite:{}", folder.join("opened.db").display())).run(&CHECK).succeeds();
    let inspected = database.with_url(format!("sqlite:{}", folder.join("inspected.db").display()));
    inspected.connect().execute("PRAGMA journal_mode = WAL").unwrap();
    crash_after_revoking(server);
    fs::copy(file(&database, ""), folder.join("own.db")).unwrap();

    for name in ["backup.db", "opened.db", "inspected.db", "stopped.db", "other.db"] {
        fs::copy(folder.join(name), file(&database, "")).unwrap();
        is_refused_untouched(&database, "-wal");
    }
    fs::rename(folder.join("own.db"), file(&database, "")).unwrap();
    assert!(!Server::on(database).can("max", "crm.read", "acme"));
}

#[test]
fn a_database_that_is_moved_with_its_log_loses_nothing() {
    for checkpoint in ["", "PRAGMA wal_checkpoint(PASSIVE)", "PRAGMA wal_checkpoint(TRUNCATE)"] {
        let server = acme(Engine::Sqlite);
        assert!(server.change("createUser(key: 'new')"));
        server.database.connect().execute(checkpoint).unwrap();
        let (crashed, moved) = (crash_after_revoking(server), Database::new(Engine::Sqlite));
        for suffix in ["", "-wal"] {
            fs::rename(file(&crashed, suffix), file(&moved, suffix)).unwrap();
        }
        let server = Server::on(moved.into());
        assert!(!server.can("max", "crm.read", "acme") && server.database.count("users WHERE key = 'new'") == 1);
    }
}

/// Earlier releases wrote such logs too.
#[test]
fn a_log_without_stamps_is_applied_only_if_it_fits() {
    let database = acme_in(Database::new(Engine::Sqlite));
    database.connect().execute("PRAGMA application_id = 0").unwrap();
    let older = fs::read(file(&database, "")).unwrap();
    let users = |prefix: &str| Vec::from_iter((0..300).map(|number| format!("{{key: {prefix}{number}}}"))).join(",");
    database.import(&format!("users: [{}]", users("u"))).succeeds();
    database.connect().execute("PRAGMA application_id = 0").unwrap();
    let change = "UPDATE users SET active = 0 WHERE key IN ('max', 'u299'); DELETE FROM users WHERE key LIKE 'u1%'";
    let crashed = crash_of_another_program(&database, change, "-wal");
    let own = fs::read(file(&crashed, "")).unwrap();

    fs::write(file(&crashed, ""), older).unwrap();
    is_refused_untouched(&crashed, "-wal");
    fs::write(file(&crashed, ""), own).unwrap();
    assert!(!Server::on(crashed).can("max", "crm.read", "acme"));
}

/// Applying this log to the older copy would pass SQLite's integrity check, and bring back the user's old name.
#[test]
fn a_log_without_stamps_is_not_applied_to_an_older_copy_that_it_happens_to_fit() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let (older, own) = (database.folder().join("older.db"), database.folder().join("own.db"));
    database.connect().execute("PRAGMA application_id = 0").unwrap();
    fs::copy(file(&database, ""), &older).unwrap();
    database.connect().execute("UPDATE users SET name = 'New' WHERE key = 'olga'").unwrap();
    fs::copy(file(&database, ""), &own).unwrap();
    let crash = format!(
        "import os, sqlite3, time\n\
         db = sqlite3.connect({:?})\n\
         db.execute('UPDATE memberships SET suspended = 1 WHERE user_key = \\'max\\''); db.commit()\n\
         db.execute('CREATE TEMP TABLE entry AS SELECT * FROM audit_entries LIMIT 1')\n\
         db.execute('UPDATE entry SET sequence = 999, created_at = ?', [time.time_ns() // 1000])\n\
         db.execute('INSERT INTO audit_entries SELECT * FROM entry'); db.commit()\n\
         time.sleep(0.05); os._exit(0)",
        file(&database, "")
    );
    run(std::process::Command::new("python3").args(["-c", &crash])).succeeds();

    fs::rename(&older, file(&database, "")).unwrap();
    is_refused_untouched(&database, "-wal");
    // A change of mode moves the log's ctime too, and must not hide a database that was written to.
    fs::write(file(&database, ""), fs::read(file(&database, "")).unwrap()).unwrap();
    run(std::process::Command::new("chmod").args(["-R", "go-rwx"]).arg(database.folder())).succeeds();
    is_refused_untouched(&database, "-wal");
    fs::rename(own, file(&database, "")).unwrap();
    run(std::process::Command::new("touch").arg(file(&database, "-wal"))).succeeds();
    let server = Server::on(database);
    assert!(!server.can("max", "crm.read", "acme") && server.database.count("users WHERE name = 'New'") == 1);
}

#[test]
fn a_journal_is_rolled_back_only_into_its_own_database() {
    let database = acme_in(Database::new(Engine::Sqlite));
    database.run(&["backup", "backup.db"]).succeeds();
    database.import("users: [{key: new}]").succeeds();
    // Without a cache, the changed pages reach the file before the commit.
    let unfinished = "PRAGMA journal_mode = DELETE; PRAGMA cache_size = 0; BEGIN; DELETE FROM user_role_assignments; \
        INSERT INTO milestones VALUES (hex(zeroblob(200000)), 0)";
    let crashed = crash_of_another_program(&database, unfinished, "-journal");
    let own = fs::read(file(&crashed, "")).unwrap();

    let other = acme_in(Database::new(Engine::Sqlite));
    for copy in [database.folder().join("backup.db"), file(&other, "")] {
        fs::copy(copy, file(&crashed, "")).unwrap();
        is_refused_untouched(&crashed, "-journal");
    }
    fs::write(file(&crashed, ""), own).unwrap();
    assert!(Server::on(crashed).can("max", "crm.read", "acme"));
}

#[test]
fn the_log_of_a_deleted_database_is_kept_and_reaches_no_other() {
    let database = crash_after_revoking(acme(Engine::Sqlite));
    let log = fs::read(file(&database, "-wal")).unwrap();
    fs::remove_file(file(&database, "")).unwrap();
    let other = acme_in(Database::new(Engine::Sqlite));
    other.run(&["backup", file(&database, "").to_str().unwrap()]).fails(&["test.db-wal is left over"]);
    assert!(!file(&database, "").exists());

    let (server, path) = Server::logging(database.clone(), &[]);
    assert_eq!(server.database.count("users"), 0);
    assert!(fs::read_to_string(path).unwrap().contains("set aside"));
    let files = fs::read_dir(database.folder()).unwrap().map(|entry| entry.unwrap().path());
    let kept = Vec::from_iter(files.filter(|path| path.to_str().unwrap().contains("test.db.orphaned-")));
    assert!(kept.len() == 1 && fs::read(&kept[0]).unwrap() == log);
}
