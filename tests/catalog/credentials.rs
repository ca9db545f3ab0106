//! Bound tokens, actors, read-only keys, the help desk, and a server without passwords.

use serde_json::json;

use super::*;

crate::on_both!(
    a_bound_token_reaches_one_organization,
    an_actor_is_in_the_log_and_gets_no_secret,
    an_actor_gives_themselves_nothing_for_later,
    a_read_only_key_stays_so,
    a_help_desk_suspends_without_application_permissions,
);

fn token(server: &Server, fields: &str) -> Client {
    server.with_secret(
        server.mutate(&format!("issueUserToken({fields})"), false, "token").value()["token"].as_str().unwrap(),
    )
}

fn a_bound_token_reaches_one_organization(engine: Engine) {
    let server = acme(engine);
    for slug in ["acme", "globex"] {
        server.change(&format!("assignRole(organization: '{slug}', role: 'grantbook.owner', user: 'ada')"));
    }
    server.change("updateUser(user: 'ada', instanceAdmin: true)");
    let ada = token(&server, "user: 'ada', organization: 'acme'");
    assert_eq!(ada.get("canAccess(permission: 'grantbook.audit.view')"), true);
    assert!(ada.change("createTeam(slug: 'new')"));
    assert_eq!(ada.get("canAccess(permission: 'crm.read', organization: 'globex')"), false);
    assert_eq!(ada.get("effectivePermissions(organization: 'globex')"), json!([]));
    let seen = ada.send(
        "{ viewer { viewerCanManageInstance organization { slug } user { memberships { totalCount nodes { username } } } }
           organizations { nodes { slug } } users { nodes { key } } auditLog { nodes { organization } }
           accessibleOrganizations(permission: 'grantbook.audit.view') { nodes { slug } } organization(slug: 'globex') { name } }",
    );
    let seen = seen.data();
    assert!(["globex", "gil", "lovelace", "true"].iter().all(|word| !seen.to_string().contains(word)), "{seen}");
    assert_eq!(seen["viewer"]["user"]["memberships"]["totalCount"], 1);
    ada.send("{ viewer { user { profiles { totalCount } } } }").refused("FORBIDDEN");
    ada.attempt("createTeam(organization: 'globex', slug: 'new')").refused("NOT_FOUND");
    ada.attempt("leaveOrganization(organization: 'globex')").refused("NOT_FOUND");
    ada.attempt("switchProfile(profile: 'staff')").refused("FORBIDDEN");
    ada.attempt("createUser(key: 'new')").refused("FORBIDDEN");
    ada.accept(&server.invite("organization: 'globex', username: 'guest'"), "").refused("FORBIDDEN");
    let key = ada.key("ADMIN", None);
    assert_eq!(key.get("viewer { organization { slug } }")["organization"]["slug"], "acme");

    server.mutate("issueUserToken(user: 'gil', organization: 'acme')", false, "token").refused("NOT_FOUND");
    server.change("deleteOrganization(organization: 'acme')");
    ada.send("{ viewer { name } }").refused("UNAUTHENTICATED");
}

fn an_actor_is_in_the_log_and_gets_no_secret(engine: Engine) {
    let server = acme(engine);
    server.change("createUser(key: 'sam', email: 'sam@example.com')");
    let acting = token(&server, "user: 'olga', organization: 'acme', actor: 'Sam@example.com'");
    acting.change("assignRole(role: 'reader', user: 'ben')");
    server.change(&at_acme("grantPermission(permission: 'grantbook.audit.view', user: 'max')"));
    let log = server.user("max").get("auditLog(filter: {actor: 'sam'}) { nodes { actor { name impersonator } } }");
    assert_eq!(log["nodes"], json!([{"actor": {"name": "olga", "impersonator": "sam"}}]));
    has_all(&server.run_as(&acting, &["export", "audit"]).succeeds(), &["olga (impersonated by sam)"]);
    for change in ["createApiKey(name: 'k', level: ADMIN)", "inviteMember(username: 'new')"] {
        acting.mutate(change, false, "secret").refused("FORBIDDEN");
    }
    let key = server.mutate(&at_acme("createApiKey(name: 'k', level: ADMIN)"), false, "apiKey { id }").value();
    acting.attempt(&format!("setApiKeyExpiry(key: {}, never: true)", key["apiKey"]["id"])).refused("FORBIDDEN");
    acting.attempt(&format!("takeOverApiKey(key: {})", key["apiKey"]["id"])).refused("FORBIDDEN");
    server.batch(&["addMember(user: 'sam')", "addTeamMember(team: 'sales', user: 'sam')"].map(at_acme)).data();
    for change in ["assignRole(role: 'grantbook.owner', user: 'sam')", "assignRole(role: 'treasurer', team: 'sales')"] {
        has_all(acting.attempt(change).refused("FORBIDDEN").message(), &["own account"]);
    }

    let early = token(&server, "user: 'olga', actor: 'Late@example.com'");
    server
        .batch(&["createUser(key: 'late', email: 'late@example.com')", "setUserActive(user: 'late', active: false)"])
        .data();
    early.send("{ viewer { name } }").refused("UNAUTHENTICATED");
    server.change("setUserActive(user: 'sam', active: false)");
    acting.send("{ viewer { name } }").refused("UNAUTHENTICATED");
    server.mutate("issueUserToken(user: 'olga', actor: 'sam')", false, "token").refused("INVALID");
}

