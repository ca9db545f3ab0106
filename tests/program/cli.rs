//! Starting, importing and recovering from the command line.

use std::{process::Command, sync::Arc};

use crate::support::*;

crate::on_both!(
    the_demo_prints_credentials_and_a_curl_line_that_work,
    the_first_start_prints_an_admin_key_once,
    servers_that_start_together_migrate_once,
    a_lost_key_and_a_lost_password_are_recovered,
    an_import_with_one_bad_entry_changes_nothing_and_names_it,
    a_repeated_import_changes_nothing,
);

fn last_word(line: &str) -> &str {
    line.split_whitespace().last().unwrap()
}

fn the_demo_prints_credentials_and_a_curl_line_that_work(engine: Engine) {
    let mut server = Server::start(Arc::new(Database::new(engine)), |command| command.arg("--demo"));
    let key = server.line_with("Admin key:");
    let ada = server.line_with("  ada ");
    let curl = server.line_with("curl ");
    assert_eq!(
        run(Command::new("sh").args(["-c", &curl]).env("no_proxy", "*")).succeeds(),
        r#"{"data":{"canAccess":true}}"#
    );
    let password = ada.split_whitespace().nth(1).unwrap();
    server.anonymous().mutate(&format!("signIn(user: 'ada', password: '{password}')"), false, "token").data();
    server.with_secret(last_word(&key)).change("deleteOrganization(organization: 'tidewater')");
    assert_eq!((server.fetch("/healthz").0, server.fetch("/readyz").0), (200, 200));
    assert!(server.fetch("/").1.contains("GraphiQL"));

    let mut server = Server::start(server.kill().0, |command| command.arg("--demo"));
    server.line_with("the demo was not loaded");
    assert_eq!(server.with_secret(last_word(&key)).pages("organizations(", 10, "slug"), ["brightside", "northwind"]);
}

fn the_first_start_prints_an_admin_key_once(engine: Engine) {
    let mut server = Server::start(Arc::new(Database::new(engine)), |command| command);
    let key = server.line_with("Admin key:");
    server.send("{ viewer { name } }").refused("UNAUTHENTICATED");
    let server = Server::start(server.kill().0, |command| command);
    assert!(server.with_secret(last_word(&key)).change("createOrganization(slug: 'acme')"));
    assert!(!server.kill().1.contains("gbk_"));
}

fn servers_that_start_together_migrate_once(engine: Engine) {
    let database = Arc::new(Database::new(engine));
    let servers = together(4, |_| Server::start(database.clone(), |command| command));
    assert!(servers.iter().all(|server| server.fetch("/readyz").0 == 200));
    assert_eq!((database.count("permissions"), database.count("api_keys")), (9, 1));
}

fn a_lost_key_and_a_lost_password_are_recovered(engine: Engine) {
    let server = acme(engine);
    let key = server.database.run(&["recover", "key"]).succeeds();
    assert!(server.with_secret(key.trim()).change("createUser(key: 'new')"));
    let password = server.database.run(&["recover", "password", "olga"]).succeeds();
    server.anonymous().mutate(&format!("signIn(user: 'olga', password: '{}')", password.trim()), false, "token").data();
    server.database.run(&["recover", "password", "nobody"]).fails(&["no user \"nobody\""]);
}

fn an_import_with_one_bad_entry_changes_nothing_and_names_it(engine: Engine) {
    let database = &acme(engine).database;
    let before = database.dump();
    let document = |last: &str| {
        format!(
            "{{users: [{{key: new}}], organizations: [{{slug: new}}, {{slug: acme, assignments: [{{user: cy, role: reader}}, {last}]}}]}}"
        )
    };
    for (last, words) in [
        ("{user: cy, role: raeder}", &["organizations[1].assignments[1].role", "raeder"][..]),
        ("{user: gil, role: reader}", &["assignments[1].user", "gil"]),
        ("{user: cy, role: editor, project: ''}", &["assignments[1].project", "empty"]),
        ("{user: cy, role: editor, project: }", &["assignments[1].project", "empty"]),
        (
            "{user: cy, role: editor, projekt: red}",
            &["assignments[1]", r#"no field "projekt". Did you mean "project"?"#],
        ),
        ("{user: cy, team: sales, role: editor}", &["assignments[1]", "exactly one"]),
    ] {
        database.import(&document(last)).fails(words);
    }
    database.import("{\"version\": 2}").fails(&["version 1"]);
    database.import("").fails(&["empty"]);
    assert_eq!(database.dump(), before);
}

fn a_repeated_import_changes_nothing(engine: Engine) {
    let database = &acme(engine).database;
    let before = database.dump();
    assert!(database.import(include_str!("../support/acme.yaml")).succeeds().contains("Nothing to change"));
    assert_eq!(database.dump(), before);
}

#[test]
fn the_server_listens_on_loopback_unless_told_otherwise() {
    assert!(run(grantbook().args(["serve", "--help"])).succeeds().contains("[default: 127.0.0.1:8080]"));
}

#[test]
fn postgres_is_reached_over_verified_tls() {
    let mut database = Database::new(Engine::Postgres);
    let verify = format!("sslmode=verify-full&sslrootcert={}", Cluster::shared().certificate().display());
    database.url = database.url.replace("sslmode=disable", &verify);
    // The certificate is for localhost, and so not for the address.
    database.import("version: 1").fails(&["certificate"]);
    database.url = database.url.replace("127.0.0.1", "localhost");
    let server = Server::on(Arc::new(database));
    assert!(server.change("createUser(key: 'ada')"));
    let connections = "pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE datname = current_database() AND ssl";
    assert!(server.database.count(connections) > 1);
}

#[test]
fn a_failed_start_says_what_to_do_and_hides_the_password() {
    let server = acme(Engine::Sqlite);
    let serve =
        |arguments: &[&str]| run(grantbook().current_dir(server.database.folder()).arg("serve").args(arguments));
    serve(&["--listen", server.url.trim_start_matches("http://")]).fails(&["--listen", "in use"]);
    let wrong = Cluster::shared().url("grantbook", "postgres").replace("secret", "hunter2");
    for (url, cause) in [
        ("mysql://app:hunter2@127.0.0.1/app", "sqlite:PATH or postgres://"),
        (&wrong, "password authentication failed"),
        ("sqlite:missing/folder.db", "Cannot open the database"),
    ] {
        assert!(!serve(&["--listen", "127.0.0.1:0", "--database", url]).fails(&[cause]).contains("hunter2"));
    }
}

#[test]
fn the_server_of_the_apps_demo_ends_when_its_input_closes_and_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = grantbook();
    command.args(["serve", "--throwaway", "--listen", "127.0.0.1:0"]).env("TMPDIR", folder.path());
    let printed = run(command.current_dir(folder.path()).stdin(std::process::Stdio::null())).succeeds();
    assert!(printed.contains("demo.db"), "{printed}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
