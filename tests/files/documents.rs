//! Exporting, importing, planning and pruning policy documents.

use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(
    an_export_moves_to_the_other_database_byte_for_byte,
    a_shuffled_file_gives_the_same_result,
    a_plan_says_what_pruning_would_do_and_pruning_does_it,
    pruning_names_what_the_catalog_keeps,
    a_tenant_imports_through_a_server_under_the_guards,
    all_problems_are_reported_together_with_suggestions,
);

/// Names that YAML would take for something else, or could not hold plainly.
const AWKWARD: [&str; 24] = [
    "007",
    "1e3",
    "0x1F",
    "1_000",
    "12:30",
    "2024-01-02",
    "null",
    "~",
    "no",
    "True",
    ".inf",
    "<<",
    "- a",
    "a: b",
    "a #b",
    "*a",
    "&a",
    "!a",
    "'\"\\",
    "[a]",
    " padded ",
    "\u{FEFF}mark",
    "line\u{2028}break",
    "佐藤 😀",
];

fn awkward_world(engine: Engine) -> Server {
    let server = Server::with(engine, &std::fs::read_to_string(repository("examples/demo.yaml")).unwrap());
    // A key or a description may hold a byte-order mark, which a name may not.
    let each = |entry: fn(&str, &str) -> Value| AWKWARD.map(|key| entry(key, key.trim_start_matches('\u{FEFF}')));
    let organization = json!({
        "slug": "123",
        "members": each(|key, name| json!({"user": key, "username": name})),
        "roles": each(|key, name| json!({"name": name, "description": format!("{key}\n\n  indented\r\n\ttabbed: {}", "long ".repeat(40))})),
        "teams": each(|key, name| json!({"slug": name, "members": [key]})),
        "assignments": each(|_, name| json!({"team": name, "role": name})),
    });
    server
        .database
        .import(&json!({"users": each(|key, _| json!({"key": key})), "organizations": [organization]}).to_string())
        .succeeds();
    let changes = [
        "addMember(organization: 'tidewater', username: 'own')",
        "updateRole(organization: 'brightside', role: 'client', profile: null, system: true)",
        "updateRole(organization: 'tidewater', role: 'viewer', name: 'watcher')",
    ];
    server.batch(&changes).data();
    server.change("setPassword(user: 'ada', password: 'correct horse')");
    server
}

fn an_export_moves_to_the_other_database_byte_for_byte(engine: Engine) {
    let source = awkward_world(engine);
    for format in ["yaml", "json"] {
        let (export, target) = (
            ["export", "--format", format],
            Database::new(if engine == Engine::Sqlite { Engine::Postgres } else { Engine::Sqlite }),
        );
        let first = source.database.run(&export).succeeds();
        assert!(!first.contains("argon2"));
        assert_eq!(source.run_as(&source, &export).succeeds(), first);
        target.import(&first).succeeds();
        let stored = target.dump();
        assert!(target.run(&["import", "policy", "--prune"]).succeeds().contains("Nothing to change"));
        assert_eq!(target.dump(), stored);
        assert_eq!(target.run(&export).succeeds(), first);
        let target = Server::on(target.into());
        assert!(target.can("lena", "invoices.view", "brightside/bakery-site"));
        assert_eq!(target.pages("users(", 100, "key"), source.pages("users(", 100, "key"));
    }
    let one = source.database.run(&["export", "--organization", "tidewater"]).succeeds();
    assert!(!one.contains("northwind") && !one.contains("Lindqvist"));
    assert!(Server::with(engine, &one).can("ada", "reports.view", "tidewater/sensors"));
}

fn a_shuffled_file_gives_the_same_result(engine: Engine) {
    fn shuffle(value: &mut Value, random: &mut fastrand::Rng) {
        match value {
            Value::Array(items) => {
                random.shuffle(items);
                items.iter_mut().for_each(|item| shuffle(item, random));
            }
            Value::Object(fields) => fields.values_mut().for_each(|field| shuffle(field, random)),
            _ => {}
        }
    }
    let export = ["export", "--format", "json"];
    let original = awkward_world(engine).database.run(&export).succeeds();
    for seed in 0..3 {
        let (mut document, database) = (serde_json::from_str(&original).unwrap(), Database::new(engine));
        shuffle(&mut document, &mut fastrand::Rng::with_seed(seed));
        database.import(&document.to_string()).succeeds();
        assert_eq!(database.run(&export).succeeds(), original);
    }
}

