//! People in organizations.

use serde_json::json;

use crate::support::*;

crate::on_both!(
    a_username_is_one_name_in_any_case_or_composition,
    removing_a_member_touches_no_other_organization,
    a_tenant_cannot_claim_an_account,
    linking_hands_a_persons_access_to_their_account,
    fifty_people_join_three_teams_in_one_call_or_none_do,
    an_update_keeps_what_is_left_out_and_clears_what_is_null,
    deleting_an_organization_keeps_accounts_and_other_tenants,
);

fn a_username_is_one_name_in_any_case_or_composition(engine: Engine) {
    let server = acme(engine);
    for (first, second) in [("MÜLLER", " müller "), ("ren\u{e9}", "rene\u{301}")] {
        assert!(server.change(&format!("addMember(organization: 'acme', username: '{first}')")));
        assert!(!server.change(&format!("addMember(organization: 'acme', username: '{second}')")));
        server
            .attempt(&format!("addMember(organization: 'acme', user: 'outsider', username: '{second}')"))
            .refused("CONFLICT");
        let found =
            server.get(&format!("organization(slug: 'acme') {{ member(username: '{second}') {{ username }} }}"));
        assert_eq!(found["member"]["username"], first);
        assert!(server.change(&format!("addMember(organization: 'globex', username: '{second}')")));
    }
}

fn removing_a_member_touches_no_other_organization(engine: Engine) {
    let server = acme(engine);
    let olga = server.user("olga");
    olga.change("assignRole(organization: 'acme', role: 'reader', user: 'ada')");
    olga.change("removeMember(organization: 'acme', user: 'ada')");
    assert!(!server.can("ada", "crm.read", "acme") && server.can("ada", "crm.read", "globex"));
    let ada = server.get("user(key: 'ada') { email memberships { nodes { username } } }");
    assert_eq!(ada, json!({"email": "ada@example.com", "memberships": {"nodes": [{"username": "lovelace"}]}}));
    server.change("addMember(organization: 'acme', user: 'ada')");
    assert!(!server.can("ada", "crm.read", "acme"));
}

fn a_tenant_cannot_claim_an_account(engine: Engine) {
    let server = acme(engine);
    for tenant in [server.user("gil"), server.key("ADMIN", Some("globex"))] {
        let add = |user: &str| tenant.attempt(&format!("addMember(organization: 'globex', user: '{user}')"));
        assert_eq!(add("olga").refused("FORBIDDEN").message(), add("nobody").message());
        let added = tenant
            .mutate("addMember(organization: 'globex', email: 'olga@example.com')", false, "member { key linked }")
            .value();
        assert!(
            added["member"]["key"].as_str().unwrap().starts_with("grantbook.person.")
                && added["member"]["linked"] == false
        );
        let key = &added["member"]["key"];
        tenant
            .attempt(&format!("linkMember(organization: 'globex', user: {key}, account: 'olga')"))
            .refused("FORBIDDEN");
        tenant.attempt(&format!("setPassword(user: {key}, password: 'correct horse')")).refused("FORBIDDEN");
    }
    assert_eq!(server.get("user(key: 'olga') { memberships { totalCount } }")["memberships"]["totalCount"], 1);
}

fn linking_hands_a_persons_access_to_their_account(engine: Engine) {
    let server = acme(engine);
    let changes = [
        "addMember(username: 'otto', name: 'Otto')",
        "addTeamMember(team: 'sales', username: 'otto')",
        "assignRole(role: 'reader', team: 'sales')",
        "grantPermission(permission: 'billing.manage', username: 'otto', project: 'red')",
    ];
    server.key("ADMIN", Some("acme")).batch(&changes).data();
    server.attempt("linkMember(organization: 'acme', username: 'otto', account: 'ben')").refused("CONFLICT");
    server.attempt("linkMember(organization: 'acme', username: 'ada', account: 'outsider')").refused("INVALID");
    let linked = server.mutate(
        "linkMember(organization: 'acme', username: 'otto', account: 'outsider')",
        false,
        "member { key name }",
    );
    assert_eq!(linked.value()["member"], json!({"key": "outsider", "name": "Otto"}));
    assert_eq!(server.holders("billing.manage", "acme/red"), ["outsider"]);
    assert!(server.can("outsider", "crm.read", "acme") && !server.can("outsider", "billing.manage", "acme"));
    assert_eq!(server.get("users(search: 'grantbook.person') { totalCount }")["totalCount"], 0);
}

fn fifty_people_join_three_teams_in_one_call_or_none_do(engine: Engine) {
    let server = acme(engine);
    let key = server.key("ADMIN", Some("acme"));
    let mut changes = vec!["createTeam(slug: 'support')".to_owned()];
    for number in 0..50 {
        changes.push(format!("addMember(username: 'hire{number}')"));
        changes.extend(
            ["sales", "board", "support"]
                .map(|team| format!("addTeamMember(team: '{team}', username: 'hire{number}')")),
        );
    }
    let before = server.database.dump();
    let reply = key.batch(&[&changes[..], &["addTeamMember(team: 'typo', username: 'hire0')".to_owned()]].concat());
    let reply = reply.refused("NOT_FOUND");
    assert_eq!((reply.extension("index"), reply.extension("field")), (&json!(201), &json!("team")));
    assert_eq!(server.database.dump(), before);
    key.batch(&changes).data();
    assert_eq!(server.database.count("team_members"), 1 + 150);
}

fn an_update_keeps_what_is_left_out_and_clears_what_is_null(engine: Engine) {
    let server = acme(engine);
    let update = |fields: &str| {
        server.mutate(
            &format!("updateMember(organization: 'acme', user: 'ada', {fields})"),
            false,
            "member { username name email }",
        )
    };
    update("name: 'Ada L', email: 'ada@acme.example'").data();
    assert_eq!(
        update("name: null").value()["member"],
        json!({"username": "ada", "name": null, "email": "ada@acme.example"})
    );
    for (fields, field) in
        [("email: 'ada'", "email"), ("newUsername: 'grantbook.x'", "newUsername"), ("name: 'a\\u0000'", "name")]
    {
        assert_eq!(update(fields).refused("INVALID").extension("field"), field);
    }
}

fn deleting_an_organization_keeps_accounts_and_other_tenants(engine: Engine) {
    let server = acme(engine);
    let key = server.key("ADMIN", Some("acme"));
    let child = key.key("CHECK", None);
    server.change("deleteOrganization(organization: 'acme')");
    server.change("createOrganization(slug: 'acme', owner: 'cy')");
    assert!(!server.can("max", "crm.read", "acme") && server.can("ada", "crm.read", "globex"));
    assert_eq!(server.holders("grantbook.organization.manage", "acme"), ["cy"]);
    assert_eq!(server.database.count("users"), 8);
    key.send("{ viewer { name } }").refused("UNAUTHENTICATED");
    child.send("{ viewer { name } }").refused("UNAUTHENTICATED");
}
