//! Requests mean what the GraphQL specification says, over HTTP and over a WebSocket. The comparison with the reference
//! implementation runs with the browser tests.

use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(a_variable_that_is_not_sent_leaves_its_field_alone, a_bad_request_is_refused_before_anything_runs);

fn over_http(caller: &Client, document: &str, variables: Value) -> Reply {
    caller.post(&document.replace('\'', "\""), variables)
}

fn over_a_socket(caller: &Client, document: &str, variables: Value) -> Reply {
    let mut socket = Socket::open(caller).unwrap();
    let payload = json!({ "query": document.replace('\'', "\""), "variables": variables });
    socket.say(&json!({ "type": "subscribe", "id": "only", "payload": payload }));
    let mut message = socket.hear().unwrap();
    let payload = message["payload"].take();
    Reply(if message["type"] == "error" { json!({ "errors": payload }) } else { payload })
}

const TRANSPORTS: [fn(&Client, &str, Value) -> Reply; 2] = [over_http, over_a_socket];

fn a_variable_that_is_not_sent_leaves_its_field_alone(engine: Engine) {
    let server = acme(engine);
    let edit = "mutation ($label: String, $profile: String, $description: String = 'Default') {
        updateRole(input: {organization: 'acme', role: 'reader', label: $label, profile: $profile, description: $description}) {
            role { label description profile { key } } } }";
    for send in TRANSPORTS {
        server.change("updateRole(organization: 'acme', role: 'reader', profile: 'client')");
        assert_eq!(
            send(&server, edit, json!({ "label": "New" })).value()["role"],
            json!({ "label": "New", "description": "Default", "profile": { "key": "client" } })
        );
        assert_eq!(
            send(&server, edit, json!({ "profile": null, "description": null })).value()["role"],
            json!({ "label": "New", "description": null, "profile": null })
        );
    }
}

fn a_bad_request_is_refused_before_anything_runs(engine: Engine) {
    let server = acme(engine);
    let before = server.database.dump();
    let assign = |more: &str| {
        format!("assignRole(input: {{organization: 'acme', user: 'cy', role: 'reader', {more}}}) {{ changed }}")
    };
    let batch = |changes: &str| format!("applyChanges(changes: {changes}) {{ changed }}");
    for (declared, field, variables, words) in [
        ("($p: String!)", assign("project: $p"), json!({ "p": null }), "$p cannot be null"),
        ("($p: String!)", assign("project: $p"), json!({}), "was not sent"),
        ("($p: String)", assign("project: $p"), json!({ "p": ["red"] }), "must be a string"),
        ("($p: [String])", assign("project: $p"), json!({}), "has the type [String]"),
        ("($n: String)", assign("username: $n, projekt: 'red'"), json!({}), "projekt"),
        ("", assign("project"), json!({}), "project has no value"),
        ("", "deleteUser(input: {user: 'cy'}, dryRun) { changed }".into(), json!({}), "dryRun has no value"),
        ("", batch("[]") + &batch("[{deleteUser: {user: 'cy'}}]"), json!({}), "selected twice"),
        ("", assign("project: 'red', project: null"), json!({}), "project"),
        ("", assign("project: 'red'") + &assign(""), json!({}), "assignRole"),
        ("($s: String)", "createTeam(input: {slug: $s}) { changed }".into(), json!({ "s": "x" }), "String! is needed"),
        (
            "($s: String = 'x')",
            "createTeam(input: {slug: $s}) { changed }".into(),
            json!({ "s": null }),
            "input.slug cannot be null",
        ),
        ("($k: Boolean = true)", "signOut @skip(if: $k)".into(), json!({ "k": null }), "true or false"),
        ("", batch("[{deleteUser: {user: 'cy'}, createUser: {key: 'x'}}]"), json!({}), "exactly one field"),
        ("($c: [ChangeInput!]!)", batch("$c"), json!({ "c": [{}] }), "$c[0] must have exactly one field"),
        (
            "($c: [ChangeInput!]!)",
            batch("$c"),
            json!({ "c": { "deleteUser": { "usr": "cy" } } }),
            "Did you mean \"user\"?",
        ),
    ] {
        let document =
            format!("mutation {declared} {{ first: createUser(input: {{key: 'new'}}) {{ changed }} {field} }}");
        for send in TRANSPORTS {
            let reply = send(&server, &document, variables.clone()).refused("INVALID");
            assert!(reply.message().contains(words) && reply.0.get("data").is_none(), "{document}: {reply:?}");
        }
    }
    assert_eq!(server.database.dump(), before);
}

