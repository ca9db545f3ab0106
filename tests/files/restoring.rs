//! Blank fields, and going back to an export.

use serde_json::Value;

use crate::support::*;

crate::on_both!(a_blank_field_is_left_out_and_null_clears, pruning_with_an_export_restores_it_or_says_what_differs);

fn a_blank_field_is_left_out_and_null_clears(engine: Engine) {
    let server = acme(engine);
    server.change("updateRole(organization: 'acme', role: 'reader', profile: 'client', description: 'Reads')");
    let (database, export) = (&server.database, || server.database.run(&["export"]).succeeds());
    let before = export();
    let blank = "
permissions:
  - key: crm.read
    module:
users:
  - {key: olga, email: , name}
organizations:
  - slug: acme
    members:
      - user: ada
        username: # to be filled in
    roles:
      - name: reader
        description: &nothing
        profile: *nothing
        permissions:
";
    database.import(blank).succeeds();
    let role = "organizations:\n- slug: acme\n  roles:\n  - name: reader\n    ";
    for end in [
        "profile:",
        "profile: ",
        "profile:\n",
        "profile:\r\n",
        "profile: # no\n",
        "profile:\n    # no\n    label:",
        "profile:\n  - name: editor",
        "profile:\n  name:",
        "? profile\n",
        "<<: {profile: }",
        "profile:\n...\n",
    ] {
        database.import(&format!("{role}{end}")).succeeds();
        assert_eq!(export(), before, "{end:?}");
    }
    let widening = "organizations:\n- slug: acme\n  assignments:\n  - user: cy\n    role: editor\n    project:\n";
    database.import(widening).fails(&["The project is empty"]);
    database.import("organizations: [{slug: acme, roles: [{name: reader, profile: null, description: ~}]}]").succeeds();
    let role = server.get("organization(slug: 'acme') { role(name: 'reader') { description profile { key } } }");
    assert_eq!([&role["role"]["profile"], &role["role"]["description"]], [&Value::Null; 2]);
}

