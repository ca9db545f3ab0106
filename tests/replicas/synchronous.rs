//! With a synchronous standby, a change is acknowledged only once that has it.

use super::*;

const WAITING_COMMITS: &str = "FROM pg_stat_activity WHERE wait_event = 'SyncRep' AND usename = 'grantbook'";

fn require_standbys(primary: &Cluster, names: &str) {
    sql(primary, &format!("ALTER SYSTEM SET synchronous_standby_names = '{names}'"));
    sql(primary, "SELECT pg_reload_conf()");
    eventually(|| {
        primary.as_superuser("postgres").texts("SELECT current_setting('synchronous_standby_names') AS text") == [names]
    });
    // Commits wait only once the checkpointer has read the setting.
    sql(primary, "CHECKPOINT");
}

/// Sends a change, and calls `act` once its commit waits for a standby.
fn while_waiting(server: &Server, primary: &Cluster, change: &str, act: impl FnOnce()) -> Reply {
    std::thread::scope(|scope| {
        let sending = scope.spawn(|| server.attempt(change));
        let waiting = format!("SELECT state AS text {WAITING_COMMITS}");
        eventually(|| !primary.as_superuser("postgres").texts(&waiting).is_empty());
        act();
        sending.join().unwrap()
    })
}

fn is_refused_when_cancelled(server: &Server, primary: &Cluster, change: &str) {
    let cancel = || sql(primary, &format!("SELECT pg_cancel_backend(pid) {WAITING_COMMITS}"));
    let reply = while_waiting(server, primary, change, cancel).refused("UNAVAILABLE");
    assert!(reply.message().contains("only the primary has it"), "{reply:?}");
}

#[test]
fn a_change_waits_for_a_synchronous_standby_and_says_if_that_wait_is_cancelled() {
    let (primary, database) = primary();
    let server = Server::on(database);
    require_standbys(&primary, "absent");
    is_refused_when_cancelled(&server, &primary, REVOKE);
    assert!(!server.can("max", "crm.read", "acme"));
    // Sent again it changes nothing, and is no safer.
    is_refused_when_cancelled(&server, &primary, REVOKE);
    let reply = while_waiting(&server, &primary, "createUser(key: 'new')", || require_standbys(&primary, ""));
    assert_eq!(reply.value()["changed"], true);
}

fn a_standby_that_hangs_confirms_nothing(primary: &Cluster, database: Arc<Database>) {
    let mut standby = primary.standby();
    let server = Server::on(database);
    require_standbys(primary, "ANY 1 (*)");
    assert!(server.change("createUser(key: 'before')"));
    standby.order("freeze");
    is_refused_when_cancelled(&server, primary, REVOKE);
    standby.order("thaw");
    assert!(!server.change(REVOKE) && server.change("createUser(key: 'after')"));
}

#[test]
fn a_cancelled_wait_is_noticed_by_the_standbys_position() {
    let (primary, database) = primary();
    a_standby_that_hangs_confirms_nothing(&primary, database);
}

#[test]
fn a_cancelled_wait_is_noticed_without_pg_read_all_stats() {
    let (primary, database) = primary();
    sql(&primary, "REVOKE pg_read_all_stats FROM grantbook");
    a_standby_that_hangs_confirms_nothing(&primary, database);
}
