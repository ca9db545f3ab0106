//! Databases of other releases, and copies of a live one.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use serde_json::{Value, json};

use crate::{directories::client::Directory, support::*};

crate::on_both!(
    each_stored_format_opens_whole,
    an_upgrade_keeps_what_the_directory_has_decided,
    a_database_from_a_newer_release_is_refused_untouched
);

/// Each folder has a dump for each engine, and what both must hold. None is ever edited.
fn each_stored_format_opens_whole(engine: Engine) {
    let formats = std::fs::read_dir(repository("tests/fixtures")).unwrap().map(|entry| entry.unwrap().path());
    let formats: Vec<_> = formats.filter(|path| path.is_dir()).collect();
    assert!(!formats.is_empty());
    for folder in formats {
        let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
        let (database, name) = (Database::new(engine), format!("{engine:?}").to_lowercase());
        database.connect().execute(&read(&format!("{name}.sql"))).unwrap();
        let facts = &serde_json::from_str::<Value>(&read("facts.json")).unwrap()[&name];
        let (opened_at, server) = (chrono::Utc::now(), Server::on(Arc::new(database)));

        let expected = Database::new(Engine::Sqlite);
        expected.import(&read("policy.yaml")).succeeds();
        assert_eq!(server.database.run(&["export"]).succeeds(), expected.run(&["export"]).succeeds());
        assert_eq!(server.pages("auditLog(", 1000, "summary"), strings(&facts["audit"]));
        let ids = server.post(include_str!("../fixtures/ids.graphql"), json!({})).data();
        let mut found = Vec::new();
        collect_ids(&ids, &mut found);
        found.sort();
        // A later migration has added this one.
        found.retain(|id| folder.file_name().unwrap() >= "0006" || !id.ends_with("grantbook.members.suspend"));
        assert_eq!(found, strings(&serde_json::from_str::<Value>(&read("ids.json")).unwrap()[&name]));
        has_todays_forms(&server);
        assert_eq!(server.get("events { totalCount }")["totalCount"], strings(&facts["audit"]).len());
        let start = server.get("historyBeginsAt");
        let is_upgraded = folder.file_name().unwrap() < "0007";
        assert_eq!(start.as_str().unwrap().parse::<chrono::DateTime<chrono::Utc>>().unwrap() >= opened_at, is_upgraded);
        if let Some(secret) = facts["invitation"].as_str() {
            server.user("kofi").accept(secret, "").data();
        }
        if let Some(key) = facts["directory"]["key"].as_str() {
            let url = format!("{}/scim/v2/Users?excludedAttributes=meta&filter=externalId+eq+00u1", server.url);
            let found: Value = Client::http().get(url).bearer_auth(key).send().unwrap().json().unwrap();
            assert_eq!(found["Resources"], json!([facts["directory"]["user"]]));
        }
        if let Some(key) = facts["endedDirectoryKey"].as_str() {
            let refusal = Client::http().get(format!("{}/scim/v2/Users", server.url)).bearer_auth(key).send().unwrap();
            assert_eq!(refusal.status(), 401);
            eventually(|| {
                server.get("directory(organization: 'northwind') { lastRefusal }")["lastRefusal"].is_string()
            });
            let back = server.mutate(
                "addMember(organization: 'northwind', username: 'leaver')",
                false,
                "member { suspended }",
            );
            assert_eq!(back.value()["member"]["suspended"], true);
        }
        if let Some(token) = facts["boundToken"].as_str() {
            assert_eq!(
                server.with_secret(token).get("viewer { impersonator organization { slug } }"),
                json!({"impersonator": "kofi", "organization": {"slug": "northwind"}})
            );
            let reader = server.with_secret(facts["readOnlyKey"].as_str().unwrap());
            assert_eq!(reader.get("viewer { readOnly }")["readOnly"], true);
        }
        if let Some(change) = facts["past"]["change"].as_str() {
            let check = "canAccess(user: 'emre', permission: 'billing.manage')";
            let past = server
                .get(&format!("pastAccess(organization: 'northwind', at: {}) {{ {check} }}", facts["past"]["at"]));
            assert_eq!(past["canAccess"], true);
            let undo = server.mutate(&format!("undoChange(changeId: '{change}')"), true, "impact { usersGaining }");
            assert_eq!(undo.value()["impact"]["usersGaining"], 1);
            assert_eq!(server.get("webhooks { nodes { enabled } }")["nodes"], json!([{"enabled": false}]));
        }
        if let Some(id) = facts["review"].as_str() {
            assert_eq!(
                server.get(&format!("review(id: '{id}') {{ name keepCount }}")),
                json!({"name": "Finance", "keepCount": 1})
            );
            assert_eq!(
                server.pages("accessRequests(organization: 'northwind', inbox: true", 10, "reason"),
                ["Year end"]
            );
        }
        for (viewer, secret) in facts["secrets"].as_object().unwrap() {
            assert_eq!(server.with_secret(secret.as_str().unwrap()).get("viewer { name }")["name"], *viewer);
        }
        server
            .anonymous()
            .mutate(&format!("signIn(user: 'ben', password: {})", facts["password"]), false, "token")
            .data();
        assert!(server.can("ben", "deploys.run", "northwind/storefront"));
        let (at, removal) = (now(), server.change_id("removeMember(organization: 'northwind', user: 'ben')"));
        let check = "canAccess(user: 'ben', permission: 'deploys.run', project: 'storefront')";
        assert_eq!(
            server.get(&format!("pastAccess(organization: 'northwind', at: '{at}') {{ {check} }}"))["canAccess"],
            true
        );
        server.undo(&removal).data();
        assert!(
            server.change("createTeam(organization: 'northwind', slug: 'new')")
                && server.change("createUser(key: 'new')")
        );
    }
}

