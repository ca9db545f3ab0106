//! Assigning, revoking and asking.

use serde_json::json;

use crate::support::*;

crate::on_both!(
    holders_are_those_with_a_role_a_team_a_grant_or_a_stronger_permission,
    a_user_a_team_and_a_role_of_one_name_are_three_things,
    a_batch_answers_each_check_by_itself,
    anything_unknown_is_false_and_anything_left_out_is_invalid,
    keys_are_exact_and_slugs_ignore_case,
    a_revocation_holds_at_once_and_after_a_restart,
    a_second_server_sees_each_change_at_once,
    an_assignment_made_twenty_times_at_once_is_one_row,
    a_repeat_succeeds_unchanged_and_unaudited,
    a_deactivated_user_has_nothing,
    what_is_deleted_and_made_again_starts_empty,
    an_empty_project_never_means_everywhere,
    a_check_costs_the_same_statements_in_a_large_world,
);

fn holders_are_those_with_a_role_a_team_a_grant_or_a_stronger_permission(engine: Engine) {
    let server = acme(engine);
    let acme = server.key("ADMIN", Some("acme"));
    acme.change("revokeRole(role: 'manager', user: 'max')");
    acme.change("assignRole(role: 'reader', user: 'ada')");
    acme.change("assignRole(role: 'reader', team: 'sales')");
    acme.change("grantPermission(permission: 'crm.read', user: 'cy')");
    acme.change("grantPermission(permission: 'crm.manage', user: 'dee')");
    assert_eq!(acme.holders("crm.read", "acme"), ["ada", "ben", "cy", "dee"]);
    assert_eq!(acme.holders("crm.read", "acme/red"), ["ada", "ben", "cy", "dee"]);
    assert_eq!(acme.holders("crm.write", "acme"), ["dee"]);
    assert_eq!(acme.get("effectivePermissions(user: 'dee')"), json!(["crm.manage", "crm.read", "crm.write"]));
}

fn a_user_a_team_and_a_role_of_one_name_are_three_things(engine: Engine) {
    let server = Server::with(
        engine,
        "{permissions: [{key: crm.read}], users: [{key: admin}], organizations: [{slug: admin, members: [{user: admin}],
          teams: [{slug: admin}], roles: [{name: admin, permissions: [crm.read]}],
          assignments: [{team: admin, role: admin}]}]}",
    );
    assert!(!server.can("admin", "crm.read", "admin"));
    server.change("addTeamMember(organization: 'admin', team: 'admin', user: 'admin')");
    assert!(server.can("admin", "crm.read", "admin"));
}

fn a_batch_answers_each_check_by_itself(engine: Engine) {
    let server = acme(engine);
    server.change("assignRole(organization: 'acme', role: 'reader', user: 'ada', project: 'red')");
    let ask = |projects: &[Option<&str>]| {
        let check =
            |project| json!({"user": "ada", "permission": "crm.read", "organization": "acme", "project": project});
        let checks: Vec<_> = projects.iter().map(check).collect();
        server.post("query($checks: [AccessCheck!]!) { canAccessMany(checks: $checks) }", json!({ "checks": checks }))
    };
    assert_eq!(ask(&[Some("red"), Some("blue"), None, Some("red")]).value(), json!([true, false, false, true]));
    assert_eq!(ask(&[]).value(), json!([]));
    assert_eq!(ask(&[Some("red"); 1000]).value(), json!(vec![true; 1000]));
    ask(&[Some("red"); 1001]).refused("LIMIT_EXCEEDED");
}

fn anything_unknown_is_false_and_anything_left_out_is_invalid(engine: Engine) {
    let server = acme(engine);
    assert!(server.can("max", "crm.read", "acme/red"));
    for (user, permission, scope) in [
        ("nobody", "crm.read", "acme"),
        ("max", "crm.fly", "acme"),
        ("max", "crm.read", "nowhere"),
        ("max", "crm.read", "acme/green"),
        ("max", "crm.read", "acme/"),
        ("max", "crm.read", "globex"),
        ("max\\u0000", "crm.read", "acme"),
        ("%", "crm.%", "acme"),
    ] {
        assert!(!server.can(user, permission, scope), "{user} {permission} {scope}");
    }
    for (arguments, field) in [
        ("user: 'max'", "organization"),
        ("organization: 'acme'", "user"),
        ("organization: 'acme', user: 'max', username: 'ada'", "user"),
    ] {
        let reply = server.send(&format!("{{ canAccess(permission: 'crm.read', {arguments}) }}")).refused("INVALID");
        assert_eq!(reply.extension("field"), field);
    }
    for (arguments, field) in [
        ("permission: 'crm.fly', organization: 'acme'", "permission"),
        ("permission: 'crm.read', organization: 'nowhere'", "organization"),
        ("permission: 'crm.read', organization: 'acme', project: 'green'", "project"),
    ] {
        let reply = server.send(&format!("{{ permissionHolders({arguments}) {{ totalCount }} }}")).refused("NOT_FOUND");
        assert_eq!(reply.extension("field"), field);
    }
}

