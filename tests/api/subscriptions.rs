//! Events over a WebSocket.

use grantbook_shared::limits::SUBSCRIPTIONS;
use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(
    a_user_hears_of_changes_to_their_own_access_and_of_no_others,
    the_feed_resumes_on_another_server_without_gaps,
    feeds_obey_the_tenant_rules,
    a_subscription_ends_with_its_credential_or_privilege,
);

const OWN: &str = "accessChanged { organizations }";

fn feed(caller: &Client, organization: &str, after: &Value) -> Socket {
    let field = format!("auditFeed(organization: '{organization}', after: {after})");
    Socket::watching(caller, &format!("{field} {{ cursor node {{ sequence organization summary }} }}"))
}

fn newest(server: &Server, organization: &str) -> Value {
    let log = format!("auditLog(filter: {{organization: '{organization}'}}, first: 1) {{ nodes {{ id sequence }} }}");
    server.get(&log)["nodes"][0].take()
}

fn a_user_hears_of_changes_to_their_own_access_and_of_no_others(engine: Engine) {
    let server = acme(engine);
    let twin = server.twin();
    let mut ada = Socket::watching(&server.user("ada").at(&twin), OWN);
    assert_eq!(ada.event().value()["organizations"], json!([]));
    // Neither changes what Ada may do in acme, so the next event is about globex alone.
    server.change("assignRole(organization: 'acme', role: 'reader', user: 'cy')");
    server.change("addTeamMember(organization: 'acme', team: 'sales', user: 'ada')");
    for (change, organization) in [
        ("updateRoleTemplate(template: 'editor', permissions: ['crm.read'])", "globex"),
        ("assignRole(organization: 'acme', role: 'reader', team: 'sales', project: 'red')", "acme"),
        ("addImplication(permission: 'billing.manage', implies: 'crm.read')", ""),
        ("removeMember(organization: 'globex', user: 'ada')", "globex"),
        ("deleteOrganization(organization: 'acme')", "acme"),
    ] {
        server.change(change);
        if !organization.is_empty() {
            assert_eq!(ada.event().value()["organizations"], json!([organization]), "{change}");
        }
    }
}

fn the_feed_resumes_on_another_server_without_gaps(engine: Engine) {
    let first = acme(engine);
    let servers = [first.twin(), first];
    let (start, olga) = (newest(&servers[0], "acme"), servers[0].user("olga"));
    let heard = together(5, |number| {
        if number > 0 {
            for (round, organization) in (0..30).flat_map(|round| [(round, "acme"), (round, "globex")]) {
                let change = format!("createProject(organization: '{organization}', slug: 'p{number}-{round}')");
                servers[number % 2].change(&change);
            }
            return Vec::new();
        }
        let (mut cursor, mut sequences) = (start["id"].clone(), Vec::new());
        for (server, count) in [(0, 7), (1, 3), (0, 110)] {
            let mut socket = feed(&olga.at(&servers[server]), "acme", &cursor);
            for mut edge in (0..count).map(|_| socket.event().value()) {
                assert_eq!(edge["node"]["organization"], "acme");
                sequences.push(edge["node"]["sequence"].as_i64().unwrap());
                cursor = edge["cursor"].take();
            }
        }
        sequences
    });
    assert_eq!(heard[0], Vec::from_iter((start["sequence"].as_i64().unwrap() + 1..).take(120)));
}

fn feeds_obey_the_tenant_rules(engine: Engine) {
    let server = acme(engine);
    let foreign = newest(&server, "globex")["id"].take();
    for admin in [server.user("olga"), server.key("ADMIN", Some("acme"))] {
        let [hidden, absent] =
            ["globex", "absent"].map(|slug| feed(&admin, slug, &Value::Null).ends_with("NOT_FOUND").0.to_string());
        assert_eq!(hidden.replace("globex", "absent"), absent);
        feed(&admin, "acme", &foreign).ends_with("INVALID");
    }
    for caller in [server.user("ben"), server.user("max"), server.key("CHECK", Some("acme")), server.key("CHECK", None)]
    {
        feed(&caller, "acme", &Value::Null).ends_with("FORBIDDEN");
    }
    // Without a name, it is the instance's own log.
    for caller in [server.user("olga"), server.key("CHECK", None)] {
        Socket::watching(&caller, "auditFeed { cursor }").ends_with("INVALID");
    }
    Socket::watching(&server, OWN).ends_with("FORBIDDEN");
    for caller in [server.anonymous(), server.with_secret("wrong")] {
        assert_eq!(Socket::open(&caller).err(), Some(4403));
    }
}

