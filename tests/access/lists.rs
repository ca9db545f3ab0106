//! Connections: paging, search, relations and their cost.

use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(
    paging_holders_gives_each_once_however_many_paths_they_have,
    a_cursor_survives_changes_before_it,
    idle_members_change_no_list_of_holders,
    search_ignores_case_and_takes_wildcards_as_text,
    a_bad_page_size_or_cursor_is_refused,
    relations_are_walkable_both_ways,
    a_page_costs_the_same_statements_whatever_its_size,
    viewer_fields_say_what_the_caller_may_do,
);

/// How many SQL statements the server sends during `work`.
pub fn statements(server: &Server, work: impl FnOnce()) -> usize {
    let sent = || server.metric("sql_statements_total");
    let before = sent();
    work();
    let count = sent() - before;
    assert!(count > 0);
    count
}

/// The server also looks at its webhooks now and then, which one of two runs escapes.
pub fn fewest_statements(server: &Server, work: impl Fn()) -> usize {
    statements(server, &work).min(statements(server, &work))
}

/// An organization in which everyone reads, and each tenth person does so by four paths.
fn crowd(engine: Engine, size: usize) -> (Server, Vec<String>) {
    let keys: Vec<String> = (0..size).map(|number| format!("u{number:04}")).collect();
    let each = |step: usize, entry: fn(&String) -> Value| keys.iter().step_by(step).map(entry).collect::<Vec<_>>();
    let team = [json!({"team": "all", "role": "reader"})];
    let policy = json!({
        "permissions": [{"key": "crm.read"}, {"key": "crm.manage", "implies": ["crm.read"]}],
        "users": each(1, |key| json!({"key": key})),
        "organizations": [{
            "slug": "big",
            "members": each(1, |key| json!({"user": key})),
            "teams": [{"slug": "all", "members": keys}],
            "roles": [{"name": "reader", "permissions": ["crm.read"]}],
            "assignments": ([&each(10, |key| json!({"user": key, "role": "reader"}))[..], &team].concat()),
            "grants": ([
                each(10, |key| json!({"user": key, "permission": "crm.read"})),
                each(10, |key| json!({"user": key, "permission": "crm.manage"})),
            ].concat()),
        }],
    });
    (Server::with(engine, &policy.to_string()), keys)
}

fn paging_holders_gives_each_once_however_many_paths_they_have(engine: Engine) {
    let (server, keys) = crowd(engine, 2500);
    for size in [1000, 333] {
        let mut holders = server.pages("permissionHolders(permission: 'crm.read', organization: 'big'", size, "key");
        holders.sort();
        assert_eq!(holders, keys);
    }
    let first =
        server.get("permissionHolders(permission: 'crm.read', organization: 'big') { edges { paths { kind } } }");
    let paths: Vec<_> =
        first["edges"].as_array().unwrap().iter().map(|edge| column(&edge["paths"], "kind").len()).collect();
    assert_eq!((paths.len(), &paths[..2]), (100, &[4, 1][..]));
}

fn a_cursor_survives_changes_before_it(engine: Engine) {
    let server = acme(engine);
    let page = |after: &Value| {
        let list =
            format!("members(first: 3, after: {after}) {{ nodes {{ key }} pageInfo {{ endCursor hasNextPage }} }}");
        server.get(&format!("organization(slug: 'acme') {{ {list} }}"))["members"].take()
    };
    let first = page(&Value::Null);
    assert_eq!(column(&first, "key"), ["ada", "ben", "cy"]);
    server.batch(&["ada", "cy"].map(|user| format!("removeMember(organization: 'acme', user: '{user}')"))).data();
    let second = page(&first["pageInfo"]["endCursor"]);
    assert_eq!(column(&second, "key"), ["dee", "max", "olga"]);
    assert_eq!(second["pageInfo"]["hasNextPage"], false);
}

fn search_ignores_case_and_takes_wildcards_as_text(engine: Engine) {
    let server = acme(engine);
    for (slug, name) in [("a", "Ärzte Nord"), ("b", "100% <b>"), ("c", "snake_case"), ("d", "Москва")] {
        server.change(&format!("createTeam(organization: 'acme', slug: '{slug}', name: '{name}')"));
    }
    for (search, found) in [("nord äRZ", &["a"][..]), ("%", &["b"]), ("_", &["c"]), ("МОСК", &["d"]), ("\\u0000", &[])]
    {
        let teams = server.get(&format!(
            "organization(slug: 'acme') {{ teams(search: '{search}') {{ totalCount nodes {{ slug }} }} }}"
        ));
        assert_eq!(column(&teams["teams"], "slug"), found, "{search}");
        assert_eq!(teams["teams"]["totalCount"], found.len());
    }
}

fn a_bad_page_size_or_cursor_is_refused(engine: Engine) {
    let server = acme(engine);
    let foreign = server.get("users(first: 1) { pageInfo { endCursor } }")["pageInfo"]["endCursor"].take();
    for (arguments, code) in [
        ("first: 1001".to_owned(), "LIMIT_EXCEEDED"),
        ("first: -1".to_owned(), "INVALID"),
        ("after: 'nonsense'".to_owned(), "INVALID"),
        (format!("after: {foreign}"), "INVALID"),
    ] {
        server.send(&format!("{{ organizations({arguments}) {{ nodes {{ slug }} }} }}")).refused(code);
    }
}

