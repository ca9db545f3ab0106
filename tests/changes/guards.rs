//! No escalation and no lock-out.

use crate::support::*;

crate::on_both!(
    a_manager_hands_out_what_they_hold,
    a_manager_cannot_give_or_take_what_they_lack,
    what_a_row_could_confer_counts,
    a_batch_cannot_build_on_its_own_gains,
    managing_assignments_on_a_project_reaches_no_further,
    each_change_needs_its_privilege,
    an_owner_who_cannot_sign_in_is_no_successor,
    the_last_owner_cannot_be_removed_by_any_path,
    two_owners_who_remove_each_other_leave_one,
    an_instance_caller_can_remove_the_last_owner,
);

fn set_up(server: &Server, changes: &[&str]) {
    server.batch(&changes.iter().map(|change| at_acme(change)).collect::<Vec<_>>()).data();
}

#[track_caller]
fn all_refused(server: &Server, caller: &Client, code: &str, changes: &[&str]) {
    let before = server.database.dump();
    for change in changes.iter().map(|change| at_acme(change)) {
        for reply in [caller.attempt(&change), caller.mutate(&change, true, "changed"), caller.batch(&[&change])] {
            assert_eq!(reply.code(), code, "{change}: {reply:?}");
        }
    }
    assert_eq!(server.database.dump(), before);
}

fn a_manager_hands_out_what_they_hold(engine: Engine) {
    let server = acme(engine);
    let max = server.user("max");
    for change in [
        "createRole(name: 'writer', permissions: ['crm.write'])",
        "assignRole(role: 'writer', team: 'sales', project: 'red')",
        "addTeamMember(team: 'sales', user: 'cy')",
        "grantPermission(permission: 'crm.read', user: 'dee')",
        "removeMember(user: 'dee')",
    ] {
        assert!(max.change(&at_acme(change)), "{change}");
    }
    assert_eq!(server.holders("crm.write", "acme/red"), ["ben", "cy", "max"]);
    // An owner needs no application permission to hand one out.
    assert!(server.user("olga").change(&at_acme("assignRole(role: 'treasurer', user: 'cy')")));
}

fn a_manager_cannot_give_or_take_what_they_lack(engine: Engine) {
    let server = acme(engine);
    server.change("createRoleTemplate(name: 'banker', permissions: ['billing.manage'])");
    set_up(
        &server,
        &[
            "assignRole(role: 'grantbook.owner', team: 'board')",
            "addTeamMember(team: 'board', user: 'dee')",
            "assignRole(role: 'treasurer', user: 'cy', project: 'red')",
            "grantPermission(permission: 'crm.manage', user: 'ada')",
        ],
    );
    let max = server.user("max");
    all_refused(
        &server,
        &max,
        "ESCALATION",
        &[
            "addTeamMember(team: 'board', user: 'max')",
            "removeTeamMember(team: 'board', user: 'dee')",
            "deleteTeam(team: 'board')",
            "updateTeam(team: 'board', slug: 'interns')",
            "updateTeam(team: 'board', name: 'Interns')",
            "assignRole(role: 'grantbook.owner', user: 'max')",
            "assignRole(role: 'treasurer', team: 'sales', project: 'blue')",
            "revokeRole(role: 'treasurer', user: 'cy', project: 'red')",
            "grantPermission(permission: 'crm.manage', user: 'max')",
            "grantPermission(permission: 'grantbook.audit.view', user: 'max')",
            "revokePermission(permission: 'crm.manage', user: 'ada')",
            "removeMember(user: 'cy')",
            "updateMember(user: 'cy', email: 'max@example.com')",
            "deleteProject(project: 'red')",
            "createRole(name: 'mine', permissions: ['billing.manage'])",
            "enableRoleTemplate(template: 'banker')",
            "setRolePermissions(role: 'reader', permissions: ['crm.manage'])",
            "setRolePermissions(role: 'treasurer', permissions: [])",
            "updateRole(role: 'treasurer', name: 'harmless')",
            "deleteRole(role: 'treasurer', force: true)",
        ],
    );
    all_refused(
        &server,
        &max,
        "FORBIDDEN",
        &["updateMember(user: 'ada', newUsername: 'max')", "updateMember(user: 'max', email: 'cfo@example.com')"],
    );
}