fn a_plan_says_what_pruning_would_do_and_pruning_does_it(engine: Engine) {
    let server = acme(engine);
    let database = &server.database;
    let (before, globex) = (database.dump(), database.run(&["export", "--organization", "globex"]).succeeds());
    database.write(
        "acme.yaml",
        "organizations:
           - slug: acme
             members: [{user: olga}, {user: max}, {user: ben, username: ada}]
             teams: [{slug: sales, members: [max]}, {slug: board}]
             roles: [{name: manager, permissions: [crm.read]}, {name: treasurer}]
             grants: [{user: ben, permission: billing.manage, project: red}]",
    );
    let plan = database.run(&["import", "acme.yaml", "--prune", "--dry-run"]).succeeds();
    for line in [
        "Plan: 2 to add, 2 to change, 6 to remove",
        r#"  - acme: Removed member "ada""#,
        r#"  - acme: Deleted role "reader""#,
        r#"  - acme: Removed "ada" from team "sales""#,
        r#"  ~ acme: Changed member "ada": username is now "ada""#,
        r#"  + acme: Added "max" to team "sales""#,
        "Access: 1 gaining, 1 losing",
        r#"  - acme: "max" loses crm.write, grantbook.access.view"#,
        r#"gains billing.manage on project "red""#,
    ] {
        assert!(plan.contains(line), "{line:?} is not in:\n{plan}");
    }
    assert_eq!(database.dump(), before);
    database.run(&["import", "acme.yaml", "--prune"]).succeeds();
    assert!(server.can("max", "crm.read", "acme/blue") && !server.can("max", "crm.write", "acme"));
    assert_eq!(server.holders("grantbook.organization.manage", "acme"), ["olga"]);
    assert_eq!(database.run(&["export", "--organization", "globex"]).succeeds(), globex);
    assert!(database.run(&["import", "acme.yaml", "--prune"]).succeeds().contains("Nothing to change"));

    database
        .import("organizations: [{slug: acme, assignments: [], roles: [{name: manager, permissions: []}]}]")
        .succeeds();
    assert!(server.can("max", "crm.read", "acme"), "an import without --prune deleted something");
}

fn pruning_names_what_the_catalog_keeps(engine: Engine) {
    let database = &acme(engine).database;
    database.write(
        "narrow.yaml",
        "{permissions: [{key: crm.write, implies: []}, {key: crm.manage, implies: [crm.write]}, {key: crm.read}],
          profiles: [{key: staff, permissions: []}, {key: client}],
          roleTemplates: [{name: editor, permissions: [crm.read]}]}",
    );
    let printed = database.run(&["import", "narrow.yaml", "--prune"]).succeeds();
    let kept = printed.lines().filter_map(|line| line.strip_suffix(", which the file does not list."));
    assert_eq!(
        Vec::from_iter(kept),
        [
            "The permission crm.write still implies crm.read",
            r#"The profile "staff" still allows crm.read and 1 more"#,
            r#"The role template "editor" still gives crm.write"#,
        ]
    );
}

