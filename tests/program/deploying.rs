//! What images and supervisors rely on: the health command, secrets in files, ports and the shutdown.

use std::{process::Command, sync::Arc};

use serde_json::{Value, json};

use crate::support::*;

fn health(arguments: &[&str]) -> Output {
    run(grantbook().arg("health").args(arguments).env("no_proxy", "*"))
}

fn terminate(server: &Server) {
    run(Command::new("sh").args(["-c", &format!("kill {}", server.process.id())])).succeeds();
}

#[test]
fn health_says_whether_a_server_is_ready() {
    let server = acme(Engine::Sqlite);
    assert_eq!(health(&["--server", &format!("{}/graphql", server.url)]).succeeds(), "ok\n");
    let everywhere = server.url.replace("http://127.0.0.1", "0.0.0.0");
    let unused_proxy = format!("http://127.0.0.1:{}", free_port());
    let mut own = grantbook();
    own.arg("health").env("GRANTBOOK_LISTEN", everywhere).env("http_proxy", &unused_proxy);
    run(own.env_remove("no_proxy").env_remove("NO_PROXY")).succeeds();

    let _lock = server.database.holding_writers();
    health(&["--server", &server.url]).succeeds();
    health(&["--server", &server.url, "--writes"]).fails(&["is not ready"]);
    health(&["--server", &format!("{}/elsewhere", server.url)]).fails(&["404"]);
    assert_eq!(health(&["--server", &unused_proxy]).status, Some(1));
}

#[test]
fn secrets_can_come_from_files() {
    let database = acme_in(Database::new(Engine::Sqlite));
    database.write("url", format!("{}\n", database.url));
    database.write("key", format!("\u{feff}{ADMIN_KEY}\r\n"));
    let server = Server::start(database.clone(), |command| {
        command.env("GRANTBOOK_DATABASE", "").env("GRANTBOOK_DATABASE_FILE", "url");
        command.env("GRANTBOOK_ADMIN_KEY_FILE", "key").env("GRANTBOOK_REPLICA_FILE", "")
    });
    assert!(server.can("max", "crm.read", "acme"));
    let export = |flags: &[&str], variables: &[(&str, &str)]| {
        let mut command = grantbook();
        command.arg("export").args(flags).current_dir(database.folder()).env("no_proxy", "*");
        run(command.envs(variables.iter().copied()))
    };
    has_all(&export(&["--server", &server.url], &[("GRANTBOOK_KEY_FILE", "key")]).succeeds(), &["acme"]);
    export(&["--database", &database.url], &[("GRANTBOOK_DATABASE_FILE", "absent")]).succeeds();

    // None of these may fall back to another database, or to all rights.
    database.write("empty", "\n");
    database.write("two", "sqlite:a.db\nsqlite:b.db\n");
    for (file, cause) in
        [("", "empty"), ("empty", "empty file"), ("two", "several lines"), ("hunter2", "cannot be read")]
    {
        let refusal = export(&[], &[("GRANTBOOK_DATABASE_FILE", file)]).fails(&["GRANTBOOK_DATABASE_FILE", cause]);
        assert!(!refusal.contains("hunter2"));
        export(&["--database", &database.url], &[("GRANTBOOK_KEY_FILE", file)]).fails(&["GRANTBOOK_KEY_FILE", cause]);
    }
    export(&[], &[("GRANTBOOK_DATABASE_FILE", "url"), ("GRANTBOOK_DATABASE", &database.url)]).fails(&["both set"]);
    export(&["--database", &database.url], &[("GRANTBOOK_KEY_FILE", "key")]).fails(&["A key needs --server"]);
    export(&["--server", &server.url], &[]).fails(&["--server needs --key"]);
    database.write("standbys", "postgres://one/db\npostgres://two/db\n");
    let mut serve = grantbook();
    serve.args(["serve", "--listen", "127.0.0.1:0"]).current_dir(database.folder());
    run(serve.env("GRANTBOOK_REPLICA_FILE", "standbys")).fails(&["SQLite has no standbys"]);
}

#[test]
fn metrics_can_have_their_own_port_and_graphiql_can_be_off() {
    let flags = ["--metrics-listen", "127.0.0.1:0", "--no-graphiql"];
    let mut server = Server::flagged(acme_in(Database::new(Engine::Sqlite)), &flags);
    let line = server.line_with("Metrics: ");
    let metrics = Client::new(line.trim_start_matches("Metrics: ").trim_end_matches("/metrics"), None);
    assert!(server.can("max", "crm.read", "acme"));
    has_all(&metrics.fetch("/metrics").1, &["grantbook_checks_allowed_total 1"]);
    assert_eq!(
        ["/metrics", "/", "/graphiql/page.js", "/readyz"].map(|path| server.fetch(path).0),
        [404, 404, 404, 200]
    );
    assert_eq!(["/graphql", "/export", "/"].map(|path| metrics.fetch(path).0), [404; 3]);
}

#[test]
fn after_sigterm_it_is_not_ready_and_answers_until_the_delay_ends() {
    let mut server = Server::flagged(acme_in(Database::new(Engine::Sqlite)), &["--shutdown-delay", "600"]);
    let closes = |server: &Server| {
        let response = Client::http().get(format!("{}/healthz", server.url)).send().unwrap();
        response.error_for_status().unwrap().headers().get("connection").is_some_and(|value| value == "close")
    };
    assert!(!closes(&server));
    terminate(&server);
    eventually(|| server.fetch("/readyz").0 == 503);
    health(&["--server", &server.url]).fails(&["shutting down"]);
    assert!(closes(&server) && server.change("suspendMember(organization: 'acme', user: 'max')"));
    assert!(!server.can("max", "crm.read", "acme"));
    terminate(&server);
    assert!(server.process.wait().unwrap().success());

    let mut brief = Server::flagged(server.database.clone(), &["--shutdown-delay", "1"]);
    terminate(&brief);
    assert!(brief.process.wait().unwrap().success());
}

#[test]
fn a_log_line_has_the_operation_the_kind_of_caller_and_the_error() {
    let database: Arc<Database> = acme_in(Database::new(Engine::Sqlite));
    let (server, log) = Server::logging(database, &["--log", "debug", "--log-json"]);
    let (key, ada) = (server.key("CHECK", None), server.user("ada"));
    let last = || {
        let text = std::fs::read_to_string(&log).unwrap();
        let line: Value = serde_json::from_str(text.lines().rfind(|line| line.contains("answered")).unwrap()).unwrap();
        json!(["operation", "operation_name", "caller", "error"].map(|field| &line[field]))
    };
    key.send("query May { yes: canAccess(user: 'ada', permission: 'crm.read', organization: 'acme') }").data();
    assert_eq!(last(), json!(["canAccess", "May", "api_key", null]));
    ada.send("mutation Add { ... on Mutation { it: createUser(input: {key: 'new'}) { changed } } }")
        .refused("FORBIDDEN");
    assert_eq!(last(), json!(["createUser", "Add", "user", "FORBIDDEN"]));
    server.anonymous().send("{ nothing }").refused("INVALID");
    assert_eq!(last(), json!([null, null, "anonymous", "INVALID"]));
    server.fetch_as_admin("/export");
    assert_eq!(last(), json!(["export", null, "admin_key", null]));
    Client::http().get(format!("{}/scim/v2/Users/ada", server.url)).bearer_auth("wrong").send().unwrap();
    assert_eq!(last(), json!(["Users", null, "directory", "UNAUTHENTICATED"]));
    key.authzen("acme", "search/action", &json!({}));
    assert_eq!(last(), json!(["search/action", null, "api_key", "INVALID"]));
}
