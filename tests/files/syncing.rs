//! A spreadsheet as the truth about people.

use serde_json::json;

use crate::support::*;

crate::on_both!(
    a_sync_updates_and_suspends_and_deletes_and_restores_nobody,
    a_sync_meets_its_limit_and_the_guards,
    a_plan_goes_by_person_and_people_can_be_left_out
);

const STAYING: &str = "user,username,email,name,blocked\nolga\nmax\n";

fn sync(server: &Server, caller: &Client, content: &str, options: &[&str]) -> Output {
    server.database.write("people.csv", content);
    server.run_as(caller, &[&["import", "people.csv", "--organization", "acme", "--sync"], options].concat())
}

fn suspended(server: &Server) -> Vec<String> {
    column(
        &server.get("organization(slug: 'acme') { members(filter: {suspended: true}) { nodes { key } } }")["members"],
        "key",
    )
}

fn a_sync_updates_and_suspends_and_deletes_and_restores_nobody(engine: Engine) {
    let server = acme(engine);
    let olga = server.user("olga");
    server.change("updateMember(organization: 'acme', user: 'ada', email: 'old@x.test', name: 'Ada Old')");
    server.change("assignRole(organization: 'acme', role: 'reader', user: 'cy')");
    let file = format!("{STAYING},ada,new@x.test,Ada New\nben\ncy,,,,yes\n,una\n");
    let plan = sync(&server, &olga, &file, &["--dry-run"]).succeeds();
    assert!(plan.contains(r#"Suspended member "dee""#) && plan.contains(r#""cy" loses crm.read"#), "{plan}");
    assert!(suspended(&server).is_empty());

    sync(&server, &olga, &file, &[]).succeeds();
    assert_eq!(suspended(&server), ["cy", "dee"]);
    let ada = server.get("organization(slug: 'acme') { member(user: 'ada') { email name } members { totalCount } }");
    assert_eq!(ada, json!({"member": {"email": "new@x.test", "name": "Ada New"}, "members": {"totalCount": 7}}));
    assert!(!server.can("cy", "crm.read", "acme") && server.can("ada", "crm.read", "globex"));
    assert!(sync(&server, &olga, &file, &[]).succeeds().contains("Nothing to change"));
    assert!(
        sync(&server, &olga, &format!("{file}dee"), &[])
            .succeeds()
            .contains(r#""dee" is in the file, and stays suspended"#)
    );
}

fn a_sync_meets_its_limit_and_the_guards(engine: Engine) {
    let server = acme(engine);
    let (olga, max) = (server.user("olga"), server.user("max"));
    server.change("updateMember(organization: 'acme', user: 'ben', email: 'ben@x.test')");
    server.change("updateMember(organization: 'acme', user: 'ada', email: 'ada@x.test')");
    let without_olga = "user,name\nmax\nada\nben\ncy\ndee";
    let before = server.database.count("audit_entries");
    for (caller, file, words) in [
        (&olga, STAYING, "would suspend 4 of 6 active members (67%)"),
        (&olga, "email,name", "would suspend everyone"),
        (&olga, without_olga, "without an owner"),
        (&max, without_olga, r#""olga" would be suspended"#),
        (&olga, &format!("{STAYING}max,,,,yes"), "does not show as active"),
        (&olga, &format!("{STAYING},ada,ben@x.test"), "but its username is not"),
        (&olga, &format!("{STAYING},newcomer,ada@x.test"), "but its username is not"),
        (&olga, "user,Leaver\nolga,no\nmax,yes", "Leaver"),
    ] {
        sync(&server, caller, file, &[]).fails(&[words]);
    }
    server.database.run(&["import", "people.csv", "--sync"]).fails(&["for one organization"]);
    assert_eq!(server.database.count("audit_entries"), before);
    sync(&server, &olga, STAYING, &["--max-suspended", "67"]).succeeds();
    assert_eq!(suspended(&server).len(), 4);
}

fn a_plan_goes_by_person_and_people_can_be_left_out(engine: Engine) {
    let server = acme(engine);
    server.change(&at_acme("removeMember(user: 'ada')"));
    let file = "user,username,team\nolga\nmax\n,ada\nben,,board\ncy\n,una\n";
    let plan = sync(&server, &server, file, &["--dry-run", "--json"]).succeeds();
    let people = serde_json::from_str::<serde_json::Value>(&plan).unwrap()["people"].take();
    assert_eq!(column(&people, "name"), ["ada", "dee", "ben", "una"]);
    assert_eq!(column(&people, "change"), ["returns", "suspended", "keeps-teams", "joins"]);
    assert_eq!((&people[0]["rows"], &people[1]["user"]), (&json!([4]), &json!("dee")));
    has_all(people[2]["details"].as_str().unwrap(), &["board", "sales"]);

    sync(&server, &server, file, &["--except-user", "nobody"]).fails(&["nobody"]);
    sync(&server, &server, file, &["--except-row", "4", "--except-row", "5", "--except-user", "dee"]).succeeds();
    let acme = server.get("organization(slug: 'acme') { members { nodes { displayName } } team(slug: 'board') { members { totalCount } } }");
    assert_eq!(column(&acme["members"], "displayName"), ["ben", "cy", "dee", "max", "olga", "una"]);
    assert!(suspended(&server).is_empty() && acme["team"]["members"]["totalCount"] == 0);
}