fn an_actor_gives_themselves_nothing_for_later(engine: Engine) {
    let server = acme(engine);
    let global = [
        "createUser(key: 'sam', email: 'sam@example.com')",
        "createProfile(key: 'night', permissions: ['billing.manage'])",
    ];
    server.batch(&global).data();
    let own = [
        "addMember(user: 'sam')",
        "createRole(name: 'night shift', profile: 'night', permissions: ['billing.manage'])",
        "createRole(name: 'blank')",
        "createTeam(slug: 'empty')",
        "createTeam(slug: 'theirs')",
        "createProject(slug: 'sandbox')",
        "addTeamMember(team: 'theirs', user: 'sam')",
        "assignRole(role: 'blank', user: 'sam')",
        "assignRole(role: 'treasurer', user: 'sam', project: 'sandbox')",
        "assignRole(role: 'treasurer', user: 'ben')",
    ];
    server.batch(&own.map(at_acme)).data();
    let acting = token(&server, "user: 'olga', organization: 'acme', actor: 'sam'");
    let refuses = |change: &str| has_all(acting.attempt(change).refused("FORBIDDEN").message(), &["own account"]);
    refuses("assignRole(role: 'night shift', user: 'sam')");
    refuses("addTeamMember(team: 'empty', user: 'sam')");
    refuses("updateTeam(team: 'theirs', parent: 'empty')");
    refuses("setRolePermissions(role: 'blank', permissions: ['billing.manage'])");
    refuses("renameProject(project: 'sandbox', slug: 'production')");
    refuses("updateMember(user: 'ben', email: 'SAM@example.com')");
    refuses("updateMember(user: 'ben', newUsername: 'sam')");
    refuses("linkMember(user: 'ben', account: 'sam', merge: true)");
    assert!(acting.change("suspendMember(user: 'sam')"));
    refuses("assignRole(role: 'treasurer', user: 'sam')");
    refuses("restoreMember(user: 'sam')");
    assert!(
        acting.change("assignRole(role: 'night shift', user: 'ben')") && acting.change("removeMember(user: 'sam')")
    );
}

fn a_read_only_key_stays_so(engine: Engine) {
    let server = acme(engine);
    let made = server.mutate("createApiKey(name: 'ci', level: ADMIN, readOnly: true)", false, "apiKey { id }").value();
    let rotation = format!("rotateApiKey(key: {}, overlapSeconds: 0)", made["apiKey"]["id"]);
    let key = server.with_secret(server.mutate(&rotation, false, "secret").value()["secret"].as_str().unwrap());
    server.database.write("export.yaml", server.run_as(&key, &["export"]).succeeds());
    server.run_as(&key, &["import", "export.yaml"]).fails(&["read-only"]);
    key.accept(&server.invite("organization: 'acme', username: 'new'"), "user: 'gil'").refused("FORBIDDEN");
    server
        .mutate("createApiKey(name: 'k', level: SCIM, organization: 'acme', readOnly: true)", false, "secret")
        .refused("INVALID");
}

fn a_help_desk_suspends_without_application_permissions(engine: Engine) {
    let server = acme(engine);
    let changes = [
        "grantPermission(user: 'cy', permission: 'grantbook.members.suspend')",
        "assignRole(role: 'treasurer', team: 'sales')",
    ];
    server.batch(&changes.map(at_acme)).data();
    let (desk, max) = (server.user("cy"), server.user("max"));
    max.attempt(&at_acme("suspendMember(user: 'ben')")).refused("ESCALATION");
    assert!(desk.change(&at_acme("suspendMember(user: 'ben')")) && !server.can("ben", "billing.manage", "acme"));
    for user in ["max", "olga"] {
        desk.attempt(&at_acme(&format!("suspendMember(user: '{user}')"))).refused("ESCALATION");
    }
    for change in ["restoreMember(user: 'ben')", "removeMember(user: 'ben')", "addMember(username: 'new')"] {
        desk.attempt(&at_acme(change)).refused("FORBIDDEN");
    }
    // With both permissions, only suspending is easier.
    server.change(&at_acme("grantPermission(user: 'cy', permission: 'grantbook.members.manage')"));
    for change in ["restoreMember(user: 'ben')", "removeMember(user: 'ben')"] {
        desk.attempt(&at_acme(change)).refused("ESCALATION");
    }
    let permission = server.get(
        "permission(key: 'grantbook.members.suspend') { id builtIn impliedBy { nodes { key } } grants { totalCount } }",
    );
    assert_eq!(column(&permission["impliedBy"], "key"), ["grantbook.organization.manage"]);
    assert_eq!((&permission["builtIn"], &permission["grants"]["totalCount"]), (&json!(true), &json!(1)));
    assert_eq!(server.get(&format!("node(id: {}) {{ id }}", permission["id"]))["id"], permission["id"]);
}

#[test]
fn an_operator_can_turn_passwords_off() {
    let server = acme(Engine::Sqlite);
    server.change("setPassword(user: 'ada', password: 'correct horse')");
    let server = Server::flagged(server.kill().0, &["--no-passwords"]);
    let invitation = server.invite("organization: 'acme', username: 'new'");
    for reply in [
        server.anonymous().mutate("signIn(user: 'ada', password: 'correct horse')", false, "token"),
        server.anonymous().accept(&invitation, "password: 'correct horse'"),
        server.attempt("setPassword(user: 'ben', password: 'correct horse')"),
    ] {
        has_all(reply.refused("FORBIDDEN").message(), &["Passwords are turned off"]);
    }
    server.user("outsider").accept(&invitation, "").data();
}
