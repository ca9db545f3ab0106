//! The hot statements reach their rows by index, whatever else is stored.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::support::*;

const TENANTS: usize = 500;
const ROUNDS: usize = 10;

/// All members hold roles and grants in all three ways. The first tenant has 2,000 of them, with as many teams and
/// roles, and a role of 2,000 permissions. The rest have one each, so that averages mislead a planner. But tenant 300
/// has all those roles too, and the one member of tenant 200 holds 400 roles.
fn world(engine: Engine) -> Arc<Database> {
    let keys: Vec<String> = (0..2_000).map(|number| format!("thing{number}.use")).collect();
    let tenant = |number: usize| {
        let users: Vec<String> =
            (0..if number == 0 { 2_000 } else { 1 }).map(|member| format!("u{member}-{number}")).collect();
        let each = |row: &dyn Fn(&String) -> Value| -> Vec<Value> { users.iter().map(row).collect() };
        let mut roles = vec![json!({ "name": "r", "permissions": if number == 0 { &keys[1..] } else { &keys[1..3] } })];
        let has_many_roles = number == 0 || number == 300;
        roles.extend(keys.iter().filter(|_| has_many_roles).map(|key| json!({ "name": key, "permissions": [key] })));
        let mut assignments = each(&|user| json!({ "user": user, "role": "r", "project": "p" }));
        for name in keys[..400].iter().filter(|_| number == 200) {
            roles.push(json!({ "name": name, "permissions": [keys[1]] }));
            assignments.push(json!({ "user": users[0], "role": name }));
        }
        json!({
            "slug": format!("o{number}"), "projects": [{ "slug": "p" }], "roles": roles,
            "members": each(&|user| json!({ "user": user, "username": user })),
            "teams": each(&|user| json!({ "slug": user, "members": [user] })),
            "assignments": ([assignments, each(&|user| json!({ "team": user, "role": "r" }))].concat()),
            "grants": each(&|user| json!({ "user": user, "permission": keys[3] })),
        })
    };
    let tenants = Vec::from_iter((0..TENANTS).map(tenant));
    let members = tenants.iter().flat_map(|tenant| tenant["members"].as_array().unwrap());
    let policy = json!({
        "permissions": Vec::from_iter(keys.iter().map(|key| json!({ "key": key }))),
        "users": Vec::from_iter(members.map(|member| json!({ "key": member["user"] }))),
        "organizations": tenants,
    });
    let database = Database::new(engine);
    database.import(&policy.to_string()).succeeds();
    Arc::new(database)
}

/// Nobody holds the permission, so every way is followed to its end.
const CHECKS: [&str; 3] = [
    "canAccess(user: 'u7-0', permission: 'thing0.use', organization: 'o0', project: 'p')",
    "canAccess(username: 'u7-0', permission: 'thing0.use', organization: 'o0')",
    "canAccessMany(checks: [{user: 'u7-0', permission: 'thing0.use', organization: 'o0'},
                            {user: 'u7-0', permission: 'thing0.use', organization: 'o1'}])",
];
/// The first is about a small tenant, whose roles are all read.
const LISTS: [&str; 7] = [
    "permissionHolders(permission: 'thing1.use', organization: 'o1') { totalCount edges { paths { kind } } }",
    "permissionHolders(permission: 'thing1.use', organization: 'o0', first: 20) { edges { paths { kind } } }",
    "permissionHolders(permission: 'thing1.use', organization: 'o300') { nodes { key } }",
    "explainAccess(user: 'u7-0', permission: 'thing1.use', organization: 'o0') { allowed }",
    "effectivePermissions(user: 'u0-1', organization: 'o1')",
    "accessibleProjects(user: 'u7-0', permission: 'thing1.use', organization: 'o0') { nodes { slug } }",
    "accessibleOrganizations(user: 'u7-0', permission: 'thing1.use') { nodes { slug } }",
];

