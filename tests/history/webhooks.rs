//! Delivering to receivers that fail, and editing webhooks.

use super::*;

crate::on_both!(
    of_two_servers_one_sends_and_a_dead_receiver_holds_up_no_other,
    a_failed_delivery_is_retried_skipped_or_replayed,
    a_rotation_signs_with_both_secrets_for_a_while,
    a_webhook_stops_with_its_administrator,
    a_webhook_stops_with_its_key_and_outlasts_a_rotation,
    a_large_state_is_left_out_of_a_delivery,
);

fn state(server: &Server) -> Value {
    server.get("webhooks { nodes { enabled waiting failures lastError } }")["nodes"][0].take()
}

fn edit(server: &Server, mutation: &str, id: &str, fields: &str) {
    server.mutate(&format!("{mutation}(webhook: '{id}', {fields})"), false, "id").data();
}

/// The subjects of the teams whose creation was delivered.
fn teams(receiver: &Receiver) -> Vec<String> {
    let events = receiver.taken().into_iter().map(|delivery| delivery.json());
    events
        .filter(|event| event["type"] == "team.created")
        .map(|event| event["data"]["subject"].as_str().unwrap().to_owned())
        .collect()
}

fn create_team(server: &Server, slug: &str) {
    server.change(&at_acme(&format!("createTeam(slug: '{slug}')")));
}

