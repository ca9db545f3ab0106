//! Renames, splits and retirements.

use std::{
    collections::BTreeSet,
    sync::atomic::{AtomicBool, AtomicUsize, Ordering},
};

use serde_json::json;

use super::*;

crate::on_both!(
    old_and_new_code_get_right_answers_throughout_a_release,
    a_former_key_works_wherever_a_key_is_taken_and_is_counted,
    a_rollback_keeps_every_holder,
    a_key_that_is_used_again_has_none_of_its_former_holders,
    a_deprecated_permission_counts_and_cannot_be_newly_given,
    a_doubtful_rename_or_split_is_refused,
);

const SECOND: &str = "
permissions:
  - {key: tickets.view}
  - {key: tickets.update, formerKeys: [tickets.edit], implies: [tickets.view]}
  - {key: docs.manage}
  - {key: docs.publish, splitFrom: docs.manage}
  - {key: fax.send, deprecated: true}
profiles: [{key: client, permissions: [docs.manage, docs.publish, tickets.update]}]
roleTemplates:
  - name: admin
    permissions: [tickets.update, docs.manage, docs.publish, fax.send, grantbook.members.manage, grantbook.assignments.manage]
  - {name: member, permissions: [tickets.view, fax.send]}
";

fn third() -> String {
    SECOND
        .replace(", formerKeys: [tickets.edit]", "")
        .replace("  - {key: fax.send, deprecated: true}\n", "")
        .replace(", fax.send", "")
}

fn review(server: &Server) -> BTreeSet<String> {
    server.run_as(server, &["export", "review"]).succeeds().lines().map(str::to_owned).collect()
}

/// The answers for each person on the project of each of 50 tenants.
fn answers(client: &Client, permission: &str) -> Vec<bool> {
    let check = |(tenant, user)| json!({"user": user, "permission": permission, "organization": format!("t{tenant}"), "project": "web"});
    let checks =
        Vec::from_iter((0..50).flat_map(|tenant| ["ann", "bob", "cy", "dee"].map(|user| check((tenant, user)))));
    let document = "query($checks: [AccessCheck!]!) { canAccessMany(checks: $checks) }";
    serde_json::from_value(client.post(document, json!({ "checks": checks })).value()).unwrap()
}

fn old_and_new_code_get_right_answers_throughout_a_release(engine: Engine) {
    let server = first_release(engine, 50);
    let (twin, key, before) = (server.twin(), server.key("CHECK", None), review(&server));
    let old = ["tickets.edit", "docs.manage", "fax.send"].map(|permission| (permission, answers(&key, permission)));
    let new = [("tickets.update", old[0].1.clone()), ("docs.publish", old[1].1.clone())];
    assert!(old.iter().all(|(_, answers)| answers.contains(&true) && answers.contains(&false)));
    let [is_released, is_old_code_gone, is_done] = [(); 3].map(|()| AtomicBool::new(false));
    let rounds = [(); 2].map(|()| AtomicUsize::new(0));
    let wait_for_rounds = |clients: &[usize]| {
        let start = rounds.each_ref().map(|it| it.load(Ordering::SeqCst));
        eventually(|| clients.iter().all(|&client| rounds[client].load(Ordering::SeqCst) > start[client] + 1));
    };
    let old_code = std::sync::Mutex::new(());
    together(3, |role| match role {
        0 => {
            let _running = old_code.lock();
            while !is_old_code_gone.load(Ordering::SeqCst) {
                old.iter()
                    .for_each(|(permission, right)| assert_eq!(&answers(&key, permission), right, "{permission}"));
                rounds[0].fetch_add(1, Ordering::SeqCst);
            }
        }
        1 => {
            while !is_done.load(Ordering::SeqCst) {
                for (permission, right) in &new {
                    let was_released = is_released.load(Ordering::SeqCst);
                    let got = answers(&key.at(&twin), permission);
                    // Until the release, its keys are unknown.
                    assert!(got == *right || (!was_released && !got.contains(&true)), "{permission}");
                }
                rounds[1].fetch_add(1, Ordering::SeqCst);
            }
        }
        _ => {
            let releasing = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                wait_for_rounds(&[0, 1]);
                has_all(&import(&server, SECOND, &["--prune-catalog", "--dry-run"]).succeeds(), &["0 losing", "t49: "]);
                import(&server, SECOND, &["--prune-catalog"]).succeeds();
                is_released.store(true, Ordering::SeqCst);
                wait_for_rounds(&[0, 1]);
                is_old_code_gone.store(true, Ordering::SeqCst);
                drop(old_code.lock());
                import(&server, &third(), &["--prune-catalog", "--force"]).succeeds();
                wait_for_rounds(&[1]);
            }));
            [&is_old_code_gone, &is_done].iter().for_each(|flag| flag.store(true, Ordering::SeqCst));
            releasing.unwrap();
        }
    });
    let kept = before
        .iter()
        .filter(|line| !line.contains("fax.send"))
        .map(|line| line.replace("tickets.edit", "tickets.update"));
    let mapped: BTreeSet<String> = kept.flat_map(|line| [line.replace("docs.manage", "docs.publish"), line]).collect();
    assert!(mapped.len() > 500);
    assert_eq!(Vec::from_iter(&mapped ^ &review(&server)), [""; 0]);
    assert!(["tickets.edit", "fax.send"].iter().all(|key| !answers(&server, key).contains(&true)));
    // The copied grants have taken ids from each tenant's counter.
    assert!(server.change("grantPermission(organization: 't7', user: 'bob', permission: 'docs.publish')"));
}