fn relations_are_walkable_both_ways(engine: Engine) {
    let server = acme(engine);
    server.change("assignRole(organization: 'acme', role: 'editor', team: 'sales', project: 'red')");
    server.change("grantPermission(organization: 'acme', permission: 'crm.read', user: 'ben', project: 'red')");
    let ben = server.get(
        "organization(slug: 'acme') { member(user: 'ben') { id teams { nodes { slug members { nodes { key } } } }
           roles { nodes { name assignments { nodes { project { slug } ... on TeamRoleAssignment { team { slug } } } } } }
           grants { nodes { permission { key } project { members { nodes { key } } } } } } }",
    );
    let ben = &ben["member"];
    assert_eq!(ben["teams"]["nodes"], json!([{"slug": "sales", "members": {"nodes": [{"key": "ben"}]}}]));
    let assignments = json!({"nodes": [{"project": {"slug": "red"}, "team": {"slug": "sales"}}]});
    assert_eq!(ben["roles"]["nodes"], json!([{"name": "editor", "assignments": assignments}]));
    assert_eq!(column(&ben["grants"]["nodes"][0]["project"]["members"], "key"), ["ben", "max", "olga"]);
    assert_eq!(server.get(&format!("node(id: {}) {{ ... on Member {{ key }} }}", ben["id"])), json!({"key": "ben"}));

    let write = server.get(
        "permission(key: 'crm.write') { implies { nodes { key } } impliedBy { nodes { key } } roles { nodes { name } } }",
    );
    assert_eq!(column(&write["implies"], "key"), ["crm.read"]);
    assert_eq!(column(&write["impliedBy"], "key"), ["crm.manage"]);
    assert_eq!(column(&write["roles"], "name"), ["editor", "editor", "manager"]);
}

fn a_page_costs_the_same_statements_whatever_its_size(engine: Engine) {
    let (server, _) = crowd(engine, 300);
    for query in [
        "organization(slug: 'big') { members(first: SIZE) { totalCount nodes { user { active } teams { nodes { slug } }
           roles { nodes { permissions { totalCount } } } grants { nodes { permission { resource { name } } } } } } }",
        "permissionHolders(permission: 'crm.read', organization: 'big', first: SIZE) { edges {
           node { memberships { nodes { organization { slug } } } } paths { role { permissionSet { hash } } chain { key } } } }",
        "users(first: SIZE) { nodes { profiles { totalCount } activeProfile { key } viewerCanUpdate } }",
    ] {
        let cost = |size: &str| fewest_statements(&server, || drop(server.get(&query.replace("SIZE", size))));
        assert_eq!(cost("2"), cost("300"), "{query}");
    }
}

fn viewer_fields_say_what_the_caller_may_do(engine: Engine) {
    let server = acme(engine);
    server.change(
        "grantPermission(organization: 'acme', permission: 'grantbook.assignments.manage', user: 'cy', project: 'red')",
    );
    server.change("grantPermission(organization: 'acme', permission: 'grantbook.access.view', user: 'cy')");
    let abilities = |caller: &Client| {
        let fields = "a: viewerCanManageRoles b: viewerCanViewAudit c: viewerCanDelete";
        caller.get(&format!("organization(slug: 'acme') {{ {fields} }}"))
    };
    assert_eq!(abilities(&server), json!({"a": true, "b": true, "c": true}));
    assert_eq!(abilities(&server.user("olga")), json!({"a": true, "b": true, "c": false}));
    assert_eq!(abilities(&server.user("max")), json!({"a": true, "b": false, "c": false}));
    assert_eq!(abilities(&server.user("ada")), json!({"a": false, "b": false, "c": false}));
    let projects = server
        .user("cy")
        .get("organization(slug: 'acme') { projects { nodes { slug a: viewerCanManageAssignments } } }");
    assert_eq!(projects["projects"]["nodes"], json!([{"slug": "blue", "a": false}, {"slug": "red", "a": true}]));
    let viewer = server.key("CHECK", Some("acme")).get("viewer { type level organization { slug } }");
    assert_eq!(viewer, json!({"type": "API_KEY", "level": "CHECK", "organization": {"slug": "acme"}}));
}

/// The holders of a large organization are found in another way than those of a small one.
fn idle_members_change_no_list_of_holders(engine: Engine) {
    let server = Server::with(engine, &std::fs::read_to_string(repository("examples/demo.yaml")).unwrap());
    server.change("assignRole(organization: 'northwind', role: 'contractor', user: 'emre')");
    let lists = || -> Vec<Vec<String>> {
        let scopes = [
            "",
            "project: 'storefront'",
            "project: 'checkout'",
            "project: 'mobile', anyProfile: true",
            "project: 'mobile'",
        ];
        let permissions = ["projects.view", "deploys.view", "deploys.run", "invoices.view", "secrets.delete"];
        let list = |key, scope| format!("permissionHolders(organization: 'northwind', permission: '{key}', {scope}");
        permissions.iter().flat_map(|key| scopes.map(|scope| server.pages(&list(key, scope), 3, "key"))).collect()
    };
    let before = lists();
    let idle = Vec::from_iter(
        (0..600).map(|number| format!("addMember(organization: 'northwind', username: 'idle{number}')")),
    );
    server.batch(&idle).data();
    assert_eq!(lists(), before);
    assert!(before.iter().collect::<std::collections::HashSet<_>>().len() > 8);
}
