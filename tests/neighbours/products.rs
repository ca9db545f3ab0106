//! Cost follows the sum of the sizes, and not their product. PostgreSQL counts the rows that are read.

use serde_json::Value;

use super::*;
use crate::support::{Database, acme_in};

/// Max is in many teams below `top`, which has many members, many roles, and one role on many projects.
fn lopsided(size: usize) -> String {
    let named = |prefix: &str, entry: fn(String) -> Value| {
        Vec::from_iter((0..size).map(|number| entry(format!("{prefix}{number}"))))
    };
    let top = json!({"slug": "top", "members": named("u", Value::from)});
    let teams = named("t", |slug| json!({"slug": slug, "parent": "top", "members": ["max"]}));
    let on_projects = named("p", |slug| json!({"team": "top", "role": "reader", "project": slug}));
    let organization = json!({
        "slug": "acme",
        "members": named("u", |key| json!({"user": key})),
        "projects": named("p", |slug| json!({"slug": slug})),
        "roles": named("r", |name| json!({"name": name, "permissions": []})),
        "teams": ([vec![top], teams].concat()),
        "assignments": ([on_projects, named("r", |name| json!({"team": "top", "role": name}))].concat()),
    });
    json!({"users": named("u", |key| json!({"key": key})), "organizations": [organization]}).to_string()
}

#[test]
fn nothing_reads_a_teams_roles_once_for_each_team_below_it_or_for_each_member() {
    let databases = [100, 400].map(|size| {
        let database = acme_in(Database::new(Engine::Postgres));
        database.import(&lopsided(size)).succeeds();
        database
    });
    for request in [
        "{ canAccess(organization: 'acme', permission: 'billing.manage') }",
        "{ effectivePermissions(organization: 'acme', project: 'p1') }",
        "{ accessibleProjects(organization: 'acme', permission: 'crm.read') { totalCount } }",
        "{ explainAccess(organization: 'acme', permission: 'billing.manage') { allowed } }",
        "{ findings(organization: 'acme') { grantCount } }",
        "mutation { removeMember(input: {organization: 'acme', user: 'cy'}, dryRun: true) { changed } }",
        "mutation { revokeRole(input: {organization: 'acme', team: 'top', role: 'r1'}, dryRun: true) { impact { usersLosing } } }",
    ] {
        let [small, large] = databases.each_ref().map(|database| {
            let before = database.rows_read();
            let server = Server::on(database.clone());
            server.user("max").send(request).data();
            drop(server);
            database.rows_read() - before
        });
        assert!(large < 6 * small, "{small} rows, and {large} at four times the size, for {request}");
    }
}

#[test]
fn an_import_into_a_small_database_scans_no_table_for_each_row() {
    let database = acme_in(Database::new(Engine::Postgres));
    database.connect().execute("ANALYZE").unwrap();
    let before = database.rows_read();
    let server = Server::on(database.clone());
    // By then the connection has kept its plans.
    for user in ["ada", "ben", "cy", "dee", "max", "olga", "ada", "ben"] {
        let grant = format!("grantPermission(organization: 'acme', user: '{user}', permission: 'billing.manage')");
        server.batch(&[grant.clone(), grant.replace("grantPermission", "revokePermission")]).data();
    }
    let rows: String = (0..2_000).map(|number| format!("new{number},crm.read\n")).collect();
    let file = format!("username,permissions\n{rows}");
    Pending::send(&server, &server, "POST /import?format=csv&organization=acme", "", &file).reply().data();
    drop(server);
    let read = database.rows_read() - before;
    assert!(read < 100 * 2_000, "{read} rows");
}
