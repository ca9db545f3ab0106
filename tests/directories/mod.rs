//! SCIM, as directories speak it.

pub mod client;

mod bounds;
mod matching;
mod protocol;
mod providers;
mod removals;
mod side_doors;
mod stopping;

use client::Directory;
use serde_json::{Value, json};

use crate::support::*;

fn id(path: &str) -> &str {
    path.split_once('/').unwrap().1
}

fn members(paths: &[&str]) -> Value {
    paths.iter().map(|path| json!({"value": id(path)})).collect()
}

/// A Group to which an admin has given the role reader.
fn readers(server: &Server, directory: &Directory) -> String {
    let group = directory.create("Groups", json!({"displayName": "Readers", "externalId": "g-1", "members": []}));
    server.change("assignRole(organization: 'acme', role: 'reader', team: 'Readers')");
    group
}

#[track_caller]
fn reads(server: &Server, username: &str) -> bool {
    server.get(&format!("canAccess(organization: 'acme', username: '{username}', permission: 'crm.read')")) == true
}

/// The path of a new User who is in `group`.
#[track_caller]
fn user_in(directory: &Directory, group: &str, name: &str) -> String {
    let user = directory.create("Users", json!({"userName": name, "externalId": name}));
    directory.patch(group, json!([adding(&[&user])])).is(204);
    user
}

/// The path of the User with this `userName`.
#[track_caller]
fn user_named(directory: &Directory, name: &str) -> String {
    directory.find("Users", &format!("userName eq '{name}'")).pop().unwrap()
}

fn adding(paths: &[&str]) -> Value {
    json!({"op": "add", "path": "members", "value": members(paths)})
}

fn setting(path: &str, value: impl Into<Value>) -> Value {
    json!({"op": "replace", "path": path, "value": value.into()})
}

/// Some fields of one of acme's members.
#[track_caller]
fn member(server: &Server, username: &str, fields: &str) -> Value {
    server.get(&format!("organization(slug: 'acme') {{ member(username: '{username}') {{ {fields} }} }}"))["member"]
        .take()
}

/// The summaries of acme's findings of one kind.
#[track_caller]
fn findings(server: &Server, kind: &str) -> Vec<String> {
    let list =
        server.get(&format!("findings(organization: 'acme') {{ list(kind: {kind}) {{ nodes {{ summary }} }} }}"));
    column(&list["list"], "summary")
}
