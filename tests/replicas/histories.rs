//! After a promotion there are two histories, and being far along in the wrong one proves nothing.

use super::*;

#[test]
fn a_standby_that_follows_a_promoted_one_away_from_the_primary_does_not_answer() {
    let (primary, database) = primary();
    let mut promoted = primary.standby();
    let follower = promoted.standby();
    let server = server_with(&database, &[&promoted, &follower]);
    promoted.order("promote");
    run_ahead(&promoted, &follower);
    assert!(server.change(REVOKE) && position(&follower) > position(&primary));
    assert!((0..4 * WAYS).all(|way| !reads(&server, "max", way)));
    eventually(|| !is_in_use(&server, 1) && !is_in_use(&server, 2));
}

/// Both successors take the same timeline, so that tells nothing.
#[test]
fn a_standby_of_another_successor_does_not_accept_a_token_that_was_signed_out() {
    let (former, database) = primary();
    let max = Server::on(database.clone()).user("max");
    let [mut primary, mut other] = [(); 2].map(|()| former.standby());
    let follower = other.standby();
    primary.order("promote");
    other.order("promote");
    run_ahead(&other, &follower);
    let server = server_with(&database.at_port(primary.port), &[&follower]);
    let max = max.at(&server);
    max.send("mutation { signOut }").data();
    assert!(position(&follower) > position(&primary));
    max.send("{ canAccess(permission: 'crm.read', organization: 'acme') }").refused("UNAUTHENTICATED");
}

#[test]
fn after_a_failover_only_a_standby_that_follows_the_successor_answers() {
    let (mut former, database) = primary();
    let [mut successor, loyal, moved] = [(); 3].map(|()| former.standby());
    let urls = [&loyal, &moved].map(|standby| database.at_port(standby.port).url.clone());
    let server = Server::flagged(on_either(&database, &former, &successor), &["--replica", &urls.join(" ")]);
    eventually(|| is_in_use(&server, 1) && is_in_use(&server, 2));

    let source = format!("host=127.0.0.1 port={} user=postgres password=secret", successor.port);
    sql(&moved, &format!("ALTER SYSTEM SET primary_conninfo = '{source}'"));
    sql(&moved, "SELECT pg_reload_conf()");
    catch_up(&successor, &former);
    former.order("stop");
    successor.order("promote");
    eventually(|| server.fetch("/readyz").0 == 200);
    former.order("start");
    run_ahead(&former, &loyal);

    assert!(server.change(REVOKE) && position(&loyal) > position(&successor));
    let before = ["replica_1", "replica_2"].map(|by| answered(&server, by));
    eventually(|| {
        assert!((0..WAYS).all(|way| !reads(&server, "max", way)));
        answered(&server, "replica_2") > before[1]
    });
    assert_eq!(answered(&server, "replica_1"), before[0]);
}
