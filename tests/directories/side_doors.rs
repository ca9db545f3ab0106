//! What the directory has matched or made is changed only by it or an owner.

use super::*;

crate::on_both!(
    a_non_owner_only_takes_away_from_what_the_directory_manages,
    nobody_keeps_for_themselves_what_a_group_gives_them,
    an_id_that_the_provider_has_read_never_leads_to_a_non_owner,
    a_member_with_tokens_and_no_password_can_sign_in,
    a_default_team_of_the_directorys_is_no_way_back_into_it,
    the_directory_brings_back_nobody_who_left_while_suspended,
    a_name_that_a_non_owner_took_gets_no_group_until_an_owner_confirms_it,
    going_and_coming_back_undoes_no_disabling,
    findings_list_whom_the_directory_cannot_take_out,
);

const PASSWORD: &str = "password: 'correct horse'";

fn attempt(caller: &Client, change: &str) -> Reply {
    caller.attempt(&change.replacen('(', "(organization: 'acme', ", 1))
}

fn a_non_owner_only_takes_away_from_what_the_directory_manages(engine: Engine) {
    let server = acme(engine);
    let (directory, olga, max) = (Directory::of(&server), server.user("olga"), server.user("max"));
    let group = readers(&server, &directory);
    let [ann, _] = ["ann", "bo"].map(|name| user_in(&directory, &group, name));
    directory.patch(&ann, json!([setting("active", false)])).is(200);
    directory.patch(&group, json!([adding(&[&user_named(&directory, "ada")])])).is(204);
    for change in [
        "createTeam(slug: 'below', parent: 'Readers')",
        "addMember(username: 'guest')",
        "addTeamMember(team: 'below', username: 'guest')",
    ] {
        attempt(&olga, change).data();
    }
    let changes = [
        "updateMember(username: 'bo', name: 'Other')",
        "updateMember(username: 'ada', email: 'max@x.test')",
        "addMember(username: 'bo', email: 'bo@x.test')",
        "restoreMember(username: 'ann')",
        "addTeamMember(team: 'Readers', user: 'cy')",
        "addTeamMember(team: 'below', user: 'cy')",
        "linkMember(username: 'guest', account: 'dee', merge: true)",
        "createTeam(slug: 'lunch', parent: 'below')",
        "updateTeam(team: 'sales', parent: 'Readers')",
        "updateTeam(team: 'below', parent: 'board')",
        "updateTeam(team: 'Readers', name: 'Lesers')",
    ];
    changes.iter().for_each(|change| drop(attempt(&max, change).refused("FORBIDDEN")));
    max.mutate("inviteMember(organization: 'acme', username: 'guest')", false, "secret").refused("FORBIDDEN");
    for (name, file) in [
        ("people.csv", "username,teams\nnew,Readers\n"),
        ("policy.yaml", "organizations: [{slug: acme, teams: [{slug: below, members: [max]}]}]"),
    ] {
        server.database.write(name, file);
        server
            .run_as(&max, &["import", name, "--organization", "acme"][..if name == "people.csv" { 4 } else { 2 }])
            .fails(&["The directory manages"]);
    }
    changes.iter().for_each(|change| drop(attempt(&olga, change).data()));
    for removal in [
        "removeTeamMember(team: 'Readers', username: 'ada')",
        "suspendMember(username: 'bo')",
        "restoreMember(username: 'bo')",
        "removeMember(username: 'bo')",
        "deleteTeam(team: 'Readers')",
    ] {
        assert_eq!(attempt(&max, removal).value()["changed"], true, "{removal}");
    }
}

fn nobody_keeps_for_themselves_what_a_group_gives_them(engine: Engine) {
    let server = acme(engine);
    let (directory, max) = (Directory::of(&server), server.user("max"));
    let only_max = members(&[&user_named(&directory, "max")]);
    let [group, _] =
        ["Finance", "Staff"].map(|name| directory.create("Groups", json!({"displayName": name, "members": only_max})));
    attempt(&server, "assignRole(role: 'treasurer', team: 'Finance')").data();
    attempt(&server, "createTeam(slug: 'all', isDefault: true)").data();
    // He may hand it out to others.
    attempt(&max, "assignRole(role: 'treasurer', team: 'board')").data();
    attempt(&max, "addMember(username: 'rich')").data();
    attempt(&max, "assignRole(role: 'treasurer', username: 'rich')").data();
    max.mutate("inviteMember(organization: 'acme', username: 'rich')", false, "secret").refused("ESCALATION");
    max.invite("organization: 'acme', username: 'invited'");
    server.anonymous().accept(&max.invite("organization: 'acme', username: 'spare'"), PASSWORD).data();
    for copy in [
        "assignRole(role: 'treasurer', user: 'max', project: 'red')",
        "grantPermission(permission: 'billing.manage', user: 'max')",
        "addTeamMember(team: 'board', user: 'max')",
        "changeRolePermissions(role: 'manager', add: ['billing.manage'])",
        "assignRole(role: 'treasurer', team: 'Staff')",
        "assignRole(role: 'treasurer', team: 'all')",
        "assignRole(role: 'treasurer', username: 'invited')",
        "assignRole(role: 'treasurer', username: 'spare')",
        "addTeamMember(team: 'board', username: 'spare')",
    ] {
        let refusal = attempt(&max, copy).refused("ESCALATION");
        assert!(refusal.message().contains("only through the directory's teams"), "{copy}");
    }
    attempt(&max, "assignRole(role: 'editor', user: 'max')").data();
    directory.send("PUT", &group, &json!({"displayName": "Finance"})).is(200);
    assert!(!server.can("max", "billing.manage", "acme/red"));
}