#[test]
fn a_missing_role_points_to_its_template_or_to_the_owner_role() {
    let server = acme(Engine::Sqlite);
    server.change("createRoleTemplate(name: 'clerk')");
    let assign = |role: &str| format!("organizations: [{{slug: acme, assignments: [{{user: cy, role: {role}}}]}}]");
    server.database.import(&assign("clerk")).fails(&["Enable the template"]);
    server.database.import(&assign("Owner")).fails(&[r#"Did you mean "grantbook.owner"?"#]);
    let reply = server.attempt("assignRole(organization: 'acme', user: 'cy', role: 'clerk')").refused("NOT_FOUND");
    assert!(reply.message().contains("Enable the template"), "{reply:?}");
}

fn a_tenant_imports_through_a_server_under_the_guards(engine: Engine) {
    let server = acme(engine);
    let (olga, max) = (server.user("olga"), server.user("max"));
    let others = [server.user("cy"), server.key("CHECK", None), server.with_secret("gbk_wrong")];
    let import = |caller: &Client, document: &str| {
        server.database.write("policy", document);
        server.run_as(caller, &["import", "policy", "--prune"])
    };
    let (own, before) =
        (server.run_as(&olga, &["export", "--organization", "acme"]).succeeds(), server.database.dump());
    assert!(!own.contains("example.com") && !own.contains("globex"));
    assert!([&olga, &max].iter().all(|caller| import(caller, &own).succeeds().contains("Nothing to change")));
    for (caller, document, words) in [
        (&max, "{slug: acme, grants: [{user: max, permission: billing.manage}]}", "do not hold"),
        (&max, "{slug: acme, assignments: [{user: max, role: manager}]}", "do not hold"),
        (&max, "{slug: acme, members: [{user: max}]}", r#"Pruning would remove member "olga". This could"#),
        (&olga, "{slug: acme, assignments: []}", "without an owner"),
        (&olga, "{slug: acme, members: [{user: olga}, {user: outsider}]}", "Only an instance caller"),
        (&olga, "{slug: globex, members: []}", r#"no organization "globex""#),
        (&olga, "{slug: new}", r#"no organization "new""#),
        (&olga, "{slug: acme}, {slug: globex}", "exactly one organization"),
        (&olga, "{slug: acme}]\nusers: [{key: olga, instanceAdmin: true}", "no users"),
    ] {
        import(caller, &format!("organizations: [{document}]")).fails(&[words]);
    }
    for (caller, words) in others.iter().zip(["grantbook.access.view", "CHECK key", "key is wrong"]) {
        import(caller, "organizations: [{slug: acme}]").fails(&[words]);
        ["policy", "review", "audit"]
            .iter()
            .for_each(|content| drop(server.run_as(caller, &["export", content, "--organization", "acme"]).fails(&[])));
    }
    server.run_as(&olga, &["export", "--organization", "globex"]).fails(&["no organization"]);
    server.run_as(&olga, &["export"]).fails(&["Name the organization"]);
    server.run_as(&max, &["export", "audit", "--organization", "acme"]).fails(&["grantbook.audit.view"]);
    assert_eq!(server.database.dump(), before);
    import(&olga, "organizations: [{slug: acme, projects: [{slug: red}]}]").succeeds();
    assert_eq!(
        server.get("auditLog(filter: {actor: 'olga'}) { nodes { summary } }")["nodes"],
        json!([{"summary": r#"Deleted project "blue""#}])
    );
}

fn all_problems_are_reported_together_with_suggestions(engine: Engine) {
    let database = &acme(engine).database;
    let references = "
        users: [{key: new, email: nobody}]
        organizations:
          - slug: acme
            roles: [{name: clerk, permissions: [crm.raed]}]
            assignments: [{user: cy, role: clark}, {user: cy, role: reader, project: bleu}, {team: sales, role: reader}]";
    database.import(references).fails(&[
        "has 4 problems",
        r#"users[0].email: "nobody" is not an email address."#,
        r#"organizations[0].roles[0].permissions: There is no permission "crm.raed". Did you mean "crm.read"?"#,
        r#"organizations[0].assignments[0].role: There is no role "clark". Did you mean "clerk"?"#,
        r#"organizations[0].assignments[1].project: There is no project "bleu". Did you mean "blue"?"#,
    ]);
    database.import("{user: [], organizations: [{name: A, teams: sales}]}").fails(&[
        r#"There is no field "user". Did you mean "users"?"#,
        r#"organizations[0]: The field "slug" is needed."#,
        "organizations[0].teams: This must be a list.",
    ]);
    database.import("users:\n  - key: a\n   name: b").fails(&["line 3"]);
    database.import("users: []\nusers: [{key: a}]").fails(&["given twice at line 2"]);
    database.import("users: []\n---\nusers: [{key: a}]").fails(&["document"]);
}

#[test]
fn the_committed_json_schema_is_the_servers() {
    let printed = run(grantbook().args(["schema", "--policy"])).succeeds();
    let committed = std::fs::read_to_string(repository("shared/policy.schema.json")).unwrap();
    assert!(printed == committed, "Run: cargo run -q -- schema --policy > shared/policy.schema.json");
}

#[test]
fn a_dry_run_makes_no_database() {
    let database = Database::new(Engine::Sqlite);
    database.write("policy", "users: [{key: ada}]");
    assert!(database.run(&["import", "policy", "--dry-run"]).succeeds().contains("1 to add"));
    database.run(&["export"]).fails(&["There is no database"]);
}

#[test]
fn an_export_never_replaces_a_database() {
    let server = acme(Engine::Sqlite);
    server.database.run(&["export", "--output", "test.db"]).fails(&["is a database"]);
    assert!(server.restarted().can("max", "crm.read", "acme"));
}
