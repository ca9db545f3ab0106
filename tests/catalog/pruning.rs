//! The file is the catalog.

use super::*;

crate::on_both!(
    a_template_is_narrowed_by_pruning_and_the_check_fails_until_then,
    what_the_file_leaves_out_is_named_and_deleted_only_when_asked,
    a_rename_without_former_keys_says_who_is_left_behind,
    pruning_narrows_implications_and_profiles,
);

fn a_template_is_narrowed_by_pruning_and_the_check_fails_until_then(engine: Engine) {
    let server = first_release(engine, 3);
    assert_eq!(import(&server, FIRST, &["--check"]).status, Some(0));
    let narrower = FIRST.replace("[tickets.view, fax.send]", "[tickets.view]");
    has_all(&import(&server, &narrower, &["--prune"]).succeeds(), &["still gives fax.send", "--prune-catalog"]);
    for flags in [&["--check"][..], &["--check", "--prune-catalog"]] {
        let check = import(&server, &narrower, flags);
        assert_eq!(check.status, Some(1));
        has_all(&check.out, &["removed fax.send"]);
    }
    let plan = import(&server, &narrower, &["--prune-catalog", "--dry-run"]).succeeds();
    has_all(&plan, &["t2: \"bob\" loses fax.send", "t1: 0 gaining, 1 losing"]);
    assert!(server.can("bob", "fax.send", "t2"));
    import(&server, &narrower, &["--prune-catalog"]).succeeds();
    assert!(!server.can("bob", "fax.send", "t2"));
    assert_eq!(import(&server, &narrower, &["--check"]).status, Some(0));
    assert_eq!(import(&server, "permissions: [{kee: a}]", &["--check"]).status, Some(2));
}

fn what_the_file_leaves_out_is_named_and_deleted_only_when_asked(engine: Engine) {
    let server = first_release(engine, 2);
    server
        .batch(&["createPermission(key: 'idle.use')", "createProfile(key: 'idle')", "createRoleTemplate(name: 'idle')"])
        .data();
    has_all(&import(&server, FIRST, &[]).succeeds(), &["not in the file", "idle.use", "profiles", "role templates"]);
    has_all(&import(&server, FIRST, &["--prune-catalog"]).succeeds(), &["3 removed"]);

    let before = server.database.count("permissions");
    let still_listed = FIRST.replace(", {key: fax.send}", "");
    import(&server, &still_listed, &["--prune-catalog", "--force"])
        .fails(&["roleTemplates[0].permissions", "fax.send"]);
    let without = still_listed.replace(", fax.send", "");
    import(&server, &without, &["--prune-catalog"]).fails(&["fax.send", "4 roles", "2 organizations", "--force"]);
    import(&server, &without, &["--force"]).fails(&["pruning the catalog"]);
    import(&server, &tenants(1), &["--prune-catalog"]).fails(&["no permissions"]);
    server.database.write("tenant.yaml", "permissions: []\norganizations: [{slug: t0}]");
    let flags = ["import", "tenant.yaml", "--prune-catalog", "--force"];
    server.run_as(&server.key("ADMIN", Some("t0")), &flags).fails(&["instance caller"]);
    assert_eq!(server.database.count("permissions"), before);
    import(&server, &without, &["--prune-catalog", "--force"]).succeeds();
    assert!(!server.can("ann", "fax.send", "t1") && server.can("ann", "tickets.edit", "t1"));
}

fn a_rename_without_former_keys_says_who_is_left_behind(engine: Engine) {
    let server = first_release(engine, 2);
    let renamed = FIRST.replace("tickets.edit", "tickets.update");
    let plan = import(&server, &renamed, &["--dry-run"]).succeeds();
    has_all(&plan, &["4 of the 5 holders of tickets.edit do not get tickets.update, in t0 and t1", "formerKeys"]);
    import(&server, &renamed, &["--prune-catalog"]).fails(&["tickets.edit", "formerKeys"]);
}

#[test]
fn the_plan_points_out_slips_in_a_release() {
    let server = first_release(Engine::Sqlite, 2);
    let plan = |file: &str| import(&server, file, &["--prune-catalog", "--force", "--dry-run"]).succeeds();
    let with = |entry: &str| FIRST.replace("{key: fax.send}", &format!("{{key: fax.send}}, {entry}"));
    has_all(&plan(&with("{key: docs.publish, splitFrom: docs.manage}")), &["lists docs.manage and not docs.publish"]);
    has_all(&plan(&with("{key: fax.post, formerKeys: [fax.sned]}")), &["formerKeys of fax.post"]);
    let deleted = plan(&FIRST.replace(", {key: fax.send}", "").replace(", fax.send", ""));
    assert!(!deleted.contains("keep fax.send"), "{deleted}");
}

fn pruning_narrows_implications_and_profiles(engine: Engine) {
    let server = first_release(engine, 1);
    server.change("createRole(organization: 't0', name: 'guest', profile: 'client', permissions: ['docs.manage'])");
    let reversed = FIRST
        .replace("{key: tickets.view}", "{key: tickets.view, implies: [tickets.edit]}")
        .replace(", implies: [tickets.view]", "")
        .replace("[docs.manage, tickets.edit]", "[tickets.edit]");
    import(&server, &reversed, &["--prune-catalog"]).fails(&["guest", "docs.manage"]);
    import(&server, &reversed, &["--prune-catalog", "--force"]).succeeds();
    assert!(server.can("bob", "tickets.edit", "t0") && !server.can("dee", "tickets.view", "t0"));
    assert_eq!(import(&server, &reversed, &["--check"]).status, Some(0));
}

#[test]
fn tests_and_types_need_only_the_files() {
    let database = Database::new(Engine::Sqlite);
    database.write("catalog.yaml", FIRST.replace("{key: fax.send}", "{key: fax.post, formerKeys: [fax.send]}"));
    database.write("tenants.yaml", tenants(1));
    let command = |arguments: &[&str]| run(grantbook().current_dir(database.folder()).args(arguments));
    let test = |row: &str, flags: &[&str]| {
        database.write(
            "checks.csv",
            format!("user,permission,organization,project,allowed\nbob,fax.send,t0,,yes\n{row}\n"),
        );
        command(&[&["test", "catalog.yaml", "tenants.yaml", "checks.csv"], flags].concat())
    };
    has_all(&test("dee,fax.send,t0,,no", &["--strict"]).succeeds(), &["2 passed"]);
    has_all(&test("bob,docs.mange,t0,,no", &[]).succeeds(), &["2 passed"]);
    let strict = test("bob,docs.mange,t0,,no", &["--strict"]);
    assert_eq!(strict.status, Some(1));
    has_all(&strict.out, &["Row 3", "permission", "1 passed, 1 failed"]);

    database.write("next.yaml", FIRST.replace("[tickets.view, fax.send]", "[tickets.view]"));
    let release = ["test", "catalog.yaml", "tenants.yaml", "next.yaml", "checks.csv", "--prune-catalog"];
    has_all(&command(&release).out, &["bob should have fax.send"]);

    let types = command(&["export", "types", "--from", "catalog.yaml"]).succeeds();
    assert!(types.contains("\"fax.post\"") && !types.contains("fax.send"));
    assert!(!database.folder().join("grantbook.db").exists());
}