fn an_id_that_the_provider_has_read_never_leads_to_a_non_owner(engine: Engine) {
    let server = acme(engine);
    let (directory, max) = (Directory::of(&server), server.user("max"));
    let group = directory.create("Groups", json!({"displayName": "Admins"}));
    attempt(&server, "assignRole(role: 'grantbook.owner', team: 'Admins')").data();
    // Max is confirmed, and the directory has only read the other two.
    attempt(&server, "updateMember(user: 'max', newUsername: 'max')").data();
    attempt(&server, "addMember(username: 'cto')").data();
    server.anonymous().accept(&max.invite("organization: 'acme', username: 'cfo'"), PASSWORD).data();
    let [cto, cfo] = ["cto", "cfo"].map(|name| user_named(&directory, name));
    max.accept(&max.invite("organization: 'acme', username: 'cto'"), "").data();
    attempt(&max, "linkMember(username: 'cfo', account: 'max', merge: true)").data();
    for path in [cto, cfo] {
        directory.patch(&group, json!([adding(&[&path])]));
        assert_eq!(server.holders("grantbook.organization.manage", "acme"), ["olga"]);
        // He has claimed to be that person, so their disabling is his.
        directory.patch(&path, json!([setting("active", false)])).is(404);
        assert!(attempt(&server, "restoreMember(user: 'max')").value()["changed"] == true);
    }
}

fn a_member_with_tokens_and_no_password_can_sign_in(engine: Engine) {
    let server = acme(engine);
    let (directory, max) = (Directory::of(&server), server.user("max"));
    let group = readers(&server, &directory);
    attempt(&max, "addMember(username: 'cto')").data();
    server.user(member(&server, "cto", "key")["key"].as_str().unwrap());
    server.database.connect().execute("DELETE FROM user_tokens WHERE user_id = (SELECT MAX(id) FROM users)").unwrap();
    max.mutate("inviteMember(organization: 'acme', username: 'cto')", false, "secret").refused("FORBIDDEN");
    let cto = user_named(&directory, "cto");
    directory.patch(&cto, json!([setting("displayName", "The CTO")])).is(200);
    directory.patch(&group, json!([adding(&[&cto])])).is(409);
    assert!(!reads(&server, "cto") && findings(&server, "UNCONFIRMED_MEMBER").len() == 1);
}

fn a_default_team_of_the_directorys_is_no_way_back_into_it(engine: Engine) {
    let server = acme(engine);
    let (directory, max) = (Directory::of(&server), server.user("max"));
    let only_max = members(&[&user_named(&directory, "max")]);
    let group = directory.create("Groups", json!({"displayName": "Finance", "members": only_max}));
    attempt(&server, "assignRole(role: 'treasurer', team: 'Finance')").data();
    attempt(&server, "updateTeam(team: 'Finance', isDefault: true)").data();
    attempt(&max, "assignRole(role: 'treasurer', user: 'max')").refused("ESCALATION");
    max.invite("organization: 'acme', username: 'colleague'");
    directory.send("PUT", &group, &json!({"displayName": "Finance"})).is(200);
    max.accept(&max.invite("organization: 'acme', username: 'again'"), "").data();
    assert!(!server.can("max", "billing.manage", "acme"));
}

fn the_directory_brings_back_nobody_who_left_while_suspended(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    attempt(&server, "updateMember(user: 'ben', email: 'ben@x.test')").data();
    for user in ["ada", "ben"] {
        attempt(&server, &format!("suspendMember(user: '{user}')")).data();
        server.user(user).change("leaveOrganization(organization: 'acme')");
    }
    for user in [json!({"userName": "ada", "active": false}), json!({"userName": "ben@x.test"})] {
        let path = directory.create("Users", user);
        assert_eq!(directory.patch(&path, json!([setting("active", true)])).is(200)["active"], false);
    }
}