fn keys_are_exact_and_slugs_ignore_case(engine: Engine) {
    let server = acme(engine);
    server.change("createPermission(key: 'CRM.read')");
    server.change("createUser(key: 'Max')");
    assert!(server.can("max", "crm.read", " ACME /Red"));
    assert!(!server.can("max", "CRM.read", "acme"));
    assert!(!server.can("Max", "crm.read", "acme"));
    assert_eq!(server.get("canAccess(username: 'LoveLace', permission: 'crm.read', organization: 'globex')"), true);
    assert_eq!(server.get("canAccess(username: 'ada', permission: 'crm.read', organization: 'globex')"), false);
}

fn a_revocation_holds_at_once_and_after_a_restart(engine: Engine) {
    let server = acme(engine);
    let acme = server.key("ADMIN", Some("acme"));
    for (user, give, take) in [
        ("ada", "assignRole(role: 'reader', user: 'ada')", "revokeRole(role: 'reader', username: 'ada')"),
        ("ben", "assignRole(role: 'reader', team: 'sales')", "removeTeamMember(team: 'sales', user: 'ben')"),
        ("cy", "assignRole(role: 'reader', user: 'cy')", "removeMember(user: 'cy')"),
        (
            "dee",
            "grantPermission(permission: 'crm.read', user: 'dee')",
            "revokePermission(permission: 'crm.read', user: 'dee')",
        ),
    ] {
        assert!(acme.change(give) && acme.can(user, "crm.read", "acme"));
        assert!(acme.change(take) && !acme.can(user, "crm.read", "acme"));
    }
    let server = server.restarted();
    assert!(["ada", "ben", "cy", "dee"].iter().all(|user| !server.can(user, "crm.read", "acme")));
    assert_eq!(acme.at(&server).holders("crm.read", "acme"), ["max"]);
}

fn a_second_server_sees_each_change_at_once(engine: Engine) {
    let writer = acme(engine);
    let reader = writer.twin();
    writer.change("assignRole(organization: 'acme', role: 'reader', team: 'sales')");
    for round in 0..1000 {
        writer.change("addTeamMember(organization: 'acme', team: 'sales', user: 'cy')");
        assert!(reader.can("cy", "crm.read", "acme"), "round {round}");
        writer.change("removeTeamMember(organization: 'acme', team: 'sales', user: 'cy')");
        assert!(!reader.can("cy", "crm.read", "acme"), "round {round}");
    }
}

fn an_assignment_made_twenty_times_at_once_is_one_row(engine: Engine) {
    let server = acme(engine);
    let servers = [server.twin(), server];
    let input = "(organization: 'acme', role: 'reader', user: 'ada')";
    let changed = together(20, |number| servers[number % 2].change(&format!("assignRole{input}")));
    assert_eq!(changed.into_iter().filter(|&changed| changed).count(), 1);
    assert_eq!(servers[0].database.count("user_role_assignments"), 4 + 1);
    servers[0].change(&format!("revokeRole{input}"));
    assert!(!servers[1].can("ada", "crm.read", "acme"));
}

fn a_repeat_succeeds_unchanged_and_unaudited(engine: Engine) {
    let server = acme(engine);
    for (give, take, input) in [
        ("assignRole", "revokeRole", "organization: 'acme', role: 'reader', user: 'ada'"),
        ("assignRole", "revokeRole", "organization: 'acme', role: 'reader', team: 'sales', project: 'red'"),
        ("grantPermission", "revokePermission", "organization: 'acme', permission: 'crm.read', user: 'ada'"),
        ("addTeamMember", "removeTeamMember", "organization: 'acme', team: 'sales', user: 'ada'"),
        ("addMember", "removeMember", "organization: 'acme', user: 'outsider'"),
        ("addMember", "removeMember", "organization: 'acme', username: 'newcomer'"),
        ("addImplication", "removeImplication", "permission: 'billing.manage', implies: 'crm.read'"),
    ] {
        for change in [format!("{give}({input})"), format!("{take}({input})")] {
            assert!(server.change(&change), "{change}");
            let before = server.database.dump();
            assert!(!server.change(&change), "{change}");
            assert_eq!(server.database.dump(), before, "{change}");
        }
    }
}

