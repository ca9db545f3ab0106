//! What a review's snapshot holds.

use super::*;

crate::on_both!(
    a_snapshot_has_all_of_its_scope_and_nothing_later,
    an_item_says_who_gave_it_why_and_what_it_confers,
    items_are_compared_with_the_last_finished_review,
    starting_is_for_admins_and_has_limits,
);

fn a_snapshot_has_all_of_its_scope_and_nothing_later(engine: Engine) {
    let server = with_access(engine);
    server.change(&at_acme("suspendMember(user: 'cy')"));
    server.change(&at_acme("createTeam(slug: 'north', parent: 'sales')"));
    server.change(&at_acme("addTeamMember(team: 'north', user: 'dee')"));
    let olga = server.user("olga");
    let [all, red, sales, billing] = ["", "project: 'red'", "team: 'sales'", "permission: 'billing.manage'"]
        .map(|scope| Review::start(&olga, scope));
    server.change(&at_acme("assignRole(role: 'treasurer', user: 'dee')"));
    server.change(&at_acme("deleteRole(role: 'reader', force: true)"));

    let expected = "ada, ada editor red, ada reader, ben, ben sales, cy, cy billing.manage, dee, dee north, max, max manager, \
                    olga, olga grantbook.owner, sales editor blue";
    assert_eq!(all.names("").join(", "), expected);
    assert_eq!(
        (all.get("itemCount")["itemCount"].take(), all.field("cy billing.manage", "suspended")),
        (json!(14), json!(true))
    );
    assert_eq!(
        red.names(""),
        ["ada editor red", "ada reader", "cy billing.manage", "max manager", "olga grantbook.owner"]
    );
    assert_eq!(sales.names(""), ["ben sales", "dee north", "sales editor blue"]);
    assert_eq!(billing.names(""), ["cy billing.manage"]);
    assert_eq!(all.names("search: 'ADA red'"), ["ada editor red"]);
    let through_teams = Review::start(&olga, "permission: 'crm.read', project: 'blue'");
    assert_eq!(through_teams.names(""), ["ben sales", "dee north", "max manager", "sales editor blue"]);
}

fn an_item_says_who_gave_it_why_and_what_it_confers(engine: Engine) {
    let server = with_access(engine);
    let (olga, max) = (server.user("olga"), server.user("max"));
    let input = "{organization: 'acme', role: 'treasurer', user: 'dee'}";
    olga.send(&format!("mutation {{ assignRole(input: {input}, reason: 'Year end') {{ changed }} }}")).data();
    let review = Review::start(&olga, "reviewers: ['ben']").seen_by(&server.user("ben"));
    assert_eq!(review.field("dee treasurer", "givenBy { name }"), json!({"name": "olga"}));
    assert_eq!(review.field("dee treasurer", "givenBecause"), "Year end");
    has_all(review.field("ben sales", "confers").as_str().unwrap(), &["crm.read", "crm.write", "blue"]);
    // Max may not read the log, and a review is no way round that.
    let review = Review::start(&max, "reviewers: ['max', 'ben']");
    for caller in [max, server.user("ben")] {
        assert_eq!(review.seen_by(&caller).field("dee treasurer", "givenBecause"), Value::Null);
    }
}

fn items_are_compared_with_the_last_finished_review(engine: Engine) {
    let server = with_access(engine);
    let first = Review::start(&server, "");
    assert_eq!(first.field("ada reader", "difference"), Value::Null);
    first.decide(&["cy billing.manage"], "REVOKE").data();
    first.finish().data();
    let changes = [
        "grantPermission(permission: 'billing.manage', user: 'cy')",
        "changeRolePermissions(role: 'reader', add: ['billing.manage'])",
        "addTeamMember(team: 'board', user: 'dee')",
    ];
    server.batch(&changes.map(at_acme)).data();
    let second = Review::start(&server, "");
    let changed = second.names("filter: CHANGED");
    assert_eq!(changed, ["ada reader", "cy billing.manage", "dee board"]);
    let differences = Vec::from_iter(changed.iter().map(|item| second.field(item, "difference")));
    assert_eq!(differences, ["CONFERS_CHANGED", "REVOKED_BEFORE", "NEW"]);
    assert_eq!(second.field("ben sales", "difference"), "UNCHANGED");
}

fn starting_is_for_admins_and_has_limits(engine: Engine) {
    let server = with_access(engine);
    let start =
        |caller: &Client, more: &str| caller.mutate(&at_acme(&format!("startReview(name: 'Q1' {more})")), false, "id");
    server.change(&at_acme("grantPermission(permission: 'grantbook.assignments.manage', user: 'dee')"));
    server.change(&at_acme("grantPermission(permission: 'grantbook.access.view', user: 'ben')"));
    let acting = server.mutate("issueUserToken(user: 'olga', actor: 'support')", false, "token").value();
    for caller in [server.user("dee"), server.user("ben"), server.with_secret(acting["token"].as_str().unwrap())] {
        start(&caller, "").refused("FORBIDDEN");
    }
    let invited = server.mutate(&at_acme("addMember(username: 'una')"), false, "member { key }").value();
    start(&server, &format!("reviewers: [{}]", invited["member"]["key"])).refused("INVALID");
    for unknown in ["reviewers: ['gil']", "project: 'green'", "team: 'none'", "permission: 'no.such'"] {
        start(&server, unknown).refused("NOT_FOUND");
    }
    let reviews = Vec::from_iter((0..20).map(|_| Review::start(&server, "")));
    start(&server, "").refused("LIMIT_EXCEEDED");
    server.change(&format!("cancelReview(review: '{}')", reviews[0].id));
    assert!(reviews[0].get("id").is_null());
    start(&server, "").data();
}
