//! Undoing a change. `tests/model` undoes random ones.

use super::*;
use crate::directories::client::Directory;

crate::on_both!(
    an_import_and_a_deletion_are_undone_whole,
    an_undo_is_refused_if_what_it_would_touch_has_changed,
    an_undo_needs_the_rights_that_its_changes_need,
    an_undo_brings_back_no_secret_and_nobody_who_left_or_is_erased,
    an_old_change_cannot_stand_in_for_a_later_one,
    only_the_application_brings_back_an_account_that_it_removed,
    a_directory_still_reaches_what_an_undo_brought_back,
    an_invitee_who_comes_back_still_depends_on_their_inviter,
);

fn export(server: &Server) -> String {
    server.database.run(&["export"]).succeeds()
}

fn an_import_and_a_deletion_are_undone_whole(engine: Engine) {
    let server = acme(engine);
    let (owner, before) = (server.user("olga"), export(&server));
    let import = |caller: &Client, name: &str, content: &str, flags: &[&str]| {
        server.database.write(name, content);
        let plan = server.run_as(caller, &[&["import", name, "--json", "--reason", "Q1"], flags].concat()).succeeds();
        serde_json::from_str::<Value>(&plan).unwrap()["changeId"].as_str().unwrap().to_owned()
    };
    let people = import(
        &owner,
        "people.csv",
        "email,teams,roles\nnew@example.com,ops,reader\n",
        &["--organization", "acme", "--create-teams"],
    );
    let with_people = export(&server);
    let emptying =
        "organizations: [{slug: acme, name: Renamed, projects: [], teams: [], members: [{user: olga}], roles: [],
        assignments: [{user: olga, role: grantbook.owner}]}]";
    let pruning = import(&owner, "policy.yaml", emptying, &["--prune"]);
    assert!(!server.can("max", "crm.write", "acme"));

    has_all(
        &server.run_as(&owner, &["undo", &pruning, "--dry-run"]).succeeds(),
        &["+ max (max): crm.write organization-wide"],
    );
    server.run_as(&owner, &["undo", &pruning]).succeeds();
    assert_eq!(export(&server), with_people);
    assert_eq!(column(&owner.get("auditLog(first: 1) { nodes { undoes } }"), "undoes"), [&*pruning]);
    owner.undo(&people).data();
    assert_eq!(export(&server), before);

    let founding = import(&server, "new.yaml", "organizations: [{slug: initech, members: [{user: ben}]}]", &[]);
    server.undo(&founding).data();
    server.undo(&server.change_id("renameOrganization(organization: 'acme', slug: 'acme-inc')")).data();
    assert_eq!(export(&server), before);
    server.undo(&server.change_id("createPermission(key: 'new.use')")).refused("INVALID");
    server.undo(&server.change_id("deleteOrganization(organization: 'globex')")).refused("CONFLICT");
}