#[test]
fn what_is_skipped_does_not_run_and_what_is_selected_twice_runs_once() {
    let server = acme(Engine::Sqlite);
    for (round, send) in TRANSPORTS.into_iter().enumerate() {
        let skipped = "mutation ($keep: Boolean = true) { deleteTeam(input: {organization: 'acme', team: 'board'}) @skip(if: $keep) { changed } }";
        assert_eq!(send(&server, skipped, json!({})).data(), json!({}));
        let twice = "mutation { createApiKey(input: {name: 'k', level: CHECK}) { secret } ...More }
            fragment More on Mutation { createApiKey(input: {level: CHECK, name: 'k'}) { apiKey { hint } } }";
        let made = send(&server, twice, json!({})).value();
        assert!(made["secret"].as_str().unwrap().ends_with(made["apiKey"]["hint"].as_str().unwrap()));
        assert_eq!((server.database.count("teams"), server.database.count("api_keys")), (2, round + 1));
    }
}

#[test]
fn a_fragment_is_merged_anew_wherever_it_is_spread() {
    let reply = acme(Engine::Sqlite).send(
        "{ organizations(first: 1) { nodes { ...Teams } edges { node { ...Teams teams { totalCount } } } } }
         fragment Teams on Organization { teams { nodes { slug } } }",
    );
    assert_eq!(reply.value()["edges"][0]["node"]["teams"]["totalCount"], 2);
}

#[test]
fn a_subscription_may_start_with_a_fragment_and_select_its_field_twice() {
    let server = acme(Engine::Sqlite);
    let twice = "... on Subscription { accessChanged { organizations } } accessChanged { __typename }";
    let mut socket = Socket::watching(&server.user("ada"), twice);
    assert_eq!(socket.event().value(), json!({ "organizations": [], "__typename": "AccessChanged" }));
}

#[test]
fn an_error_within_a_list_has_the_path_of_its_field() {
    let reply = acme(Engine::Sqlite).user("cy").send("{ organizations { nodes { people: members { totalCount } } } }");
    assert_eq!(reply.refused("FORBIDDEN").0["errors"][0]["path"], json!(["organizations", "nodes", 0, "people"]));
}

#[test]
fn an_error_has_its_line_and_column_in_characters() {
    let reply = acme(Engine::Sqlite).send("{\r\n a , : user(key: '😀é\u{2028}') { key } nope }").refused("INVALID");
    assert_eq!(reply.0["errors"][0]["locations"], json!([{ "line": 2, "column": 33 }]));
}

#[test]
fn a_key_that_is_given_twice_in_the_variables_is_refused() {
    let server = acme(Engine::Sqlite);
    let body = r#"{"query": "mutation ($i: RoleAssignmentInput!) { assignRole(input: $i) { changed } }", "variables":
        {"i": {"organization": "acme", "user": "cy", "role": "reader", "project": "red", "project": null}}}"#;
    let request = Client::http().post(format!("{}/graphql", server.url)).header("content-type", "application/json");
    let reply = Reply(request.bearer_auth(ADMIN_KEY).body(body).send().unwrap().json().unwrap()).refused("INVALID");
    assert!(reply.message().contains("given twice") && !server.can("cy", "crm.read", "acme"), "{reply:?}");
}
