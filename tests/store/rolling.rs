//! Servers of several releases on one database. `tests/production` does the same with a build of an earlier one.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use serde_json::json;

use crate::support::*;

crate::on_both!(a_server_serves_a_newer_database_only_while_that_admits_it);

const CHECK: &str = "{ canAccess(user: \"max\", permission: \"crm.read\", organization: \"acme\") }";

fn a_server_serves_a_newer_database_only_while_that_admits_it(engine: Engine) {
    let server = acme(engine);
    let own = server.database.count("__diesel_schema_migrations");
    let migrate = |migration: usize, oldest: usize| {
        let script = format!(
            "INSERT INTO __diesel_schema_migrations (version) VALUES ('{migration:04}');
             INSERT INTO compatibility (migration, oldest_release) VALUES ({migration}, {oldest})"
        );
        server.database.connect().execute(&script).unwrap();
    };
    migrate(own + 1, own);
    let restarted = server.twin();
    assert!(restarted.change("createTeam(organization: 'acme', slug: 'new')"));
    assert!(server.can("max", "crm.read", "acme") && server.fetch("/readyz").0 == 200);

    migrate(own + 2, own + 1);
    let before = server.database.dump();
    for document in [
        CHECK,
        "{ effectivePermissions(user: \"max\", organization: \"acme\") }",
        "{ explainAccess(user: \"max\", permission: \"crm.read\", organization: \"acme\") { allowed } }",
        "{ organizations { totalCount } }",
        "mutation { createUser(input: {key: \"new\"}) { changed } }",
        "mutation { assignRole(input: {organization: \"acme\", user: \"ben\", role: \"reader\"}) { changed } }",
    ] {
        has_all(server.post(document, json!({})).refused("UNAVAILABLE").message(), &["newer release"]);
    }
    assert_eq!(server.fetch("/readyz").0, 503);
    server.database.run(&["recover", "key"]).fails(&[&format!("{:04}", own + 2), "Upgrade Grantbook"]);
    assert!(server.database.dump() == before);
}

fn stored(format: &str) -> Arc<Database> {
    let database = Database::new(Engine::Postgres);
    let dump = std::fs::read_to_string(repository("tests/fixtures").join(format).join("postgres.sql")).unwrap();
    database.connect().execute(&dump).unwrap();
    Arc::new(database)
}

/// A connection as a server from before migration 0009 sets it up.
fn legacy_connection(database: &Database) -> Raw {
    let mut connection = database.connect();
    connection.execute("SET grantbook.connection = 'a mark'; SET statement_timeout = '20s'").unwrap();
    connection
}

/// What each change does, whatever else it writes.
fn append_entry(connection: &mut Raw, slug: &str) -> Result<(), String> {
    connection.execute(&format!(
        "INSERT INTO audit_entries (organization_id, sequence, actor_kind, actor, action, subject_kind, subject, summary,
             mentions, search, created_at)
         SELECT organization_id, MAX(sequence) + 1, 'ApiKey', 'old', 'Created', 'Team', 'new', 'By an earlier release', '', '',
             MAX(created_at)
         FROM audit_entries WHERE organization_id = (SELECT id FROM organizations WHERE slug = '{slug}') GROUP BY 1"
    ))
}

#[test]
fn an_upgrade_gives_the_tables_of_a_new_database() {
    let tables = |database: &Database| {
        database.run(&["recover", "key"]).succeeds();
        database.connect().texts(
            "SELECT concat_ws(' ', table_name, column_name, data_type, is_nullable, column_default) AS text
             FROM information_schema.columns WHERE table_schema = 'public'
             UNION ALL SELECT concat(pg_get_indexdef(indexrelid), indisvalid) FROM pg_index JOIN pg_class ON oid = indrelid
                 WHERE relnamespace = CAST('public' AS regnamespace)
             UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
             UNION ALL SELECT concat(tablename, policyname) FROM pg_policies
             UNION ALL SELECT version FROM __diesel_schema_migrations
             UNION ALL SELECT statement FROM deferred_statements ORDER BY 1",
        )
    };
    let new = Database::new(Engine::Postgres);
    new.import("users: [{key: ada}]").succeeds();
    for format in ["0001", "0003", "0005", "0008"] {
        assert_eq!(tables(&stored(format)), tables(&new), "{format}");
    }
}

#[test]
fn a_migration_that_waits_for_a_table_keeps_nobody_else_waiting() {
    let database = stored("0003");
    let mut export = legacy_connection(&database);
    export.execute("BEGIN; SELECT FROM audit_entries").unwrap();
    std::thread::scope(|scope| {
        let upgrade = scope.spawn(|| database.run(&["recover", "key"]));
        let mut other = legacy_connection(&database);
        eventually(|| database.count(WAITING) > 0);
        let start = Instant::now();
        while start.elapsed() < Duration::from_secs(1) {
            other.execute("SELECT FROM memberships, users, organizations, api_keys LIMIT 1").unwrap();
            append_entry(&mut other, "northwind").unwrap();
        }
        assert_eq!(database.count("__diesel_schema_migrations"), 3);
        export.execute("COMMIT").unwrap();
        upgrade.join().unwrap().succeeds();
    });
}

