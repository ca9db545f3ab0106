//! The past: changes, past access, undo, erasure, retention, events and webhooks.

mod changes;
mod erasure;
mod events;
mod exports;
mod past;
mod retention;
mod undo;
mod webhooks;

use serde_json::{Value, json};

use crate::support::*;

/// The summaries of a log, oldest first.
fn summaries(caller: &Client, filter: &str) -> Vec<String> {
    caller.pages(&format!("auditLog(filter: {{{filter}}}"), 1000, "summary").into_iter().rev().collect()
}

/// Asks about acme at a past moment.
#[track_caller]
fn then(caller: &Client, at: &str, field: &str) -> Value {
    caller.get(&format!("pastAccess(organization: 'acme', at: '{at}') {{ it: {field} }}"))["it"].take()
}

/// The ids of all events after a cursor, and where to go on.
fn read_events(caller: &Client, mut after: Value) -> (Vec<String>, Value) {
    let mut ids = Vec::new();
    loop {
        let mut page = caller.get(&format!(
            "events(first: 500, after: {after}) {{ nodes {{ id }} pageInfo {{ hasNextPage endCursor }} }}"
        ));
        ids.extend(column(&page, "id"));
        after = page["pageInfo"]["endCursor"].take();
        if page["pageInfo"]["hasNextPage"] == false {
            return (ids, after);
        }
    }
}

/// The id and the secret of a new webhook.
fn create_webhook(caller: &Client, receiver: &Receiver) -> (String, String) {
    let made =
        caller.mutate(&format!("createWebhook(url: '{}')", receiver.url), false, "secret webhook { id }").value();
    (made["webhook"]["id"].as_str().unwrap().to_owned(), made["secret"].as_str().unwrap().to_owned())
}

/// How many of these deliveries the `standardwebhooks` package verifies.
fn verified(database: &Database, secret: &str, deliveries: &[Delivery]) -> usize {
    let all = Value::from_iter(deliveries.iter().map(|it| json!({"body": it.body, "headers": it.headers})));
    database.write("deliveries.json", all.to_string());
    let mut command = python("python");
    command.arg(repository("tests/history/verify.py")).arg(secret).arg(database.folder().join("deliveries.json"));
    run(&mut command).succeeds().trim().parse().unwrap()
}
