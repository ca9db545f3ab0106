//! GraphQL over HTTP. The audits of the `graphql-http` package run with the browser tests.

use reqwest::{Method, blocking::Response};
use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(the_shortcut_for_checks_answers_as_the_usual_way_does);

fn request(server: &Server, method: Method) -> reqwest::blocking::RequestBuilder {
    Client::http().request(method, format!("{}/graphql", server.url)).bearer_auth(ADMIN_KEY)
}

#[test]
fn nothing_changes_over_get_or_by_a_form() {
    let server = acme(Engine::Sqlite);
    let (before, mutation) = (server.database.dump(), r#"mutation M { createUser(input: {key: "new"}) { changed } }"#);
    let both = format!("query Q {{ __typename }} {mutation}");
    let get = |parameters: &[(&str, &str)]| request(&server, Method::GET).query(parameters).send().unwrap();
    assert_eq!(get(&[("query", mutation)]).status(), 405);
    assert_eq!(get(&[("query", &both), ("operationName", "M")]).status(), 405);
    Reply(get(&[("query", &both)]).json().unwrap()).refused("INVALID");
    assert_eq!(get(&[("query", &both), ("operationName", "Q")]).headers()["cache-control"], "no-store");
    let body = json!({ "query": mutation });
    for kind in ["text/plain", "application/x-www-form-urlencoded", "multipart/form-data; boundary=x"] {
        let posted = request(&server, Method::POST).header("content-type", kind).body(body.to_string());
        assert_eq!(posted.send().unwrap().status(), 415);
    }
    let misdirected = Client::http().post(&server.url).json(&body).send().unwrap();
    assert!(Reply(misdirected.json().unwrap()).refused("NOT_FOUND").message().contains("/graphql"));
    server.try_post(&json!([body, body])).unwrap().refused("INVALID");
    assert_eq!(server.database.dump(), before);
}

#[test]
fn only_configured_origins_pass_cors() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let open = Server::flagged(database.clone(), &["--cors-origin", "https://App.example.com/,http://localhost:5173"]);
    let allows = |server: &Server, origin: &str| {
        let preflight = request(server, Method::OPTIONS).header("access-control-request-method", "POST");
        let posted = request(server, Method::POST).json(&json!({ "query": "{ __typename }" }));
        let allowed = |response: Response| response.headers().get("access-control-allow-origin").is_some();
        [preflight, posted].map(|request| allowed(request.header("origin", origin).send().unwrap()))
    };
    assert_eq!([allows(&open, "https://app.example.com"), allows(&open, "http://localhost:5173")], [[true; 2]; 2]);
    for origin in ["http://app.example.com", "https://app.example.com.example.org", "http://localhost", "null"] {
        assert_eq!(allows(&open, origin), [false; 2], "{origin}");
    }
    assert_eq!(allows(&Server::on(database.clone()), "https://app.example.com"), [false; 2]);
    for origin in ["*", "https://*.example.com", "app.example.com", "https://app.example.com/page"] {
        database.run(&["serve", "--listen", "127.0.0.1:0", "--cors-origin", origin]).fails(&["is not an origin"]);
    }
}

/// An unused second operation keeps a request from the shortcut, and changes nothing else.
fn the_shortcut_for_checks_answers_as_the_usual_way_does(engine: Engine) {
    let (server, mut random) = (acme(engine), fastrand::Rng::with_seed(1));
    let callers =
        [server.key("CHECK", None), server.key("CHECK", Some("acme")), server.user("max"), server.with_secret("wrong")];
    let usual: [(&str, &[&str]); 5] = [
        ("user", &["ada", "max", "max"]),
        ("username", &["LOVELACE"]),
        ("permission", &["crm.read", "billing.manage"]),
        ("organization", &["acme", "ACME", "Globex"]),
        ("project", &["red", "green"]),
    ];
    let odd = [json!(null), json!(""), json!(7), json!(["ada"]), json!("a\0\"\\"), json!({})];
    let mut answers = Vec::new();
    for _ in 0..600 {
        let mut check = serde_json::Map::new();
        for (name, values) in usual {
            if random.f32() < if name == "username" { 0.1 } else { 0.93 } {
                let value = json!(random.choice(values));
                check.insert(
                    name.into(),
                    if random.f32() < 0.04 { random.choice(&odd).unwrap().clone() } else { value },
                );
            }
        }
        let listed = |each: &mut dyn FnMut(&String, &Value) -> String| -> String {
            check.iter().map(|(name, value)| each(name, value) + " ").collect()
        };
        let kinds = ["String!", "String!", "String!", "String!", "String!", "String!", "String", "ID!"];
        let (document, variables) = match random.u8(..3) {
            0 => (format!("{{ canAccess({}) }}", listed(&mut |name, value| format!("{name}: {value}"))), json!({})),
            1 => {
                let declared = listed(&mut |name, _| format!("${name}: {}", random.choice(kinds).unwrap()));
                let used = listed(&mut |name, _| format!("{name}: ${name}"));
                (format!("({declared}) {{ b: canAccess({used}) a: canAccess({used}) }}"), json!(check))
            }
            _ => {
                let sure = json!({ "user": "max", "permission": "crm.read", "organization": "acme" });
                let lists = [json!([check, sure]), json!([check]), json!([]), json!(check)];
                ("($c: [AccessCheck!]!) { canAccessMany(checks: $c) }".into(), json!({ "c": random.choice(lists) }))
            }
        };
        let caller = random.choice(&callers).unwrap();
        let [short, long] = ["", " query Unused { __typename }"].map(|more| {
            let body =
                json!({ "query": format!("query Q{document}{more}"), "operationName": "Q", "variables": variables });
            caller.try_post(&body).unwrap()
        });
        assert_eq!((short.code(), &short.0["data"]), (long.code(), &long.0["data"]), "{document} {variables}");
        answers.push(short.0["data"].to_string());
    }
    let counts = ["true", "false", "null"].map(|word| answers.iter().filter(|it| it.contains(word)).count());
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
    assert!(server.metric("request_duration_seconds_count{kind=\"check\"}") > 60);
}
