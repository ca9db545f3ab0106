//! Permission keys as applications already write them.

use serde_json::json;

use crate::support::*;

crate::on_both!(
    keys_of_any_style_are_checked_and_survive_an_export,
    a_resource_and_an_action_belong_to_one_key_for_good
);

fn parts(server: &Server, key: &str) -> [String; 2] {
    let permission = server.get(&format!("permission(key: '{key}') {{ resource {{ name }} action {{ name }} }}"));
    ["resource", "action"].map(|part| permission[part]["name"].as_str().unwrap().to_owned())
}

fn keys_of_any_style_are_checked_and_survive_an_export(engine: Engine) {
    let server = acme(engine);
    let styles = [
        ("posts:read", "", ["posts", "read"]),
        ("posts:*", "", ["posts", "*"]),
        ("read:users", "resource: 'users', action: 'read'", ["users", "read"]),
        ("edit articles", "", ["edit articles", "use"]),
        ("MANAGE_USERS", "", ["MANAGE_USERS", "use"]),
        ("api.posts:write", "", ["api", "posts:write"]),
    ];
    for (key, given, _) in styles {
        server.change(&format!("createPermission(key: '{key}' {given})"));
    }
    server.change("grantPermission(organization: 'acme', user: 'ben', permission: 'posts:*')");
    server.database.write("people.csv", "user,permissions\nben,\"edit articles, MANAGE_USERS\"");
    server.database.run(&["import", "people.csv", "--organization", "acme"]).succeeds();

    let database = Database::new(engine);
    let output = database.import(&server.database.run(&["export"]).succeeds()).succeeds();
    assert!(output.contains("The * in \"posts:*\" is an ordinary character"), "{output}");
    let copy = Server::on(database.into());
    for (key, _, expected) in styles {
        assert_eq!(parts(&copy, key), expected);
        assert_eq!(copy.can("ben", key, "acme"), ["posts:*", "edit articles", "MANAGE_USERS"].contains(&key), "{key}");
    }
    assert!(!copy.can("ben", "manage_users", "acme"));
}

fn a_resource_and_an_action_belong_to_one_key_for_good(engine: Engine) {
    let server = acme(engine);
    let stored = server.database.dump();
    let clash = server.attempt("createPermission(key: 'crm:read')").refused("CONFLICT");
    assert!(clash.message().contains("\"crm.read\""), "{}", clash.message());
    for (given, field) in [
        ("resource: 'users'", "action"),
        ("resource: 'grantbook.access', action: 'edit'", "resource"),
        ("resource: 'users', action: ''", "action"),
    ] {
        let reply = server.attempt(&format!("createPermission(key: 'x' {given})")).refused("INVALID");
        assert_eq!(*reply.extension("field"), json!(field));
    }
    server.database.import("permissions: [{key: 'a:b'}, {key: a.b}]").fails(&["permissions[1].key", "would both be"]);
    server
        .database
        .import("permissions: [{key: crm.read, resource: read, action: crm}]")
        .fails(&["change only with its key"]);
    server.database.import("permissions: [{key: crm.read, resource: crm, action: read}]").succeeds();
    assert_eq!(server.database.dump(), stored);
}
