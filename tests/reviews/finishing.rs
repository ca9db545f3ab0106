//! Applying a review's revocations.

use super::*;
use crate::directories::client::Directory;

crate::on_both!(
    finishing_is_one_change_with_a_preview_and_says_what_is_kept,
    finishing_meets_the_guards_of_whoever_finishes,
    a_revocation_follows_its_access_through_renames_and_merges,
    a_revocation_reaches_what_was_deleted_and_made_again,
    a_revocation_returns_to_its_own_row_when_a_merge_is_undone,
    a_review_names_what_a_directory_would_undo,
);

fn finishing_is_one_change_with_a_preview_and_says_what_is_kept(engine: Engine) {
    let server = with_access(engine);
    let review = Review::start(&server.user("olga"), "");
    review.decide(&["ada editor red", "ben", "cy billing.manage", "max manager"], "REVOKE").data();
    server.change(&at_acme("revokeRole(role: 'manager', user: 'max')"));
    assert_eq!(review.names("filter: LEAVERS"), ["ben"]);
    let stored = server.database.dump();
    let preview =
        review.caller.mutate(&format!("finishReview(review: '{}')", review.id), true, "impact { usersLosing }");
    assert_eq!((preview.value()["impact"]["usersLosing"].take(), server.database.dump()), (json!(3), stored));

    let change = review.finish().value()["changeId"].take();
    let checks = [("ada", "crm.write", "acme/red"), ("ben", "crm.read", "acme/blue"), ("cy", "billing.manage", "acme")];
    assert!(
        checks.iter().all(|(user, key, scope)| !server.can(user, key, scope)) && server.can("ada", "crm.read", "acme")
    );
    let outcomes =
        ["ada editor red", "ben sales", "max manager", "ada reader"].map(|item| review.field(item, "removed"));
    assert_eq!(json!(outcomes), json!([true, true, false, null]));
    assert_eq!(review.names("filter: KEPT_OTHERWISE"), ["ada editor red"]);
    assert_eq!(review.field("ada editor red", "keptAccess"), "crm.read through role reader organization-wide");
    assert_eq!(review.get("changeId finishedBy"), json!({"changeId": change, "finishedBy": "olga"}));
    review.finish().refused("CONFLICT");
}

fn finishing_meets_the_guards_of_whoever_finishes(engine: Engine) {
    let server = with_access(engine);
    let (max, olga) = (server.user("max"), server.user("olga"));
    for (caller, item, code) in
        [(&max, "cy billing.manage", "ESCALATION"), (&olga, "olga grantbook.owner", "LAST_OWNER")]
    {
        let review = Review::start(caller, "");
        review.decide(&["ada reader", item], "REVOKE").data();
        review.finish().refused(code);
        assert!(server.can("ada", "crm.read", "acme") && review.get("finishedAt")["finishedAt"].is_null());
    }
    server.change(&at_acme("changeRolePermissions(role: 'manager', remove: ['grantbook.members.manage'])"));
    for (item, is_allowed) in [("dee", false), ("ada reader", true)] {
        let review = Review::start(&max, "");
        review.decide(&[item], "REVOKE").data();
        assert_eq!(review.finish().code(), if is_allowed { "OK" } else { "FORBIDDEN" });
    }
}

fn a_revocation_follows_its_access_through_renames_and_merges(engine: Engine) {
    let server = with_access(engine);
    let una =
        server.mutate(&at_acme("addMember(username: 'una')"), false, "member { key }").value()["member"]["key"].take();
    server.change(&at_acme("assignRole(role: 'treasurer', username: 'una')"));
    let review = Review::start(&server, "");
    review
        .decide(&[&format!("{} treasurer", una.as_str().unwrap()), "ada editor red", "cy billing.manage"], "REVOKE")
        .data();
    for change in [
        "linkMember(username: 'una', account: 'dee', merge: true)",
        "renameProject(project: 'red', slug: 'crimson')",
        "revokePermission(permission: 'billing.manage', user: 'cy')",
        "grantPermission(permission: 'billing.manage', user: 'cy')",
    ] {
        server.change(&at_acme(change));
    }
    review.finish().data();
    assert!(server.holders("billing.manage", "acme").is_empty() && !server.can("ada", "crm.write", "acme/crimson"));
}