#[test]
fn slow_statements_run_beside_older_servers_and_outlast_an_interruption() {
    let database = stored("0003");
    let entries = database.count("audit_entries");
    let timeout =
        "DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET statement_timeout = 500', current_database()); END $$";
    database.connect().execute(timeout).unwrap();
    // An index is not built before this snapshot has ended.
    let mut snapshot = database.connect();
    snapshot.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1").unwrap();
    let start = || grantbook().args(["recover", "key", "--database", &database.url, "--log", "error"]).spawn().unwrap();
    let building = format!("{WAITING} AND query LIKE 'CREATE INDEX CONCURRENTLY%'");
    let mut first = start();
    eventually(|| database.count(&building) == 1);
    eventually(|| database.count(&format!("{building} AND query_start < now() - interval '1s'")) == 1);
    database.connect().execute(&timeout.replace("500", "0")).unwrap();
    let mut older = legacy_connection(&database);
    older.execute("UPDATE memberships SET suspended = TRUE WHERE user_key = 'ben'").unwrap();
    append_entry(&mut older, "northwind").unwrap();

    first.kill().and_then(|()| first.wait()).unwrap();
    assert_eq!(database.count(&format!("{building} AND pg_terminate_backend(CASE WHEN {IS_BUILD} THEN pid END)")), 1);
    snapshot.execute("COMMIT").unwrap();
    let servers = together(2, |_| Server::on(database.clone()));
    assert!(!servers[0].can("ben", "deploys.run", "northwind/storefront"));
    assert_eq!(servers[1].get("events { totalCount }")["totalCount"], entries + 1);
    assert_eq!(database.count("pg_index WHERE NOT indisvalid") + database.count("deferred_statements"), 0);
}

/// The planner may evaluate conditions in any order, so the one with an effect repeats the others.
const IS_BUILD: &str = "datname = current_database() AND query LIKE 'CREATE INDEX CONCURRENTLY%'";

#[test]
fn a_release_that_reads_no_compatibility_is_kept_from_what_it_would_misread() {
    for (format, is_kept) in [("0003", true), ("0008", false)] {
        let server = Server::on(stored(format));
        server.change("createOrganization(slug: 'other')");
        let mut older = legacy_connection(&server.database);
        let count = |older: &mut Raw| {
            older.texts(
                "SELECT CAST((SELECT count(*) FROM api_keys) + (SELECT count(*) FROM user_tokens) AS text) AS text",
            )
        };
        let before = count(&mut older);
        append_entry(&mut older, "other").unwrap();

        server
            .mutate("createApiKey(organization: 'other', name: 'a', level: ADMIN, readOnly: true)", false, "secret")
            .data();
        server.mutate("issueUserToken(user: 'ben', organization: 'northwind')", false, "token").data();
        assert_eq!(count(&mut older) == before, is_kept, "{format}");
        assert_ne!(count(&mut server.database.connect()), before);
        for slug in ["other", "northwind"] {
            let refusal = append_entry(&mut older, slug).err().unwrap_or_default();
            assert_eq!(refusal.contains("newer release"), is_kept, "{format} {refusal}");
        }
        assert!(server.change("createOrganization(slug: 'third')"));
        append_entry(&mut older, "third").unwrap();
        server.database.import("permissions: [{key: staff.enter, restricted: true}]").succeeds();
        assert_eq!(append_entry(&mut older, "third").is_err(), is_kept, "{format}");
    }
}

#[test]
fn what_an_older_release_writes_about_members_is_completed_or_refused() {
    let server = Server::on(stored("0003"));
    server.change("addMember(organization: 'northwind', username: 'noor')");
    server.change("updateTeam(organization: 'northwind', team: 'web', managedByDirectory: true)");
    let mut older = legacy_connection(&server.database);
    let noor = "memberships WHERE username = 'noor'";
    let writes = format!(
        "INSERT INTO user_tokens SELECT 'a hash', user_id, 0, 0 FROM {noor};
         INSERT INTO team_members SELECT organization_id, user_id, (SELECT id FROM teams WHERE managed_by_directory), 0 FROM {noor};
         UPDATE memberships SET suspended = TRUE WHERE username = 'noor'"
    );
    older.execute(&writes).unwrap();
    append_entry(&mut older, "northwind").unwrap();
    let completed = format!("{noor} AND directory_record IS NOT NULL AND user_id IN (TABLE token_holders)");
    assert_eq!(server.database.count(&completed), 1);
    for write in [
        "UPDATE memberships SET suspended = FALSE WHERE username = 'noor'",
        "DELETE FROM memberships WHERE username = 'noor'",
        "UPDATE teams SET managed_by_directory = TRUE",
        "UPDATE api_keys SET owner_id = (SELECT id FROM users WHERE key = 'ben') WHERE owner_id IS NOT NULL",
        &format!(
            "INSERT INTO invitations SELECT organization_id, 0, user_id, 'a hash', NULL, NULL, '', 0, 0 FROM {noor}"
        ),
    ] {
        has_all(&older.execute(write).unwrap_err(), &["newer release"]);
    }
    assert!(server.change("restoreMember(organization: 'northwind', username: 'noor')"));
}

#[test]
fn a_server_that_waits_for_another_to_build_an_index_keeps_no_transaction_open() {
    let database = stored("0003");
    let mut snapshot = database.connect();
    snapshot.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1").unwrap();
    std::thread::scope(|scope| {
        let starts = [(); 2].map(|()| scope.spawn(|| database.run(&["recover", "key"])));
        eventually(|| database.count(&format!("{WAITING} AND query_start < now() - interval '3s'")) == 1);
        // The index would wait for any transaction that it met with a snapshot. These are ours, and the builder's two.
        let old = "pg_stat_activity WHERE datname = current_database() AND xact_start < now() - interval '2s'";
        let open = database.count(old);
        snapshot.execute("COMMIT").unwrap();
        assert_eq!(open, 3);
        for start in starts {
            start.join().unwrap().succeeds();
        }
    });
}
