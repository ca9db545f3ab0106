//! People join, pause, move and leave.

mod demotion;
mod history;
mod invitations;
mod journey;
mod leavers;
mod merging;
mod names;
mod suspension;
mod teams;

use crate::support::*;

#[track_caller]
fn make(caller: &Client, changes: &[&str]) {
    caller.batch(&changes.iter().map(|change| at_acme(change)).collect::<Vec<_>>()).data();
}

fn attempt(caller: &Client, change: &str) -> Reply {
    caller.attempt(&at_acme(change))
}

#[track_caller]
fn has(caller: &Client, username: &str, permission: &str) -> bool {
    caller.get(&format!("canAccess(organization: 'acme', username: '{username}', permission: '{permission}')")) == true
}

/// One field of acme's members, given these arguments.
#[track_caller]
fn members(caller: &Client, arguments: &str, field: &str) -> Vec<String> {
    let query = format!("organization(slug: 'acme') {{ members(first: 100, {arguments}) {{ nodes {{ {field} }} }} }}");
    column(&caller.get(&query)["members"], field)
}

const PASSWORD: &str = "password: 'correct horse'";
