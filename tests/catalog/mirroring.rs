//! Keeping Grantbook in step with an application's own data.

use serde_json::json;

use super::*;

crate::on_both!(
    a_renamed_organization_and_project_answer_to_both_slugs,
    only_someone_with_wide_access_gives_a_project_another_slug,
    a_repeatable_sign_up_is_one_transaction_that_can_be_sent_again,
    a_repeatable_batch_succeeds_only_if_all_of_it_is_so,
    a_guest_joins_no_default_team,
    messages_plans_and_logs_use_names,
);

fn a_renamed_organization_and_project_answer_to_both_slugs(engine: Engine) {
    let server = acme(engine);
    server.change(&at_acme("assignRole(role: 'reader', user: 'ben', project: 'red')"));
    let (key, owner, old_export) =
        (server.key("ADMIN", Some("acme")), server.user("olga"), server.database.run(&["export"]).succeeds());
    owner.attempt(&at_acme("renameOrganization(slug: 'apex')")).refused("FORBIDDEN");
    assert!(server.change(&at_acme("renameOrganization(slug: 'Apex')")));
    assert!(owner.change(&at_acme("renameProject(project: 'red', slug: 'crimson')")));
    for caller in [&server, &key, &owner] as [&Client; 3] {
        for scope in ["acme/red", "ACME/crimson", "apex/Red", "apex/crimson"] {
            assert!(caller.can("ben", "crm.read", scope), "{scope}");
            assert_eq!(caller.holders("crm.read", scope), ["ben", "max"]);
        }
        assert!(!caller.can("ben", "crm.read", "apex/blue"));
        let found =
            caller.get("organization(slug: 'acme') { slug formerSlugs project(slug: 'red') { slug formerSlugs } }");
        assert_eq!(
            found,
            json!({"slug": "Apex", "formerSlugs": ["acme"], "project": {"slug": "crimson", "formerSlugs": ["red"]}})
        );
    }
    assert!(!server.can("ada", "crm.read", "globex/crimson"));
    server.attempt("createOrganization(slug: 'ACME')").refused("CONFLICT");
    server.attempt("renameOrganization(organization: 'globex', slug: 'acme')").refused("CONFLICT");
    owner.attempt(&at_acme("createProject(slug: 'red')")).refused("CONFLICT");
    owner.attempt(&at_acme("renameProject(project: 'blue', slug: 'red')")).refused("CONFLICT");

    let export = server.database.run(&["export"]).succeeds();
    import(&server, &old_export, &["--prune"]).succeeds();
    assert_eq!(server.database.run(&["export"]).succeeds(), export);
    let copy = Server::with(engine, &export);
    assert!(copy.can("ben", "crm.read", "acme/red"));
    assert!(key.change("revokeRole(organization: 'acme', role: 'reader', user: 'ben', project: 'red')"));
    server.batch(&["deleteOrganization(organization: 'acme')", "createOrganization(slug: 'acme')"]).data();
}

fn only_someone_with_wide_access_gives_a_project_another_slug(engine: Engine) {
    let server = acme(engine);
    let max = server.user("max");
    server.change(&at_acme("assignRole(role: 'treasurer', user: 'max', project: 'red')"));
    max.attempt(&at_acme("renameProject(project: 'red', slug: 'vault')")).refused("ESCALATION");
    assert!(max.change(&at_acme("renameProject(project: 'blue', slug: 'navy')")));
    for (slugs, cause) in
        [("slug: acme, formerSlugs: [other]", "instance"), ("slug: acme, formerSlugs: [globex]", "instance")]
    {
        server.database.write("acme.yaml", format!("organizations: [{{{slugs}}}]"));
        server.run_as(&server.user("olga"), &["import", "acme.yaml"]).fails(&[cause]);
    }
}

fn a_repeatable_sign_up_is_one_transaction_that_can_be_sent_again(engine: Engine) {
    let server = acme(engine);
    let send = |changes: &str, repeatable: bool| {
        server
            .send(&format!("mutation {{ applyChanges(repeatable: {repeatable}, changes: [{changes}]) {{ changed }} }}"))
    };
    let sign_up = "{createUser: {key: 'gina', email: 'gina@example.com'}} {setPassword: {user: 'gina', password: 'correct horse'}}
        {createOrganization: {slug: 'initech', name: 'Initech', owner: 'gina'}} {createProject: {organization: 'initech', slug: 'web'}}
        {createTeam: {organization: 'initech', slug: 'all'}} {createRole: {organization: 'initech', name: 'r', permissions: ['crm.read']}}
        {enableRoleTemplate: {organization: 'initech', template: 'editor'}} {assignRole: {organization: 'initech', role: 'r', user: 'gina'}}";
    let before = server.database.dump();
    assert_eq!(send(&sign_up.replace("correct horse", "short"), true).refused("INVALID").extension("index"), 1);
    assert_eq!(server.database.dump(), before);

    assert_eq!(send(sign_up, true).value()["changed"], true);
    let (gina, before) = (server.signed_in("user: 'gina', password: 'correct horse'"), server.database.dump());
    send(sign_up, false).refused("CONFLICT");
    assert_eq!(send(sign_up, true).value()["changed"], false);
    // Somebody else's sign-up with the same slug must not join that organization.
    for (old, new) in [("gina", "mal"), ("Initech", "Other"), ("correct horse", "another horse")] {
        send(&sign_up.replace(old, new), true).refused("CONFLICT");
    }
    assert_eq!(server.database.dump(), before);
    assert!(gina.can("gina", "crm.read", "initech/web"));

    let clean_up = "{revokeRole: {organization: 'initech', role: 'r', user: 'gina'}} {deleteRole: {organization: 'initech', role: 'r'}}";
    assert_eq!([(); 2].map(|()| send(clean_up, true).value()["changed"].clone()), [true, false]);
    send("{suspendMember: {organization: 'initech', user: 'gnia'}}", true).refused("NOT_FOUND");
    send(&format!("{clean_up} {{deleteTeam: {{organization: 'initech', team: 'all'}}}}"), true).refused("NOT_FOUND");
}

