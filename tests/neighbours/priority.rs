//! Only a request that is authorized preempts anything.

use super::*;
use crate::support::{Database, acme, acme_in};

crate::on_both!(
    a_refused_request_preempts_nothing,
    a_limited_admin_cannot_stop_an_owners_sync,
    a_sync_that_cannot_finish_still_suspends
);

const ENDLESS_FILE: &str = "username,teams\nada,endless\n";

fn a_refused_request_preempts_nothing(engine: Engine) {
    let server = acme(engine);
    server.change("suspendMember(organization: 'acme', user: 'max')");
    let [olga, max, ada] = ["olga", "max", "ada"].map(|user| server.user(user));
    let check_key = server.key("CHECK", Some("acme"));
    make_a_change_endless(&server);
    let _long = Pending::endless_change(&server, &olga, ENDLESS_CHANGE);
    for caller in [&max, &ada, &check_key] {
        caller.attempt(REVOCATION).refused("FORBIDDEN");
    }
    ada.attempt(GLOBEX_REVOCATION).refused("FORBIDDEN");
    assert_eq!(cancelled(&server, "gave_way"), 0);
    assert!(olga.change(REVOCATION) && cancelled(&server, "gave_way") == 1);
}

fn a_limited_admin_cannot_stop_an_owners_sync(engine: Engine) {
    let database = acme_in(Database::new(engine));
    let server = Server::flagged(database, &["--timeout", "3"]);
    let [olga, max] = ["olga", "max"].map(|user| server.user(user));
    make_a_change_endless(&server);
    let start = "POST /import?format=csv&organization=acme&sync=true&createTeams=true";
    let _sync = Pending::send(&server, &olga, start, "", ENDLESS_FILE);
    wait_for_endless_change(&server);
    assert_ne!(max.attempt(REVOCATION).code(), "OK");
    assert_eq!(cancelled(&server, "gave_way"), 0);
    assert!(olga.change(REVOCATION) && cancelled(&server, "gave_way") == 1);
}

#[test]
fn an_instance_callers_import_into_one_organization_locks_only_that_one() {
    let server = acme(Engine::Postgres);
    make_a_change_endless(&server);
    let start = "POST /import?format=csv&organization=acme&createTeams=true";
    let _import = Pending::send(&server, &server, start, "", ENDLESS_FILE);
    wait_for_endless_change(&server);
    assert!(server.user("gil").change(GLOBEX_REVOCATION));
    assert_eq!((server.database.count(SLEEPING), cancelled(&server, "gave_way")), (1, 0));
    assert!(server.user("olga").change(REVOCATION));
}

#[test]
fn an_instance_callers_long_preview_moves_to_a_copy_that_has_every_account() {
    let server = acme(Engine::Sqlite);
    let _writer = server.database.holding_writers();
    let start = "POST /import?format=csv&organization=globex&dryRun=true";
    let plan = Pending::send(&server, &server, start, "", "email,roles\nolga@example.com,editor\n").reply().data();
    assert!(plan["problems"] == json!([]) && plan["steps"].to_string().contains("olga"), "{plan}");
    let preview = server.mutate("addMember(organization: 'globex', user: 'outsider')", true, "changed");
    assert_eq!(preview.value()["changed"], true);
}

/// Its entry about the new team never gets written. A dry run writes none.
fn a_sync_that_cannot_finish_still_suspends(engine: Engine) {
    let server = Server::flagged(acme_in(Database::new(engine)), &["--timeout", "1"]);
    let is_slow = "NEW.subject = 'endless'";
    let sql = match engine {
        Engine::Sqlite => format!(
            "CREATE TRIGGER endless BEFORE INSERT ON audit_entries WHEN {is_slow}
             BEGIN SELECT COUNT(*) FROM ({COUNTING} SELECT id FROM counter); END"
        ),
        Engine::Postgres => format!(
            "CREATE FUNCTION endless() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(600); RETURN NEW; END';
             CREATE TRIGGER endless BEFORE INSERT ON audit_entries FOR EACH ROW WHEN ({is_slow}) EXECUTE FUNCTION endless()"
        ),
    };
    server.database.connect().execute(&sql).unwrap();
    let start = "POST /import?format=csv&organization=acme&sync=true&createTeams=true&maxSuspended=100";
    assert!(server.can("max", "crm.read", "acme"));
    let (status, body) =
        Pending::send(&server, &server.user("olga"), start, "", "user,teams\nolga,endless\n").response();
    assert!(!server.can("max", "crm.read", "acme"), "{status} {body}");
    assert!(status.contains("503") && body.contains("are suspended anyway"), "{status} {body}");
    assert_eq!(server.database.count("teams WHERE slug = 'endless'"), 0);
}

#[test]
fn a_limited_admins_invitation_cannot_stop_an_owners_sync_on_another_server() {
    let server = acme(Engine::Postgres);
    let other = Server::flagged(server.database.clone(), &["--timeout", "3"]);
    let secret = server.user("max").invite("organization: 'acme', email: 'new@example.com'");
    let (olga, gil) = (server.user("olga"), other.user("gil"));
    make_a_change_endless(&server);
    let start = "POST /import?format=csv&organization=acme&sync=true&createTeams=true";
    let _sync = Pending::send(&server, &olga, start, "", ENDLESS_FILE);
    wait_for_endless_change(&server);
    let acceptance = format!("acceptInvitation(secret: '{secret}')");
    assert_ne!(gil.mutate(&acceptance, true, "changed").code(), "OK");
    assert_eq!(cancelled(&server, "gave_way"), 0);
}

#[test]
fn a_webhooks_sender_preempts_no_change() {
    let (server, receiver) = (acme(Engine::Sqlite), crate::support::Receiver::start());
    receiver.answers(None);
    server.mutate(&format!("createWebhook(url: '{}')", receiver.url), false, "secret").data();
    eventually(|| !receiver.attempts().is_empty());
    make_a_change_endless(&server);
    let _long = Pending::endless_change(&server, &server.user("olga"), ENDLESS_CHANGE);
    std::thread::sleep(std::time::Duration::from_secs(4));
    assert_eq!(cancelled(&server, "gave_way"), 0);
}
