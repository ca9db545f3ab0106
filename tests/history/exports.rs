//! The filters of the log's export, and what a report says about itself.

use sha2::{Digest, Sha256};

use super::*;

crate::on_both!(an_export_of_the_log_has_what_the_query_shows, a_report_says_what_it_covers);

fn cells(csv: &str, column: usize) -> Vec<String> {
    csv::Reader::from_reader(csv.as_bytes()).records().map(|row| row.unwrap()[column].to_owned()).collect()
}

fn an_export_of_the_log_has_what_the_query_shows(engine: Engine) {
    let server = acme(engine);
    let (owner, since) = (server.user("olga"), now());
    let id = owner.change_id(&at_acme("updateTeam(team: 'sales', slug: 'field')"));
    let until = now();
    server
        .send("mutation { removeMember(input: {organization: 'acme', user: 'ben'}, reason: '=left') { changed } }")
        .data();
    let export =
        |flags: &[&str]| server.run_as(&owner, &[&["export", "audit", "--organization", "acme"], flags].concat());
    for (flags, filter) in [
        (&["--actor", "olga"][..], "actor: 'olga'".to_owned()),
        (&["--subject", "field", "--subject-type", "team"], "subject: 'field', subjectType: TEAM".to_owned()),
        (
            &["--subject-type", "team-member", "--action", "deleted"],
            "subjectType: TEAM_MEMBER, action: DELETED".to_owned(),
        ),
        (&["--since", &since, "--until", &until], format!("since: '{since}', until: '{until}'")),
        (&["--change", &id], format!("changeId: '{id}'")),
    ] {
        let shown = owner.pages(&format!("auditLog(filter: {{{filter}}}"), 100, "summary");
        assert!((1..6).contains(&shown.len()));
        assert_eq!(cells(&export(flags).succeeds(), 8), shown, "{filter}");
    }
    assert_eq!(cells(&export(&["--search", "left", "--details"]).succeeds(), 12), ["'=left"; 2]);
    assert!(export(&[]).succeeds().lines().next().unwrap().ends_with("Before,After"));
    export(&["--action", "gone"]).fails(&["CREATED, UPDATED, DELETED"]);
    server
        .run_as(&owner, &["export", "review", "--organization", "acme", "--actor", "olga"])
        .fails(&["only with an export of that log"]);
}

fn a_report_says_what_it_covers(engine: Engine) {
    let server = acme(engine);
    server.change("renameOrganization(organization: 'acme', slug: 'äcme')");
    let (key, at) = (server.key("ADMIN", Some("acme")), now());
    server.change(&at_acme("removeMember(user: 'max')"));
    let output =
        server.run_as(&key, &["export", "review", "--permission", "crm.read", "--at", &at, "--manifest", "about.json"]);
    has_all(
        &output.err,
        &["The access review of äcme, as of 2", "permission crm.read: 1 row, made at 2", "by ADMIN key."],
    );
    let manifest: Value =
        serde_json::from_slice(&std::fs::read(server.database.folder().join("about.json")).unwrap()).unwrap();
    let hash: String = Sha256::digest(&output.out).iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!((&manifest["sha256"], cells(&output.out, 2)), (&json!(hash), vec!["max".to_owned()]));
}
