//! Keeping the log and history for a limited time.

use super::*;
use crate::reviews::{Review, approval, request};

crate::on_both!(
    retention_deletes_what_is_old_and_nobody_is_told_less_in_silence,
    retention_deletes_old_reviews_and_requests_but_no_open_one
);

/// Moves all that has happened ten days into the past.
fn age(database: &Database) {
    let (allow, forbid) = match database.engine {
        Engine::Sqlite => ("INSERT INTO current_change VALUES (0, TRUE)", "DELETE FROM current_change"),
        Engine::Postgres => ("SET grantbook.edits_log = 'on'", ""),
    };
    let columns = [("audit_entries", "created_at"), ("milestones", "created_at"), ("teams_history", "valid_to")];
    let moves = columns.map(|(table, column)| format!("UPDATE {table} SET {column} = {column} - 864000000000"));
    database.connect().execute(&format!("{allow}; {}; {forbid}", moves.join("; "))).unwrap();
}

fn retention_deletes_what_is_old_and_nobody_is_told_less_in_silence(engine: Engine) {
    let (server, receiver) = (acme(engine), Receiver::start());
    receiver.answers(Some("500 Internal Server Error"));
    create_webhook(&server, &receiver);
    let old = server.change_id(&at_acme("deleteTeam(team: 'sales')"));
    let database = server.kill().0;
    age(&database);

    let server = Server::on(database);
    let early = server.get("events(first: 1) { pageInfo { endCursor } }")["pageInfo"]["endCursor"].take();
    let ((all, end), start) = (read_events(&server, Value::Null), server.get("historyBeginsAt"));
    let (at, recent) = (now(), server.change_id(&at_acme("deleteTeam(team: 'board')")));
    assert_eq!(server.database.count("audit_entries"), all.len() + 1);

    let server = Server::flagged(server.kill().0, &["--retention-days", "7"]);
    // The newest entry of each of the three logs stays.
    eventually(|| server.database.count("audit_entries") == 3);
    assert_eq!((server.database.count("teams_history"), read_events(&server, end).0.len()), (1, 1));
    server.send(&format!("{{ events(after: {early}) {{ totalCount }} }}")).refused("CONFLICT");
    server.send(&format!("{{ pastAccess(organization: 'acme', at: {start}) {{ at }} }}")).refused("INVALID");
    assert_eq!(then(&server, &at, "canAccess(user: 'max', permission: 'crm.read')"), true);
    eventually(|| server.get("webhooks { nodes { lastError } }").to_string().contains("Retention"));
    server.undo(&old).refused("NOT_FOUND");
    server.undo(&recent).data();
    server.change("createTeam(organization: 'globex', slug: 'new')");
    let numbers = server.get("auditLog(filter: {organization: 'globex'}) { nodes { sequence } }");
    assert_eq!(numbers["nodes"], json!([{"sequence": 9}, {"sequence": 8}]));
}

fn retention_deletes_old_reviews_and_requests_but_no_open_one(engine: Engine) {
    let server = acme(engine);
    let close_one_of_each = |wish: &str| {
        server.change(&approval(&request(&server.user("ben"), wish)));
        Review::start(&server, "team: 'sales'").finish().data();
    };
    close_one_of_each("role: 'reader'");
    request(&server.user("cy"), "role: 'reader'");
    Review::start(&server, "team: 'sales'");
    let ageing = [("reviews", "finished_at"), ("access_requests", "closed_at")]
        .map(|(table, end)| format!("UPDATE {table} SET created_at = 1, {end} = {end} - 864000000000"));
    server.database.connect().execute(&ageing.join("; ")).unwrap();
    close_one_of_each("role: 'editor'");
    let server = Server::flagged(server.kill().0, &["--retention-days", "7"]);
    eventually(|| ["reviews", "review_items", "access_requests"].map(|rows| server.database.count(rows)) == [2; 3]);
    assert_eq!(server.pages("accessRequests(organization: 'acme'", 10, "state"), ["APPROVED", "OPEN"]);
}
