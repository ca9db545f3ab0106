//! Which member a User is, and what providers expect to find.

use super::*;

crate::on_both!(
    a_shared_address_stays_in_the_directorys_record,
    one_external_id_is_one_user,
    an_instance_caller_can_turn_on_linking_by_external_id,
    providers_find_a_name_and_may_ask_about_a_manager,
    only_the_directory_moves_a_users_date_of_last_change,
);

fn a_shared_address_stays_in_the_directorys_record(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let emails = json!([{"value": "kim@x.test", "type": "work"}]);
    let old = directory.create("Users", json!({"userName": "kim@x.test", "externalId": "1", "emails": emails}));
    // Entra's soft deletion.
    directory.patch(&old, json!([setting("userName", "0fkim@x.test"), setting("active", "False")])).is(200);
    let new = directory.create("Users", json!({"userName": "kim@x.test", "externalId": "2", "emails": emails}));
    assert_eq!(
        (directory.get(&new).is(200)["emails"].take(), user_named(&directory, "kim@x.test")),
        (emails, new.clone())
    );
    assert_eq!(member(&server, "kim@x.test", "email suspended"), json!({"email": null, "suspended": false}));

    directory.delete(&old).is(204);
    directory.patch(&new, json!([setting("displayName", "Kim")])).is(200);
    assert_eq!(member(&server, "kim@x.test", "email")["email"], "kim@x.test");
    server.change("updateMember(organization: 'acme', username: 'kim@x.test', email: 'own@x.test')");
    assert_eq!(directory.get(&new).is(200)["emails"][0]["value"], "own@x.test");
}

fn one_external_id_is_one_user(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let ann = user_in(&directory, &readers(&server, &directory), "ann");
    let post = |name: &str| directory.send("POST", "Users", &json!({"userName": name, "externalId": "ann"}));
    post("other").refused(409, "uniqueness");
    post("ann").refused(409, "uniqueness");
    directory.patch(&ann, json!([setting("active", false)])).is(200);
    // A stranger who has got the leaver's nickname does not get their access.
    post("stranger").refused(409, "uniqueness");
    assert!(!reads(&server, "ann"));
    assert_eq!(post("Ann").is(201)["id"], id(&ann));
    assert!(reads(&server, "ann") && directory.find("Users", "externalId eq 'ann'") == [ann]);
}

fn an_instance_caller_can_turn_on_linking_by_external_id(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let group = readers(&server, &directory);
    let early = user_in(&directory, &group, "outsider");
    assert!(!server.can("outsider", "crm.read", "acme"));

    let linking = "setDirectoryLinking(organization: 'acme', byExternalId: true)";
    server.user("olga").attempt(linking).refused("FORBIDDEN");
    assert!(server.change(linking) && !server.change(linking));
    assert_eq!(server.get("directory(organization: 'acme') { linksByExternalId }")["linksByExternalId"], true);
    directory.patch(&early, json!([setting("displayName", "Out Sider")])).is(200);
    // Gil has an account elsewhere, Cy is a member already, and the last has no account.
    let [gil, ..] = ["gil", "cy", "nobody"].map(|key| user_in(&directory, &group, key));
    assert!(["outsider", "gil", "cy"].iter().all(|key| server.can(key, "crm.read", "acme")));
    assert_eq!(member(&server, "nobody", "linked")["linked"], false);
    directory.patch(&gil, json!([setting("active", false)])).is(200);
    assert!(!server.can("gil", "crm.read", "acme"));
    // Another organization's directory gains nothing by it.
    Directory(server.key("SCIM", Some("globex"))).create("Users", json!({"userName": "x", "externalId": "max"}));
    assert_eq!(server.user("max").pages("organizations(", 9, "slug"), ["acme"]);
}

fn providers_find_a_name_and_may_ask_about_a_manager(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    server.change("updateMember(organization: 'acme', user: 'ada', name: 'Ada King Lovelace')");
    let ada = user_named(&directory, "ada");
    assert_eq!(
        directory.get(&ada).is(200)["name"],
        json!({"formatted": "Ada King Lovelace", "givenName": "Ada King", "familyName": "Lovelace"})
    );
    for manager in ["manager", "manager.value", "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User:manager"] {
        assert!(directory.find("Users", &format!("id eq '{}' and {manager} eq 'x'", id(&ada))).is_empty());
    }
}

/// Okta goes on after the count that it asked for, and authentik sends an operation for each member.
#[test]
fn a_page_of_large_groups_is_whole_or_refused() {
    let server = acme(Engine::Sqlite);
    let directory = Directory::of(&server);
    server.database.write("people.csv", (0..10_001).fold("username\n".to_owned(), |file, n| file + &format!("u{n}\n")));
    server.database.run(&["import", "people.csv", "--organization", "acme"]).succeeds();
    let page = |start: usize| {
        column(&directory.get(&format!("Users?attributes=id&count=1000&startIndex={start}")).is(200)["Resources"], "id")
    };
    let ids = (0..11).flat_map(|number| page(1 + 1_000 * number));
    let group = directory.create("Groups", json!({"displayName": "g0"}));
    directory
        .patch(&group, ids.map(|id| json!({"op": "add", "path": "members", "value": [{"value": id}]})).collect())
        .is(204);

    for number in 1..26 {
        directory.create("Groups", json!({"displayName": format!("g{number}")}));
    }
    let copy = "INSERT INTO team_members (organization_id, user_id, team_id, created_at)
                SELECT place.organization_id, user_id, team.id, 1 FROM team_members AS place, teams AS team
                WHERE team_id = (SELECT id FROM teams WHERE slug = 'g0') AND team.managed_by_directory AND team.slug <> 'g0'";
    server.database.connect().execute(copy).unwrap();
    let groups = directory.get("Groups?count=7&attributes=members.value").is(200)["Resources"].take();
    assert_eq!(Vec::from_iter(items(&groups).map(|group| items(&group["members"]).count())), [10_007; 7]);
    directory.get("Groups?attributes=members.value").refused(400, "tooMany");
    assert_eq!(directory.get("Groups?excludedAttributes=members").is(200)["itemsPerPage"], 26);
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

/// Pocket ID sends no change, not even a disabling, that is older than this date.
fn only_the_directory_moves_a_users_date_of_last_change(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let ann = directory.create("Users", json!({"userName": "ann"}));
    let modified = || directory.get(&ann).is(200)["meta"]["lastModified"].as_str().unwrap().to_owned();
    let created = modified();
    server.change("updateMember(organization: 'acme', username: 'ann', name: 'Ann Ek')");
    server.change("linkMember(organization: 'acme', username: 'ann', account: 'outsider')");
    assert_eq!(modified(), created);
    directory.patch(&ann, json!([setting("displayName", "Ann Lind")])).is(200);
    assert!(modified() > created);
}