/// Format 0003 has no column for who suspended a member, and does not mark those whom the directory only put into a group.
/// Here the directory has disabled Ben. An admin has suspended Oskar, and the directory has written him since.
fn an_upgrade_keeps_what_the_directory_has_decided(engine: Engine) {
    let read = |name: &str| std::fs::read_to_string(repository("tests/fixtures/0003").join(name)).unwrap();
    let (database, name) = (Database::new(engine), format!("{engine:?}").to_lowercase());
    database.connect().execute(&read(&format!("{name}.sql"))).unwrap();
    let disabling = r#"
        UPDATE memberships SET suspended = TRUE, directory_record = replace(directory_record, '"active":true', '"active":false')
        WHERE external_id = '00u1';
        UPDATE memberships SET directory_record = '{"active":false}' WHERE user_key = 'oskar';
        INSERT INTO audit_entries
        SELECT organization_id, sequence + 1, organization_slug, organization_folded, actor_kind, actor, actor_id, action,
            subject_kind, subject, summary, state_after, replace(state_after, '"suspended":false', '"suspended":true'),
            mentions, search, created_at
        FROM audit_entries WHERE actor = 'Okta';
        UPDATE teams SET managed_by_directory = TRUE WHERE slug = 'support'"#;
    database.connect().execute(disabling).unwrap();
    let facts = &serde_json::from_str::<Value>(&read("facts.json")).unwrap()[&name]["directory"];
    let server = Server::on(Arc::new(database));

    let directory = Directory(server.with_secret(facts["key"].as_str().unwrap()));
    let enable =
        |path: &str| directory.patch(path, json!([{"op": "replace", "path": "active", "value": true}])).is(200);
    assert_eq!(enable(&format!("Users/{}", facts["user"]["id"].as_str().unwrap()))["active"], true);
    assert_eq!(enable(&directory.find("Users", "userName eq 'oskar'").concat())["active"], false);
    let seen = server.get("organization(slug: 'northwind') { member(user: 'chloe') { managedByDirectory } }");
    assert_eq!(seen["member"]["managedByDirectory"], true);
}

fn collect_ids(value: &Value, found: &mut Vec<String>) {
    found.extend(value["id"].as_str().zip(value["of"].as_str()).map(|(id, of)| format!("{id} {of}")));
    let fields = value.as_object().into_iter().flat_map(|object| object.values());
    fields.chain(value.as_array().into_iter().flatten()).for_each(|inner| collect_ids(inner, found));
}

fn has_todays_forms(server: &Server) {
    assert_eq!(server.pages("users(search: 'muller'", 9, "key"), ["jonas"]);
    assert!(server.pages("auditLog(search: 'yilmaz'", 9, "summary").len() >= 2);
    assert!(server.database.connect().execute("UPDATE audit_entries SET search = ''").is_err());
    let lists = server.get(
        "organization(slug: 'northwind') { members(search: 'chloe marchand') { totalCount } teams { nodes { slug } } }",
    );
    assert_eq!(lists["members"]["totalCount"], 1);
    // Its name is Customer Support.
    assert_eq!(column(&lists["teams"], "slug")[0], "support");
    assert!(server.can("chloe", "tickets.edit", "northwind"));
}

fn a_database_from_a_newer_release_is_refused_untouched(engine: Engine) {
    let database = acme_in(Database::new(engine));
    database.connect().execute("INSERT INTO __diesel_schema_migrations (version) VALUES ('9999')").unwrap();
    let state = || (database.dump(), std::fs::read(database.folder().join("test.db")).ok());
    let before = state();
    for command in [&["serve", "--listen", "127.0.0.1:0", "--demo"][..], &["import", "policy"], &["recover", "key"]] {
        database.run(command).fails(&["9999", "Upgrade Grantbook"]);
    }
    assert!(state() == before);
}

#[test]
fn a_backup_of_a_live_database_serves_the_same_answers() {
    let server = acme(Engine::Sqlite);
    let (key, copy, done) = (server.key("CHECK", None), Database::new(Engine::Sqlite), AtomicBool::new(false));
    server.change("assignRole(organization: 'acme', role: 'reader', team: 'sales')");
    let target = copy.url.trim_start_matches("sqlite:");
    together(2, |role| {
        for number in (0..).take_while(|_| role == 0 && !done.load(Ordering::Relaxed)) {
            let changes = ["createTeam", "createProject"]
                .map(|name| format!("{name}(organization: 'globex', slug: 'n{number}')"));
            server.batch(&changes).data();
        }
        if role == 1 {
            eventually(|| server.database.count("teams") > 3);
            let output = server.database.run(&["backup", target]);
            done.store(true, Ordering::Relaxed);
            output.succeeds();
        }
    });
    server.database.run(&["backup", target]).fails(&["exists already"]);
    assert_eq!(copy.count("teams WHERE slug LIKE 'n%'"), copy.count("projects WHERE slug LIKE 'n%'"));
    let restored = Server::on(Arc::new(copy));
    for scope in ["acme", "acme/red", "globex"] {
        assert_eq!(key.at(&restored).holders("crm.read", scope), key.holders("crm.read", scope));
    }
    assert!(key.at(&restored).can("ben", "crm.read", "acme"));
    Database::new(Engine::Postgres).run(&["backup", "copy.db"]).fails(&["pg_dump"]);
}
