//! OpenID AuthZEN: the cases of its four core levels, and what Grantbook adds to them.

mod bounds;
mod evaluations;
mod searches;

use serde_json::{Value, json};

use crate::support::*;

/// Ann reads and edits all notes. Bo and Cem read the first. Cem also has two keys that are actions' names.
const WORLD: &str = "
permissions:
  - {key: 'note:read'}
  - {key: 'note:edit'}
  - {key: REMOVE_NOTES, resource: note, action: remove}
  - {key: read}
  - {key: organization.bill}
  - {key: bill}
users: [{key: ann}, {key: bo}, {key: cem}, {key: zed}]
organizations:
  - slug: acme
    projects: [{slug: n1}, {slug: n2}, {slug: n3}]
    members: [{user: ann}, {user: bo}, {user: cem}]
    roles: [{name: author, permissions: ['note:read', 'note:edit', REMOVE_NOTES, organization.bill]}]
    assignments: [{user: ann, role: author}]
    grants:
      - {user: bo, permission: 'note:read', project: n1}
      - {user: cem, permission: 'note:read', project: n1}
      - {user: cem, permission: read}
      - {user: cem, permission: bill}
  - slug: globex
    projects: [{slug: n1}]
    members: [{user: zed}]
    grants: [{user: zed, permission: 'note:read'}]
";

/// A server, and a key of acme that can only check.
fn world(engine: Engine) -> (Server, Client) {
    let server = Server::with(engine, WORLD);
    let key = server.key("CHECK", Some("acme"));
    (server, key)
}

fn user(id: &str) -> Value {
    json!({"type": "user", "id": id})
}

/// `resource` is `TYPE/ID`, or a type alone.
fn request(subject: &str, action: &str, resource: &str) -> Value {
    let resource = match resource.split_once('/') {
        Some((kind, id)) => json!({"type": kind, "id": id}),
        None => json!({"type": resource}),
    };
    json!({"subject": user(subject), "action": {"name": action}, "resource": resource})
}

/// A copy with a value at a path such as `subject.id`. Null takes it out.
fn with(request: &Value, path: &str, value: Value) -> Value {
    let mut copy = request.clone();
    let (parent, key) = match path.split_once('.') {
        Some((entity, key)) => (&mut copy[entity], key),
        None => (&mut copy, path),
    };
    parent[key] = value;
    parent.as_object_mut().unwrap().retain(|_, value| !value.is_null());
    copy
}

#[track_caller]
fn decides(caller: &Client, request: &Value) -> bool {
    let (status, reply) = caller.authzen("acme", "evaluation", request);
    assert!(status == 200 && reply.as_object().unwrap().len() == 1, "{reply}");
    reply["decision"].as_bool().unwrap()
}

#[test]
fn the_metadata_has_the_configured_address_and_not_the_host_header() {
    let database = std::sync::Arc::new(Database::new(Engine::Sqlite));
    let server = Server::flagged(database.clone(), &["--public-url", "https://access.example.com/"]);
    let path = "/.well-known/authzen-configuration/authzen/a%20b";
    let response = Client::http().get(format!("{}{path}", server.url)).header("host", "evil.example").send().unwrap();
    assert_eq!(response.headers()["content-type"], "application/json");
    let point = "https://access.example.com/authzen/a%20b";
    let expected = json!({
        "policy_decision_point": point,
        "access_evaluation_endpoint": format!("{point}/access/v1/evaluation"),
        "access_evaluations_endpoint": format!("{point}/access/v1/evaluations"),
        "search_subject_endpoint": format!("{point}/access/v1/search/subject"),
        "search_resource_endpoint": format!("{point}/access/v1/search/resource"),
        "search_action_endpoint": format!("{point}/access/v1/search/action"),
    });
    assert_eq!(response.json::<Value>().unwrap(), expected);
    let plain = server.twin();
    assert!(plain.fetch(path).1.contains(&format!("\"{}/authzen/a%20b\"", plain.url)));
    database.run(&["serve", "--listen", "127.0.0.1:0", "--public-url", "access.example.com"]).fails(&["--public-url"]);
}

#[test]
fn the_metadata_is_at_the_well_known_address_of_a_public_url_with_a_path() {
    let database = std::sync::Arc::new(Database::new(Engine::Sqlite));
    let server = Server::flagged(database, &["--public-url", "https://example.com/tools/access/"]);
    let fetch = |path: &str| server.fetch(&format!("/.well-known/authzen-configuration{path}"));
    for path in ["/tools/access/authzen/acme", "/authzen/acme"] {
        let (status, body) = fetch(path);
        assert_eq!(status, 200, "{path}");
        let metadata: Value = serde_json::from_str(&body).unwrap();
        assert_eq!(metadata["policy_decision_point"], "https://example.com/tools/access/authzen/acme");
    }
    for path in ["/other/authzen/acme", "/tools/access/authzen/", "/tools/access/authzen/acme/more"] {
        assert_eq!(fetch(path).0, 404, "{path}");
    }
}