fn a_name_that_a_non_owner_took_gets_no_group_until_an_owner_confirms_it(engine: Engine) {
    let server = acme(engine);
    let (olga, max) = (server.user("olga"), server.user("max"));
    // All this happens before there is a directory.
    server.anonymous().accept(&max.invite("organization: 'acme', username: 'cto'"), PASSWORD).data();
    server.user("outsider").accept(&max.invite("organization: 'acme', username: 'cfo'"), "").data();
    server.user("cy").accept(&max.invite("organization: 'acme', username: 'coo'"), "").data();
    attempt(&max, "updateMember(user: 'dee', email: 'ceo@x.test')").data();
    attempt(&max, "addMember(username: 'kim', email: 'max@x.test')").data();

    let directory = Directory::of(&server);
    let group = readers(&server, &directory);
    let taken = ["cto", "cfo", "coo", "ceo@x.test"];
    let paths = Vec::from_iter(taken.iter().chain(&["kim"]).map(|name| user_named(&directory, name)));
    let push = || directory.patch(&group, json!([adding(&Vec::from_iter(paths.iter().map(String::as_str)))]));
    assert!(push().is(409)["detail"].as_str().unwrap().contains("An owner must confirm"));
    // Nobody can sign in as Kim, and no invitation will go to the address that Max chose.
    assert_eq!(member(&server, "kim", "email confirmed"), json!({"email": null, "confirmed": true}));
    assert!(reads(&server, "kim") && server.holders("crm.read", "acme").len() == 2);
    assert_eq!(findings(&server, "UNCONFIRMED_MEMBER").len(), taken.len());

    let confirming = "confirmMembers(users: ['outsider', 'cy', 'dee'], usernames: ['CTO'])";
    attempt(&max, confirming).refused("FORBIDDEN");
    attempt(&olga, "confirmMembers(users: ['typo'])").refused("NOT_FOUND");
    attempt(&olga, "confirmMembers(users: [])").refused("INVALID");
    attempt(&olga, confirming).data();
    push().is(204);
    assert!(reads(&server, "cto") && findings(&server, "UNCONFIRMED_MEMBER").is_empty());
}

fn going_and_coming_back_undoes_no_disabling(engine: Engine) {
    let server = acme(engine);
    let (directory, max) = (Directory::of(&server), server.user("max"));
    let group = readers(&server, &directory);
    let [ann, ada] = [user_in(&directory, &group, "ann"), user_named(&directory, "ada")];
    directory.patch(&group, json!([adding(&[&ada])])).is(204);
    attempt(&server, "updateTeam(team: 'sales', isDefault: true)").data();
    attempt(&server, "assignRole(role: 'reader', team: 'sales')").data();

    directory.patch(&ann, json!([setting("active", false)])).is(200);
    attempt(&max, "removeMember(username: 'ann')").data();
    server.user("ada").change("leaveOrganization(organization: 'acme')");
    directory.patch(&ada, json!([setting("active", false)])).is(404);
    attempt(&max, "addMember(username: 'ann')").data();
    server.user("ada").accept(&max.invite("organization: 'acme', username: 'other'"), "").data();
    for name in ["ann", "other"] {
        attempt(&max, &format!("restoreMember(username: '{name}')")).refused("FORBIDDEN");
        assert!(!reads(&server, name));
    }
    attempt(&server.user("olga"), "restoreMember(username: 'other')").data();
    attempt(&max, "removeMember(username: 'ann')").data();
    directory.create("Users", json!({"userName": "ann"}));
    assert!(reads(&server, "ann") && reads(&server, "other") && server.database.count("former_members") == 0);
}

fn findings_list_whom_the_directory_cannot_take_out(engine: Engine) {
    let server = acme(engine);
    assert!(findings(&server, "UNMANAGED_MEMBER").is_empty());
    let directory = Directory::of(&server);
    let group = readers(&server, &directory);
    let everyone = ["olga", "max", "ada", "ben"].map(|name| user_named(&directory, name));
    directory.patch(&group, json!([adding(&everyone.each_ref().map(String::as_str))])).is(204);
    attempt(&server, "suspendMember(user: 'dee')").data();
    attempt(&server, "updateTeam(team: 'sales', parent: 'Readers')").data();
    assert_eq!(
        [findings(&server, "UNMANAGED_MEMBER"), findings(&server, "UNMANAGED_TEAM")].concat(),
        [
            "The directory does not manage cy, so it will not suspend them when they leave.",
            "sales has the access of Readers, and the directory cannot take anyone out of it."
        ]
    );
}
