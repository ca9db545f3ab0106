//! The standard, and what is refused.

use super::*;

crate::on_both!(
    scim2_tester_finds_no_error,
    what_is_not_understood_is_refused_and_changes_nothing,
    an_id_survives_linking_and_merging,
);

fn scim2_tester_finds_no_error(engine: Engine) {
    let server = acme(engine);
    let header = format!("Authorization: Bearer {}", Directory::of(&server).0.secret.unwrap());
    let printed =
        run(python("scim2").args(["--url", &format!("{}/scim/v2", server.url), "-h", &header, "test"])).succeeds();
    let count = |status: &str| printed.lines().filter(|line| line.starts_with(status)).count();
    assert!(count("SUCCESS") > 50 && count("ERROR") + count("CRITICAL") + count("DEVIATION") == 0, "{printed}");
}

fn what_is_not_understood_is_refused_and_changes_nothing(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let (group, ann) = (readers(&server, &directory), directory.create("Users", json!({"userName": "ann"})));
    directory.patch(&group, json!([{"op": "add", "path": "members", "value": members(&[&ann])}])).is(204);
    let before = [directory.get(&ann).is(200), directory.get(&group).is(200)];

    let rename = json!({"op": "replace", "path": "displayName", "value": "Half done"});
    for (path, operation, scim_type) in [
        (&ann, json!({"op": "disable", "path": "active"}), "invalidSyntax"),
        (&ann, json!({"op": "replace", "path": "actve", "value": false}), "invalidPath"),
        (&ann, json!({"op": "replace", "path": "active", "value": "no"}), "invalidValue"),
        (&ann, json!({"op": "replace", "path": "active"}), "invalidValue"),
        (&ann, json!({"op": "replace", "value": {"active": true, "Active": false}}), "invalidSyntax"),
        (&ann, json!({"op": "remove", "path": "groups"}), "mutability"),
        (&ann, json!({"op": "remove", "path": "userName"}), "mutability"),
        (&ann, json!({"op": "add", "path": "emails", "value": ["no object"]}), "invalidValue"),
        (&ann, json!({"op": "replace", "value": {"activ": false}}), "invalidPath"),
        (&group, json!({"op": "remove", "path": "members", "value": [{"value": "ann"}]}), "invalidValue"),
        (
            &group,
            json!({"op": "add", "path": "members", "value": [{"value": id(&ann), "operation": "delete"}]}),
            "invalidValue",
        ),
        (&group, json!({"op": "remove"}), "noTarget"),
        (&group, json!({"op": "remove", "path": "members", "value": null}), "invalidValue"),
        (&group, json!({"op": "remove", "path": "members", "values": members(&[&ann])}), "invalidSyntax"),
        (&group, json!({"op": "remove", "path": "members", "value": [{"display": "ann"}]}), "invalidValue"),
        (&group, json!({"op": "remove", "path": "members[display eq \"ann\"]"}), "invalidPath"),
        (&group, json!({"op": "remove", "path": "members[value ne \"x\"]"}), "invalidPath"),
    ] {
        directory.patch(path, json!([rename, operation])).refused(400, scim_type);
    }
    directory.patch(&ann, json!([{"op": "add", "path": "title", "value": vec![json!({}); 60_000]}])).refused(413, "");
    directory.patch(&group, json!([{"op": "remove", "path": "members", "value": []}])).is(204);
    assert_eq!([directory.get(&ann).is(200), directory.get(&group).is(200)], before);

    for filter in [
        "userName co 'a'",
        "userName eq 'a' or userName eq 'b'",
        "title eq 'a'",
        "userName eq 'a",
        "",
        "emails.type eq 'work'",
    ] {
        directory.get(&format!("Users?filter={filter}")).refused(400, "invalidFilter");
    }
    directory.get("Groups?filter=id eq 'none' and userName eq 'a'").refused(400, "invalidFilter");
    let status =
        server.user("olga").get("directory(organization: 'acme') { connected memberCount teamCount lastRefusal }");
    assert!(
        status["lastRefusal"].as_str().unwrap().starts_with(r#"Refused GET /Groups: "username" cannot be filtered"#)
    );
    assert_eq!(
        [&status["connected"], &status["memberCount"], &status["teamCount"]],
        [&json!(true), &json!(1), &json!(1)]
    );

    server.change("updateMember(organization: 'acme', user: 'ada', email: 'ada@x.test')");
    directory.send("POST", "Users", &json!({"userName": "ada@x.test"})).refused(409, "uniqueness");
    let gone = directory.create("Users", json!({"userName": "gone"}));
    directory.delete(&gone).is(204);
    for emptying in [
        json!({"op": "remove", "path": "members"}),
        json!({"op": "replace", "path": "members", "value": members(&[&gone])}),
    ] {
        directory.patch(&group, json!([{"op": "add", "path": "members", "value": members(&[&ann])}, emptying])).is(204);
        assert!(!reads(&server, "ann"));
    }
}

fn an_id_survives_linking_and_merging(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let [ann, twin] =
        ["ann", "twin"].map(|name| directory.create("Users", json!({"userName": name, "externalId": name})));
    let group = readers(&server, &directory);
    directory.patch(&group, json!([{"op": "add", "path": "members", "value": members(&[&ann])}])).is(204);
    for change in ["username: 'ann', account: 'outsider'", "user: 'outsider', account: 'cy', merge: true"] {
        server.change(&format!("linkMember(organization: 'acme', {change})"));
        assert_eq!(directory.find("Users", "externalId eq 'ann'"), [&*ann]);
        assert_eq!(directory.get(&group).is(200)["members"][0]["value"], id(&ann));
    }
    server.change("linkMember(organization: 'acme', username: 'twin', account: 'cy', merge: true)");
    // Only the id under which they were disabled restores them.
    for (user, active, has_access) in [(&twin, false, false), (&ann, true, false), (&twin, true, true)] {
        assert_eq!(
            directory.patch(user, json!([{"op": "replace", "path": "active", "value": active}])).is(200)["id"],
            id(user)
        );
        assert_eq!(server.can("cy", "crm.read", "acme"), has_access);
    }
    directory.delete(&ann).is(204);
    server.change("addMember(organization: 'acme', user: 'cy')");
    directory.get(&ann).refused(404, "");
}

/// PostgreSQL's statistics know nothing of an organization during its first sync. The benchmark has the times.
#[test]
fn postgres_reads_few_rows_in_an_organization_that_has_just_grown() {
    let database = Database::new(Engine::Postgres);
    let keys = Vec::from_iter((0..3_000).map(|number| format!("u{number}")));
    let each = |field: &str| Vec::from_iter(keys.iter().map(|key| json!({field: key})));
    let teams = Vec::from_iter(keys.iter().map(|key| json!({"slug": key, "members": [key]})));
    let old = json!({"slug": "old", "members": each("user"), "teams": teams});
    database.import(&json!({"users": each("key"), "organizations": [old]}).to_string()).succeeds();
    let server = Server::on(std::sync::Arc::new(database));
    server.change("createOrganization(slug: 'new')");
    let grow = |change: &dyn Fn(usize) -> String| drop(server.batch(&Vec::from_iter((0..300).map(change))).data());
    grow(&|number| format!("createTeam(organization: 'new', slug: 't{number}')"));
    grow(&|number| format!("addMember(organization: 'new', username: 'p{number}', email: 'p{number}@x.test')"));
    grow(&|number| format!("addTeamMember(organization: 'new', username: 'p{number}', team: 't0')"));
    server.change("updateTeam(organization: 'new', team: 't0', managedByDirectory: true)");
    let key = server.key("SCIM", Some("new"));
    let group = Directory(key.clone()).find("Groups", "displayName eq 't0'").concat();
    let (database, _) = server.kill();

    let [before, idle, busy] = [0, 0, 10].map(|rounds| {
        let server = Server::on(database.clone());
        let directory = Directory(key.at(&server));
        for round in 0..rounds {
            let name = format!("n{round}@x.test");
            assert!(
                ["userName", "externalId"]
                    .iter()
                    .all(|it| directory.find("Users", &format!("{it} eq '{name}'")).is_empty())
            );
            let user =
                directory.create("Users", json!({"userName": name, "externalId": name, "emails": [{"value": name}]}));
            for op in ["add", "remove"] {
                directory.patch(&group, json!([{"op": op, "path": "members", "value": members(&[&user])}])).is(204);
            }
        }
        drop(server);
        database.rows_read()
    });
    let each = ((busy - idle) - (idle - before)) / 10;
    assert!((10..500).contains(&each), "{each} rows for each person");
}

#[test]
fn an_attribute_that_is_given_twice_is_refused_at_any_depth() {
    let server = acme(Engine::Sqlite);
    let directory = Directory::of(&server);
    let user = directory.create("Users", json!({"userName": "ann", "active": false}));
    for (method, body) in [
        ("PUT", r#"{"userName": "ann", "active": false, "active": true}"#),
        ("PATCH", r#"{"Operations": [{"op": "replace", "path": "active", "value": false, "value": true}]}"#),
        ("PATCH", r#"{"Operations": [{"op": "replace", "path": "active", "value": false, "Value": true}]}"#),
        ("PATCH", r#"{"Operations": [], "operations": [{"op": "replace", "value": {"active": true}}]}"#),
    ] {
        directory.send_text(method, &user, Some(body.to_owned())).refused(400, "invalidSyntax");
    }
    assert_eq!(directory.get(&user).is(200)["active"], false);
}
