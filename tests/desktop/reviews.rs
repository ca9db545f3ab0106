//! Reviews and requests.

use grantbook_desktop::egui::{Key, Modifiers};
use serde_json::json;

use crate::{demo, support::*, window::Window};

#[test]
fn a_review_is_decided_by_keyboard_and_finished_with_evidence() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.clicks("Reviews > Start a review").fill("Name", "Q1").click("Start").sees("0 of ");
    app.fill("Search items", "fatima");
    for key in [Key::ArrowDown, Key::K, Key::R] {
        app.press(Modifiers::NONE, key);
    }
    app.sees("2 of ").sees("Chosen: Keep Fatima Haddad: Membership").sees("Chosen: Revoke Fatima Haddad: Place in");
    app.click("Revoke Fatima Haddad: Membership")
        .clicks("Overview")
        .sees("The review Q1 is under way")
        .lacks("Undo: Marked");
    app.clicks("Reviews > Open Q1").fill("Search items", "ben").clicks("Decide all listed > Save");
    assert!(server.can("fatima", "invoices.view", "northwind"));

    app.click("Finish")
        .sees("It removes Fatima Haddad from the organization")
        .sees("Fatima Haddad loses")
        .click("Finish");
    assert!(
        !server.can("fatima", "invoices.view", "northwind") && server.can("ben", "deploys.run", "northwind/storefront")
    );
    let path = server.database.folder().join("q1.html").display().to_string();
    app.sees("Finished on").clicks("Evidence > As a page to print").fill("Save as", &path).click("Save");
    has_all(&std::fs::read_to_string(path).unwrap(), &["Fatima Haddad", "Removed", "Ada Okafor"]);
}

#[test]
fn a_reviewer_needs_no_other_right_and_leaves_their_own_access_to_another() {
    let server = demo();
    let start = "startReview(organization: 'northwind', name: 'Web', team: 'web', reviewers: ['ben', 'ada'])";
    server.mutate(start, false, "id").data();
    let mut app = Window::open(&server.user("ben"));
    app.sees("The review Web is under way").clicks("Reviews > Open Web");
    assert!(app.reason("Keep Ben Lindqvist: Place in web").contains("your own access") && !app.offers("Finish"));
    app.clicks("Decide all listed > Save");
    let undecided =
        server.get("reviews(organization: 'northwind') { nodes { items(filter: KEEP) { nodes { user } } } }");
    let kept = column(&undecided["nodes"][0]["items"], "user");
    assert!(!kept.is_empty() && !kept.contains(&"ben".to_owned()));
}

#[test]
fn a_member_asks_after_a_no_and_an_approver_decides() {
    let server = demo();
    let mut member = Window::open(&server.user("emre"));
    member.click("Access explorer").pick("Permission", "deploys.run").pick("Where", "checkout").sees("No, ");
    let offer = member.texts().into_iter().find(|text| text.starts_with("Ask for the role")).unwrap();
    member.click(&offer).click("Send").sees("This is needed.").fill("Why you need it", "On call").click("Send");

    let mut owner = Window::open(&server.user("ada"));
    owner.sees("1 request waits for your decision.").click("Requests").sees("On call");
    let approval = owner.texts().into_iter().find(|text| text.starts_with("Approve: ")).unwrap();
    owner.click(&approval).sees("deploys.run on Checkout").click("Approve").sees("Nothing waits for your decision.");
    assert!(server.can("emre", "deploys.run", "northwind/checkout"));
    assert_eq!(
        server.get("auditLog(first: 1) { nodes { reason } }")["nodes"],
        json!([{"reason": "Requested: On call"}])
    );
    member.click("Requests").sees("Approved");
}
