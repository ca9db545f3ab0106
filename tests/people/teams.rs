//! Nested teams and default teams.

use serde_json::json;

use super::*;

crate::on_both!(
    teams_nest_ten_deep_and_never_in_a_circle,
    joining_or_moving_a_team_is_judged_by_all_above_it,
    only_an_owner_decides_what_stands_open_to_every_new_member,
    every_new_member_joins_the_default_teams,
    an_export_restores_parents_defaults_and_suspensions,
);

fn teams_nest_ten_deep_and_never_in_a_circle(engine: Engine) {
    let server = acme(engine);
    // A document may list a child before its parent.
    let teams: Vec<_> =
        (2..=10).rev().map(|level| json!({"slug": format!("t{level}"), "parent": format!("t{}", level - 1)})).collect();
    let teams = [teams, vec![json!({"slug": "t1"})]].concat();
    server.database.import(&json!({"organizations": [{"slug": "acme", "teams": teams}]}).to_string()).succeeds();
    make(&server, &["assignRole(role: 'treasurer', team: 't1')", "addTeamMember(team: 't10', user: 'cy')"]);
    assert_eq!(server.holders("billing.manage", "acme"), ["cy"]);
    let entry = server.get("auditLog(filter: {subject: 't10', subjectType: TEAM}) { nodes { after } }");
    assert_eq!(entry["nodes"][1]["after"]["parent"], "t9");
    for (change, code) in [
        ("createTeam(slug: 't11', parent: 't10')", "INVALID"),
        ("updateTeam(team: 't1', parent: 'board')", "INVALID"),
        ("updateTeam(team: 't3', parent: 't7')", "CYCLE"),
        ("updateTeam(team: 'board', parent: 'board')", "CYCLE"),
        ("updateTeam(team: 't2', parent: '')", "NOT_FOUND"),
    ] {
        assert_eq!(attempt(&server, change).refused(code).extension("field"), "parent");
    }

    make(&server, &["deleteTeam(team: 't5')", "updateTeam(team: 't2', name: 'Two')"]);
    let why = server.database.run(&["check", "cy", "billing.manage", "--organization", "acme", "--explain"]).succeeds();
    assert!(why.contains("through team t10 in t9 in t8 in t7 in t6 in t4 in t3 in t2 in t1"), "{why}");
    let moved =
        server.mutate(&at_acme("updateTeam(team: 't2', parent: null)"), false, "impact { usersLosing }").value();
    assert!(moved["impact"]["usersLosing"] == 1 && !server.can("cy", "billing.manage", "acme"));
}

fn joining_or_moving_a_team_is_judged_by_all_above_it(engine: Engine) {
    let server = acme(engine);
    let max = server.user("max");
    make(&server, &["assignRole(role: 'treasurer', team: 'board')", "createTeam(slug: 'audit', parent: 'board')"]);
    for change in [
        "addTeamMember(team: 'audit', user: 'max')",
        "updateTeam(team: 'sales', parent: 'audit')",
        "updateTeam(team: 'audit', parent: null)",
        "updateTeam(team: 'audit', slug: 'harmless')",
        "updateTeam(team: 'audit', isDefault: true)",
        "createTeam(slug: 'new', parent: 'audit')",
    ] {
        attempt(&max, change).refused("ESCALATION");
    }
    make(&max, &["assignRole(role: 'reader', team: 'sales')", "createTeam(slug: 'north', parent: 'sales')"]);
}

fn only_an_owner_decides_what_stands_open_to_every_new_member(engine: Engine) {
    let server = acme(engine);
    let (olga, max) = (server.user("olga"), server.user("max"));
    make(&olga, &["createTeam(slug: 'all', parent: 'board', isDefault: true)"]);
    for change in [
        "createTeam(slug: 'new', isDefault: true)",
        "updateTeam(team: 'sales', isDefault: true)",
        "updateTeam(team: 'all', parent: 'sales')",
        "updateTeam(team: 'board', parent: 'sales')",
    ] {
        attempt(&max, change).refused("FORBIDDEN");
    }
    server.database.write("file", "organizations: [{slug: acme, teams: [{slug: sales, isDefault: true}]}]");
    server.run_as(&max, &["import", "file"]).fails(&["Only an owner"]);

    // Built-in permissions that he holds himself are no obstacle.
    make(&olga, &["assignRole(role: 'manager', team: 'all')", "assignRole(role: 'treasurer', team: 'all')"]);
    let secret = max.invite("organization: 'acme', username: 'early'");
    make(&olga, &["assignRole(role: 'grantbook.owner', team: 'board')"]);
    server.anonymous().accept(&secret, PASSWORD).refused("ESCALATION");
    attempt(&max, "addTeamMember(team: 'all', user: 'max')").refused("ESCALATION");
    let refusal = attempt(&max, "addMember(username: 'late')").refused("ESCALATION");
    assert!(refusal.message().starts_with(r#"New members join "all""#), "{refusal:?}");
    let findings =
        olga.get("findings(organization: 'acme') { list(kind: PRIVILEGED_DEFAULT_TEAM) { nodes { summary } } }");
    assert_eq!(
        column(&findings["list"], "summary"),
        ["all is a default team and gives grantbook.organization.manage, so each new member gets that."]
    );
}

fn every_new_member_joins_the_default_teams(engine: Engine) {
    let server = acme(engine);
    let max = server.user("max");
    // Max does not hold what it gives.
    make(&server, &["assignRole(role: 'treasurer', team: 'board')", "updateTeam(team: 'board', isDefault: true)"]);
    assert!(server.holders("billing.manage", "acme").is_empty());
    make(&max, &["addMember(username: 'added')"]);
    server.anonymous().accept(&max.invite("organization: 'acme', username: 'invited'"), PASSWORD).data();
    server.database.write("people.csv", "username,teams\nlisted,\nrepeated,board\n");
    server.run_as(&max, &["import", "people.csv", "--organization", "acme"]).succeeds();
    server.database.import("organizations: [{slug: acme, members: [{user: gil, username: filed}]}]").succeeds();
    make(&server, &["addMember(user: 'outsider', username: 'account')"]);
    for username in ["added", "invited", "listed", "repeated", "filed", "account"] {
        assert!(has(&server, username, "billing.manage"), "{username}");
    }

    // It is an ordinary place: once it is taken, neither a repeat nor another account brings it back.
    make(&server, &["removeTeamMember(team: 'board', username: 'added')", "addMember(username: 'added')"]);
    server.change("createUser(key: 'new')");
    make(&server, &["linkMember(username: 'added', account: 'new')"]);
    assert!(!has(&server, "added", "billing.manage"));
}

fn an_export_restores_parents_defaults_and_suspensions(engine: Engine) {
    let server = acme(engine);
    make(&server, &["updateTeam(team: 'board', parent: 'sales', isDefault: true)", "suspendMember(user: 'cy')"]);
    let export = server.database.run(&["export"]).succeeds();
    let copy = Database::new(engine);
    copy.import(&export).succeeds();
    assert_eq!(copy.run(&["export"]).succeeds(), export);

    make(
        &server,
        &[
            "updateTeam(team: 'board', parent: null, isDefault: false)",
            "createTeam(slug: 'top')",
            "updateTeam(team: 'sales', parent: 'top', isDefault: true)",
            "restoreMember(user: 'cy')",
            "suspendMember(user: 'ben')",
            "removeMember(user: 'dee')",
        ],
    );
    server.database.write("export", &export);
    server.database.run(&["import", "export", "--prune"]).succeeds();
    assert_eq!(server.database.run(&["export"]).succeeds(), export);
}