fn of_two_servers_one_sends_and_a_dead_receiver_holds_up_no_other(engine: Engine) {
    let (server, dead, alive) = (acme(engine), Receiver::start(), Receiver::start());
    dead.answers(None);
    create_webhook(&server, &dead);
    create_webhook(&server, &alive);
    let servers = [server.twin(), server];
    let slugs = Vec::from_iter((0..60).map(|number| format!("t{number}")));
    for (number, slug) in slugs.iter().enumerate() {
        create_team(&servers[number % 2], slug);
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    eventually(|| teams(&alive).last() == slugs.last());
    assert_eq!(teams(&alive), slugs);
    assert!(dead.attempts().iter().all(|attempt| attempt.json()["type"] == "webhook.created"));

    let delivered = alive.taken().pop().unwrap().json();
    let fields =
        "id sequence organization actor { type name displayName id impersonator } action subjectType subject summary
        before after changeId origin undoes reason requestId";
    let (mut data, mut entry) =
        (delivered["data"].clone(), servers[0].get(&format!("auditLog(first: 1) {{ nodes {{ {fields} }} }}")));
    assert_eq!(data.as_object_mut().unwrap().remove("createdAt").unwrap(), delivered["timestamp"]);
    assert_eq!(data.as_object_mut().unwrap().remove("statesOmitted").unwrap(), false);
    assert_eq!(data, entry["nodes"][0].take());
    assert!(!summaries(&servers[0], "subjectType: WEBHOOK").concat().contains("secret-path"));
    for url in ["ftp://127.0.0.1/", "127.0.0.1/hook", "http://user:word@127.0.0.1/"] {
        servers[0].mutate(&format!("createWebhook(url: '{url}')"), false, "secret").refused("INVALID");
    }
}

fn a_failed_delivery_is_retried_skipped_or_replayed(engine: Engine) {
    let (server, receiver, elsewhere) = (acme(engine), Receiver::start(), Receiver::start());
    let (id, _) = create_webhook(&server, &receiver);
    eventually(|| state(&server)["waiting"] == 0);
    let since = now();

    receiver.answers(Some(&format!("307 Temporary Redirect\r\nLocation: {}\r\nRetry-After: 3", elsewhere.url)));
    create_team(&server, "one");
    eventually(|| state(&server)["failures"] == 1);
    has_all(state(&server)["lastError"].as_str().unwrap(), &["307"]);
    receiver.answers(Some("204 No Content"));
    let server = server.restarted();
    eventually(|| teams(&receiver) == ["one"]);
    let attempts = receiver.attempts();
    let [.., failed, retried] = &attempts[..] else { unreachable!() };
    assert!(failed.id() == retried.id() && (retried.at - failed.at).as_secs() >= 3 && elsewhere.attempts().is_empty());

    receiver.answers(Some("410 Gone"));
    ["two", "three"].iter().for_each(|slug| create_team(&server, slug));
    eventually(|| state(&server)["enabled"] == false);
    receiver.answers(Some("200 OK"));
    edit(&server, "skipWebhookEvents", &id, "count: 1");
    edit(&server, "setWebhookEnabled", &id, "enabled: true");
    eventually(|| state(&server) == json!({"enabled": true, "waiting": 0, "failures": 0, "lastError": null}));
    edit(&server, "replayWebhookEvents", &id, &format!("since: '{since}'"));
    eventually(|| teams(&receiver) == ["one", "three", "one", "two", "three"]);
    assert_eq!(server.send(&format!("mutation {{ deleteWebhook(input: {{webhook: '{id}'}}) }}")).value(), true);
    assert_eq!(server.get("webhooks { totalCount }")["totalCount"], 0);
}

fn a_rotation_signs_with_both_secrets_for_a_while(engine: Engine) {
    let (server, receiver) = (acme(engine), Receiver::start());
    let (id, first) = create_webhook(&server, &receiver);
    let mut secrets = vec![first];
    for (overlap, expected) in [(600, &[1, 1][..]), (0, &[0, 0, 1])] {
        eventually(|| state(&server)["waiting"] == 0);
        let rotation =
            server.mutate(&format!("rotateWebhookSecret(webhook: '{id}', overlapSeconds: {overlap})"), false, "secret");
        secrets.push(rotation.value()["secret"].as_str().unwrap().to_owned());
        create_team(&server, &format!("after{overlap}"));
        eventually(|| teams(&receiver).len() + 1 == secrets.len());
        let last = [receiver.taken().pop().unwrap()];
        assert_eq!(Vec::from_iter(secrets.iter().map(|secret| verified(&server.database, secret, &last))), expected);
    }
}

fn a_webhook_stops_with_its_administrator(engine: Engine) {
    let (server, receiver) = (acme(engine), Receiver::start());
    server.change("updateUser(user: 'gil', instanceAdmin: true)");
    create_webhook(&server.user("gil").key("ADMIN", None), &receiver);
    eventually(|| state(&server)["waiting"] == 0);
    server.change("updateUser(user: 'gil', instanceAdmin: false)");
    create_team(&server, "secret");
    std::thread::sleep(std::time::Duration::from_secs(1));
    assert!(state(&server)["enabled"] == false && teams(&receiver).is_empty());
}

fn a_webhook_stops_with_its_key_and_outlasts_a_rotation(engine: Engine) {
    let (server, receiver) = (acme(engine), Receiver::start());
    let made = server.mutate("createApiKey(name: 'backend', level: ADMIN)", false, "secret apiKey { id }").value();
    let (id, _) = create_webhook(&server.with_secret(made["secret"].as_str().unwrap()), &receiver);
    let rotation = format!("rotateApiKey(key: {}, overlapSeconds: 0)", made["apiKey"]["id"]);
    let successor = server.mutate(&rotation, false, "apiKey { id }").value();
    create_team(&server, "seen");
    eventually(|| teams(&receiver) == ["seen"]);

    server.change(&format!("revokeApiKey(key: {})", successor["apiKey"]["id"]));
    create_team(&server, "secret");
    eventually(|| state(&server)["enabled"] == false || teams(&receiver).len() > 1);
    server.mutate(&format!("rotateWebhookSecret(webhook: '{id}', overlapSeconds: 0)"), false, "secret").data();
    assert_eq!(teams(&receiver), ["seen"]);
    has_all(state(&server)["lastError"].as_str().unwrap(), &["API key"]);
    edit(&server, "setWebhookEnabled", &id, "enabled: true");
    eventually(|| teams(&receiver) == ["seen", "secret"]);
}

fn a_large_state_is_left_out_of_a_delivery(engine: Engine) {
    let (server, receiver) = (acme(engine), Receiver::start());
    let keys = Vec::from_iter((0..1_000).map(|number| format!("a-long-name-of-a-thing-{number}.use")));
    server
        .database
        .import(&json!({"permissions": Value::from_iter(keys.iter().map(|key| json!({"key": key})))}).to_string())
        .succeeds();
    create_webhook(&server, &receiver);
    server.change(&at_acme(&format!("createRole(name: 'wide', permissions: {})", json!(keys))));
    let role = || receiver.taken().into_iter().find(|delivery| delivery.json()["type"] == "role.created");
    eventually(|| role().is_some());
    assert!(role().is_some_and(|role| role.body.len() < 2_000 && role.json()["data"]["statesOmitted"] == true));
}