fn a_former_key_works_wherever_a_key_is_taken_and_is_counted(engine: Engine) {
    let server = first_release(engine, 1);
    let id = server.get("permission(key: 'tickets.edit') { id }")["id"].clone();
    let uses = || server.metric("former_key_uses_total{key=\"tickets.edit\"}");
    assert!(server.can("ann", "tickets.edit", "t0") && uses() == 0);
    assert!(server.change("renamePermission(permission: 'tickets.edit', key: 'cases.update')"));
    assert!(!server.change("renamePermission(permission: 'tickets.edit', key: 'cases.update')"));
    assert_eq!(
        server.get("permission(key: 'tickets.edit') { id key formerKeys resource { name } }"),
        json!({"id": id, "key": "cases.update", "formerKeys": ["tickets.edit"], "resource": {"name": "cases"}})
    );
    assert!(server.can("ann", "cases.update", "t0") && uses() == 0);
    assert!(server.can("ann", "tickets.edit", "t0") && !server.can("bob", "tickets.edit", "t0"));
    let about = "user: 'dee', permission: 'tickets.edit', organization: 't0'";
    assert_eq!(server.get(&format!("accessScope({about}) {{ organizationWide }}"))["organizationWide"], true);
    assert_eq!(server.get(&format!("explainAccess({about}) {{ allowed }}"))["allowed"], true);
    assert_eq!(uses(), 4);
    assert_eq!(server.pages(&format!("accessibleProjects({about}"), 9, "slug"), ["web"]);
    assert_eq!(server.pages("accessibleOrganizations(user: 'dee', permission: 'tickets.edit'", 9, "slug"), ["t0"]);
    assert_eq!(server.holders("tickets.edit", "t0"), ["ann", "cy", "dee"]);
    for root in ["", "viewer { name }"] {
        let held = server.send(&format!("{{ {root} effectivePermissions(user: 'dee', organization: 't0') }}")).data();
        assert_eq!(held["effectivePermissions"], json!(["cases.update", "tickets.edit", "tickets.view"]));
    }
    for (resource, action) in [("tickets", "edit"), ("cases", "update"), ("organization", "tickets.edit")] {
        let id = if resource == "organization" { "t0" } else { "web" };
        let request = json!({"subject": {"type": "user", "id": "dee"}, "action": {"name": action}, "resource": {"type": resource, "id": id}});
        assert_eq!(server.authzen("t0", "evaluation", &request).1["decision"], true, "{resource}");
    }

    assert!(!server.change("grantPermission(organization: 't0', user: 'dee', permission: 'tickets.edit')"));
    assert!(server.change("revokePermission(organization: 't0', user: 'dee', permission: 'tickets.edit')"));
    assert!(!server.can("dee", "cases.update", "t0"));
    assert!(
        !server.change(
            "setRolePermissions(organization: 't0', role: 'own', permissions: ['tickets.edit', 'cases.update'])"
        )
    );
    assert!(server.change("changeRolePermissions(organization: 't0', role: 'own', remove: ['tickets.edit'])"));
    assert!(!server.can("cy", "cases.update", "t0"));
    server.database.write("people.csv", "user,permissions\nbob,tickets.edit\n");
    server.database.run(&["import", "people.csv", "--organization", "t0"]).succeeds();
    assert!(server.can("bob", "cases.update", "t0"));
    // AuthZEN's callers would get its answers for the old resource and action.
    server.attempt("createPermission(key: 'tickets:edit')").refused("CONFLICT");
    has_all(server.attempt("createPermission(key: 'tickets.edit')").refused("CONFLICT").message(), &["former"]);
}

fn a_rollback_keeps_every_holder(engine: Engine) {
    let server = first_release(engine, 3);
    let export = || server.database.run(&["export"]).succeeds();
    let before = export();
    import(&server, SECOND, &["--prune-catalog"]).succeeds();
    let released = export();
    let copy = Database::new(engine);
    copy.import(&released).succeeds();
    assert_eq!(copy.run(&["export"]).succeeds(), released);

    has_all(
        &import(&server, FIRST, &[]).succeeds(),
        &["renamed to tickets.update", "stays deprecated", "docs.publish"],
    );
    assert_eq!(export(), released);
    import(&server, FIRST, &["--prune-catalog"]).fails(&["docs.publish", "--force"]);
    import(&server, FIRST, &["--prune-catalog", "--force"]).succeeds();
    assert_eq!(export(), before);
    import(&server, SECOND, &["--prune-catalog"]).succeeds();
    assert_eq!(export(), released);
}