/// One of all that can be done to an organization. Many are refused, which does no harm.
fn random_change(random: &mut fastrand::Rng) -> String {
    let mut pick = |choices: &[&'static str]| *random.choice(choices).unwrap();
    let user = pick(&["max", "ada", "ben", "cy", "outsider"]);
    let role = pick(&["reader", "editor", "treasurer", "clerk"]);
    let team = pick(&["sales", "board", "Sales", "new"]);
    let project = pick(&["red", "blue", "new"]);
    let permission = pick(&["crm.read", "crm.write", "billing.manage"]);
    let word = pick(&["'one'", "'ada'", "'sales'", "'red'", "'acme'", "'EDITOR'", "'reader'"]);
    let optional = pick(&["null", word, word]);
    let email = pick(&["null", "'a@example.com'", "'b@example.com'"]);
    let (profile, flag) = (pick(&["null", "'staff'"]), pick(&["true", "false"]));
    let scope = pick(&["", "project: 'red'"]);
    let changes = [
        format!("updateOrganization(name: {word})"),
        format!("addMember(user: '{user}')"),
        format!("removeMember(user: '{user}')"),
        format!("updateMember(user: '{user}', newUsername: {optional})"),
        format!("updateMember(user: '{user}', name: {optional}, email: {email})"),
        format!("createProject(slug: '{project}')"),
        format!("updateProject(project: '{project}', name: {word})"),
        format!("deleteProject(project: '{project}')"),
        format!("createTeam(slug: '{team}')"),
        format!("updateTeam(team: 'sales', slug: '{team}')"),
        format!("updateTeam(team: '{team}', name: {word})"),
        format!("deleteTeam(team: '{team}')"),
        format!("addTeamMember(team: '{team}', user: '{user}')"),
        format!("removeTeamMember(team: '{team}', user: '{user}')"),
        format!("createRole(name: '{role}', permissions: ['{permission}'])"),
        format!("enableRoleTemplate(template: '{role}')"),
        format!("updateRole(role: '{role}', name: {word})"),
        format!("updateRole(role: '{role}', label: {word}, description: {optional})"),
        format!("updateRole(role: '{role}', profile: {profile})"),
        format!("updateRole(role: '{role}', system: {flag})"),
        format!("setRolePermissions(role: '{role}', permissions: ['{permission}'])"),
        format!("resetRole(role: '{role}')"),
        format!("deleteRole(role: '{role}', force: true)"),
        format!("assignRole(role: '{role}', user: '{user}' {scope})"),
        format!("assignRole(role: '{role}', team: '{team}' {scope})"),
        format!("revokeRole(role: '{role}', user: '{user}' {scope})"),
        format!("grantPermission(permission: '{permission}', user: '{user}' {scope})"),
        format!("revokePermission(permission: '{permission}', user: '{user}' {scope})"),
    ];
    random.choice(changes).unwrap().replacen('(', "(organization: 'acme', ", 1)
}

fn pruning_with_an_export_restores_it_or_says_what_differs(engine: Engine) {
    let seed = std::env::var("GRANTBOOK_TEST_SEED").map_or(1, |seed| seed.parse().unwrap());
    let (server, mut random) = (acme(engine), fastrand::Rng::with_seed(seed));
    server.change("createRoleTemplate(name: 'clerk', profile: 'client', permissions: ['crm.read'])");
    let export = |format: &str| server.fetch_as_admin(&format!("/export?organization=acme&format={format}"));
    let organization = || serde_json::from_str::<Value>(&export("json")).unwrap()["organizations"][0].take();
    let mut whole = 0;
    for round in 0..30 {
        let mut change = |count| {
            let changes = Vec::from_iter((0..count).map(|_| random_change(&mut random)));
            Vec::from_iter(changes.into_iter().filter(|change| server.attempt(change).code() == "OK"))
        };
        change(6);
        let (file, exported) = (export(["yaml", "json"][round % 2]), organization());
        let changes = change(20);
        server.database.write("policy", &file);
        let printed = server.run_as(&server, &["import", "policy", "--prune"]).succeeds();
        let mut restored = organization();
        whole += usize::from(restored == exported);

        let says = |words: String| printed.lines().any(|line| line.contains(": ") && line.contains(&words));
        let roles = restored["roles"].as_array_mut().unwrap();
        roles.retain(|role| !says(format!("The system role {} stays", role["name"])));
        for (role, as_exported) in roles.iter_mut().zip(exported["roles"].as_array().unwrap()) {
            if as_exported.get("template").is_none() && says("still comes from a template".into()) {
                role.as_object_mut().unwrap().remove("template");
            }
        }
        assert_eq!(restored, exported, "after {changes:#?}\n{printed}");
    }
    assert!(whole >= 15, "{whole}");
}

#[test]
fn an_import_names_what_stays_beyond_the_file() {
    let server = acme(Engine::Sqlite);
    let terse = "{users: [{key: ben}], permissions: [{key: billing.manage}], organizations: [{slug: acme,
        members: [{user: olga}, {user: ada}, {user: ben}], roles: [{name: reader, permissions: []}]}]}";
    let changes = [
        "setUserActive(user: 'ben', active: false)",
        "addImplication(permission: 'billing.manage', implies: 'crm.read')",
        "updateRole(organization: 'acme', role: 'reader', profile: 'client')",
    ];
    server.batch(&changes).data();
    assert!(server.database.import(terse).succeeds().contains(r#"the role "reader" still gives crm.read"#));
    let printed = server.database.run(&["import", "policy", "--prune"]).succeeds();
    for note in [
        r#"The user "ben" stays inactive"#,
        "The permission billing.manage still implies crm.read",
        r#"acme: The member "ada" keeps a username"#,
        r#"acme: The role "reader" keeps its profile"#,
    ] {
        assert!(printed.contains(note), "{note:?} is not in:\n{printed}");
    }
}
