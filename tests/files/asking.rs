//! `check`, `holders` and `test`.

use crate::support::*;

crate::on_both!(check_and_holders_answer_alike_on_a_database_and_through_a_server);

fn check_and_holders_answer_alike_on_a_database_and_through_a_server(engine: Engine) {
    let server = acme(engine);
    server.change("assignRole(organization: 'acme', role: 'editor', team: 'sales', project: 'red')");
    let key = server.key("CHECK", None);
    for (command, status, printed) in [
        ("check ben crm.read --project red", 0, "yes\n"),
        (
            "check ben crm.read --project red --explain",
            0,
            "yes\n  role editor through team sales on project red: crm.write → crm.read\n",
        ),
        ("check ben crm.read --json", 1, "{\"allowed\":false}\n"),
        ("check ada crm.read --by-username --explain", 1, "no\n  No role, team or grant gives it to the user.\n"),
        ("holders crm.read --project red", 0, "ben\nmax\n"),
        ("holders crm.write --explain", 0, "max\n  role manager organization-wide: crm.write\n"),
        ("holders crm.read --json", 0, "[{\"key\":\"max\"}]\n"),
        ("holders crm.fly", 1, ""),
    ] {
        let arguments: Vec<&str> = command.split(' ').chain(["--organization", "acme"]).collect();
        for output in [server.database.run(&arguments), server.run_as(&key, &arguments)] {
            assert_eq!((output.status, output.out.as_str()), (Some(status), printed), "{command}: {output:?}");
        }
    }
    // An error must not pass for a no.
    assert_eq!(server.database.run(&["check", "ben", "crm.read"]).status, Some(2));
    assert_eq!(
        server.run_as(&server.with_secret("wrong"), &["check", "ben", "crm.read", "--organization", "acme"]).status,
        Some(2)
    );
}

#[test]
fn a_key_is_never_passed_over_for_the_database() {
    let database = acme_in(Database::new(Engine::Sqlite));
    database.write("new.yaml", "users: [{key: new}]");
    let on_default = |command: &str, key: Option<&str>| {
        let key = key.map(|key| ("GRANTBOOK_KEY", key));
        run(grantbook().current_dir(database.folder()).args(command.split(' ')).envs(key))
    };
    for command in ["export", "import new.yaml", "import new.yaml --dry-run", "check ada crm.read", "holders crm.read"]
    {
        on_default(command, Some("of a tenant")).fails(&["needs --server"]);
    }
    database.run(&["export", "--key", "of a tenant"]).fails(&["needs --server"]);
    let told = [(); 2].map(|()| on_default("import new.yaml", None).err.contains("no database at sqlite:grantbook.db"));
    assert_eq!(told, [true, false]);
}

#[test]
fn test_passes_and_explains_a_flipped_expectation() {
    let folder = Database::new(Engine::Sqlite);
    let checks = std::fs::read_to_string(repository("examples/demo-checks.csv")).unwrap();
    let test = |checks: &str| {
        folder.write("checks.csv", checks);
        run(grantbook()
            .current_dir(folder.folder())
            .arg("test")
            .arg(repository("examples/demo.yaml"))
            .arg("checks.csv"))
    };
    assert_eq!(test(&checks).succeeds(), "8 passed, 0 failed.\n");
    assert!(test(&checks.replace("warehouse", "warehose")).err.contains("Row 3 is false whatever the roles are"));
    let flipped = test(&checks.replacen("true", "FALSE", 1));
    assert_eq!(flipped.status, Some(1));
    assert_eq!(
        flipped.out,
        "Row 2: chloe should not have deploys.run on project checkout in northwind, but does.\n  \
         role developer through team web on project checkout: deploys.run\n7 passed, 1 failed.\n"
    );
    for (broken, words) in [
        (checks.replacen("true", "maybe", 1), "Row 2"),
        (checks.replace("project", "projekt"), "one column \"project\""),
    ] {
        let output = test(&broken);
        assert_eq!(output.status, Some(2));
        output.fails(&[words]);
    }
    run(grantbook().args(["test", "checks.csv", "policy.yaml"])).fails(&["policy documents first"]);
    assert!(!folder.folder().join("grantbook.db").exists());
}
