//! Roles, templates and the permission sets that they share.

use serde_json::json;

use crate::support::*;

crate::on_both!(
    two_admins_who_add_and_remove_do_not_undo_each_other,
    a_permission_set_tells_nothing_about_other_tenants,
    a_role_follows_its_template_until_customized_and_after_a_reset,
    a_forced_template_leaves_its_roles_as_they_are,
    assigned_roles_need_force_and_system_roles_stay,
    five_hundred_equal_roles_store_one_set,
    unused_sets_are_gone_after_concurrent_edits,
);

fn a_role_follows_its_template_until_customized_and_after_a_reset(engine: Engine) {
    let server = acme(engine);
    server.change("createRoleTemplate(name: 'clerk', permissions: ['crm.read'])");
    for organization in ["acme", "globex"] {
        assert!(server.change(&format!("enableRoleTemplate(organization: '{organization}', template: 'clerk')")));
        server.change(&format!("assignRole(organization: '{organization}', role: 'clerk', user: 'ada')"));
    }
    let bills = || ["acme", "globex"].map(|organization| server.can("ada", "billing.manage", organization));
    server.change("setRolePermissions(organization: 'acme', role: 'clerk', permissions: ['billing.manage'])");
    assert_eq!(bills(), [true, false]);
    server.change("setRolePermissions(organization: 'acme', role: 'clerk', permissions: ['crm.write'])");
    server.change("updateRoleTemplate(template: 'clerk', permissions: ['billing.manage'])");
    assert_eq!(bills(), [false, true]);
    server.change("resetRole(organization: 'acme', role: 'clerk')");
    assert_eq!(bills(), [true, true]);
    server.change("updateRoleTemplate(template: 'clerk', permissions: [])");
    assert_eq!(bills(), [false, false]);
}

fn a_forced_template_leaves_its_roles_as_they_are(engine: Engine) {
    let server = acme(engine);
    server.attempt("deleteRoleTemplate(template: 'editor')").refused("IN_USE");
    server.change("deleteRoleTemplate(template: 'editor', force: true)");
    assert!(server.can("ada", "crm.write", "globex"));
    server.attempt("resetRole(organization: 'globex', role: 'editor')").refused("INVALID");
}

fn assigned_roles_need_force_and_system_roles_stay(engine: Engine) {
    let server = acme(engine);
    let olga = server.user("olga");
    olga.attempt("deleteRole(organization: 'acme', role: 'manager')").refused("IN_USE");
    olga.attempt("createRole(organization: 'acme', name: 'READER')").refused("CONFLICT");
    server.change("updateRole(organization: 'acme', role: 'reader', system: true)");
    olga.attempt("updateRole(organization: 'acme', role: 'reader', system: false)").refused("FORBIDDEN");
    server.attempt("deleteRole(organization: 'acme', role: 'reader', force: true)").refused("FORBIDDEN");
    olga.change("deleteRole(organization: 'acme', role: 'manager', force: true)");
    assert!(!server.can("max", "crm.read", "acme"));
}

fn tenants(engine: Engine, count: usize) -> Server {
    let role = |number: usize| {
        let mut keys = ["a.read", "a.write", "b.read"];
        keys.rotate_left(number % 3);
        json!({"slug": format!("o{number}"), "roles": [{"name": "staff", "permissions": keys}]})
    };
    let permissions = ["a.read", "a.write", "b.read"].map(|key| json!({"key": key}));
    let policy = json!({"permissions": permissions, "organizations": (0..count).map(role).collect::<Vec<_>>()});
    Server::with(engine, &policy.to_string())
}

fn five_hundred_equal_roles_store_one_set(engine: Engine) {
    let server = tenants(engine, 500);
    // The owner roles share the only other set, which has one item.
    assert_eq!((server.database.count("permission_sets"), server.database.count("permission_set_items")), (2, 4));
    let role = server
        .get("organization(slug: 'o7') { role(name: 'staff') { permissionSet { hash size roles { totalCount } } } }");
    // printf a.read,a.write,b.read | sha256sum
    let hash = "8787654596cda939c864cdd879b6861459cbe5dd815c6c041cc8d5938fa9d66c";
    assert_eq!(role["role"]["permissionSet"], json!({"hash": hash, "size": 3, "roles": {"totalCount": 500}}));
    let statistics = server.get("permissionSetStatistics { roles sets storedItems itemsSaved }");
    assert_eq!(statistics, json!({"roles": 1000, "sets": 2, "storedItems": 4, "itemsSaved": 1996}));
}

