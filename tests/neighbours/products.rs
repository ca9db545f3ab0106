//! Cost follows the sum of the sizes, and not their product. PostgreSQL counts the rows that are read.

use std::sync::Arc;

use serde_json::Value;

use super::*;
use crate::support::{ADMIN_KEY, Database, Reply, acme_in, capped};

/// Max is in many teams below `top`, which has many members, many roles, and one role on many projects.
fn lopsided(size: usize) -> String {
    let named = |prefix: &str, entry: fn(String) -> Value| {
        Vec::from_iter((0..size).map(|number| entry(format!("{prefix}{number}"))))
    };
    let top = json!({"slug": "top", "members": named("u", Value::from)});
    let teams = named("t", |slug| json!({"slug": slug, "parent": "top", "members": ["max"]}));
    // Each of the others is also in a team of their own, which has a role.
    let own_teams = named("u", |key| json!({"slug": key, "members": [key]}));
    let of_own_teams = named("u", |key| json!({"team": key, "role": "reader", "project": key.replace('u', "p")}));
    let on_projects = named("p", |slug| json!({"team": "top", "role": "reader", "project": slug}));
    let organization = json!({
        "slug": "acme",
        "members": named("u", |key| json!({"user": key})),
        "projects": named("p", |slug| json!({"slug": slug})),
        "roles": named("r", |name| json!({"name": name, "permissions": []})),
        "teams": ([vec![top], teams, own_teams].concat()),
        "assignments": ([on_projects, of_own_teams, named("r", |name| json!({"team": "top", "role": name}))].concat()),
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
        "{ organization(slug: 'acme') { members(filter: {role: 'r1'}) { totalCount } } }",
        "{ findings(organization: 'acme') { grantCount } }",
        "mutation { removeMember(input: {organization: 'acme', user: 'cy'}, dryRun: true) { changed } }",
        "mutation { revokeRole(input: {organization: 'acme', team: 'top', role: 'r1'}, dryRun: true) { impact { usersLosing } } }",
    ] {
        reads_in_proportion(&databases, request, |server| server.user("max").send(request));
    }
    for request in [
        "mutation { addImplication(input: {permission: 'crm.read', implies: 'billing.manage'}, dryRun: true) { impact { usersGaining } } }",
        "mutation { createProject(input: {organization: 'acme', slug: 'new'}, dryRun: true) { impact { usersGaining } } }",
    ] {
        reads_in_proportion(&databases, request, |server| server.send(request));
    }
}

fn reads_in_proportion(databases: &[Arc<Database>; 2], request: &str, send: impl Fn(&Server) -> Reply) {
    let [small, large] = databases.each_ref().map(|database| {
        let before = database.rows_read();
        let server = Server::on(database.clone());
        send(&server).data();
        drop(server);
        database.rows_read() - before
    });
    assert!(large < 6 * small, "{small} rows, and {large} at four times the size, for {request}");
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

#[test]
fn paths_that_multiply_are_refused_before_they_are_made() {
    let database = acme_in(Database::new(Engine::Sqlite));
    database.import(&lopsided(1_500)).succeeds();
    let server = Server::launch(capped(900), database, |command| command.env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY));
    let sources =
        "{ permissionSources(user: 'max', organization: 'acme', anyProject: true) { nodes { paths { kind } } } }";
    assert!(server.send(sources).refused("LIMIT_EXCEEDED").message().contains("paths"));
    let explanation =
        server.get("explainAccess(user: 'max', organization: 'acme', permission: 'crm.read') { allowed }");
    assert_eq!(explanation["allowed"], true);
}

#[test]
fn an_impact_keeps_a_teams_holdings_once_for_all_its_members() {
    let database = acme_in(Database::new(Engine::Sqlite));
    database.import(&lopsided(1_500)).succeeds();
    let revocation = "revokeRole(organization: 'acme', team: 'top', role: 'reader', project: 'p1')";
    let preview = Server::on(database).user("olga").mutate(revocation, true, "impact { usersLosing }").value();
    // One of them keeps it through their own team, and Max through a role.
    assert_eq!(preview["impact"]["usersLosing"], 1_499);
}

#[test]
fn an_impact_also_shares_a_teams_holdings_beside_those_of_a_far_larger_team() {
    let (size, projects) = (3_000, 700);
    let database = acme_in(Database::new(Engine::Sqlite));
    database.import(&lopsided(size)).succeeds();
    let crowd = json!({"slug": "crowd", "members": Vec::from_iter((0..size).map(|number| format!("u{number}")))});
    let assignment = |number| json!({"team": "crowd", "role": "treasurer", "project": format!("p{number}")});
    let assignments = Vec::from_iter((0..projects).map(assignment));
    let organization = json!({"slug": "acme", "teams": [crowd], "assignments": assignments});
    database.import(&json!({"organizations": [organization]}).to_string()).succeeds();

    let (deletion, selection) = ("deleteTeam(organization: 'acme', team: 'crowd')", "impact { losses { totalCount } }");
    let preview = Server::on(database).user("olga").mutate(deletion, true, selection).value();
    assert_eq!(preview["impact"]["losses"]["totalCount"], size * projects);
}

#[test]
fn the_pages_of_a_dry_run_that_adds_members_fit_together() {
    let server = Server::on(acme_in(Database::new(Engine::Sqlite)));
    let changes: String = (0..8)
        .map(|number| {
            format!(
                "{{addMember: {{organization: 'acme', username: 'new{number}'}}}}
                 {{grantPermission: {{organization: 'acme', username: 'new{number}', permission: 'crm.read'}}}}"
            )
        })
        .collect();
    let preview = format!(
        "mutation {{ applyChanges(changes: [{changes}], dryRun: true) {{ impact {{ gains {{ nodes {{ displayName }} }} }} }} }}"
    );
    assert_eq!(server.send(&preview).data(), server.send(&preview).data());
}
