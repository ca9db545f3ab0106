//! What the databases refuse by themselves, should the server ever fail to.

use crate::support::*;

crate::on_both!(
    a_row_that_mixes_tenants_is_refused,
    a_repeated_row_is_refused,
    history_and_shared_sets_cannot_be_rewritten
);

/// Runs `sql`, in which a word in braces is the id of a row, and takes it back.
fn attempt(database: &Database, sql: &str) -> Result<(), String> {
    let named = [
        ("acme", "id FROM organizations WHERE slug = 'acme'"),
        ("globex", "id FROM organizations WHERE slug = 'globex'"),
        ("ada", "id FROM users WHERE key = 'ada'"),
        ("ben", "id FROM users WHERE key = 'ben'"),
        ("gil", "id FROM users WHERE key = 'gil'"),
        ("sales", "id FROM teams WHERE slug = 'sales'"),
        ("reader", "id FROM roles WHERE name = 'reader'"),
        ("blue", "id FROM projects WHERE slug = 'blue'"),
        // An id counts within its organization, so these are ids that only acme has.
        ("manager", "id FROM roles WHERE name = 'manager'"),
        ("globex role", "MIN(id) FROM roles"),
    ];
    let sql = named
        .iter()
        .fold(sql.to_owned(), |sql, (name, id)| sql.replace(&format!("{{{name}}}"), &format!("(SELECT {id})")));
    database.connect().execute(&format!("BEGIN; {sql}; ROLLBACK"))
}

const USER_ROLE: &str =
    "INSERT INTO user_role_assignments (organization_id, id, user_id, role_id, project_id, created_at) VALUES";
const TEAM_ROLE: &str =
    "INSERT INTO team_role_assignments (organization_id, id, team_id, role_id, project_id, created_at) VALUES";
const GRANT: &str =
    "INSERT INTO direct_grants (organization_id, id, user_id, permission_id, project_id, created_at) VALUES";
const PLACE: &str = "INSERT INTO team_members (organization_id, user_id, team_id, created_at) VALUES";

fn a_row_that_mixes_tenants_is_refused(engine: Engine) {
    let database = &acme(engine).database;
    for (insert, sound, mixed) in [
        (USER_ROLE, "{acme}, 900, {ben}, {reader}, NULL", "{acme}, 900, {gil}, {reader}, NULL"),
        (USER_ROLE, "{acme}, 900, {ada}, {manager}, NULL", "{globex}, 900, {ada}, {manager}, NULL"),
        (USER_ROLE, "{globex}, 900, {ada}, {globex role}, NULL", "{globex}, 900, {ada}, {globex role}, {blue}"),
        (TEAM_ROLE, "{acme}, 900, {sales}, {globex role}, NULL", "{globex}, 900, {sales}, {globex role}, NULL"),
        (GRANT, "{acme}, 900, {ben}, 1, NULL", "{globex}, 900, {ben}, 1, NULL"),
        (GRANT, "{acme}, 900, {ada}, 1, {blue}", "{globex}, 900, {ada}, 1, {blue}"),
        (PLACE, "{acme}, {ada}, {sales}", "{acme}, {gil}, {sales}"),
        (PLACE, "{acme}, {ada}, {sales}", "{globex}, {ada}, {sales}"),
    ] {
        attempt(database, &format!("{insert} ({sound}, 0)")).unwrap();
        let refusal = attempt(database, &format!("{insert} ({mixed}, 0)")).unwrap_err();
        assert!(refusal.to_lowercase().contains("foreign key"), "{mixed}: {refusal}");
    }
}

fn a_repeated_row_is_refused(engine: Engine) {
    let database = &acme(engine).database;
    let mut pairs = vec![
        format!("{PLACE} ({{acme}}, {{ben}}, {{sales}}, 0)"),
        "UPDATE memberships SET username_folded = 'same'".to_owned(),
        "UPDATE roles SET name_folded = 'same'".to_owned(),
        "UPDATE projects SET slug_folded = 'same'".to_owned(),
        "UPDATE teams SET slug_folded = 'same'".to_owned(),
        "UPDATE users SET email_folded = 'same'".to_owned(),
    ];
    for (insert, ends) in [(USER_ROLE, "{ben}, {reader}"), (TEAM_ROLE, "{sales}, {reader}"), (GRANT, "{ben}, 1")] {
        let two =
            |one, other| format!("{insert} ({{acme}}, 900, {ends}, {one}, 0), ({{acme}}, 901, {ends}, {other}, 0)");
        attempt(database, &two("NULL", "{blue}")).unwrap();
        pairs.extend([two("NULL", "NULL"), two("{blue}", "{blue}")]);
    }
    for sql in pairs {
        let refusal = attempt(database, &sql).unwrap_err();
        assert!(refusal.to_lowercase().contains("unique"), "{sql}: {refusal}");
    }
}

fn history_and_shared_sets_cannot_be_rewritten(engine: Engine) {
    let database = &acme(engine).database;
    for sql in [
        "UPDATE audit_entries SET actor = 'nobody'",
        "DELETE FROM audit_entries",
        "UPDATE permission_sets SET size = 0",
        "UPDATE permission_set_items SET permission_id = permission_id",
        "DELETE FROM permission_sets",
    ] {
        assert!(attempt(database, sql).is_err(), "{sql}");
    }
}
