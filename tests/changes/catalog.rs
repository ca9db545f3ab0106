//! Permissions and implications.

use serde_json::json;

use crate::support::*;

crate::on_both!(
    resources_times_actions_are_created_in_one_call,
    a_cycle_is_refused,
    of_two_racing_halves_of_a_cycle_one_wins,
    removing_an_implication_keeps_what_another_chain_gives,
    a_permission_in_use_is_deleted_only_by_force,
    built_in_permissions_are_fixed,
);

fn resources_times_actions_are_created_in_one_call(engine: Engine) {
    let server = acme(engine);
    let create = "createPermissions(resources: ['crm', 'shop.orders'], actions: ['read', 'export'], module: 'Shop')";
    let created = server.mutate(create, false, "permissions { key }").value();
    assert_eq!(
        column(&created["permissions"], "key"),
        ["crm.export", "crm.read", "shop.orders.export", "shop.orders.read"]
    );
    assert!(!server.change(create));
    assert_eq!(
        server.pages("permissions(module: 'Shop'", 2, "key"),
        ["crm.export", "shop.orders.export", "shop.orders.read"]
    );
    let modules =
        json!([{"name": "CRM", "n": 3}, {"name": "Shop", "n": 3}, {"name": "grantbook", "n": 9}, {"name": "", "n": 1}]);
    assert_eq!(server.get("modules { name n: permissionCount }"), modules);

    server.change("deleteResource(resource: 'shop.orders')");
    server.change("deleteAction(action: 'export')");
    assert_eq!(server.pages("actions(", 10, "name"), ["manage", "read", "suspend", "view", "write"]);
    assert_eq!(server.get("resource(name: 'shop.orders') { id }"), json!(null));
    server.attempt("createPermission(key: 'crm.read')").refused("CONFLICT");
    for key in [" read", "crm.\u{2028}read", "a,b.c", "grantbook.mine.view"] {
        assert_eq!(
            server.attempt(&format!("createPermission(key: '{key}')")).refused("INVALID").extension("field"),
            "key"
        );
    }
}

fn a_cycle_is_refused(engine: Engine) {
    let server = acme(engine);
    let reply = server.attempt("addImplication(permission: 'crm.read', implies: 'crm.manage')").refused("CYCLE");
    assert!(reply.message().contains("crm.read → crm.manage → crm.write → crm.read"), "{reply:?}");
    server.attempt("addImplication(permission: 'crm.read', implies: 'crm.read')").refused("CYCLE");
    assert!(!server.can("max", "crm.manage", "acme"));
}

fn of_two_racing_halves_of_a_cycle_one_wins(engine: Engine) {
    let server = acme(engine);
    let servers = [server.twin(), server];
    for round in 0..20 {
        servers[0].change(&format!("createPermissions(resources: ['r{round}'], actions: ['a0', 'a1'])"));
        let add = |n: usize| format!("addImplication(permission: 'r{round}.a{n}', implies: 'r{round}.a{}')", 1 - n);
        let mut codes = together(2, |n| servers[n].attempt(&add(n)).code().to_owned());
        codes.sort();
        assert_eq!(codes, ["CYCLE", "OK"]);
    }
}

fn removing_an_implication_keeps_what_another_chain_gives(engine: Engine) {
    let server = acme(engine);
    server.change("grantPermission(organization: 'acme', permission: 'crm.manage', user: 'cy')");
    server.change("addImplication(permission: 'crm.manage', implies: 'crm.read')");
    server.change("removeImplication(permission: 'crm.write', implies: 'crm.read')");
    assert_eq!(server.holders("crm.read", "acme"), ["cy"]);
}

fn a_permission_in_use_is_deleted_only_by_force(engine: Engine) {
    let server = acme(engine);
    server.change("grantPermission(organization: 'acme', permission: 'crm.manage', user: 'cy')");
    let reply = server.attempt("deletePermission(permission: 'crm.write')").refused("IN_USE");
    assert!(reply.message().contains("3 roles, 1 role template, 1 profile, 2 implications"), "{reply:?}");
    server.change("deletePermission(permission: 'crm.write', force: true)");
    assert_eq!(server.get("effectivePermissions(user: 'cy', organization: 'acme')"), json!(["crm.manage"]));
    let editor =
        server.get("organization(slug: 'globex') { role(name: 'editor') { followsTemplate permissionSet { size } } }");
    assert_eq!(editor["role"], json!({"followsTemplate": true, "permissionSet": {"size": 0}}));
}

fn built_in_permissions_are_fixed(engine: Engine) {
    let server = acme(engine);
    for (change, code) in [
        ("addImplication(permission: 'crm.read', implies: 'grantbook.organization.manage')", "INVALID"),
        ("addImplication(permission: 'grantbook.access.view', implies: 'crm.read')", "INVALID"),
        ("removeImplication(permission: 'grantbook.organization.manage', implies: 'grantbook.access.view')", "INVALID"),
        ("deletePermission(permission: 'grantbook.audit.view', force: true)", "FORBIDDEN"),
        ("updateProfile(profile: 'staff', permissions: ['grantbook.access.view'])", "INVALID"),
        ("updateRole(organization: 'acme', role: 'manager', profile: 'staff')", "INVALID"),
        ("setRolePermissions(organization: 'acme', role: 'grantbook.owner', permissions: ['crm.read'])", "FORBIDDEN"),
        ("deleteRole(organization: 'acme', role: 'grantbook.owner', force: true)", "FORBIDDEN"),
    ] {
        assert_eq!(server.attempt(change).code(), code, "{change}");
    }
    assert!(!server.can("olga", "crm.read", "acme"));
}