#[test]
fn sqlite_plans_them_without_a_scan() {
    let database = world(Engine::Sqlite);
    let (server, log) = Server::logging(database.clone(), &["--log", "trace", "--log-json"]);
    let callers = [server.key("CHECK", None), server.user("u7-0")];
    let plans = |ask: &dyn Fn()| -> Vec<String> {
        let read = || std::fs::read_to_string(&log).unwrap();
        let (start, ()) = (read().len(), ask());
        let lines: Vec<Value> = read()[start..].lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let statements = lines.iter().filter_map(|line| line["sql"].as_str()).filter(|sql| sql.contains("SELECT"));
        statements.flat_map(|sql| database.connect().plan(sql)).collect()
    };
    let checks = plans(&|| callers.iter().for_each(|caller| CHECKS.iter().for_each(|check| drop(caller.get(check)))));
    let [lists, small] =
        [&LISTS[1..], &LISTS[..1]].map(|lists| plans(&|| lists.iter().for_each(|list| drop(callers[0].get(list)))));
    for step in checks.iter().chain(&lists).chain(&small) {
        // These are lists of values in the statement, and its own subqueries.
        let is_own =
            ["CONSTANT", "VALUES", "SCAN member", "SCAN path", "SCAN given"].iter().any(|words| step.contains(words));
        let is_conferring_role = step == "SCAN role" && !checks.contains(step) && !lists.contains(step);
        assert!(is_own || is_conferring_role || !(step.starts_with("SCAN") || step.contains("AUTOMATIC")), "{step}");
    }
    // The small tenant's own roles are read once, and only the assignments of those that confer the permission.
    let has_step = |start: &str, end: &str| small.iter().any(|step| step.starts_with(start) && step.ends_with(end));
    assert!(has_step("SEARCH role USING", "(organization_id=?)"), "{small:#?}");
    for index in ["user_role_assignments_by_role", "team_role_assignments_by_role"] {
        assert!(has_step("SEARCH source USING", &format!("{index} (organization_id=? AND role_id=?)")), "{small:#?}");
    }
    // A check does not walk through all the projects on which someone has a role or a grant.
    let mut sources = plans(&|| drop(callers[0].get(CHECKS[0])));
    sources.retain(|step| step.starts_with("SEARCH source "));
    assert!(!sources.is_empty() && sources.iter().all(|step| step.contains("<expr>=?")), "{sources:#?}");
    // The others do not walk through a large tenant's rows, or a check through a role's permissions.
    assert!(checks.iter().all(|step| !step.starts_with("SEARCH listed ") || step.contains("permission_id=")));
    for (table, column) in [
        ("source", "user_id=|team_id="),
        ("team_member", "user_id="),
        ("role", " id="),
        ("listed", "permission_set_id="),
    ] {
        let steps: Vec<_> =
            checks.iter().chain(&lists).filter(|step| step.starts_with(&format!("SEARCH {table} "))).collect();
        let is_narrow = |step: &&String| column.split('|').any(|name| step.contains(name));
        assert!(!steps.is_empty() && steps.iter().all(is_narrow), "{steps:#?}");
    }
}

/// PostgreSQL counts the rows that it reads, in tables and in indexes, under the settings that the server really has.
#[test]
fn postgres_reads_few_rows_for_them() {
    let database = world(Engine::Postgres);
    let key = Server::on(database.clone()).key("CHECK", None);
    let rows_read = |fields: &[&str]| rows_read(&database, &key, fields);
    let (earlier, mut total) = (rows_read(&[]), rows_read(&[]));
    let start = total - earlier;
    let mut limits = Vec::from(CHECKS.map(|check| (check, 30)));
    limits.extend(LISTS.map(|list| (list, 1_500)));
    limits.push(("permissionHolders(permission: 'thing1.use', organization: 'o200') { nodes { key } }", 5_000));
    for (field, most) in limits {
        let before = std::mem::replace(&mut total, rows_read(&[field]));
        let each = (total - before - start) / ROUNDS;
        assert!((3..=most).contains(&each), "{each} rows for {field}");
    }
}

/// The parents of these lists are in several small tenants, so the rule is not to be asked about anyone else. A table of
/// this size may still be read whole, once.
#[test]
fn postgres_reads_few_rows_for_lists_under_several_tenants() {
    let database = world(Engine::Postgres);
    let key = Server::on(database.clone()).key("ADMIN", None);
    for nested in ["members { nodes { roles { totalCount } } }", "projects { nodes { members { totalCount } } }"] {
        let [outer, whole] =
            ["slug", nested].map(|fields| format!("organizations(first: 3, search: 'o49') {{ nodes {{ {fields} }} }}"));
        let [start, without, with] = [&[][..], &[&*outer], &[&*whole]].map(|fields| rows_read(&database, &key, fields));
        let each = ((with - without) - (without - start)) / ROUNDS;
        assert!((3..=5_000).contains(&each), "{each} rows for {nested}");
    }
}

/// How many rows PostgreSQL has read so far, once a server of its own has answered `fields` in each round.
fn rows_read(database: &Arc<Database>, key: &Client, fields: &[&str]) -> usize {
    let server = Server::on(database.clone());
    fields.repeat(ROUNDS).iter().for_each(|field| drop(key.at(&server).get(field)));
    drop(server);
    database.rows_read()
}

/// A directory's first sync asks these for each person, and so would take the square of their number.
#[test]
fn sqlite_finds_a_person_by_an_index_whatever_they_are_named_by() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let mut raw = database.connect();
    for (rows, index) in [
        ("memberships WHERE organization_id = ?1 AND external_id = ?2", "memberships_by_external_id"),
        ("memberships WHERE organization_id = ?1 AND inviter_id IS NOT NULL", "memberships_by_inviter"),
        ("former_members WHERE organization_id = ?1 AND username IN (?2)", "former_members_by_username"),
        ("former_members WHERE organization_id = ?1 AND email IN (?2, ?3)", "former_members_by_email"),
    ] {
        let steps = raw.plan(&format!("SELECT * FROM {rows}")).concat();
        assert!(steps.contains(index), "{steps}");
    }
}
