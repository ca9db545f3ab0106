//! Access as files.

mod asking;
mod casbin;
mod cells;
mod columns;
mod documents;
mod limits;
mod narrowing;
mod reports;
mod restoring;
mod spreadsheets;
mod syncing;
mod vendors;
mod workbooks;
mod writers;

use crate::support::{Database, Output};

/// Imports a spreadsheet into acme.
fn import(database: &Database, content: &str, options: &[&str]) -> Output {
    database.write("people.csv", content);
    database.run(&[&["import", "people.csv", "--organization", "acme"], options].concat())
}

/// What a dry run of that prints.
#[track_caller]
fn plan(database: &Database, content: &str, options: &[&str]) -> String {
    import(database, content, &[options, &["--dry-run"]].concat()).succeeds()
}

/// Who gains what in a printed plan, such as `ada crm.read` or `ada crm.read on red`.
fn gains(plan: &str) -> Vec<String> {
    let lines = plan.lines().filter(|line| line.contains("\" gains ")).filter_map(|line| line.split_once(": "));
    let short = |line: &str| line.replace(" gains", "").replace(" organization-wide", "").replace(" project", "");
    let mut gains: Vec<String> = lines.map(|(_, line)| short(line).replace('"', "")).collect();
    gains.sort();
    gains
}

/// The whole policy, with generated keys replaced by what their owners are called.
fn policy(database: &Database) -> Vec<String> {
    let mut text = database.run(&["export"]).succeeds();
    let generated = "SELECT user_key || ' ' || COALESCE(email_folded, username_folded) AS text FROM memberships WHERE user_key LIKE 'grantbook.%'";
    for line in database.connect().texts(generated) {
        let (key, name) = line.split_once(' ').unwrap();
        text = text.replace(key, name);
    }
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    lines.sort();
    lines
}
