//! Hot standbys answer, and never with what has been revoked.

mod choosing;
mod histories;
mod rounds;
mod synchronous;

use std::sync::Arc;

use crate::support::*;

const REVOKE: &str = "revokeRole(organization: 'acme', role: 'manager', user: 'max')";

/// A primary with acme in it. Left to itself, it would acknowledge changes that no standby has been sent yet.
fn primary() -> (Cluster, Arc<Database>) {
    let primary = Cluster::start(&["fsync=off", "synchronous_commit=off", "wal_keep_size=512MB"]);
    let database = acme_in(Database::within(&primary));
    (primary, database)
}

/// A server that has begun to use each of `standbys`.
fn server_with(database: &Arc<Database>, standbys: &[&Cluster]) -> Server {
    let urls = Vec::from_iter(standbys.iter().map(|standby| database.at_port(standby.port).url.clone()));
    let flags = Vec::from_iter(urls.iter().flat_map(|url| ["--replica", url]));
    let server = Server::flagged(database.clone(), &flags);
    eventually(|| (1..=standbys.len()).all(|number| is_in_use(&server, number)));
    server
}

/// The database under the addresses of both.
fn on_either(database: &Database, primary: &Cluster, successor: &Cluster) -> Arc<Database> {
    let hosts = format!(":{},127.0.0.1:{}/", primary.port, successor.port);
    database.with_url(database.url.replace(&format!(":{}/", primary.port), &hosts))
}

fn is_in_use(server: &Server, number: usize) -> bool {
    server.metric(&format!("replica_in_use{{replica=\"replica_{number}\"}}")) == 1
}

fn answered(server: &Server, by: &str) -> usize {
    server.metric(&format!("answered_total{{by=\"{by}\"}}"))
}

fn sql(cluster: &Cluster, statement: &str) {
    cluster.as_superuser("postgres").execute(statement).unwrap();
}

/// How many bytes of log it has on disk or, if it is a standby, has replayed.
fn position(cluster: &Cluster) -> u64 {
    let query = "SELECT CAST(pg_wal_lsn_diff(CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn() \
                 ELSE pg_current_wal_flush_lsn() END, '0/0') AS text) AS text";
    cluster.as_superuser("postgres").texts(query)[0].parse().unwrap()
}

fn catch_up(standby: &Cluster, primary: &Cluster) {
    let wanted = position(primary);
    eventually(|| position(standby) >= wanted);
}

/// Writes enough log to put a server and its standby far ahead of any other.
fn run_ahead(source: &Cluster, standby: &Cluster) {
    for _ in 0..2 {
        sql(source, "SET synchronous_commit = on; CREATE TABLE filler (); DROP TABLE filler; SELECT pg_switch_wal()");
    }
    catch_up(standby, source);
}

/// Whether a user has crm.read in acme, asked in one of the ways that take different connections.
#[track_caller]
fn reads(caller: &Client, user: &str, way: usize) -> bool {
    let check = format!("user: '{user}', permission: 'crm.read', organization: 'acme'");
    match way % WAYS {
        0 => caller.can(user, "crm.read", "acme"),
        1 => caller.get(&format!("canAccessMany(checks: [{}])", format!("{{{check}}}").repeat(17)))[16] == true,
        2 => caller.holders("crm.read", "acme").contains(&user.to_owned()),
        _ => {
            let held = caller.get(&format!("effectivePermissions(user: '{user}', organization: 'acme')"));
            strings(&held).contains(&"crm.read".to_owned())
        }
    }
}

const WAYS: usize = 4;
