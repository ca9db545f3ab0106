//! The lists that skip GraphQL's executor.

use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(
    the_shortcut_for_lists_answers_as_the_usual_way_does,
    a_list_beyond_the_batches_cap_is_whole,
    holders_with_several_paths_are_listed_once,
    spaces_around_a_slug_never_count
);

/// Each field with its arguments and some selections.
const FIELDS: [(&str, &[&str], &[&str]); 4] = [
    ("effectivePermissions", &["user", "username", "organization", "project"], &[""]),
    (
        "accessScope",
        &["user", "username", "organization", "permission"],
        &["{ projects }", "{ all: organizationWide projects __typename }"],
    ),
    (
        "accessibleProjects",
        &["user", "username", "organization", "permission", "first"],
        &[
            "{ nodes { slug } }",
            "{ totalCount __typename pageInfo { endCursor hasNextPage __typename } it: nodes { name slug __typename } }",
        ],
    ),
    (
        "permissionHolders",
        &["organization", "project", "permission", "first"],
        &["{ totalCount }", "{ __typename nodes { id: key __typename } pageInfo { hasNextPage endCursor } }"],
    ),
];

fn values_of(argument: &str) -> Value {
    match argument {
        "user" => json!(["ada", "max", "max", "olga", "ben", "gil", "nobody"]),
        "username" => json!(["LOVELACE"]),
        "organization" => json!(["acme", "ACME", "acme", "Globex", "nowhere"]),
        "project" => json!(["red", "BLUE", "nothing", null, null]),
        "permission" => json!(["crm.read", "crm.read", "crm.write", "billing.manage", "no.such"]),
        _ => json!([0, 1, 1, 2, 1000, 1001, -1, null]),
    }
}

/// An unused second operation keeps a request from the shortcut, and changes nothing else.
fn the_shortcut_for_lists_answers_as_the_usual_way_does(engine: Engine) {
    let (server, mut random) = (acme(engine), fastrand::Rng::with_seed(1));
    for assignment in ["user: 'ada', project: 'red'", "user: 'ada', project: 'blue'", "team: 'sales'", "user: 'olga'"] {
        server.change(&format!("assignRole(organization: 'acme', role: 'editor', {assignment})"));
    }
    let mut callers = Vec::from(["ada", "max", "olga", "gil"].map(|user| server.user(user)));
    callers
        .extend([("CHECK", None), ("CHECK", Some("acme")), ("ADMIN", None)].map(|(level, to)| server.key(level, to)));
    callers.extend([server.key("ADMIN", Some("globex")), server.with_secret("wrong")]);
    let odd = [json!(null), json!(""), json!(7), json!(1.5), json!("a\0\"\\"), json!(true)];
    let mut filled = [0; FIELDS.len()];
    for round in 0..1_200 {
        let (field, arguments, selections) = FIELDS[round % FIELDS.len()];
        let mut given = serde_json::Map::new();
        for &name in arguments {
            if random.f32() < if name == "username" { 0.1 } else { 0.9 } {
                let values = if random.f32() < 0.03 { json!(odd) } else { values_of(name) };
                given.insert(name.into(), random.choice(values.as_array().unwrap()).unwrap().clone());
            }
        }
        let listed = |each: fn((&String, &Value)) -> String| Vec::from_iter(given.iter().map(each)).join(" ");
        let selection = random.choice(selections).unwrap();
        let document = if random.bool() {
            format!("{{ {field}({}) {selection} }}", listed(|(name, value)| format!("{name}: {value}")))
        } else {
            let declared = listed(|(name, _)| match name.as_str() {
                "first" => "$first: Int".to_owned(),
                "permission" => "$permission: String!".to_owned(),
                _ => format!("${name}: String"),
            });
            format!("({declared}) {{ it: {field}({}) {selection} }}", listed(|(name, _)| format!("{name}: ${name}")))
        };
        let caller = random.choice(&callers).unwrap();
        let [short, long] = ["", " query Unused { __typename }"].map(|more| {
            let body = json!({ "query": format!("query Q{document}{more}"), "operationName": "Q", "variables": given });
            caller.try_post(&body).unwrap()
        });
        assert_eq!((short.code(), &short.0["data"]), (long.code(), &long.0["data"]), "{document} {given:?}");
        let answer = short.0["data"].to_string();
        filled[round % FIELDS.len()] +=
            usize::from(["crm.", "true", "red", "blue", "max", "ben"].iter().any(|word| answer.contains(word)));
    }
    assert!(filled.iter().all(|&count| count > 10), "{filled:?}");
}

