//! Edited roles, and locked and default templates.

use super::*;

crate::on_both!(
    the_plan_names_edited_roles_and_the_file_can_reach_them_once,
    a_locked_template_is_assigned_and_never_edited,
    every_organization_has_a_default_template,
    a_role_cannot_leave_its_default_template,
);

fn the_plan_names_edited_roles_and_the_file_can_reach_them_once(engine: Engine) {
    let server = first_release(engine, 4);
    let ann = server.user("ann");
    server.change("changeRolePermissions(organization: 't1', role: 'admin', add: ['tickets.view'])");
    let wider = FIRST
        .replace("{key: fax.send}", "{key: fax.send}, {key: chat.use}")
        .replace(" fax.send,", " fax.send, chat.use,")
        .replace("fax.send]", "fax.send, chat.use]");
    let plan = import(&server, &wider, &["--prune-catalog"]).succeeds();
    has_all(&plan, &["do not get chat.use: \"admin\" in t1 and \"admin\" in t3", "addToEditedRoles"]);
    ann.attempt("suspendMember(organization: 't1', user: 'bob')").refused("ESCALATION");

    let reaching = wider.replace("{name: admin,", "{name: admin, addToEditedRoles: [chat.use],");
    import(&server, &reaching, &["--prune-catalog"]).succeeds();
    assert!(ann.change("suspendMember(organization: 't1', user: 'bob')"));
    assert!(!server.can("ann", "docs.manage", "t1"));
    server.change("changeRolePermissions(organization: 't3', role: 'admin', remove: ['chat.use'])");
    assert_eq!(import(&server, &reaching, &["--check"]).status, Some(0));
    import(&server, &reaching.replace("{name: admin,", "{name: admin, label: Boss,"), &["--prune-catalog"]).succeeds();
    assert!(!server.can("ann", "chat.use", "t3"));

    let narrower = reaching.replace("[tickets.edit, docs.manage,", "[docs.manage,");
    has_all(&import(&server, &narrower, &["--prune-catalog"]).succeeds(), &["keep tickets.edit: \"admin\" in t1 and"]);
}

fn a_locked_template_is_assigned_and_never_edited(engine: Engine) {
    let server = acme(engine);
    server.change("updateRoleTemplate(template: 'editor', locked: true)");
    let owner = server.user("olga");
    for caller in [&owner, &server.key("ADMIN", Some("acme"))] {
        for change in [
            "updateRole(role: 'editor', name: 'other')",
            "setRolePermissions(role: 'editor', permissions: [])",
            "changeRolePermissions(role: 'editor', add: ['billing.manage'])",
            "deleteRole(role: 'editor', force: true)",
        ] {
            has_all(caller.attempt(&at_acme(change)).refused("FORBIDDEN").message(), &["locked template"]);
        }
    }
    let send = |roles: &str| {
        server.database.write("acme.yaml", format!("organizations: [{{slug: acme, roles: [{roles}]}}]"));
        server.run_as(&owner, &["import", "acme.yaml", "--prune"])
    };
    send("{name: editor, template: editor, permissions: [crm.read]}").fails(&["locked template"]);
    send("{name: copy, template: editor, permissions: [crm.read]}").fails(&["locked template"]);
    has_all(&send("").succeeds(), &["The locked role \"editor\" stays"]);
    assert!(owner.change(&at_acme("assignRole(role: 'editor', user: 'ben')")));
    let role = owner.get("organization(slug: 'acme') { role(name: 'editor') { viewerCanUpdate viewerCanDelete } }");
    assert_eq!(role["role"], serde_json::json!({"viewerCanUpdate": false, "viewerCanDelete": false}));
    server.change("changeRoleTemplatePermissions(template: 'editor', add: ['billing.manage'])");
    assert!(server.can("ben", "billing.manage", "acme"));
}

fn every_organization_has_a_default_template(engine: Engine) {
    let server = acme(engine);
    let note =
        import(&server, "roleTemplates: [{name: reader, isDefault: true, permissions: [crm.write]}]", &[]).succeeds();
    has_all(&note, &["stay in its place: \"reader\" in acme"]);
    server.change("createOrganization(slug: 'later', owner: 'ada')");
    import(
        &server,
        "organizations: [{slug: filed, members: [{user: ada}], assignments: [{user: ada, role: reader}]}]",
        &[],
    )
    .succeeds();
    for slug in ["globex", "later", "acme"] {
        server.change(&format!("assignRole(organization: '{slug}', role: 'reader', user: 'ada')"));
    }
    assert_eq!(["later", "filed", "acme"].map(|slug| server.can("ada", "crm.write", slug)), [true, true, false]);
    let refusal = server.user("gil").attempt("deleteRole(organization: 'globex', role: 'reader', force: true)");
    has_all(refusal.refused("FORBIDDEN").message(), &["default template"]);
    assert!(
        server.user("gil").change("changeRolePermissions(organization: 'globex', role: 'reader', add: ['crm.read'])")
    );
}

fn a_role_cannot_leave_its_default_template(engine: Engine) {
    let server = first_release(engine, 1);
    server.change("updateRoleTemplate(template: 'member', isDefault: true)");
    let roles = "[{name: admin, template: admin}, {name: member, template: admin}, {name: own}]";
    server.database.write("t0.yaml", format!("organizations: [{{slug: t0, roles: {roles}}}]"));
    server.run_as(&server.key("ADMIN", Some("t0")), &["import", "t0.yaml", "--prune"]).fails(&["default template"]);
}
