//! What becomes of API keys, and of an organization, when its owners change.

use serde_json::json;

use crate::support::*;

crate::on_both!(
    a_rotated_key_works_through_its_overlap_and_hands_on_the_keys_that_it_made,
    no_key_outlasts_its_end_date_or_that_of_its_maker,
    no_secret_outlives_its_owner_by_a_rotation,
    an_owner_cannot_pile_up_keys_against_their_removal,
    a_key_shows_when_it_was_last_used,
    a_preview_names_the_keys_that_would_end_and_taking_one_over_does_not_save_it,
    a_key_ends_with_an_owner_who_is_also_an_instance_administrator,
    no_instance_wide_key_outlasts_the_administrator_who_knows_it,
    an_account_without_a_password_counts_as_an_owner_who_can_sign_in,
);

const ENDED: &str = "impact { endedApiKeys { totalCount nodes { id name organization } } }";

fn works(key: &Client) -> bool {
    key.send("{ viewer { name } }").code() == "OK"
}

fn a_preview_names_the_keys_that_would_end_and_taking_one_over_does_not_save_it(engine: Engine) {
    let server = acme(engine);
    server.change("assignRole(organization: 'acme', role: 'grantbook.owner', user: 'ada')");
    let (olga, ada) = (server.user("olga"), server.user("ada"));
    let backend = olga.key("ADMIN", Some("acme"));
    let child = backend.key("CHECK", None);
    let removal = "removeMember(organization: 'acme', user: 'olga')";
    let ended =
        |caller: &Client, change: &str| caller.mutate(change, true, ENDED).value()["impact"]["endedApiKeys"].take();
    for change in [
        removal,
        "deleteUser(user: 'olga')",
        "setUserActive(user: 'olga', active: false)",
        "deleteOrganization(organization: 'acme')",
    ] {
        let mut names = column(&ended(&server, change), "name");
        names.sort();
        assert_eq!(names, ["ADMIN key", "CHECK key"], "{change}");
    }
    server.database.write("policy", "organizations: [{slug: acme, assignments: [{user: ada, role: grantbook.owner}]}]");
    let plan = server.run_as(&ada, &["import", "policy", "--prune", "--dry-run"]).succeeds();
    assert!(plan.contains(r#"This ends the API key "ADMIN key""#), "{plan}");

    let key = ended(&ada, removal)["nodes"][1].take();
    assert_eq!((&key["name"], &key["organization"]), (&json!("ADMIN key"), &json!("acme")));
    let take_over = |more: &str| format!("takeOverApiKey(key: {} {more})", key["id"]);
    olga.attempt(&take_over("user: 'ada'")).refused("FORBIDDEN");
    backend.attempt(&take_over("user: 'ada'")).refused("FORBIDDEN");
    server.user("max").attempt(&take_over("")).refused("FORBIDDEN");
    server.attempt(&take_over("user: 'max'")).refused("INVALID");
    assert!(ada.change(&take_over("")) && !ada.change(&take_over("")));
    let later = backend.key("CHECK", None);
    let owners = ada.get("apiKeys { nodes { owner { key } firstOwner { key } } }");
    assert_eq!(owners["nodes"], json!(vec![json!({"owner": {"key": "ada"}, "firstOwner": {"key": "olga"}}); 3]));
    assert_eq!(ended(&server, "deleteUser(user: 'ada')")["totalCount"], 3);
    assert!(ada.change(removal) && !works(&backend) && !works(&child) && !works(&later));
}

fn no_secret_outlives_its_owner_by_a_rotation(engine: Engine) {
    let server = acme(engine);
    server.change("assignRole(organization: 'acme', role: 'grantbook.owner', user: 'ada')");
    let (olga, ada) = (server.user("olga"), server.user("ada"));
    let old = olga.key("ADMIN", Some("acme"));
    let rotate = |caller: &Client, key: &str| {
        let rotated = caller.mutate(&format!("rotateApiKey({key}, overlapSeconds: 3600)"), false, "secret").value();
        server.with_secret(rotated["secret"].as_str().unwrap())
    };
    let id = newest(&server);
    let child = old.key("ADMIN", None);
    let (grandchild, secrets) =
        (child.key("CHECK", None), ["ann", "bo"].map(|name| old.invite(&format!("username: '{name}'"))));
    rotate(&ada, &id);
    let new = rotate(&ada, &newest(&server));
    server.user("gil").accept(&secrets[0], "").data();
    assert!(works(&child) && ada.change("removeMember(organization: 'acme', user: 'olga')"));
    assert_eq!([&old, &child, &grandchild, &new].map(works), [false, false, false, true]);
    olga.accept(&secrets[1], "").refused("ESCALATION");
}

fn an_owner_cannot_pile_up_keys_against_their_removal(engine: Engine) {
    let server = acme(engine);
    server.change("assignRole(organization: 'acme', role: 'grantbook.owner', user: 'ada')");
    let olga = server.user("olga");
    let key = olga.key("ADMIN", Some("acme"));
    // An earlier release had no limit.
    let pile = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1500)
        INSERT INTO api_keys (organization_id, name, admin, secret_hash, hint, owner_id, parent_id, search, created_at, updated_at)
        SELECT organization_id, name, admin, 'hash ' || i, hint, owner_id, id, search, 1, 1 FROM api_keys, n";
    server.database.connect().execute(pile).unwrap();
    for caller in [&olga, &key] {
        caller
            .mutate("createApiKey(organization: 'acme', name: 'k', level: CHECK)", false, "secret")
            .refused("LIMIT_EXCEEDED");
    }
    let before = server.metric("sql_statements_total");
    assert!(server.user("ada").change("suspendMember(organization: 'acme', user: 'olga')"));
    let statements = server.metric("sql_statements_total") - before;
    assert!(server.database.count("api_keys") == 0 && (1..100).contains(&statements), "{statements}");
}

fn a_key_ends_with_an_owner_who_is_also_an_instance_administrator(engine: Engine) {
    let server = acme(engine);
    server.change("updateUser(user: 'olga', instanceAdmin: true)");
    let olga = server.user("olga");
    let (as_owner, as_operator) = (olga.key("ADMIN", Some("acme")), olga.key("ADMIN", Some("globex")));
    server.change("deleteUser(user: 'olga')");
    assert!(!works(&as_owner) && works(&as_operator));
}

fn no_instance_wide_key_outlasts_the_administrator_who_knows_it(engine: Engine) {
    for removal in [
        "updateUser(user: 'cy', instanceAdmin: false)",
        "setUserActive(user: 'cy', active: false)",
        "deleteUser(user: 'cy')",
    ] {
        let server = acme(engine);
        server.change("updateUser(user: 'cy', instanceAdmin: true)");
        let (cy, operators) = (server.user("cy"), server.key("ADMIN", None));
        let rotation = format!("rotateApiKey({}, overlapSeconds: 600)", newest(&server));
        let rotated = cy.with_secret(cy.mutate(&rotation, false, "secret").value()["secret"].as_str().unwrap());
        let own = cy.key("ADMIN", None);
        let (child, bound) = (own.key("CHECK", None), own.key("ADMIN", Some("acme")));
        server.change("updateUser(user: 'cy', name: 'Cy')");
        let tokens = [cy.user("ada"), own.user("ada")];
        assert!([&rotated, &own, &child].into_iter().chain(&tokens).all(works));

        let preview = server.mutate(removal, true, ENDED).value();
        assert_eq!(preview["impact"]["endedApiKeys"]["totalCount"], 3, "{removal}");
        server.change(removal);
        assert_eq!([&rotated, &own, &child, &operators, &bound].map(works), [false, false, false, true, true]);
        assert!(!tokens.iter().any(works));

        let olga = server.user("olga");
        let query = "findings(organization: 'acme') { list(kind: FORMER_ADMINISTRATOR_KEY) { nodes { apiKey } } }";
        let found = || column(&olga.get(query)["list"], "apiKey");
        let [key] = &found()[..] else { panic!("{:?}", found()) };
        olga.mutate(&format!("rotateApiKey(key: '{key}', overlapSeconds: 0)"), false, "secret").data();
        assert!(found().is_empty() && !works(&bound));
    }
}

/// The application may issue tokens for any of its accounts, and the server cannot know for which it does.
fn an_account_without_a_password_counts_as_an_owner_who_can_sign_in(engine: Engine) {
    let server = acme(engine);
    let (olga, leave) = (server.user("olga"), "removeMember(organization: 'acme', user: 'olga')");
    olga.change("addMember(organization: 'acme', username: 'own')");
    olga.change("assignRole(organization: 'acme', role: 'grantbook.owner', username: 'own')");
    olga.attempt(leave).refused("LAST_OWNER");
    olga.change("assignRole(organization: 'acme', role: 'grantbook.owner', user: 'cy')");
    assert!(olga.change(leave) && server.user("cy").change("createTeam(organization: 'acme', slug: 'new')"));
}

/// The id of the newest key.
fn newest(server: &Server) -> String {
    format!("key: '{}'", server.pages("apiKeys(", 99, "id").pop().unwrap())
}

/// Lets every end date come.
fn let_time_pass(server: &Server) {
    server.database.connect().execute("UPDATE api_keys SET expires_at = 1 WHERE expires_at IS NOT NULL").unwrap();
}

fn a_rotated_key_works_through_its_overlap_and_hands_on_the_keys_that_it_made(engine: Engine) {
    let server = acme(engine);
    server.change("assignRole(organization: 'acme', role: 'grantbook.owner', user: 'ada')");
    let (olga, ada) = (server.user("olga"), server.user("ada"));
    let rotate = |caller: &Client, key: &str, seconds: i32| {
        caller.mutate(
            &format!("rotateApiKey({key}, overlapSeconds: {seconds})"),
            false,
            "secret apiKey { name level owner { key } }",
        )
    };
    let old = olga.key("ADMIN", Some("acme"));
    let id = newest(&server);
    let child = old.key("CHECK", None);
    rotate(&old, &id, 60).refused("FORBIDDEN");
    rotate(&ada, &id, -1).refused("INVALID");
    let rotated = rotate(&ada, &id, 3600).value();
    assert_eq!(rotated["apiKey"], json!({"name": "ADMIN key", "level": "ADMIN", "owner": {"key": "ada"}}));
    let new = server.with_secret(rotated["secret"].as_str().unwrap());
    assert!(works(&old) && works(&new));
    let late = old.key("CHECK", None);
    let_time_pass(&server);
    assert!(!works(&old) && !works(&late) && works(&new) && works(&child));

    // The operator's rotation leaves it Ada's.
    ada.change("removeMember(organization: 'acme', user: 'olga')");
    let rotated = rotate(&server, &newest(&server), 0).value();
    let newer = server.with_secret(rotated["secret"].as_str().unwrap());
    assert!(!works(&new) && works(&newer) && !works(&child));
    server.change("deleteUser(user: 'ada')");
    assert!(!works(&newer));
}

fn no_key_outlasts_its_end_date_or_that_of_its_maker(engine: Engine) {
    let server = acme(engine);
    let olga = server.user("olga");
    let parent = olga.key("ADMIN", Some("acme"));
    let id = newest(&server);
    let child = parent.key("CHECK", None);
    for bad in ["", "expiresAt: '2020-01-01T00:00:00Z'", "expiresAt: '2999-01-01T00:00:00Z', never: true"] {
        olga.attempt(&format!("setApiKeyExpiry({id} {bad})")).refused("INVALID");
    }
    olga.change(&format!("setApiKeyExpiry({id}, expiresAt: '2999-01-01T00:00:00Z')"));
    assert_eq!(olga.pages("apiKeys(", 9, "expiresAt"), ["2999-01-01T00:00:00+00:00"; 2]);
    parent.attempt(&format!("setApiKeyExpiry({id}, never: true)")).refused("FORBIDDEN");
    olga.attempt(&format!("setApiKeyExpiry({}, never: true)", newest(&server))).refused("INVALID");
    let operator = server.key("ADMIN", None);
    let own = format!("key: '{}'", server.pages("apiKeys(", 99, "id")[0]);
    server.change(&format!("setApiKeyExpiry({own}, expiresAt: '2999-01-01T00:00:00Z')"));
    operator.attempt(&format!("setApiKeyExpiry({own}, never: true)")).refused("FORBIDDEN");
    let rotated = operator.mutate(&format!("rotateApiKey({own}, overlapSeconds: 60)"), false, "apiKey { expiresAt }");
    assert_eq!(rotated.value()["apiKey"]["expiresAt"], "2999-01-01T00:00:00+00:00");
    let secret = parent.invite("username: 'ann'");
    let_time_pass(&server);
    for key in [&parent, &child, &operator] {
        let reply = key.send("{ canAccess(user: 'max', permission: 'crm.read') }").refused("UNAUTHENTICATED");
        assert_eq!(reply.message(), "The API key has expired.");
    }
    server.user("gil").accept(&secret, "").refused("ESCALATION");
    olga.attempt(&format!("setApiKeyExpiry({id}, never: true)")).refused("INVALID");
    let renewed = olga.mutate(
        &format!("rotateApiKey({id}, overlapSeconds: 0, expiresAt: '2999-01-01T00:00:00Z')"),
        false,
        "secret",
    );
    renewed.data();
    server.user("gil").accept(&secret, "").data();
    let again =
        olga.mutate(&format!("rotateApiKey({}, overlapSeconds: 0)", newest(&server)), false, "apiKey { expiresAt }");
    assert!(again.value()["apiKey"]["expiresAt"].as_str().unwrap().starts_with("2999"));
}

fn a_key_shows_when_it_was_last_used(engine: Engine) {
    let server = acme(engine);
    let (used, _idle) = (server.key("CHECK", None), server.key("CHECK", None));
    let uses = || server.get("apiKeys { nodes { lastUsedAt } }")["nodes"].take();
    assert!(uses()[0]["lastUsedAt"].is_null());
    // The check does not wait for the write.
    let mut writers = server.database.holding_writers();
    assert!(used.can("max", "crm.read", "acme"));
    writers.execute("ROLLBACK").unwrap();
    eventually(|| uses()[0]["lastUsedAt"].is_string());
    assert!(uses()[1]["lastUsedAt"].is_null());
}
