//! Only a request that is authorized preempts anything.

use super::*;
use crate::support::{Database, acme, acme_in};

crate::on_both!(a_refused_request_preempts_nothing, a_limited_admin_cannot_stop_an_owners_sync);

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
