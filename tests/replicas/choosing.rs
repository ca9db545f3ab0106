//! Who answers, and what the operator is told.

use super::*;

#[test]
fn a_standby_answers_until_it_lacks_a_change_and_again_once_it_has_it() {
    let (primary, database) = primary();
    let standby = primary.standby();
    let server = server_with(&database, &[&standby]);
    for way in 0..WAYS {
        server.change(&REVOKE.replace("revoke", "assign"));
        eventually(|| {
            let before = answered(&server, "replica_1");
            assert!(reads(&server, "max", way));
            answered(&server, "replica_1") > before
        });

        sql(&standby, "SELECT pg_wal_replay_pause()");
        let before = ["primary", "replica_1"].map(|by| answered(&server, by));
        assert!(server.change(REVOKE) && !reads(&server, "max", way));
        assert!(answered(&server, "primary") > before[0] && answered(&server, "replica_1") == before[1]);
        eventually(|| server.metric("replica_lag_bytes{replica=\"replica_1\"}") > 0 && !is_in_use(&server, 1));
        sql(&standby, "SELECT pg_wal_replay_resume()");
    }
}

#[test]
fn a_standby_that_cannot_prove_whom_it_follows_is_not_used() {
    let (primary, database) = primary();
    sql(&primary, "REVOKE pg_read_all_stats FROM grantbook");
    let standby = primary.standby();
    let (server, log) = Server::logging(database.clone(), &["--replica", &database.at_port(standby.port).url]);
    eventually(|| is_in_use(&server, 1) || std::fs::read_to_string(&log).unwrap().contains("Grant pg_read_all_stats"));
    assert!((0..WAYS).all(|way| reads(&server, "max", way)));
    assert_eq!([answered(&server, "primary"), answered(&server, "replica_1")], [WAYS, 0]);
    sql(&primary, "GRANT pg_read_all_stats TO grantbook");
    eventually(|| is_in_use(&server, 1));
}

#[test]
fn a_standby_does_not_answer_without_its_primary() {
    let (mut primary, database) = primary();
    let standby = primary.standby();
    let server = server_with(&database, &[&standby]);
    primary.order("stop");
    server.send("{ canAccess(user: 'max', permission: 'crm.read', organization: 'acme') }").refused("UNAVAILABLE");
    server.send("{ effectivePermissions(user: 'max', organization: 'acme') }").refused("UNAVAILABLE");
    assert_eq!(server.fetch("/readyz").0, 503);
}

#[test]
fn what_is_no_standby_of_the_database_is_passed_over_and_the_log_says_why() {
    let (primary, database) = primary();
    let other = acme_in(Database::within(&primary));
    let standby = primary.standby();
    let pooler = Pooler::before(standby.port, "transaction", 3);
    let cases = [
        (database.url.clone(), "is no standby"),
        (other.at_port(standby.port).url.clone(), "another cluster, database or schema"),
        (database.at_port(pooler.port).url.clone(), "a pooler in transaction mode"),
        (database.at_port(free_port()).url.clone(), "refused"),
        (database.at_port(standby.port).url.replace("secret", "mistaken"), "password authentication failed"),
        (database.at_port(standby.port).url.replace("secret", "mistaken%zz"), "percent-encoded"),
    ];
    let urls = Vec::from_iter(cases.iter().map(|(url, _)| url.as_str())).join(" ");
    let (server, path) = Server::logging(database, &["--replica", &urls]);
    let log = || std::fs::read_to_string(&path).unwrap();
    for (index, (_, cause)) in cases.iter().enumerate() {
        let name = format!("replica_{}", index + 1);
        eventually(|| log().lines().any(|line| line.contains(&name) && line.contains(cause)));
    }
    assert!(server.change(REVOKE) && (0..WAYS).all(|way| !reads(&server, "max", way)));
    assert_eq!(answered(&server, "primary"), WAYS);
    assert!(!log().contains("secret") && !log().contains("mistaken"), "{}", log());
}

#[test]
fn a_replica_that_cannot_be_one_stops_the_start() {
    let (sqlite, postgres) = ("sqlite:never.db", "postgres://nobody@127.0.0.1:1/none");
    let folder = tempfile::tempdir().unwrap();
    for (database, replica, cause) in [
        (sqlite, postgres, "needs a PostgreSQL primary"),
        (postgres, sqlite, "must be a URL such as postgres://"),
        (postgres, "postgres://nobody@127.0.0.1:1,127.0.0.1:2/none", "several hosts"),
        (postgres, &format!("{postgres},{postgres}"), "several hosts"),
    ] {
        let arguments = ["serve", "--listen", "127.0.0.1:0", "--database", database, "--replica", replica];
        run(grantbook().current_dir(folder.path()).args(arguments)).fails(&[cause]);
    }
    assert!(!folder.path().join("never.db").exists());
}

#[test]
fn after_an_erasure_a_standby_answers_once_it_has_that_and_not_before() {
    let (primary, database) = primary();
    let standby = primary.standby();
    let server = server_with(&database, &[&standby]);
    let query = format!(
        "pastAccess(organization: 'acme', at: '{}') {{ permissionHolders(permission: 'crm.read') {{ nodes {{ key }} }} }}",
        now()
    );
    let is_erased =
        || column(&server.get(&query)["permissionHolders"], "key").concat().starts_with("grantbook.erased.");
    sql(&standby, "SELECT pg_wal_replay_pause()");
    assert!(!is_erased() && server.change("eraseUser(user: 'max')") && is_erased());
    sql(&standby, "SELECT pg_wal_replay_resume()");
    eventually(|| {
        let before = answered(&server, "replica_1");
        assert!(is_erased());
        answered(&server, "replica_1") > before
    });
    assert!(!database.at_port(standby.port).whole_dump().concat().contains("\"max\""));
}
