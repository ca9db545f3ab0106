//! Entries by the change that made them, and what a tenant's log explains.

use super::*;

crate::on_both!(
    the_entries_of_a_change_share_its_id_reason_request_and_actor,
    a_change_is_one_line_that_opens,
    a_tenants_log_explains_what_an_import_the_catalog_and_a_profile_gave,
    a_bad_reason_does_not_stand_in_the_way_of_a_revocation,
);

fn the_entries_of_a_change_share_its_id_reason_request_and_actor(engine: Engine) {
    let server = acme(engine);
    server.change(&at_acme("updateMember(user: 'olga', name: 'Olga Berg')"));
    let query = r#"mutation { deleteTeam(input: {organization: "acme", team: "sales"}, reason: " Reorg\n2027 ") { changeId } }"#;
    let request = Client::http().post(format!("{}/graphql", server.url)).header("X-Request-Id", "ticket-7");
    let reply =
        request.bearer_auth(server.user("olga").secret.unwrap()).json(&json!({ "query": query })).send().unwrap();
    let id = Reply(reply.json().unwrap()).value()["changeId"].take();
    let entries = server.get(&format!(
        "auditLog(filter: {{changeId: {id}}}) {{ nodes {{ changeId reason requestId actor {{ displayName }} }} }}"
    ));
    let entry =
        json!({"changeId": id, "reason": "Reorg 2027", "requestId": "ticket-7", "actor": {"displayName": "Olga Berg"}});
    assert_eq!(entries["nodes"], json!([entry, entry]));
    assert_eq!(server.pages("auditLog(search: 'reorg berg'", 9, "summary").len(), 2);

    for (change, dry_run) in [("createTeam(slug: 'new')", true), ("revokeRole(role: 'reader', user: 'ben')", false)] {
        assert_eq!(server.mutate(&at_acme(change), dry_run, "changeId").value()["changeId"], Value::Null);
    }
    server.send("{ auditLog(filter: {changeId: 'nonsense'}) { totalCount } }").refused("INVALID");
}

fn a_change_is_one_line_that_opens(engine: Engine) {
    let server = acme(engine);
    server.change(&at_acme("assignRole(role: 'reader', team: 'sales')"));
    server.change(&at_acme("deleteTeam(team: 'sales')"));
    server.change("createTeam(organization: 'globex', slug: 'secret')");
    let owner = server.user("olga");
    let lines = |caller: &Client, filter: &str| {
        let (mut lines, mut after) = (Vec::new(), Value::Null);
        loop {
            let selection = "totalCount pageInfo { hasNextPage endCursor } nodes { entryCount entries { totalCount } headline { summary origin } }";
            let mut page =
                caller.get(&format!("changes(filter: {{{filter}}}, first: 2, after: {after}) {{ {selection} }}"));
            for line in page["nodes"].as_array().unwrap() {
                assert_eq!(line["entryCount"], line["entries"]["totalCount"]);
                let summary = line["headline"]["summary"].as_str().unwrap().split(", with").next().unwrap();
                lines.push(format!("{summary} {} {}", line["entryCount"], line["headline"]["origin"]));
            }
            after = page["pageInfo"]["endCursor"].take();
            if page["pageInfo"]["hasNextPage"] == false {
                assert_eq!(page["totalCount"], lines.len());
                return lines;
            }
        }
    };
    let all = [
        r#"Deleted team "sales" 3 null"#,
        r#"Assigned role "reader" to team "sales" organization-wide 1 null"#,
        r#"Created organization "acme" by import 19 "IMPORT""#,
    ];
    assert_eq!(lines(&owner, ""), all);
    assert_eq!(lines(&server, "organization: 'acme'"), all);
    assert_eq!(lines(&owner, "subject: 'ben'"), [all[0], all[2]]);
}

fn a_tenants_log_explains_what_an_import_the_catalog_and_a_profile_gave(engine: Engine) {
    let server = acme(engine);
    assert_eq!(
        summaries(&server, "organization: 'acme', subject: 'max'"),
        [r#"Added member "max""#, r#"Assigned role "manager" to "max" organization-wide"#]
    );

    let news = |change: &[&str]| {
        let since = now();
        server.batch(change).data();
        ["acme", "globex"]
            .map(|slug| summaries(&server, &format!("organization: '{slug}', since: '{since}'")).join("; "))
    };
    server.change(&at_acme("grantPermission(user: 'cy', permission: 'billing.manage')"));
    assert_eq!(
        news(&["addImplication(permission: 'billing.manage', implies: 'crm.read')"]),
        ["Catalog: Made billing.manage imply crm.read", ""]
    );
    assert_eq!(
        news(&["createPermission(key: 'crm.send', splitFrom: 'crm.write')"]),
        ["Catalog: Gave crm.send to all that has crm.write"; 2]
    );
    let both = [
        "removeImplication(permission: 'billing.manage', implies: 'crm.read')",
        "removeImplication(permission: 'crm.write', implies: 'crm.read')",
    ];
    assert_eq!(
        news(&both),
        [
            "Catalog: Stopped billing.manage from implying crm.read, and 1 more",
            "Catalog: Stopped crm.write from implying crm.read"
        ]
    );

    server
        .batch(
            &[
                "createRole(name: 'guest', profile: 'client', permissions: ['crm.read'])",
                "assignRole(role: 'guest', user: 'ada')",
            ]
            .map(at_acme),
        )
        .data();
    assert_eq!(
        news(&["switchProfile(user: 'ada', profile: 'client')"]),
        [r#"Switched member "ada" to the profile client"#, ""]
    );
}

fn a_bad_reason_does_not_stand_in_the_way_of_a_revocation(engine: Engine) {
    let server = acme(engine);
    let send = |mutation: &str| {
        let input = r#"{organization: "acme", role: "manager", user: "max"}"#;
        server.post(
            &format!("mutation($why: String) {{ {mutation}(input: {input}, reason: $why) {{ changed }} }}"),
            json!({"why": "é\0".repeat(400)}),
        )
    };
    assert_eq!(send("assignRole").refused("INVALID").extension("field"), "reason");
    assert_eq!(send("revokeRole").value()["changed"], true);
    assert_eq!(column(&server.get("auditLog(first: 1) { nodes { reason } }"), "reason"), ["é ".repeat(249) + "é…"]);
}
