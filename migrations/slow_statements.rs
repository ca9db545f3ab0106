//! The statements of released migrations for PostgreSQL that read a whole table. An upgrade defers them. A later migration
//! puts such statements into `deferred_statements` itself.

/// A migration's number, its script, and how the first line of each slow statement begins. The scripts never change.
const SLOW: [(i64, &str, &[&str]); 4] = [
    (
        4,
        include_str!("postgres/0004_leavers/up.sql"),
        &["UPDATE memberships", "CREATE INDEX memberships_", "CREATE INDEX api_keys_", "INSERT INTO token_holders"],
    ),
    (5, include_str!("postgres/0005_sponsors/up.sql"), &["CREATE INDEX", "DO $$"]),
    (6, include_str!("postgres/0006_catalog/up.sql"), &["CREATE INDEX user_tokens_"]),
    (7, include_str!("postgres/0007_history/up.sql"), &["INSERT INTO events"]),
];

/// The script of a migration without its slow statements, and those in their order. It gives nothing if there are none.
pub fn split(migration: i64) -> Option<(String, Vec<String>)> {
    let (_, script, beginnings) = SLOW.into_iter().find(|(number, ..)| *number == migration)?;
    let (mut quick, mut slow, mut lines) = (String::new(), Vec::new(), script.lines());
    while let Some(line) = lines.next() {
        if !beginnings.iter().any(|beginning| line.starts_with(beginning)) {
            quick.extend([line, "\n"]);
            continue;
        }
        let end = if line.starts_with("DO $$") { "$$;" } else { ";" };
        let mut statement = line.to_owned();
        while !statement.ends_with(end) {
            statement.extend(["\n", lines.next()?]);
        }
        slow.push(beside_older_servers(statement));
    }
    Some((quick, slow))
}

/// The statement as it must be when others have written since its migration.
fn beside_older_servers(statement: String) -> String {
    if statement.starts_with("INSERT INTO events") {
        // Their entries are queued by now, and must not be numbered twice.
        return format!("WITH queued AS (DELETE FROM pending_events) {statement}");
    }
    if statement.starts_with("INSERT INTO token_holders") {
        return statement.replace(';', " ON CONFLICT DO NOTHING;");
    }
    statement
}
