//! The audit log.

use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(
    an_entry_says_who_did_what,
    the_log_is_filtered_and_outlives_its_subjects,
    entries_are_numbered_without_gaps
);

fn an_entry_says_who_did_what(engine: Engine) {
    let server = acme(engine);
    let olga = server.user("olga");
    olga.change("setRolePermissions(organization: 'acme', role: 'reader', permissions: ['billing.manage'])");
    olga.attempt("assignRole(organization: 'acme', role: 'typo', user: 'cy')").refused("NOT_FOUND");
    let log = olga.get("auditLog(first: 1) { nodes { organization actor { type name } action subjectType subject summary before after } }");
    let entry = &log["nodes"][0];
    assert_eq!(entry["summary"], r#"Changed role "reader": added billing.manage, removed crm.read"#);
    assert_eq!(entry["actor"], json!({"type": "USER", "name": "olga"}));
    assert_eq!(
        ["organization", "action", "subjectType", "subject"].map(|field| &entry[field]),
        ["acme", "UPDATED", "ROLE", "reader"]
    );
    assert_eq!(
        [&entry["before"]["permissions"], &entry["after"]["permissions"]],
        [&json!(["crm.read"]), &json!(["billing.manage"])]
    );
    server.user("max").send("{ auditLog { totalCount } }").refused("FORBIDDEN");
}

fn the_log_is_filtered_and_outlives_its_subjects(engine: Engine) {
    let server = acme(engine);
    server.user("max").change("assignRole(organization: 'acme', role: 'reader', user: 'cy', project: 'red')");
    server.user("olga").change("deleteRole(organization: 'acme', role: 'reader', force: true)");
    let times = column(&server.get("auditLog(filter: {organization: 'acme'}) { nodes { createdAt } }"), "createdAt");
    server
        .batch(&["deleteUser(user: 'max')", "deleteUser(user: 'cy')", "deleteOrganization(organization: 'acme')"])
        .data();

    let assigned = r#"Assigned role "reader" to "cy" on project "red""#;
    let revoked = r#"Revoked role "reader" from "cy" on project "red""#;
    let deleted = r#"Deleted role "reader""#;
    for (filter, summaries) in [
        ("actor: 'max'".to_owned(), &[assigned][..]),
        ("subject: 'Reader'".to_owned(), &[deleted, revoked, assigned, r#"Created role "reader""#]),
        ("subject: 'red', subjectType: PROJECT, action: DELETED".to_owned(), &[revoked]),
        (
            "subject: 'cy', subjectType: USER".to_owned(),
            &[r#"Removed member "cy""#, revoked, assigned, r#"Added member "cy""#],
        ),
        (format!("since: '{}', until: '{}'", times[2], times[1]), &[assigned]),
    ] {
        assert_eq!(
            server.pages(&format!("auditLog(filter: {{organization: 'acme', {filter}}}"), 2, "summary"),
            summaries
        );
    }
    // Whoever takes over the slug does not inherit the log.
    server.change("createOrganization(slug: 'acme', owner: 'dee')");
    assert_eq!(
        server.user("dee").get("auditLog(filter: {organization: 'acme', includeDeleted: true}) { totalCount }")["totalCount"],
        3
    );
}

fn entries_are_numbered_without_gaps(engine: Engine) {
    let server = acme(engine);
    let servers = [server.twin(), server];
    together(6, |thread| {
        for number in 0..10 {
            let create = format!("createTeam(organization: 'globex', slug: 't{thread}-{number}')");
            servers[thread % 2].mutate(&create, number % 2 == 0, "changed").data();
        }
    });
    let log = servers[0].get("auditLog(filter: {organization: 'globex'}) { nodes { sequence } }");
    assert_eq!(log["nodes"], (1..=38).rev().map(|sequence| json!({"sequence": sequence})).collect::<Value>());
}
