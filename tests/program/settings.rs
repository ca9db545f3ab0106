//! Environment variables, and the limits that a process inherits.

use std::sync::Arc;

use crate::support::*;

/// An empty value of these could mean more access or another database.
const NEVER_UNSET: [&str; 3] = ["GRANTBOOK_ADMIN_KEY", "GRANTBOOK_DATABASE", "GRANTBOOK_KEY"];

/// The other variables that a command's help names, each with this value.
fn optional_variables<'a>(command: &str, value: &'a str) -> Vec<(String, &'a str)> {
    let help = run(grantbook().args([command, "--help"])).succeeds();
    let words = help.split(|character: char| !character.is_ascii_uppercase() && character != '_');
    let names = words.filter(|word| word.starts_with("GRANTBOOK_") && !NEVER_UNSET.contains(word));
    names.map(|name| (name.to_owned(), value)).collect()
}

#[test]
fn an_empty_optional_variable_is_unset() {
    let database = acme_in(Database::new(Engine::Sqlite));
    for empty in ["", " "] {
        let variables = optional_variables("serve", empty);
        assert!(variables.len() > 20);
        let server = Server::start(database.clone(), |command| {
            command.envs(variables).env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY).args(["--listen", "127.0.0.1:0"])
        });
        assert!(server.can("max", "crm.read", "acme"));
        let check = ["check", "max", "crm.read", "--organization", "acme", "--database", &database.url];
        run(grantbook().args(check).envs(optional_variables("check", empty))).succeeds();
    }
}

#[test]
fn an_empty_variable_gives_no_more_access_and_no_other_database() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let with_empty = |name: &str, arguments: &[&str]| {
        let mut command = grantbook();
        command.current_dir(database.folder()).env("GRANTBOOK_DATABASE", &database.url).env(name, "");
        run(command.args(arguments)).fails(&[name, "empty"])
    };
    let serve = ["serve", "--listen", "127.0.0.1:0"];
    with_empty("GRANTBOOK_KEY", &["export"]);
    with_empty("GRANTBOOK_ADMIN_KEY", &serve);
    with_empty("GRANTBOOK_DATABASE", &serve);
    with_empty("GRANTBOOK_DATABASE", &["import", "policy"]);
    assert!(!database.folder().join("grantbook.db").exists());
    let issuer = [("GRANTBOOK_OIDC_ISSUER", "https://localhost"), ("GRANTBOOK_OIDC_AUDIENCE", "")];
    run(grantbook().current_dir(database.folder()).args(serve).envs(issuer)).fails(&["--oidc-audience"]);
}

#[test]
fn a_list_in_a_variable_may_have_spaces_and_a_last_comma() {
    let lists = [
        ("GRANTBOOK_CORS_ORIGIN", "https://one.example, https://two.example,"),
        ("GRANTBOOK_TRUSTED_PROXY", "10.0.0.5, 10.1.0.0/16,"),
    ];
    let server = Server::start(Arc::new(Database::new(Engine::Sqlite)), |command| command.envs(lists));
    for (origin, is_allowed) in
        [("https://one.example", true), ("https://two.example", true), ("https://x.example", false)]
    {
        let response = Client::http().get(format!("{}/graphql", server.url)).header("origin", origin).send().unwrap();
        assert_eq!(response.headers().contains_key("access-control-allow-origin"), is_allowed, "{origin}");
    }
}

#[test]
fn the_server_raises_its_limit_of_open_files() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let server =
        Server::launch(after("ulimit -S -n 64"), database, |command| command.env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY));
    let _idle = Vec::from_iter((0..100).map(|_| server.dial().unwrap()));
    let probe = Client::http().get(format!("{}/readyz", server.url)).timeout(std::time::Duration::from_secs(20));
    assert_eq!(probe.send().unwrap().status(), 200);
    assert!(server.can("max", "crm.read", "acme"));
}
