//! Why someone has access, and who would lose it.

use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(
    every_path_is_given_with_the_row_to_revoke,
    a_denial_gives_its_reason,
    who_keeps_it_by_another_path_does_not_lose_it
);

fn every_path_is_given_with_the_row_to_revoke(engine: Engine) {
    let server = acme(engine);
    let acme = server.key("ADMIN", Some("acme"));
    let ids = [
        acme.mutate("assignRole(role: 'reader', user: 'ben')", false, "row: userRoleAssignment { id }"),
        acme.mutate(
            "assignRole(role: 'editor', team: 'sales', project: 'red')",
            false,
            "row: teamRoleAssignment { id }",
        ),
        acme.mutate("grantPermission(permission: 'crm.manage', user: 'ben')", false, "row: grant { id }"),
    ];
    let ids = ids.map(|reply| reply.value()["row"]["id"].take());
    let explained = acme.get(
        "explainAccess(user: 'ben', permission: 'crm.read', project: 'red') {
           allowed reason paths { kind sourceId team { slug } role { name } project { slug } chain { key } } }",
    );
    let chain = |keys: &[&str]| keys.iter().map(|key| json!({"key": key})).collect::<Value>();
    let paths = json!([
        {"kind": "USER_ROLE", "sourceId": ids[0], "team": null, "role": {"name": "reader"}, "project": null,
         "chain": chain(&["crm.read"])},
        {"kind": "TEAM_ROLE", "sourceId": ids[1], "team": {"slug": "sales"}, "role": {"name": "editor"},
         "project": {"slug": "red"}, "chain": chain(&["crm.write", "crm.read"])},
        {"kind": "DIRECT_GRANT", "sourceId": ids[2], "team": null, "role": null, "project": null,
         "chain": chain(&["crm.manage", "crm.write", "crm.read"])},
    ]);
    assert_eq!(explained, json!({"allowed": true, "reason": null, "paths": paths}));
    let sources =
        acme.get("permissionSources(user: 'ben', search: 'write') { nodes { permission { key } paths { kind } } }");
    assert_eq!(sources["nodes"], json!([{"permission": {"key": "crm.write"}, "paths": [{"kind": "DIRECT_GRANT"}]}]));
}

fn a_denial_gives_its_reason(engine: Engine) {
    let server = acme(engine);
    let changes = [
        "assignRole(organization: 'acme', role: 'reader', user: 'ada', project: 'red')",
        "createRole(organization: 'acme', name: 'client', profile: 'client', permissions: ['crm.read'])",
        "assignRole(organization: 'acme', role: 'client', user: 'cy')",
        "setUserActive(user: 'max', active: false)",
    ];
    server.batch(&changes).data();
    for (user, permission, organization, project, reason, near) in [
        ("ada", "crm.fly", "acme", "red", "UNKNOWN_PERMISSION", 0),
        ("ada", "crm.read", "nowhere", "red", "UNKNOWN_ORGANIZATION", 0),
        ("ada", "crm.read", "acme", "green", "UNKNOWN_PROJECT", 0),
        ("gil", "crm.read", "acme", "red", "NOT_A_MEMBER", 0),
        ("max", "crm.read", "acme", "red", "INACTIVE", 0),
        ("cy", "crm.read", "acme", "red", "OTHER_PROFILE", 1),
        ("ada", "crm.read", "acme", "blue", "OTHER_PROJECT", 1),
        ("dee", "crm.read", "acme", "red", "NOT_GRANTED", 0),
    ] {
        let arguments =
            format!("user: '{user}', permission: '{permission}', organization: '{organization}', project: '{project}'");
        let explained = server
            .get(&format!("explainAccess({arguments}) {{ allowed reason paths {{ kind }} nearMisses {{ kind }} }}"));
        let near = vec![json!({"kind": "USER_ROLE"}); near];
        assert_eq!(explained, json!({"allowed": false, "reason": reason, "paths": [], "nearMisses": near}));
    }
}

fn who_keeps_it_by_another_path_does_not_lose_it(engine: Engine) {
    let server = acme(engine);
    let acme = server.key("ADMIN", Some("acme"));
    let changes = [
        "assignRole(role: 'reader', team: 'sales')",
        "addTeamMember(team: 'sales', user: 'max')",
        "addTeamMember(team: 'sales', user: 'cy')",
        "grantPermission(permission: 'crm.read', user: 'cy', project: 'red')",
    ];
    acme.batch(&changes).data();
    let selection = "impact { usersGaining usersLosing losses { nodes { user exceptProjects } } totals { nodes { effect permission users } } }";
    let impact = json!({
        "usersGaining": 0,
        "usersLosing": 2,
        "losses": {"nodes": [{"user": "ben", "exceptProjects": []}, {"user": "cy", "exceptProjects": ["red"]}]},
        "totals": {"nodes": [{"effect": "LOSS", "permission": "crm.read", "users": 2}]},
    });
    for dry_run in [true, false] {
        assert_eq!(acme.mutate("deleteTeam(team: 'sales')", dry_run, selection).value()["impact"], impact);
    }
}