fn what_a_row_could_confer_counts(engine: Engine) {
    let server = acme(engine);
    server.change("setUserActive(user: 'dee', active: false)");
    server.change("createProfile(key: 'finance', permissions: ['billing.manage'])");
    set_up(
        &server,
        &[
            "createRole(name: 'dormant', profile: 'finance', permissions: ['billing.manage'])",
            // Max would hold it after switching profile, but does not hold it now.
            "assignRole(role: 'dormant', user: 'max')",
        ],
    );
    all_refused(
        &server,
        &server.user("max"),
        "ESCALATION",
        &[
            "assignRole(role: 'treasurer', team: 'board')",
            "assignRole(role: 'treasurer', user: 'dee')",
            "assignRole(role: 'dormant', user: 'cy')",
            "updateRole(role: 'dormant', profile: null)",
        ],
    );
}

fn a_batch_cannot_build_on_its_own_gains(engine: Engine) {
    let server = acme(engine);
    let changes = [
        "createTeam(slug: 'mine')",
        "addTeamMember(team: 'mine', user: 'max')",
        "assignRole(role: 'treasurer', team: 'mine')",
    ];
    let reply = server.user("max").batch(&changes.map(at_acme)).refused("ESCALATION");
    assert_eq!(reply.extension("index"), 2);
    assert_eq!(server.database.count("teams WHERE slug = 'mine'"), 0);
}

fn managing_assignments_on_a_project_reaches_no_further(engine: Engine) {
    let server = acme(engine);
    set_up(
        &server,
        &[
            "assignRole(role: 'manager', user: 'cy', project: 'red')",
            "assignRole(role: 'grantbook.owner', user: 'dee', project: 'red')",
        ],
    );
    let cy = server.user("cy");
    assert!(cy.change(&at_acme("assignRole(role: 'reader', user: 'ben', project: 'red')")));
    for caller in [&cy, &server.user("dee")] {
        all_refused(&server, caller, "ESCALATION", &["assignRole(role: 'treasurer', user: 'ben', project: 'red')"]);
        all_refused(
            &server,
            caller,
            "FORBIDDEN",
            &[
                "assignRole(role: 'reader', user: 'ben')",
                "assignRole(role: 'reader', user: 'ben', project: 'blue')",
                "createTeam(slug: 'mine')",
                "deleteProject(project: 'red')",
                "setRolePermissions(role: 'reader', permissions: [])",
            ],
        );
    }
    set_up(&server, &["grantPermission(permission: 'grantbook.roles.manage', user: 'cy')"]);
    all_refused(&server, &cy, "ESCALATION", &["setRolePermissions(role: 'reader', permissions: ['crm.write'])"]);
}

fn each_change_needs_its_privilege(engine: Engine) {
    let server = acme(engine);
    let cy = server.user("cy");
    set_up(&server, &["createRole(name: 'empty')"]);
    let needs = [
        ("members", "addMember(username: 'new')"),
        ("teams", "createTeam(slug: 'new')"),
        ("teams", "addTeamMember(team: 'board', user: 'ben')"),
        ("projects", "createProject(slug: 'new')"),
        ("roles", "createRole(name: 'new')"),
        ("assignments", "assignRole(role: 'empty', user: 'ben')"),
        ("organization", "updateOrganization(name: 'New')"),
    ];
    for held in ["members", "teams", "projects", "roles", "assignments", "organization"] {
        let grant = format!("(permission: 'grantbook.{held}.manage', user: 'cy')");
        set_up(&server, &[&format!("grantPermission{grant}")]);
        for (needed, change) in needs {
            let expected = if held == needed || held == "organization" { "OK" } else { "FORBIDDEN" };
            assert_eq!(cy.mutate(&at_acme(change), true, "changed").code(), expected, "{change} with {held}");
        }
        set_up(&server, &[&format!("revokePermission{grant}")]);
    }
}

