//! Who may see a review, and decide on its items.

use super::*;

crate::on_both!(
    only_reviewers_decide_and_that_changes_no_access,
    nobody_decides_on_their_own_access_while_another_can,
    only_its_maker_or_an_owner_takes_a_revocation_back,
    leaving_a_team_for_a_moment_does_not_make_its_role_another_persons,
    a_part_in_a_review_ends_with_the_rights_or_the_membership,
);

fn only_reviewers_decide_and_that_changes_no_access(engine: Engine) {
    let server = with_access(engine);
    let started = Review::start(&server.user("olga"), "reviewers: ['dee']");
    let review = started.seen_by(&server.user("dee"));
    started.decide(&["ada reader"], "KEEP").refused("FORBIDDEN");
    for (other, code) in [("ada", "FORBIDDEN"), ("max", "FORBIDDEN"), ("gil", "NOT_FOUND")] {
        let other = server.user(other);
        assert!(review.seen_by(&other).get("id").is_null());
        let input = format!("decideReviewItems(items: [{}], decision: KEEP)", review.field("ada reader", "id"));
        other.mutate(&input, false, "id").refused(code);
    }
    assert_eq!(server.user("max").get("reviews(organization: 'acme') { totalCount }")["totalCount"], 0);

    review.decide(&["ada reader", "ben sales", "cy billing.manage"], "KEEP").data();
    review.decide(&["cy billing.manage"], "REVOKE, note: 'Left finance'").data();
    assert_eq!(review.get("keepCount revokeCount"), json!({"keepCount": 2, "revokeCount": 1}));
    assert_eq!(review.names("filter: REVOKE"), ["cy billing.manage"]);
    assert_eq!(["decidedBy", "note"].map(|field| review.field("cy billing.manage", field)), ["dee", "Left finance"]);
    assert!(server.can("cy", "billing.manage", "acme"));
    review.finish().refused("FORBIDDEN");
    let own_choice = format!("setReviewers(review: '{}', reviewers: ['dee', 'ada'])", review.id);
    review.caller.mutate(&own_choice, false, "id").refused("FORBIDDEN");

    started.finish().data();
    started.decide(&["ada reader"], "REVOKE").refused("CONFLICT");
    started.caller.attempt(&format!("cancelReview(review: '{}')", review.id)).refused("CONFLICT");
    assert!(review.get("id").is_null());
}

fn nobody_decides_on_their_own_access_while_another_can(engine: Engine) {
    let server = with_access(engine);
    let started = Review::start(&server.user("olga"), "reviewers: ['ben', 'dee']");
    let review = started.seen_by(&server.user("ben"));
    for own in ["ben", "ben sales", "sales editor blue"] {
        assert_eq!(review.field(own, "viewerCanDecide"), false);
        review.decide(&["ada reader", own], "KEEP").refused("FORBIDDEN");
    }
    assert_eq!(review.get("keepCount")["keepCount"], 0);
    server.change(&at_acme("removeMember(user: 'dee')"));
    review.decide(&["ada reader", "ben sales"], "KEEP").data();
    assert_eq!(["ada reader", "ben sales"].map(|item| review.field(item, "selfReviewed")), [false, true]);
}

fn a_part_in_a_review_ends_with_the_rights_or_the_membership(engine: Engine) {
    let server = with_access(engine);
    let own = Review::start(&server.user("max"), "");
    let named = Review::start(&server, "reviewers: ['ben', 'dee']");
    let [suspended, returned] = ["ben", "dee"].map(|user| named.seen_by(&server.user(user)));
    assert!(
        [&own, &suspended, &returned].iter().all(|review| review.get("viewerCanDecide")["viewerCanDecide"] == true)
    );
    for change in [
        "revokeRole(role: 'manager', user: 'max')",
        "suspendMember(user: 'ben')",
        "removeMember(user: 'dee')",
        "addMember(user: 'dee')",
    ] {
        server.change(&at_acme(change));
    }
    assert!([own, suspended, returned].iter().all(|review| review.get("id").is_null()));
}

fn only_its_maker_or_an_owner_takes_a_revocation_back(engine: Engine) {
    let server = with_access(engine);
    let (max, olga) = (server.user("max"), server.user("olga"));
    let review = Review::start(&max, "reviewers: ['dee']");
    review.seen_by(&server.user("dee")).decide(&["max manager", "ada reader"], "REVOKE, note: 'Changed jobs'").data();
    let name = |reviewer: &str| {
        max.mutate(&format!("setReviewers(review: '{}', reviewers: ['{reviewer}'])", review.id), false, "id").data()
    };
    name("max");
    for item in ["max manager", "ada reader"] {
        review.decide(&[item], "REVOKE, note: 'Mine now'").data();
        review.decide(&[item], "KEEP").refused("CONFLICT");
    }
    max.attempt(&format!("cancelReview(review: '{}')", review.id)).refused("FORBIDDEN");
    name("olga");
    review.seen_by(&olga).decide(&["ada reader"], "KEEP").data();
    assert!(
        olga.get("auditLog(filter: {organization: 'acme'}) { nodes { reason } }").to_string().contains("Changed jobs")
    );
    review.finish().data();
    assert!(!server.can("max", "crm.write", "acme") && server.can("ada", "crm.read", "acme"));

    server.change(&at_acme("removeMember(user: 'dee')"));
    let page =
        server.fetch_as_admin(&format!("/export?content=evidence&organization=acme&format=html&review={}", review.id));
    has_all(&page, &["<dt>Decided by</dt><dd>dee, olga</dd>"]);
}

fn leaving_a_team_for_a_moment_does_not_make_its_role_another_persons(engine: Engine) {
    let server = with_access(engine);
    let review = Review::start(&server, "reviewers: ['ben', 'dee']").seen_by(&server.user("ben"));
    server.change(&at_acme("removeTeamMember(team: 'sales', user: 'ben')"));
    review.decide(&["sales editor blue"], "KEEP").refused("FORBIDDEN");
}
