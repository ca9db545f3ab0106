//! A request that takes access away does so, whatever else it carries.

use std::sync::Arc;

use super::*;

crate::on_both!(
    a_user_is_disabled_whatever_else_the_request_carries,
    a_member_leaves_a_group_whatever_else_the_request_carries,
    the_last_owner_keeps_nobody_else_in_a_group,
    a_repeated_active_undoes_no_suspension_but_the_directorys_own,
    a_user_whom_the_directory_never_wrote_is_only_suspended,
);

fn a_user_is_disabled_whatever_else_the_request_carries(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let group = readers(&server, &directory);
    let ann = user_in(&directory, &group, "ann");
    directory.create("Users", json!({"userName": "bo", "externalId": "bo", "emails": [{"value": "bo@x.test"}]}));
    let many = Vec::from_iter((0..30).map(|number| json!({"value": format!("{number}@x.test")})));
    let sent_back =
        |attribute: &str, value: Value| (setting(attribute, value.clone()), 200, Some((attribute.to_owned(), value)));
    for (beside, status, kept) in [
        sent_back("userName", json!("ada")),
        sent_back("userName", json!("grantbook.x")),
        sent_back("displayName", json!("Ann\u{0}\nEk")),
        sent_back("emails", json!([{"value": "no address"}])),
        sent_back("emails", json!([{"value": "bo@x.test"}])),
        (setting("displayName", "x".repeat(9_000)), 200, None),
        (setting("userName", "bo"), 409, None),
        (setting("externalId", "bo"), 409, None),
        (setting("emails", many), 400, None),
        (setting("displayName", 7), 400, None),
        (setting("active", "perhaps"), 400, None),
        (setting("unknown", "x"), 400, None),
        (json!({"op": "remove", "path": "userName"}), 400, None),
        (json!({"op": "move"}), 400, None),
    ] {
        for operations in [json!([setting("active", false), beside]), json!([beside, setting("active", "False")])] {
            let answer = directory.patch(&ann, operations).is(status);
            assert!(!reads(&server, "ann"), "{beside}");
            assert!(status == 200 || answer["detail"].as_str().unwrap().contains("applied all the same"), "{answer}");
            kept.iter().for_each(|(attribute, value)| assert_eq!(directory.get(&ann).is(200)[attribute], *value));
            assert_eq!(member(&server, "ann", "email name"), json!({"email": null, "name": null}));
            directory.send("PUT", &ann, &json!({"userName": "ann", "externalId": "ann", "active": true})).is(200);
            assert!(reads(&server, "ann"));
        }
    }
    directory
        .patch(&ann, json!([setting("urn:ietf:params:scim:schemas:core:2.0:User", json!({"active": false}))]))
        .is(200);
    assert!(!reads(&server, "ann"));
    directory.patch(&ann, json!([setting("active", true)])).is(200);
    for (path, body) in [
        (ann.clone(), r#"{"active": false}"#),
        (ann.clone(), r#"{"userName": "ann", "active": 0}"#),
        (ann.clone(), r#"{"userName": "ann", "active": false, "urn:x:User": {}, "urn:x:user": {}}"#),
        (ann.clone(), r#"{"userName": "ann", "active": [{"value": "false"}]}"#),
        (ann.clone(), r#"{"userName": "ann", "active": false, "title": "a", "Title": "b"}"#),
        (ann.clone(), r#"{"userName": "ann", "active": false, "displayName": "Ann \ud83d"}"#),
        (format!("{ann}?attributes=["), r#"{"userName": "ann", "active": false}"#),
    ] {
        directory.send_text("PUT", &path, Some(body.to_owned())).is(400);
        assert!(!reads(&server, "ann"), "{body}");
        directory.patch(&ann, json!([setting("active", true)])).is(200);
    }
    for (value, status) in unparsable_values() {
        let body = format!(r#"{{"title": {value}, "userName": "ann", "active": false}}"#);
        directory.send_text("PUT", &ann, Some(body)).is(status);
        assert!(!reads(&server, "ann"), "{value:.20}");
        directory.patch(&ann, json!([setting("active", true)])).is(200);
    }
    // Brackets in a text are no objects.
    directory.send("PUT", &ann, &json!({"userName": "ann", "title": "\\\"{[".repeat(70_000)})).is(200);
}

/// JSON values that are too much for the parser, each with the status of its refusal.
fn unparsable_values() -> [(String, u16); 8] {
    let objects = |count: usize| format!("[{}{{}}]", "{},".repeat(count - 1));
    [
        ("1.7976931348623158e308".to_owned(), 400),
        (objects(59_999), 413),
        (format!(r#"{{"a": {0}, "b": {0}}}"#, objects(31_000)), 413),
        ("1e999".to_owned(), 400),
        (format!("-{}", "9".repeat(400)), 400),
        ("[".repeat(5_000) + &"]".repeat(5_000), 400),
        (format!("[{}{{}}]", "{},".repeat(70_000)), 413),
        (format!("[{}0]", "0,".repeat(400_000)), 413),
    ]
}

fn a_member_leaves_a_group_whatever_else_the_request_carries(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let (group, child) = (readers(&server, &directory), directory.create("Groups", json!({"displayName": "Child"})));
    let [ann, bo, gone] = ["ann", "bo", "gone"].map(|name| user_in(&directory, &group, name));
    directory.delete(&gone).is(204);
    let removal = json!({"op": "remove", "path": format!("members[value eq \"{}\"]", id(&ann))});
    let has_left = || {
        assert!(!reads(&server, "ann") && reads(&server, "bo"));
        directory.patch(&group, json!([adding(&[&ann])])).is(204);
    };
    for (beside, status) in [
        (adding(&[&gone]), 204),
        (adding(&[&child]), 204),
        (json!({"op": "add", "path": "members", "value": [{"value": "elsewhere", "type": "Group"}]}), 204),
        (adding(&["Users/never"]), 400),
        (setting("displayName", "sales"), 409),
        (setting("displayName", ""), 400),
        (json!({"op": "add", "path": "owners", "value": []}), 400),
    ] {
        directory.patch(&group, json!([beside, removal])).is(status);
        has_left();
    }
    for (whole, status) in [
        (json!({"displayName": "Readers", "members": members(&[&bo, &gone, &child])}), 200),
        (json!({"displayName": "Sales", "members": members(&[&bo])}), 409),
        (json!({"displayName": "Readers", "members": members(&[&bo, "Users/never"])}), 400),
        (json!({"members": members(&[&bo])}), 400),
    ] {
        directory.send("PUT", &group, &whole).is(status);
        has_left();
    }
    for (value, status) in unparsable_values() {
        for verb in ["add", "remove", "replace"] {
            let body =
                format!(r#"{{"Operations": [{{"op": "{verb}", "path": "members", "value": {value}}}, {removal}]}}"#);
            directory.send_text("PATCH", &group, Some(body)).is(status);
            has_left();
        }
        directory
            .send_text("PUT", &group, Some(format!(r#"{{"displayName": "Readers", "members": {value}}}"#)))
            .is(status);
        assert!(reads(&server, "ann") && reads(&server, "bo"));
    }
    directory
        .send_text("PUT", &group, Some(r#"{"displayName": "Readers", "members": [{"value": 1e999}]}"#.to_owned()))
        .is(400);
    assert!(reads(&server, "ann") && reads(&server, "bo"));
    let ann_id = id(&ann);
    for (operations, status) in [
        (removal.clone(), 204),
        (
            json!([{"op": "remove", "path": format!("members[value eq \"{ann_id}\" or value eq \"{}\"]", id(&gone))}]),
            204,
        ),
        (json!([{"op": "remove", "path": "members", "value": [{"value": ann_id, "type": "Group"}]}]), 204),
        (json!([{"op": "remove", "path": format!("members[value eq \"{ann_id}\"].value")}]), 204),
        (json!([{"op": "remove", "path": removal["path"], "value": {}}]), 400),
        (json!([{"op": "remove", "path": removal["path"], "value": ""}]), 400),
        (json!([{"op": "remove", "path": "members", "value": [{"value": ann_id, "operation": "delete"}]}]), 400),
        (json!([{"op": "remove", "path": "members", "value": [ann_id]}]), 400),
        (json!([{"op": "remove", "value": {"members": [{"value": ann_id}]}}]), 400),
    ] {
        directory.patch(&group, operations).is(status);
        has_left();
    }
    // Neither says who is to stay.
    for unclear in [json!({}), json!({"displayName": "Readers", "members": ["ann"]})] {
        directory.send("PUT", &group, &unclear).is(400);
        assert!(reads(&server, "ann") && reads(&server, "bo"));
    }
}

fn the_last_owner_keeps_nobody_else_in_a_group(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let (group, olga) = (readers(&server, &directory), user_named(&directory, "olga"));
    directory.patch(&group, json!([adding(&[&olga])])).is(204);
    server.change("assignRole(organization: 'acme', role: 'grantbook.owner', team: 'Readers')");
    server.change("revokeRole(organization: 'acme', role: 'grantbook.owner', user: 'olga')");
    for (name, method) in [("ann", "PUT"), ("bo", "DELETE")] {
        user_in(&directory, &group, name);
        directory.send(method, &group, &json!({"displayName": "Readers", "members": []})).refused(400, "mutability");
        assert_eq!(server.holders("grantbook.organization.manage", "acme"), ["olga"]);
    }
    // A successor in the same request counts, and the key of the owner who goes ends only after it.
    let successor = json!([setting("members", members(&[&user_named(&directory, "ada")]))]);
    directory.patch(&group, successor).is(204);
    assert_eq!(server.holders("grantbook.organization.manage", "acme"), ["ada"]);
}

fn a_repeated_active_undoes_no_suspension_but_the_directorys_own(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let ann = user_in(&directory, &readers(&server, &directory), "ann");
    let put = |active: bool| directory.send("PUT", &ann, &json!({"userName": "ann", "active": active})).is(200);
    let change = |name: &str| server.user("olga").change(&format!("{name}(organization: 'acme', username: 'ann')"));
    for before in [true, false] {
        put(before);
        assert!(change("suspendMember") && !change("suspendMember"));
        for active in [true, false, true] {
            assert!(put(active)["active"] == false && !reads(&server, "ann"));
        }
        assert!(change("restoreMember") && reads(&server, "ann"));
    }
    put(false);
    let removed = directory.patch(&ann, json!([{"op": "remove", "path": "active"}])).is(200);
    assert!(removed["active"].is_null() && !reads(&server, "ann"));
    assert!(put(true)["active"] == true && reads(&server, "ann"));
}

fn a_user_whom_the_directory_never_wrote_is_only_suspended(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    server.change("assignRole(organization: 'acme', role: 'reader', user: 'ada')");
    let ada = user_named(&directory, "ada");
    for _ in 0..2 {
        directory.delete(&ada).is(204);
        assert!(!reads(&server, "ada"));
    }
    let restoring = "restoreMember(organization: 'acme', user: 'ada')";
    server.user("max").attempt(restoring).refused("FORBIDDEN");
    assert!(server.user("olga").change(restoring) && reads(&server, "ada"));
    // The provider takes her for deleted, so it creates her when she is assigned again.
    directory.delete(&ada).is(204);
    assert!(directory.create("Users", json!({"userName": "ada"})) == ada && reads(&server, "ada"));
}

#[test]
fn a_whole_group_loses_its_leavers_beyond_the_rate_limit() {
    let server = acme(Engine::Sqlite);
    let directory = Directory::of(&server);
    let group = readers(&server, &directory);
    let [_, bo, _] = ["ann", "bo", "cat"].map(|name| user_in(&directory, &group, name));
    let (cat, newcomer) = (user_named(&directory, "cat"), directory.create("Users", json!({"userName": "new"})));
    let limited = Server::flagged(Arc::clone(&server.database), &["--tenant-rate-limit", "1"]);
    let directory = Directory(directory.0.at(&limited));
    let put = |paths: &[&str]| {
        eventually(|| directory.get("Users?count=0").status == 429);
        let whole = json!({"displayName": "Readers", "externalId": "g-1", "members": members(paths)});
        directory.send("PUT", &group, &whole).status
    };
    assert!(put(&[&bo, &cat]) == 200 && !reads(&server, "ann"));
    // A request that takes nobody out has no such pass.
    eventually(|| put(&[&bo, &cat]) == 429);
    assert!(put(&[&bo, &newcomer]) == 200 && !reads(&server, "cat"));
    assert!(put(&[]) == 200 && !reads(&server, "bo"));
}