fn a_repeatable_batch_succeeds_only_if_all_of_it_is_so(engine: Engine) {
    let server = acme(engine);
    let send = |changes: &str| {
        let changes = changes.replace('@', "organization: 'acme', ");
        server.send(&format!("mutation {{ applyChanges(repeatable: true, changes: [{changes}]) {{ changed }} }}"))
    };
    for changes in [
        "{createUser: {key: 'root', instanceAdmin: true}} {createOrganization: {slug: 'initech', owner: 'root'}}",
        "{createRole: {@name: 'both', permissions: ['crm.read', 'crm.write']}} {createTeam: {@slug: 'sub', parent: 'board'}}",
        "{createPermission: {key: 'crm.export', splitFrom: 'crm.read'}} {createPermission: {key: 'idle.use'}}",
        "{updateTeam: {@team: 'sales', slug: 'selling', name: 'S'}} {updateMember: {@username: 'ada', newUsername: 'al'}}",
        "{renameProject: {@project: 'red', slug: 'crimson'}}",
        "{suspendMember: {@user: 'dee'}} {removeMember: {@user: 'dee'}} {deleteUser: {user: 'dee'}}",
    ] {
        assert_eq!([(); 2].map(|()| send(changes).value()["changed"].clone()), [true, false], "{changes}");
    }
    for changes in [
        "{revokeRole: {@user: 'ben', role: 'edtor'}} {deleteTeam: {@team: 'never'}}",
        "{revokeRole: {@user: 'ben', role: 'edtor'}} {deleteRole: {organization: 'globex', role: 'edtor'}}",
        "{suspendMember: {@user: 'benn'}} {removeMember: {@user: 'outsider'}}",
        "{setRolePermissions: {@role: 'both', permissions: ['typo']}} {deletePermission: {permission: 'typo'}}",
        "{updateRole: {@role: 'both', name: 'both', permissions: ['typo']}}",
        "{updateRole: {@role: 'nosuch', name: 'both', permissions: []}}",
        "{removeMember: {@user: 'benn'}}",
    ] {
        assert_eq!(send(changes).code(), "NOT_FOUND", "{changes}");
    }
    for changes in [
        "{createRole: {@name: 'both', permissions: ['crm.read']}}",
        "{createTeam: {@slug: 'sub'}}",
        "{createUser: {key: 'root'}}",
        "{createPermission: {key: 'idle.use', splitFrom: 'crm.read'}}",
        "{createProject: {@slug: 'red'}}",
        "{createRoleTemplate: {name: 'editor'}}",
        "{createProfile: {key: 'client'}}",
    ] {
        assert_eq!(send(changes).code(), "CONFLICT", "{changes}");
    }
}

fn a_guest_joins_no_default_team(engine: Engine) {
    let server = acme(engine);
    server
        .batch(
            &["updateTeam(team: 'sales', isDefault: true)", "assignRole(role: 'editor', team: 'sales')"].map(at_acme),
        )
        .data();
    server.change(&at_acme("addMember(user: 'gil', defaultTeams: false)"));
    let invitation = server.user("max").invite("organization: 'acme', username: 'guest', defaultTeams: false");
    server.user("outsider").accept(&invitation, "").data();
    server.change(&at_acme("addMember(username: 'employee')"));
    server.attempt(&at_acme("addMember(username: 'employee', defaultTeams: false)")).refused("CONFLICT");
    assert!(!server.change(&at_acme("addMember(user: 'gil', defaultTeams: false)")));
    let holders = server.holders("crm.write", "acme/blue");
    assert_eq!(holders.len(), 3);
    assert!(!holders.iter().any(|key| key == "gil" || key == "outsider"));
}

fn messages_plans_and_logs_use_names(engine: Engine) {
    let policy = "
permissions: [{key: a.b}]
users: [{key: 0000-u, name: Ann Account}]
organizations:
  - slug: 0000-o
    name: Acme Inc.
    projects: [{slug: 0000-p, name: Website}]
    members: [{user: 0000-u, name: Ann}]
    teams: [{slug: 0000-t, name: Sales}]
    roles: [{name: r, permissions: [a.b]}]
    assignments: [{user: 0000-u, role: grantbook.owner}]
";
    let server = Server::with(engine, policy);
    let refusal = server.user("0000-u").attempt("leaveOrganization(organization: '0000-o')").refused("LAST_OWNER");
    let wider = policy
        .replace("assignments: [", "assignments: [{team: 0000-t, role: r, project: 0000-p}, ")
        .replace("Sales}", "Sales, members: [0000-u]}");
    let plan = import(&server, &wider, &["--dry-run"]).succeeds();
    import(&server, &wider, &[]).succeeds();
    let all = [refusal.message(), &plan, &server.pages("auditLog(", 99, "summary").join("\n")].join("\n");
    has_all(
        &all,
        &[
            "leave \"Acme Inc.\"",
            "Acme Inc.: \"Ann\" gains a.b on project \"Website\"",
            "team \"Sales\"",
            "Ann Account",
        ],
    );
    assert!(!all.contains("0000"), "{all}");
}