fn an_owner_who_cannot_sign_in_is_no_successor(engine: Engine) {
    let server = acme(engine);
    let (olga, key) = (server.user("olga"), server.key("ADMIN", Some("acme")));
    let hank = key.mutate("addMember(username: 'hank')", false, "member { key }").value()["member"]["key"].take();
    key.change("assignRole(role: 'grantbook.owner', username: 'hank')");
    let leave = "removeMember(organization: 'acme', user: 'olga')";
    assert!(olga.attempt(leave).refused("LAST_OWNER").message().contains("who can sign in"));
    server.mutate(&format!("setPassword(user: {hank}, password: 'long enough')"), false, "changed").data();
    assert!(olga.change(leave));

    // Where such a person is all that is left, changes go on, and they are still the last owner.
    key.change("addMember(username: 'ivy')");
    key.change("assignRole(role: 'grantbook.owner', username: 'ivy')");
    server.change("removeMember(organization: 'acme', username: 'hank')");
    assert!(key.change("createTeam(slug: 'new')"));
    key.attempt("removeMember(username: 'ivy')").refused("LAST_OWNER");
}

fn the_last_owner_cannot_be_removed_by_any_path(engine: Engine) {
    let server = acme(engine);
    let callers = [server.user("olga"), server.key("ADMIN", Some("acme"))];
    let refuse =
        |changes: &[&str]| callers.iter().for_each(|caller| all_refused(&server, caller, "LAST_OWNER", changes));
    let revoke = "revokeRole(role: 'grantbook.owner', user: 'olga')";
    // Neither an inactive owner nor one on a project is an owner.
    server.change("setUserActive(user: 'dee', active: false)");
    set_up(
        &server,
        &[
            "assignRole(role: 'grantbook.owner', user: 'dee')",
            "assignRole(role: 'grantbook.owner', user: 'cy', project: 'red')",
        ],
    );
    refuse(&[revoke, "removeMember(user: 'olga')"]);

    set_up(
        &server,
        &[
            "createRole(name: 'chief', permissions: ['grantbook.organization.manage'])",
            "assignRole(role: 'chief', team: 'board')",
            "addTeamMember(team: 'board', user: 'olga')",
        ],
    );
    callers[0].change(&at_acme(revoke));
    refuse(&[
        "removeTeamMember(team: 'board', user: 'olga')",
        "deleteTeam(team: 'board')",
        "revokeRole(role: 'chief', team: 'board')",
        "setRolePermissions(role: 'chief', permissions: ['grantbook.roles.manage'])",
        "deleteRole(role: 'chief', force: true)",
    ]);
    let handover = ["removeMember(user: 'olga')", "assignRole(role: 'grantbook.owner', user: 'ben')"];
    callers[0].batch(&handover.map(at_acme)).data();
}

fn two_owners_who_remove_each_other_leave_one(engine: Engine) {
    let server = acme(engine);
    let twin = server.twin();
    let owners = [("olga", server.user("olga")), ("cy", server.user("cy").at(&twin))];
    let role = |user: &str| format!("Role(organization: 'acme', role: 'grantbook.owner', user: '{user}')");
    for round in 0..30 {
        server.batch(&["olga", "cy"].map(|user| format!("assign{}", role(user)))).data();
        // In every other round each removes themselves, which leaves the loser the right to try.
        let mut codes = together(2, |n| {
            owners[n].1.attempt(&format!("revoke{}", role(owners[(n + round) % 2].0))).code().to_owned()
        });
        codes.sort();
        assert_eq!(codes, [if round % 2 == 0 { "LAST_OWNER" } else { "FORBIDDEN" }, "OK"]);
        assert_eq!(server.holders("grantbook.organization.manage", "acme").len(), 1);
    }
}

fn an_instance_caller_can_remove_the_last_owner(engine: Engine) {
    let server = acme(engine);
    assert!(server.change("setUserActive(user: 'olga', active: false)"));
    assert!(server.change("removeMember(organization: 'globex', user: 'gil')"));
    assert!(server.user("max").change(&at_acme("createTeam(slug: 'carrying-on')")));
}