/// Sets are found by a hash of their keys, which must follow a rename and a split.
fn a_key_that_is_used_again_has_none_of_its_former_holders(engine: Engine) {
    let server = first_release(engine, 2);
    let changes = [
        "renamePermission(permission: 'tickets.edit', key: 'tickets.update')",
        "updatePermission(permission: 'tickets.update', formerKeys: [])",
        "createPermission(key: 'tickets.edit')",
        "grantPermission(organization: 't0', user: 'ann', permission: 'docs.manage')",
        "createPermission(key: 'docs.publish', splitFrom: 'docs.manage')",
        "createRole(organization: 't0', name: 'new', permissions: ['tickets.edit'])",
        "createRole(organization: 't0', name: 'docs', permissions: ['docs.manage'])",
        "assignRole(organization: 't0', role: 'new', user: 'bob')",
        "assignRole(organization: 't0', role: 'docs', user: 'bob')",
        "grantPermission(organization: 't0', user: 'bob', permission: 'fax.send')",
    ];
    server.batch(&changes).data();
    let held = server.get("effectivePermissions(user: 'bob', organization: 't0')");
    assert_eq!(held, json!(["docs.manage", "fax.send", "tickets.edit", "tickets.view"]));
    assert_eq!(server.holders("tickets.edit", "t0"), ["bob"]);
    let set = server.get("organization(slug: 't1') { role(name: 'own') { permissionSet { size hash } } }");
    server.change("createRole(organization: 't0', name: 'same', permissions: ['docs.publish', 'docs.manage'])");
    assert_eq!(server.get("organization(slug: 't0') { role(name: 'same') { permissionSet { size hash } } }"), set);
}

fn a_deprecated_permission_counts_and_cannot_be_newly_given(engine: Engine) {
    let server = first_release(engine, 1);
    server.change("updatePermission(permission: 'docs.manage', deprecated: true)");
    assert!(server.can("ann", "docs.manage", "t0"));
    assert_eq!(server.metric("deprecated_key_uses_total{key=\"docs.manage\"}"), 1);
    for change in [
        "grantPermission(organization: 't0', user: 'bob', permission: 'docs.manage')",
        "createRole(organization: 't0', name: 'new', permissions: ['docs.manage'])",
        "changeRolePermissions(organization: 't0', role: 'member', add: ['docs.manage'])",
        "changeRoleTemplatePermissions(template: 'member', add: ['docs.manage'])",
        "createProfile(key: 'new', permissions: ['docs.manage'])",
    ] {
        has_all(server.attempt(change).refused("INVALID").message(), &["docs.manage is deprecated"]);
    }
    assert!(
        !server.change("grantPermission(organization: 't0', user: 'dee', permission: 'docs.manage', project: 'web')")
    );
    assert!(server.change("changeRolePermissions(organization: 't0', role: 'admin', remove: ['fax.send'])"));
    assert!(server.change("assignRole(organization: 't0', role: 'admin', user: 'bob')"));
}

fn a_doubtful_rename_or_split_is_refused(engine: Engine) {
    let server = first_release(engine, 1);
    let before = server.database.dump();
    for (permissions, cause) in [
        ("{key: docs.manage, formerKeys: [tickets.edit]}", "cannot merge"),
        ("{key: a.b, formerKeys: [tickets.edit]}, {key: tickets.edit}", "listed twice"),
        ("{key: a.b, formerKeys: [tickets.edit]}, {key: c.d, formerKeys: [tickets.edit]}", "listed twice"),
        ("{key: a.b, formerKeys: [a.b]}", "its own former"),
        ("{key: a.b, formerKeys: [grantbook.access.view]}", "reserved"),
        ("{key: a.b, splitFrom: docs.mange}", "docs.mange"),
        ("{key: a.b, splitFrom: grantbook.access.view}", "built in"),
        ("{key: a.b, splitFrom: c.d}, {key: c.d, splitFrom: a.b}", "itself"),
    ] {
        import(&server, &format!("permissions: [{permissions}]"), &[]).fails(&[cause]);
    }
    server.attempt("renamePermission(permission: 'grantbook.access.view', key: 'a.b')").refused("FORBIDDEN");
    server.attempt("renamePermission(permission: 'fax.send', key: 'docs.manage')").refused("CONFLICT");
    server.attempt("updatePermission(permission: 'fax.send', formerKeys: ['docs.manage'])").refused("CONFLICT");
    assert_eq!(server.database.dump(), before);
}
