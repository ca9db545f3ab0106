//! No tenant comes by a restricted permission, and any can take one away.

use serde_json::json;

use super::*;
use crate::directories::client::Directory;

crate::on_both!(
    no_path_gives_a_tenant_a_restricted_permission,
    a_release_never_spreads_one_unsaid,
    a_limited_admin_can_take_one_away
);

/// The vendor's Sam has it by a team, its Sue by a grant while she is suspended, and a colleague who is yet to be invited by
/// a grant on a project.
const VENDOR: &str = "
permissions: [{key: internal.impersonate, restricted: true}, {key: support.all, implies: [internal.impersonate]}]
roleTemplates: [{name: support, permissions: [support.all]}, {name: helper, permissions: [internal.impersonate]}]
users: [{key: sam}, {key: sue}, {key: grantbook.person.1}]
organizations:
  - slug: acme
    members: [{user: sam, username: sam}, {user: sue, suspended: true}, {user: grantbook.person.1, username: new}]
    teams: [{slug: vendor, members: [sam]}, {slug: below, parent: vendor}]
    roles:
      - {name: staff, permissions: [internal.impersonate]}
      - {name: helper, template: helper, permissions: []}
    assignments: [{team: vendor, role: staff}]
    grants: [{user: sue, permission: internal.impersonate}, {user: grantbook.person.1, permission: internal.impersonate, project: red}]
";

fn with_vendor(engine: Engine) -> Server {
    let server = acme(engine);
    import(&server, VENDOR, &[]).succeeds();
    server
}

fn no_path_gives_a_tenant_a_restricted_permission(engine: Engine) {
    let server = with_vendor(engine);
    let early = server.user("olga").invite("organization: 'acme', username: 'early'");
    server.change(&at_acme("grantPermission(username: 'early', permission: 'support.all')"));
    server.change(&at_acme("updateTeam(team: 'vendor', managedByDirectory: true)"));
    let callers = [server.user("olga"), server.key("ADMIN", Some("acme")), server.user("max")];
    let (directory, outsider) = (Directory::of(&server), server.user("outsider"));
    let before = server.database.dump();
    for change in [
        "grantPermission(user: 'olga', permission: 'internal.impersonate')",
        "grantPermission(user: 'olga', permission: 'support.all', project: 'red')",
        "createRole(name: 'new', permissions: ['internal.impersonate'])",
        "changeRolePermissions(role: 'reader', add: ['support.all'])",
        "updateRole(role: 'staff', name: 'everyone')",
        "enableRoleTemplate(template: 'support')",
        "resetRole(role: 'helper')",
        "assignRole(role: 'staff', user: 'olga')",
        "assignRole(role: 'staff', team: 'board')",
        "addTeamMember(team: 'vendor', user: 'olga')",
        "addTeamMember(team: 'below', user: 'olga')",
        "updateTeam(team: 'sales', parent: 'below')",
        "createTeam(slug: 'new', parent: 'vendor')",
        "updateTeam(team: 'below', isDefault: true)",
        "updateTeam(team: 'below', slug: 'everyone')",
        "restoreMember(user: 'sue')",
        "updateMember(user: 'sam', newUsername: 'olga')",
        "updateMember(username: 'new', email: 'olga@example.com')",
        "linkMember(user: 'sam', account: 'ben', merge: true)",
        "linkMember(user: 'ben', account: 'sam', merge: true)",
        "inviteMember(username: 'new')",
        "renameProject(project: 'red', slug: 'green')",
    ] {
        for (index, caller) in callers.iter().enumerate() {
            let reply = caller.mutate(&at_acme(change), false, "__typename");
            // Other guards may stop the admin who is no owner first.
            let is_refused = if index == 2 {
                ["FORBIDDEN", "ESCALATION"].contains(&reply.code())
            } else {
                reply.message().contains("restricted")
            };
            assert!(is_refused, "{change}: {reply:?}");
        }
    }
    outsider.accept(&early, "").refused("ESCALATION");
    for (name, file) in [
        ("it.yaml", "organizations: [{slug: acme, assignments: [{user: olga, role: staff}]}]"),
        ("it.yaml", "organizations: [{slug: acme, members: [{user: sue, suspended: false}]}]"),
        ("it.yaml", "organizations: [{slug: acme, projects: [{slug: red, formerSlugs: [green]}]}]"),
        ("it.yaml", "organizations: [{slug: acme, roles: [{name: mine, template: helper, permissions: []}]}]"),
        ("it.csv", "user,teams\nolga,below\n"),
        ("it.csv", "user,permissions\nolga,support.all\n"),
    ] {
        server.database.write(name, file);
        server.run_as(&callers[1], &["import", name]).fails(&["restricted"]);
    }
    let ada = directory.find("Users", "userName eq 'ada'").concat();
    let add = json!([{"op": "add", "path": "members", "value": [{"value": ada.trim_start_matches("Users/")}]}]);
    directory.patch(&directory.find("Groups", "displayName eq 'vendor'").concat(), add).is(403);
    let rename = json!([{"op": "replace", "path": "userName", "value": "someone"}]);
    directory.patch(&directory.find("Users", "userName eq 'sam'").concat(), rename).is(403);
    assert_eq!(server.database.dump(), before);

    server.database.write("export.yaml", server.run_as(&callers[1], &["export"]).succeeds());
    has_all(&server.run_as(&callers[1], &["import", "export.yaml", "--prune"]).succeeds(), &["Nothing to change"]);
    assert!(server.change(&at_acme("assignRole(role: 'staff', user: 'olga')")));
}

fn a_release_never_spreads_one_unsaid(engine: Engine) {
    let server = with_vendor(engine);
    server.attempt("createPermission(key: 'internal.more', splitFrom: 'internal.impersonate')").refused("INVALID");
    server
        .attempt("createPermission(key: 'internal.more', splitFrom: 'crm.read', restricted: true)")
        .refused("INVALID");
    server.change("createPermission(key: 'internal.more', splitFrom: 'internal.impersonate', restricted: true)");
    assert!(server.can("sam", "internal.more", "acme"));
    let wider = "roleTemplates: [{name: editor, permissions: [internal.more]}]";
    has_all(&import(&server, wider, &["--dry-run"]).succeeds(), &["internal.more is restricted", "gives it to"]);
    let implying = "permissions: [{key: crm.read, implies: [support.all]}]";
    has_all(&import(&server, implying, &["--dry-run"]).succeeds(), &["crm.read now implies a restricted"]);
}

fn a_limited_admin_can_take_one_away(engine: Engine) {
    let server = with_vendor(engine);
    server.change(&at_acme("addTeamMember(team: 'below', user: 'cy')"));
    for change in [
        "removeTeamMember(team: 'vendor', user: 'sam')",
        "updateTeam(team: 'below', parent: null)",
        "revokeRole(role: 'staff', team: 'vendor')",
        "changeRolePermissions(role: 'staff', remove: ['internal.impersonate'])",
        "deleteRole(role: 'staff', force: true)",
        "deleteTeam(team: 'vendor')",
        "revokePermission(username: 'new', permission: 'internal.impersonate', project: 'red')",
        "deleteProject(project: 'red')",
        "suspendMember(user: 'sam')",
        "removeMember(user: 'sam')",
    ] {
        let impact = server.user("max").mutate(&at_acme(change), true, "impact { usersLosing }").value();
        assert_ne!(impact["impact"]["usersLosing"], 0, "{change}");
    }
}