fn unused_sets_are_gone_after_concurrent_edits(engine: Engine) {
    let server = tenants(engine, 8);
    let servers = [server.twin(), server];
    let contents = ["'a.read'", "'a.write'", "'a.read', 'b.read'"];
    together(8, |number| {
        let mut random = fastrand::Rng::with_seed(number as u64);
        for round in (0..25).rev() {
            let keys = if round == 0 { "'b.read'" } else { contents[random.usize(..3)] };
            let change = format!("setRolePermissions(organization: 'o{number}', role: 'staff', permissions: [{keys}])");
            let edited = servers[number % 2].mutate(&change, false, "role { permissions { nodes { key } } }").value();
            assert_eq!(format!("'{}'", column(&edited["role"]["permissions"], "key").join("', '")), keys);
        }
    });
    let database = &servers[0].database;
    assert_eq!((database.count("permission_sets"), database.count("permission_set_items")), (2, 2));
}

fn two_admins_who_add_and_remove_do_not_undo_each_other(engine: Engine) {
    let server = acme(engine);
    for (change, list) in [
        (
            "changeRolePermissions(organization: 'acme', role: 'reader'",
            "organization(slug: 'acme') { it: role(name: 'reader')",
        ),
        ("changeRoleTemplatePermissions(template: 'editor'", "organization(slug: 'globex') { it: role(name: 'editor')"),
        ("changeProfilePermissions(profile: 'staff'", "profiles(search: 'staff') { it: nodes"),
    ] {
        let edits = ["remove: ['crm.read', 'crm.write']", "add: ['billing.manage']", "add: ['crm.manage']"];
        assert_eq!(together(3, |admin| server.change(&format!("{change}, {})", edits[admin]))), [true; 3]);
        let found = server.get(&format!("{list} {{ permissions {{ nodes {{ key }} }} }} }}"))["it"].take();
        assert_eq!(column(&found.get(0).unwrap_or(&found)["permissions"], "key"), ["billing.manage", "crm.manage"]);
        assert!(!server.change(&format!("{change}, add: ['crm.manage'], remove: ['crm.read'])")));
        server.attempt(&format!("{change}, add: ['crm.read'], remove: ['crm.read'])")).refused("INVALID");
        assert_eq!(
            server.attempt(&format!("{change}, remove: ['crm.raed'])")).refused("NOT_FOUND").extension("field"),
            "remove"
        );
    }
    let max = server.user("max");
    max.attempt("changeRolePermissions(organization: 'acme', role: 'manager', add: ['billing.manage'])")
        .refused("ESCALATION");
    max.attempt("changeRolePermissions(organization: 'acme', role: 'treasurer', remove: ['billing.manage'])")
        .refused("ESCALATION");
}

fn a_permission_set_tells_nothing_about_other_tenants(engine: Engine) {
    let create = |organization: &str| {
        format!("createRole(organization: '{organization}', name: 'new', permissions: ['crm.manage'])")
    };
    let [first, second] = [false, true].map(|another_has_it| {
        let server = acme(engine);
        if another_has_it {
            server.change(&create("globex"));
        }
        server.change("createRole(organization: 'globex', name: 'other', permissions: ['crm.read', 'billing.manage'])");
        let olga = server.user("olga");
        let selection = "role { permissionSet { id permissions { edges { cursor } } roles { edges { cursor } } } }";
        let set = olga.mutate(&create("acme"), false, selection).value()["role"]["permissionSet"].take();
        assert_eq!(olga.get(&format!("node(id: {}) {{ id }}", set["id"]))["id"], set["id"]);
        // "PermissionSet:0:1:0", which has the set's own number.
        let numbered = "node(id: 'UGVybWlzc2lvblNldDowOjE6MA') { __typename }";
        assert!(olga.get(numbered).is_null() && !server.get(numbered).is_null());
        (set, olga.pages("permissionSets(", 1, "id"), olga.get("permissionSets { edges { cursor } }"))
    });
    assert_eq!(first, second);
}