fn a_review_names_what_a_directory_would_undo(engine: Engine) {
    let server = with_access(engine);
    let directory = Directory::of(&server);
    let path = directory.create("Users", json!({"userName": "una"}));
    directory.create("Groups", json!({"displayName": "Pilots", "members": [{"value": path.rsplit('/').next()}]}));
    let review = Review::start(&server, "");
    let place = review.names("").into_iter().find(|name| name.starts_with("grantbook.") && name.contains(' ')).unwrap();
    review.decide(&[&place, "ben sales"], "REVOKE").data();
    assert_eq!(review.names("filter: DIRECTORY_MAY_UNDO"), [place]);
}

fn a_revocation_reaches_what_was_deleted_and_made_again(engine: Engine) {
    let server = with_access(engine);
    let una =
        server.mutate(&at_acme("addMember(username: 'una')"), false, "member { key }").value()["member"]["key"].take();
    let review = Review::start(&server, "");
    let marked = [una.as_str().unwrap(), "ada reader", "ada editor red", "ben sales", "cy"];
    review.decide(&marked, "REVOKE").data();
    for change in [
        "removeMember(username: 'una') addMember(username: 'UNA') assignRole(role: 'editor', username: 'una')",
        "deleteRole(role: 'reader', force: true) createRole(name: 'reader', permissions: ['crm.read']) assignRole(role: 'reader', user: 'ada')",
        "deleteProject(project: 'red') createProject(slug: 'red') assignRole(role: 'editor', user: 'ada', project: 'red')",
        "deleteTeam(team: 'sales') createTeam(slug: 'sales') addTeamMember(team: 'sales', user: 'ben') assignRole(role: 'editor', team: 'sales')",
        "removeMember(user: 'cy') addMember(user: 'cy') assignRole(role: 'editor', user: 'cy')",
    ] {
        change.split_inclusive(')').for_each(|step| assert!(server.change(&at_acme(step.trim()))));
    }
    assert_eq!(server.holders("crm.read", "acme/red").len(), 5);
    review.finish().data();
    assert_eq!(server.holders("crm.read", "acme/red"), ["max"]);
    assert!(marked.iter().all(|item| review.field(item, "removed") == true));
}

fn a_revocation_returns_to_its_own_row_when_a_merge_is_undone(engine: Engine) {
    let server = with_access(engine);
    let una =
        server.mutate(&at_acme("addMember(username: 'una')"), false, "member { key }").value()["member"]["key"].take();
    server.change(&at_acme("createRole(name: 'twin', permissions: ['crm.read'])"));
    server.change(&at_acme("assignRole(role: 'twin', user: 'ben')"));
    let review = Review::start(&server, "");
    review.decide(&[una.as_str().unwrap(), "ada reader", "ben twin"], "REVOKE").data();
    let findings = server.get("findings(organization: 'acme') { list(kind: SAME_ROLES) { nodes { id } } }");
    let role_merge = format!("tidy(findings: {:?})", column(&findings["list"], "id"));
    for merge in ["linkMember(username: 'una', account: 'dee', merge: true)", &role_merge] {
        server.undo(&server.change_id(&at_acme(merge))).data();
    }
    review.finish().data();
    let members = server.get("organization(slug: 'acme') { members { nodes { key } } }");
    assert_eq!(column(&members["members"], "key"), ["ada", "ben", "cy", "dee", "max", "olga"]);
    assert_eq!(server.holders("crm.read", "acme"), ["max"]);
    assert!(review.field("dee", "removed").is_null());
}
