//! What is taken from a member does not stay with their unconfirmed invitees.

use serde_json::json;

use super::{leavers::second_account, *};

crate::on_both!(
    an_invitee_keeps_nothing_that_their_inviter_loses,
    an_invitee_stays_when_they_hold_nothing_that_was_lost,
    a_default_team_hides_no_demotion,
    a_removed_implication_is_a_demotion,
    no_pile_of_invitees_holds_up_a_revocation
);

/// Max has `billing.manage` through the team `sales`, which stands below `board`.
fn with_treasurer(engine: Engine) -> (Server, Client) {
    let server = acme(engine);
    make(&server, &["assignRole(role: 'treasurer', team: 'board')", "updateTeam(team: 'sales', parent: 'board')"]);
    make(&server, &["addTeamMember(team: 'sales', user: 'max')", "removeTeamMember(team: 'sales', user: 'ben')"]);
    let max = server.user("max");
    (server, max)
}

fn an_invitee_keeps_nothing_that_their_inviter_loses(engine: Engine) {
    for demotion in [
        "removeTeamMember(team: 'sales', user: 'max')",
        "revokeRole(role: 'treasurer', team: 'board')",
        "updateTeam(team: 'sales', parent: null)",
        "deleteTeam(team: 'board')",
        "deleteRole(role: 'treasurer', force: true)",
        "setRolePermissions(role: 'treasurer', permissions: [])",
    ] {
        let (server, max) = with_treasurer(engine);
        let (spare, _) = second_account(&max, "spare");
        make(&max, &["assignRole(role: 'manager', username: 'spare')"]);
        second_account(&spare, "third");
        make(&max, &["grantPermission(permission: 'billing.manage', username: 'third', project: 'red')"]);

        let olga = server.user("olga");
        let losing = |dry_run| olga.mutate(&at_acme(demotion), dry_run, "impact { usersLosing }").value();
        assert_eq!(
            [losing(true), losing(false)],
            [(); 2].map(|()| json!({"impact": {"usersLosing": 2}})),
            "{demotion}"
        );
        assert!(server.holders("billing.manage", "acme/red").is_empty(), "{demotion}");
        assert_eq!(members(&olga, "filter: {suspended: true}", "username"), ["third"]);
        for caller in [&max, &spare] {
            attempt(caller, "restoreMember(username: 'third')").refused("ESCALATION");
        }
    }
}

fn an_invitee_stays_when_they_hold_nothing_that_was_lost(engine: Engine) {
    let (server, max) = with_treasurer(engine);
    let olga = server.user("olga");
    make(&olga, &["createTeam(slug: 'all', isDefault: true)", "assignRole(role: 'reader', team: 'all')"]);
    make(&olga, &["grantPermission(permission: 'crm.manage', user: 'max', project: 'red')"]);
    for name in ["plain", "teammate", "confirmed", "elsewhere", "wide"] {
        second_account(&max, name);
    }
    make(
        &max,
        &["addTeamMember(team: 'sales', username: 'teammate')", "assignRole(role: 'treasurer', username: 'confirmed')"],
    );
    olga.change(&at_acme("confirmMembers(usernames: ['confirmed'])"));
    make(&olga, &["grantPermission(permission: 'crm.manage', username: 'wide')", "deleteProject(project: 'red')"]);
    make(&olga, &["revokePermission(permission: 'crm.manage', username: 'wide')"]);
    make(&olga, &["grantPermission(permission: 'crm.write', user: 'max', project: 'blue')"]);
    make(&max, &["assignRole(role: 'editor', username: 'elsewhere', project: 'blue')"]);
    make(&olga, &["revokeRole(role: 'treasurer', team: 'board')", "revokeRole(role: 'manager', user: 'max')"]);
    assert_eq!(members(&olga, "filter: {suspended: true}", "username"), [""; 0]);
}

fn a_default_team_hides_no_demotion(engine: Engine) {
    let (server, max) = with_treasurer(engine);
    make(&server, &["updateTeam(team: 'sales', isDefault: true)"]);
    for name in ["spare", "plain"] {
        second_account(&max, name);
    }
    make(
        &max,
        &[
            "grantPermission(permission: 'billing.manage', username: 'spare')",
            "removeTeamMember(team: 'sales', user: 'max')",
        ],
    );
    assert_eq!(members(&server, "filter: {suspended: true}", "username"), ["spare"]);
}

fn a_removed_implication_is_a_demotion(engine: Engine) {
    let server = acme(engine);
    let max = server.user("max");
    second_account(&max, "spare");
    make(&max, &["grantPermission(permission: 'crm.read', username: 'spare')"]);
    server.change("removeImplication(permission: 'crm.write', implies: 'crm.read')");
    assert!(!has(&server, "spare", "crm.read"));
}

/// Makes 720 invitees of Max. They are in one team with a role on 600 projects, and each has a grant of their own.
fn pile_up_invitees(server: &Server) {
    let projects = Vec::from_iter((0..720).map(|number| format!("p{number}")));
    let users = Vec::from_iter((0..720).map(|number| format!("u{number}")));
    let grant = |(user, project)| json!({"user": user, "permission": "crm.write", "project": project});
    let organization = json!({
        "slug": "acme",
        "projects": Vec::from_iter(projects.iter().map(|slug| json!({"slug": slug}))),
        "members": Vec::from_iter(users.iter().map(|user| json!({"user": user}))),
        "teams": [{"slug": "pile", "members": users}],
        "assignments": Vec::from_iter(projects[..600].iter().map(|slug| json!({"team": "pile", "role": "reader", "project": slug}))),
        "grants": Vec::from_iter(users.iter().zip(&projects).map(grant)),
    });
    let accounts = Vec::from_iter(users.iter().map(|key| json!({"key": key})));
    server.database.import(&json!({"users": accounts, "organizations": [organization]}).to_string()).succeeds();
    let invited = "UPDATE memberships SET unconfirmed = TRUE, inviter_id = (SELECT id FROM users WHERE key = 'max')
                   WHERE user_key LIKE 'u%'";
    server.database.connect().execute(invited).unwrap();
}

fn no_pile_of_invitees_holds_up_a_revocation(engine: Engine) {
    let (server, _) = with_treasurer(engine);
    pile_up_invitees(&server);
    let (olga, suspended) = (server.user("olga"), || server.database.count("memberships WHERE suspended"));
    make(&olga, &["changeRolePermissions(role: 'treasurer', add: ['crm.read'])", "deleteProject(project: 'p1')"]);
    assert_eq!(suspended(), 0);
    make(&olga, &["removeTeamMember(team: 'sales', user: 'max')"]);
    assert!(!server.can("max", "billing.manage", "acme") && suspended() == 720);
}