fn a_deactivated_user_has_nothing(engine: Engine) {
    let server = acme(engine);
    let acme = server.key("ADMIN", Some("acme"));
    acme.change("assignRole(role: 'reader', user: 'ben')");
    acme.change("assignRole(role: 'reader', team: 'sales')");
    acme.change("grantPermission(permission: 'crm.read', user: 'ben')");
    let ben = server.user("ben");
    assert_eq!(ben.get("canAccess(permission: 'crm.read', organization: 'acme')"), true);

    server.change("setUserActive(user: 'ben', active: false)");
    assert!(!server.can("ben", "crm.read", "acme"));
    assert_eq!(server.holders("crm.read", "acme"), ["max"]);
    ben.send("{ canAccess(permission: 'crm.read', organization: 'acme') }").refused("UNAUTHENTICATED");

    server.change("setUserActive(user: 'ben', active: true)");
    assert!(server.can("ben", "crm.read", "acme"));
    ben.send("{ viewer { name } }").refused("UNAUTHENTICATED");
}

fn what_is_deleted_and_made_again_starts_empty(engine: Engine) {
    let server = acme(engine);
    let kinds: [(&[&str], &str, &str, &str); 5] = [
        (
            &["createRole(organization: 'acme', name: 'new', permissions: ['billing.manage'])"],
            "assignRole(organization: 'acme', role: 'new', user: 'cy')",
            "deleteRole(organization: 'acme', role: 'new', force: true)",
            "cy billing.manage acme",
        ),
        (
            &["createUser(key: 'new')", "addMember(organization: 'acme', user: 'new')"],
            "assignRole(organization: 'acme', role: 'reader', user: 'new')",
            "deleteUser(user: 'new')",
            "new crm.read acme",
        ),
        (
            &[
                "createTeam(organization: 'acme', slug: 'new')",
                "addTeamMember(organization: 'acme', team: 'new', user: 'cy')",
            ],
            "assignRole(organization: 'acme', role: 'reader', team: 'new')",
            "deleteTeam(organization: 'acme', team: 'new')",
            "cy crm.read acme",
        ),
        (
            &["createProject(organization: 'acme', slug: 'new')"],
            "assignRole(organization: 'acme', role: 'reader', user: 'cy', project: 'new')",
            "deleteProject(organization: 'acme', project: 'new')",
            "cy crm.read acme/new",
        ),
        (
            &["createPermission(key: 'new.thing')"],
            "grantPermission(organization: 'acme', permission: 'new.thing', user: 'cy')",
            "deletePermission(permission: 'new.thing', force: true)",
            "cy new.thing acme",
        ),
    ];
    for (create, give, delete, check) in kinds {
        let [user, permission, scope] = check.split(' ').collect::<Vec<_>>()[..] else { unreachable!() };
        let ids =
            || server.mutate(create[0], false, "role { id } user { id } team { id } project { id } permission { id }");
        let first = ids().value();
        server.batch(&[&create[1..], &[give]].concat()).data();
        assert!(server.can(user, permission, scope), "{give}");
        server.change(delete);
        assert_ne!(ids().value(), first, "an id came back after {delete}");
        server.batch(&create[1..]).data();
        assert!(!server.can(user, permission, scope) && !server.can(user, permission, "acme"), "{delete}");
    }
}

fn an_empty_project_never_means_everywhere(engine: Engine) {
    let server = acme(engine);
    for change in ["assignRole(role: 'reader'", "grantPermission(permission: 'crm.read'"] {
        for (project, code) in [("", "INVALID"), ("  ", "INVALID"), ("green", "NOT_FOUND")] {
            let reply = server.attempt(&format!("{change}, organization: 'acme', user: 'cy', project: '{project}')"));
            assert_eq!(reply.refused(code).extension("field"), "project");
        }
    }
    assert!(!server.can("cy", "crm.read", "acme"));
}

fn a_check_costs_the_same_statements_in_a_large_world(engine: Engine) {
    let cost = |roles: usize, organizations: usize| {
        let organization = |number: usize| {
            let count = if number == 0 { roles } else { 1 };
            let roles: Vec<_> = (0..count).map(|n| json!({"name": format!("r{n}"), "permissions": ["a.b"]})).collect();
            let assignments = json!([{"user": "u", "role": "r0"}]);
            json!({"slug": format!("o{number}"), "members": [{"user": "u"}], "roles": roles, "assignments": assignments})
        };
        let organizations: Vec<_> = (0..organizations).map(organization).collect();
        let policy = json!({"permissions": [{"key": "a.b"}], "users": [{"key": "u"}], "organizations": organizations});
        let server = Server::with(engine, &policy.to_string());
        let key = server.key("CHECK", None);
        crate::access::lists::fewest_statements(&server, || {
            assert!(key.can("u", "a.b", "o0") && key.holders("a.b", "o0") == ["u"])
        })
    };
    assert_eq!(cost(100, 10), cost(10_000, 5_000));
}
