//! The history of people and of what was renamed, and the record of sign-ins and refusals.

use serde_json::json;

use super::*;

crate::on_both!(
    a_persons_history_follows_them_and_keeps_its_actors,
    a_renamed_role_keeps_its_history_and_gets_no_namesakes,
    sign_ins_and_refusals_are_recorded_for_those_whom_they_concern,
    the_record_is_bounded_and_one_actor_cannot_empty_it,
);

fn log(caller: &Client, filter: &str) -> Vec<String> {
    caller.pages(&format!("auditLog(filter: {{{filter}}}"), 3, "summary")
}

fn a_persons_history_follows_them_and_keeps_its_actors(engine: Engine) {
    let server = acme(engine);
    let olga = server.user("olga");
    let secret = olga.invite("organization: 'acme', username: 'otto'");
    make(&olga, &["assignRole(role: 'manager', username: 'otto')"]);
    server.anonymous().accept(&secret, PASSWORD).data();
    make(
        &server.signed_in(&format!("organization: 'acme', username: 'otto', {PASSWORD}")),
        &["createTeam(slug: 'his')"],
    );
    make(
        &server,
        &["linkMember(username: 'otto', account: 'outsider')", "updateMember(user: 'outsider', newUsername: 'o.m')"],
    );
    make(&server, &["linkMember(user: 'outsider', account: 'gil', merge: true)", "removeMember(user: 'gil')"]);

    let assigned =
        olga.get("auditLog(filter: {subject: 'gil', action: CREATED}, search: 'manager') { nodes { actor { name } } }");
    assert_eq!(assigned["nodes"], json!([{"actor": {"name": "olga"}}]));
    let whole = log(&olga, "subject: 'gil'");
    assert_eq!((whole.len(), whole.last().unwrap().as_str()), (9, r#"Added member "otto""#));
    assert_eq!(log(&olga, "subject: 'O.M'"), whole);
    assert_eq!(log(&olga, "actor: 'gil'"), [r#"Created team "his""#, r#"Accepted the invitation of "otto""#]);
}

fn a_renamed_role_keeps_its_history_and_gets_no_namesakes(engine: Engine) {
    let server = acme(engine);
    make(
        &server,
        &[
            "createRole(name: 'a')",
            "deleteRole(role: 'a')",
            "createRole(name: 'a')",
            "assignRole(role: 'a', user: 'cy')",
            "updateRole(role: 'a', name: 'b')",
            "createRole(name: 'a')",
            "assignRole(role: 'a', user: 'dee')",
            "updateRole(role: 'b', name: 'B')",
            "updateRole(role: 'b', name: 'c')",
            "updateTeam(team: 'sales', name: 'Sales')",
            "updateTeam(team: 'sales', slug: 'revenue')",
        ],
    );
    server.change("createRole(organization: 'globex', name: 'a')");
    let expected = [
        r#"Changed role "c": name is now "c""#,
        r#"Changed role "B": name is now "B""#,
        r#"Changed role "b": name is now "b""#,
        r#"Assigned role "a" to "cy" organization-wide"#,
        r#"Created role "a""#,
    ];
    assert_eq!(log(&server, "subject: 'c'"), expected);
    assert_eq!(log(&server.user("olga"), "subject: 'c', subjectType: ROLE"), expected);
    assert_eq!(log(&server, "subject: 'revenue'").len(), 4);
}

fn sign_ins_and_refusals_are_recorded_for_those_whom_they_concern(engine: Engine) {
    let server = acme(engine);
    server.change(&format!("setPassword(user: 'ada', {PASSWORD})"));
    let (olga, max) = (server.user("olga"), server.user("max"));
    server.signed_in(&format!("user: 'ada', {PASSWORD}"));
    server.signed_in(&format!("organization: 'acme', username: 'ada', {PASSWORD}"));
    for username in ["ada", "ada", "my secret"] {
        let guess = format!("signIn(organization: 'acme', username: '{username}', password: 'wrong')");
        server.anonymous().mutate(&guess, false, "token").refused("UNAUTHENTICATED");
    }
    attempt(&max, "assignRole(role: 'treasurer', user: 'max')").refused("ESCALATION");
    attempt(&max, "assignRole(role: 'typo', user: 'max')").refused("NOT_FOUND");
    eventually(|| server.database.count("security_events") == 5);
    let event = |kind: &str, actor: Option<&str>, count: usize| json!({"kind": kind, "actor": actor, "count": count, "address": "127.0.0.1"});
    assert_eq!(
        olga.get("securityEvents { nodes { kind actor count address } }")["nodes"],
        json!([
            event("REFUSED", Some("max"), 1),
            event("SIGN_IN_FAILED", None, 1),
            event("SIGN_IN_FAILED", Some("ada"), 2),
            event("SIGNED_IN", Some("ada"), 1),
        ])
    );
    assert!(
        olga.pages("securityEvents(kind: REFUSED", 9, "summary")[0].starts_with("Refused assignRole: This could give")
    );
    assert!(server.pages("securityEvents(search: 'secret'", 9, "summary").is_empty());
    assert_eq!(server.pages("securityEvents(kind: SIGNED_IN", 1, "actor"), ["ada", "ada"]);
    assert_eq!(server.user("gil").get("securityEvents { totalCount }")["totalCount"], 0);
    max.send("{ securityEvents { totalCount } }").refused("FORBIDDEN");
}

fn the_record_is_bounded_and_one_actor_cannot_empty_it(engine: Engine) {
    let server = acme(engine);
    let max = server.user("max");
    let fill = "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 1000)
        INSERT INTO security_events
        SELECT id, n, 'Refused', 'actor' || n, '', '', 1, '', n, n FROM organizations, numbers WHERE slug = 'acme'";
    server.database.connect().execute(fill).unwrap();
    for number in 0..30 {
        let project = format!("createProject(slug: 'p{number}')");
        let grant = format!("grantPermission(permission: 'billing.manage', user: 'max', project: 'p{number}')");
        max.batch(&[at_acme(&project), at_acme(&grant)]).refused("ESCALATION");
    }
    eventually(|| server.database.count("security_events WHERE summary LIKE '%p29%'") == 1);
    assert_eq!(
        [server.database.count("security_events"), server.database.count("security_events WHERE actor = 'max'")],
        [1000, 25]
    );
    server.change("deleteOrganization(organization: 'acme')");
    assert_eq!(server.database.count("security_events"), 0);
}
