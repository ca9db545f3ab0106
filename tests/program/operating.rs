//! Logs, metrics and help.

use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(the_log_has_request_ids_and_no_secrets);

fn the_log_has_request_ids_and_no_secrets(engine: Engine) {
    let (server, log) = Server::logging(acme_in(Database::new(engine)), &["--log", "trace", "--log-json"]);
    let (key, ada) = (server.key("CHECK", None), server.user("ada"));
    server.change("setPassword(user: 'ben', password: 'correct horse')");
    server
        .anonymous()
        .mutate("signIn(user: 'ben', password: 'wrong horse')", false, "token")
        .refused("UNAUTHENTICATED");
    server.send("mutation { signIn(input: {password: 'malformed horse'").refused("INVALID");
    key.can("ada", "crm.read", "acme");
    Socket::watching(&ada, "accessChanged { organizations }").event();
    let ids = ["given-by-a-proxy", "not \"tidy\""].map(|id| {
        let request = Client::http().post(format!("{}/graphql", server.url)).header("x-request-id", id);
        let response = request.json(&json!({ "query": "{ viewer { name } }" })).send().unwrap();
        response.headers()["x-request-id"].to_str().unwrap().to_owned()
    });
    assert!(ids[0] == "given-by-a-proxy" && !ids[1].contains("tidy"));

    let text = std::fs::read_to_string(log).unwrap();
    let lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    for id in ids {
        let line = lines.iter().find(|line| line["span"]["id"] == id && line["message"] == "answered").unwrap();
        assert_eq!((&line["status"], &line["error"]), (&json!(200), &json!("UNAUTHENTICATED")));
    }
    for secret in [ADMIN_KEY, &key.secret.unwrap(), &ada.secret.unwrap(), "horse", "argon2", ":secret@"] {
        assert!(!text.contains(secret), "{secret}");
    }
}

#[test]
fn metrics_count_answers_and_errors_and_name_no_tenant() {
    let server = acme(Engine::Sqlite);
    assert_eq!(["max", "ben", "cy"].map(|user| server.can(user, "crm.read", "acme")), [true, false, false]);
    server.attempt("createOrganization(slug: 'acme')").refused("CONFLICT");
    let names = ["checks_allowed_total", "checks_denied_total", "errors_total{code=\"CONFLICT\"}"];
    assert_eq!(names.map(|name| server.metric(name)), [1, 2, 1]);
    assert_eq!(server.metric("request_duration_seconds_count{kind=\"check\"}"), 3);
    let text = server.fetch("/metrics").1;
    assert!(text.ends_with("# EOF\n") && !text.contains("acme"));
}

#[test]
fn the_help_and_the_docs_name_the_same_settings() {
    let settings = |text: &str| -> std::collections::BTreeSet<String> {
        let words = text.split(|character: char| !character.is_ascii_uppercase() && character != '_');
        words.filter(|word| word.starts_with("GRANTBOOK_")).map(str::to_owned).collect()
    };
    let help =
        run(grantbook().args(["serve", "--help"]).env("GRANTBOOK_DATABASE", "postgres://a:hunter2@b/c")).succeeds();
    assert_eq!(settings(&help), settings(&std::fs::read_to_string(repository("docs/operations.md")).unwrap()));
    assert!(settings(&help).len() > 10 && !help.contains("hunter2"));
}