fn an_undo_is_refused_if_what_it_would_touch_has_changed(engine: Engine) {
    let server = acme(engine);
    for (change, later, words) in [
        ("createTeam(slug: 'a')", "addTeamMember(team: 'a', user: 'ben')", r#"Added "ben" to team "a""#),
        ("createTeam(slug: 'b')", "createTeam(slug: 'c', parent: 'b')", "put into a team"),
        (
            "updateTeam(team: 'board', name: 'One')",
            "updateTeam(team: 'board', name: 'Two')",
            r#"team "Two" has changed"#,
        ),
        ("deleteProject(project: 'blue')", "createProject(slug: 'Blue')", "already exists"),
        ("assignRole(role: 'reader', user: 'cy')", "revokeRole(role: 'reader', user: 'cy')", "Revoked role"),
        ("removeTeamMember(team: 'sales', user: 'ben')", "deleteTeam(team: 'sales')", "team that it needs"),
        ("removeMember(user: 'dee')", "addMember(user: 'dee')", "has come back"),
        (
            "setRolePermissions(role: 'reader', permissions: [])",
            "setRolePermissions(role: 'reader', permissions: ['crm.write'])",
            "has changed",
        ),
    ] {
        let id = server.change_id(&at_acme(change));
        server.change(&at_acme(later));
        let stored = server.database.dump();
        has_all(server.undo(&id).refused("CONFLICT").message(), &[words]);
        assert_eq!(server.database.dump(), stored);
    }
    let id = server.change_id(&at_acme("createRole(name: 'new')"));
    server.undo(&id).data();
    server.undo(&id).refused("CONFLICT");
}

fn an_undo_needs_the_rights_that_its_changes_need(engine: Engine) {
    let server = acme(engine);
    let (owner, max) = (server.user("olga"), server.user("max"));
    max.undo(&max.change_id(&at_acme("removeMember(user: 'ben')"))).data();
    owner.change(&at_acme("assignRole(role: 'treasurer', user: 'cy')"));
    let [revocation, removal] = ["revokeRole(role: 'treasurer', user: 'cy')", "removeMember(user: 'dee')"]
        .map(|it| owner.change_id(&at_acme(it)));
    has_all(max.undo(&revocation).refused("FORBIDDEN").message(), &["grantbook.audit.view"]);
    server.user("gil").undo(&revocation).refused("NOT_FOUND");
    for user in ["max", "ada"] {
        owner.change(&at_acme(&format!("grantPermission(user: '{user}', permission: 'grantbook.audit.view')")));
    }
    max.undo(&revocation).refused("ESCALATION");
    max.undo(&removal).refused("FORBIDDEN");
    for change in [
        "assignRole(role: 'reader', user: 'cy')",
        "createProject(slug: 'new')",
        "deleteTeam(team: 'board')",
        "suspendMember(user: 'ben')",
    ] {
        server.user("ada").undo(&owner.change_id(&at_acme(change))).refused("FORBIDDEN");
    }

    server.change("createPermission(key: 'internal.all', restricted: true)");
    server.change(&at_acme("grantPermission(user: 'cy', permission: 'internal.all')"));
    owner.undo(&owner.change_id(&at_acme("removeMember(user: 'cy')"))).refused("FORBIDDEN");
    let second_owner = owner.change_id(&at_acme("assignRole(role: 'grantbook.owner', user: 'ada')"));
    server.change(&at_acme("revokeRole(role: 'grantbook.owner', user: 'olga')"));
    server.user("ada").undo(&second_owner).refused("LAST_OWNER");
}

fn an_undo_brings_back_no_secret_and_nobody_who_left_or_is_erased(engine: Engine) {
    let server = acme(engine);
    let owner = server.user("olga");
    let last_change = || column(&owner.get("auditLog(first: 1) { nodes { changeId } }"), "changeId").concat();
    let secret = owner.invite("organization: 'acme', username: 'new'");
    owner.undo(&owner.change_id(&at_acme("removeMember(username: 'new')"))).data();
    assert_ne!(server.anonymous().accept(&secret, "password: 'correct horse'").code(), "OK");

    let key = owner.key("ADMIN", Some("acme"));
    let revocation = owner.undo(&last_change()).value()["changeId"].take();
    has_all(owner.undo(revocation.as_str().unwrap()).refused("INVALID").message(), &["never brings back a key"]);
    key.send("{ viewer { name } }").refused("UNAUTHENTICATED");

    owner.undo(&server.user("ben").change_id("leaveOrganization(organization: 'acme')")).refused("FORBIDDEN");
    let removal = owner.change_id(&at_acme("removeMember(user: 'cy')"));
    server.batch(&["eraseUser(user: 'cy')"]).data();
    server.change("createUser(key: 'cy')");
    has_all(server.undo(&removal).refused("CONFLICT").message(), &["erased"]);
}

fn an_old_change_cannot_stand_in_for_a_later_one(engine: Engine) {
    let server = acme(engine);
    let [owner, max] = ["olga", "max"].map(|user| server.user(user));
    owner.change(&at_acme("grantPermission(user: 'ada', permission: 'crm.read')"));
    for change in [
        "revokePermission(user: 'ada', permission: 'crm.read')",
        "suspendMember(user: 'ada')",
        "deleteTeam(team: 'board')",
        "deleteRole(role: 'reader')",
        "deleteProject(project: 'blue')",
        "removeMember(user: 'cy')",
    ] {
        let own = max.change_id(&at_acme(change));
        max.undo(&own).data();
        has_all(max.undo(&own).refused("CONFLICT").message(), &["undone already"]);
        owner.change(&at_acme(change));
        max.undo(&own).refused("CONFLICT");
    }
    let own = max.change_id(&at_acme("removeMember(user: 'ben')"));
    owner.undo(max.undo(&own).value()["changeId"].as_str().unwrap()).data();
    max.undo(&own).refused("CONFLICT");

    let removal = owner.change_id(&at_acme("removeMember(user: 'dee')"));
    server.change(&at_acme("addMember(user: 'dee')"));
    server.user("dee").change("leaveOrganization(organization: 'acme')");
    has_all(owner.undo(&removal).refused("CONFLICT").message(), &["dee", "gone again"]);
}

fn only_the_application_brings_back_an_account_that_it_removed(engine: Engine) {
    let server = acme(engine);
    let (owner, removal) = (server.user("olga"), at_acme("removeMember(user: 'ben')"));
    owner.undo(&owner.key("ADMIN", Some("acme")).change_id(&removal)).data();
    owner.undo(&server.user("max").change_id(&removal)).data();
    server.change("updateUser(user: 'gil', instanceAdmin: true)");
    for application in [server.clone(), server.key("ADMIN", None), server.user("gil")] {
        let id = application.change_id(&removal);
        owner.undo(&id).refused("FORBIDDEN");
        server.undo(&id).data();
    }
}

fn a_directory_still_reaches_what_an_undo_brought_back(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let [kim, lee] = ["kim", "lee"].map(|name| directory.create("Users", json!({ "userName": name })));
    let members = [&kim, &lee].map(|path| json!({"value": path.trim_start_matches("Users/")}));
    let group = directory.create("Groups", json!({"displayName": "crew", "members": members}));
    server.change(&at_acme("assignRole(role: 'reader', team: 'crew')"));
    server.change(&at_acme("linkMember(username: 'kim', account: 'outsider')"));
    for change in [
        "removeMember(username: 'kim')",
        "linkMember(username: 'lee', account: 'dee', merge: true)",
        "deleteTeam(team: 'crew')",
    ] {
        server.undo(&server.change_id(&at_acme(change))).data();
    }
    let reads = |name: &str| {
        server.get(&format!("canAccess(organization: 'acme', username: '{name}', permission: 'crm.read')")) == true
    };
    assert!(reads("kim") && reads("lee") && !server.can("dee", "crm.read", "acme"));
    directory.patch(&lee, json!([{"op": "replace", "path": "active", "value": false}])).is(200);
    assert!(directory.patch(&group, json!([{"op": "remove", "path": "members", "value": [members[0]]}])).status < 300);
    assert!(!reads("kim") && !reads("lee"));
}

fn an_invitee_who_comes_back_still_depends_on_their_inviter(engine: Engine) {
    let server = acme(engine);
    let (owner, max) = (server.user("olga"), server.user("max"));
    server.user("outsider").accept(&max.invite("organization: 'acme', username: 'second'"), "").data();
    max.change(&at_acme("assignRole(role: 'reader', user: 'outsider')"));
    for change in ["suspendMember(user: 'max')", "removeMember(user: 'max')", "suspendMember(user: 'max')"] {
        let id = owner.change_id(&at_acme(change));
        assert!(!server.can("outsider", "crm.read", "acme"), "{change}");
        owner.undo(&id).data();
        assert!(server.can("outsider", "crm.read", "acme"), "{change}");
    }
}