/// A list that fails in its batch is answered the usual way, so only its cost shows that.
#[test]
fn on_sqlite_a_list_is_one_statement() {
    let server = acme(Engine::Sqlite);
    for (field, expected) in [
        ("effectivePermissions(user: 'max', organization: 'acme')", 1),
        ("accessScope(user: 'max', organization: 'acme', permission: 'crm.read') { projects }", 1),
        ("accessibleProjects(user: 'max', organization: 'acme', permission: 'crm.read') { nodes { slug } }", 1),
        // It first looks whether there are many roles.
        ("permissionHolders(organization: 'acme', permission: 'crm.read') { nodes { key } }", 2),
    ] {
        let before = server.metric("sql_statements_total");
        server.get(field);
        assert_eq!(server.metric("sql_statements_total") - before, expected, "{field}");
    }
}

fn a_list_beyond_the_batches_cap_is_whole(engine: Engine) {
    let slugs = Vec::from_iter((0..1_200).map(|number| format!("p{number:04}")));
    let keys = Vec::from_iter(slugs.iter().map(|slug| format!("{slug}.use")));
    let organization = json!({
        "slug": "big", "members": [{"user": "ann"}], "projects": Vec::from_iter(slugs.iter().map(|slug| json!({"slug": slug}))),
        "roles": [{"name": "all", "permissions": keys}],
        "assignments": Vec::from_iter(slugs.iter().map(|slug| json!({"user": "ann", "role": "all", "project": slug}))),
    });
    let permissions = Vec::from_iter(keys.iter().map(|key| json!({"key": key})));
    let policy = json!({"permissions": permissions, "users": [{"key": "ann"}], "organizations": [organization]});
    let server = Server::with(engine, &policy.to_string());
    let who = "user: 'ann', organization: 'big'";
    assert_eq!(strings(&server.get(&format!("effectivePermissions({who}, project: 'p0007')"))), keys);
    let scope = server.get(&format!("accessScope({who}, permission: 'p0000.use') {{ organizationWide projects }}"));
    assert_eq!(scope, json!({"organizationWide": false, "projects": slugs}));
    assert_eq!(
        server.get(&format!("accessibleProjects({who}, permission: 'p0000.use') {{ totalCount }}"))["totalCount"],
        1_200
    );
}

fn holders_with_several_paths_are_listed_once(engine: Engine) {
    let keys = Vec::from_iter((0..400).map(|number| format!("u{number}")));
    // Two roles of the team make a short list. Three make too many paths for one, and 501 too many assignments.
    let organizations = [2, 3, 501].map(|count| {
        let roles = Vec::from_iter((0..count).map(|number| format!("r{number}")));
        json!({
            "slug": format!("with{count}"), "members": Vec::from_iter(keys.iter().map(|key| json!({"user": key}))),
            "teams": [{"slug": "all", "members": keys}],
            "roles": Vec::from_iter(roles.iter().map(|name| json!({"name": name, "permissions": ["crm.read"]}))),
            "assignments": Vec::from_iter(roles.iter().map(|name| json!({"team": "all", "role": name}))),
        })
    });
    let users = Vec::from_iter(keys.iter().map(|key| json!({"key": key})));
    let policy = json!({"permissions": [{"key": "crm.read"}], "users": users, "organizations": organizations});
    let server = Server::with(engine, &policy.to_string());
    for slug in ["with2", "with3", "with501"] {
        let holders = format!("permissionHolders(organization: '{slug}', permission: 'crm.read') {{ totalCount }}");
        assert_eq!(server.get(&holders)["totalCount"], 400, "{slug}");
    }
}

fn spaces_around_a_slug_never_count(engine: Engine) {
    let server = acme(engine);
    let about = format!("user: 'max', organization: '{}acme', permission: 'crm.read'", " ".repeat(5_000));
    assert_eq!(server.get(&format!("explainAccess({about}) {{ allowed }}"))["allowed"], true);
    assert_eq!(server.get(&format!("canAccess({about})")), true);
    assert_eq!(server.get(&format!("accessScope({about}) {{ organizationWide }}"))["organizationWide"], true);
}