fn a_subscription_ends_with_its_credential_or_privilege(engine: Engine) {
    let server = acme(engine);
    let (key, olga, ada) = (server.key("ADMIN", Some("acme")), server.user("olga"), server.user("ada"));
    let start = newest(&server, "acme")["id"].take();
    server.change("createTeam(organization: 'acme', slug: 'heard')");
    let mut sockets = [feed(&key, "acme", &start), feed(&olga, "acme", &start), Socket::watching(&ada, OWN)];
    sockets.iter_mut().for_each(|socket| drop(socket.event().data()));
    let id = key.get("apiKeys { nodes { id } }")["nodes"][0]["id"].take();
    server
        .batch(&[
            format!("revokeApiKey(key: {id})"),
            "revokeRole(organization: 'acme', role: 'grantbook.owner', user: 'olga')".into(),
            "setUserActive(user: 'ada', active: false)".into(),
        ])
        .data();
    for (socket, code) in sockets.into_iter().zip(["UNAUTHENTICATED", "FORBIDDEN", "UNAUTHENTICATED"]) {
        socket.ends_with(code);
    }
    eventually(|| server.metric("subscriptions") == 0);
}

#[test]
fn a_caller_has_only_so_many_subscriptions() {
    let server = acme(Engine::Sqlite);
    let mut full = Socket::open(&server.user("ada")).unwrap();
    for id in 0..SUBSCRIPTIONS {
        full.start(&id.to_string(), &format!("subscription {{ {OWN} }}"));
        full.event().data();
    }
    Socket::watching(&server.user("ada"), OWN).ends_with("LIMIT_EXCEEDED");
    Socket::watching(&server.user("ben"), OWN).event().data();
    drop(full);
    eventually(|| server.metric("subscriptions") == 0);
    Socket::watching(&server.user("ada"), OWN).event().data();
}

#[test]
fn a_socket_has_the_limits_of_http_and_must_introduce_itself() {
    let server = Server::flagged(acme_in(Database::new(Engine::Sqlite)), &["--timeout", "2"]);
    let mut early = Socket::silent(&server);
    early.start("early", "{ viewer { name } }");
    assert_eq!(early.hear(), Err(4401));
    let mut socket = Socket::open(&server).unwrap();
    socket.start("deep", &format!("subscription {}", "{ a ".repeat(10_000)));
    socket.is_rejected("LIMIT_EXCEEDED");
    Socket::watching(&server, &format!("{OWN} ... {{ other: {OWN} }}")).is_rejected("INVALID");
    assert_eq!(Socket::silent(&server).hear(), Err(4408));
    server.send(&format!("subscription {{ {OWN} }}")).refused("INVALID");
}

#[test]
fn an_id_is_free_once_its_operation_has_ended() {
    let server = acme(Engine::Sqlite);
    let (mut socket, own) = (Socket::open(&server.user("ada")).unwrap(), format!("subscription {{ {OWN} }}"));
    for invalid in ["subscription { absent }", "{ absent }", "{"] {
        socket.start("one", invalid);
        socket.is_rejected("INVALID");
    }
    socket.start("one", "{ viewer { name } }");
    assert_eq!(socket.event().value()["name"], "ada");
    assert_eq!(socket.hear(), Ok(json!({ "type": "complete", "id": "one" })));
    socket.start("one", &own);
    socket.event().data();
    socket.say(&json!({ "type": "complete", "id": "one" }));
    eventually(|| server.metric("subscriptions") == 0);
    socket.start("one", &own);
    socket.event().data();
    socket.start("one", &own);
    assert_eq!(socket.hear(), Err(4409));
}

#[test]
fn a_message_outside_the_protocol_closes_the_socket() {
    let server = acme(Engine::Sqlite);
    let deep = (0..100).fold(Value::Null, |inner, _| json!([inner]));
    for (message, code) in [
        (json!({ "type": "connection_init" }), 4429),
        (json!({ "type": "start", "id": "one", "payload": { "query": "{ __typename }" } }), 4400),
        (json!({ "type": "subscribe", "payload": { "query": "{ __typename }" } }), 4400),
        (json!({ "type": "ping", "payload": deep }), 4400),
    ] {
        let mut socket = Socket::open(&server).unwrap();
        socket.say(&json!({ "type": "ping", "payload": { "any": 1 } }));
        assert_eq!(socket.hear(), Ok(json!({ "type": "pong" })));
        socket.say(&message);
        assert_eq!(socket.hear(), Err(code), "{message}");
    }
}

#[test]
fn a_socket_has_only_so_many_operations() {
    let server = acme(Engine::Sqlite);
    let (mut socket, _holder) = (Socket::open(&server).unwrap(), server.database.holding_writers());
    (0..101).for_each(|id| socket.start(&id.to_string(), "mutation { createUser(input: {key: 'new'}) { changed } }"));
    assert_eq!(socket.hear(), Err(4429));
}
