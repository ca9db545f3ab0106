//! Undo, past access, erasure and webhooks, from the app.

use chrono::{Days, Local};
use grantbook_desktop::egui::{Key, Modifiers};
use serde_json::Value;

use crate::{
    demo,
    support::{Receiver, eventually},
    window::Window,
};

/// This moment as the explorer takes it, in a second of its own.
fn pause_and_take_time() -> String {
    std::thread::sleep(std::time::Duration::from_secs(1));
    Local::now().format("%Y-%m-%d %H:%M:%S").to_string()
}

#[test]
fn a_deletion_is_undone_from_the_toast_and_from_the_log() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    let can_pay = || server.can("fatima", "billing.manage", "northwind");
    app.clicks("Teams > Actions for Finance > Delete team > Delete");
    assert!(!can_pay());
    app.click("Undo").sees("Undo this change?").sees("Fatima Haddad gains").click("Undo").sees("Change undone.");
    assert!(can_pay());

    let deletion = r#"deleteTeam(input: {organization: "northwind", team: "support"}, reason: "Reorganization")"#;
    server.user("ada").send(&format!("mutation {{ {deletion} {{ changed }} }}")).data();
    app.click("Audit log").sees("An undo").sees("more steps").sees("“Reorganization”");
    app.click(r#"Details of: Deleted team "Customer Support""#)
        .sees("Reason: Reorganization")
        .sees(r#"from team "Customer Support""#);
    app.click("Close")
        .fill("Search changes", "reorganization")
        .clicks(r#"Undo: Deleted team "Customer Support" > Undo"#);
    assert!(server.can("emre", "tickets.edit", "northwind"));
    app.click(r#"Undo: Deleted team "Customer Support""#).sees("since").lacks("gains");
}

#[test]
fn a_change_of_the_catalog_offers_no_undo() {
    let server = demo();
    let mut app = Window::open(&server);
    app.clicks("Accounts > New account").fill("User key", "new").click("Create").sees("Account created.").lacks("Undo");
}

#[test]
fn the_explorer_answers_for_a_past_moment_and_a_former_member() {
    let server = demo();
    let before = pause_and_take_time();
    server.change("removeMember(organization: 'northwind', user: 'fatima')");
    let mut app = Window::open(&server.user("ada"));
    app.clicks("Access explorer > Who can…?").pick("Permission", "billing.manage").lacks("Fatima");
    app.fill("As of", &before).sees("These had it").click("Explain Fatima Haddad");
    app.sees("Yes, Fatima Haddad had billing.manage").sees("bookkeeper through finance");
    app.pick("Person", "ben").sees("did not have").pick("Person", "fatima").sees("Yes, Fatima Haddad had");
    app.pick("Permission", "billing.audit").sees("No permission was called billing.audit").lacks("No, ");
    for (date, fault) in [("2001-01-01", "History begins on"), ("2999-01-01", "future"), ("27-01-01", "year-month-day")]
    {
        app.fill("As of", date).sees(fault);
    }
    Window::open(&server.user("priya")).click("Access explorer").lacks("As of");
}

#[test]
fn the_log_is_narrowed_to_dates_and_a_former_member_who_is_then_erased() {
    let server = demo();
    server.change("deleteUser(user: 'fatima')");
    let mut app = Window::open(&server);
    let [yesterday, today] = [1, 0].map(|days| (Local::now().date_naive() - Days::new(days)).to_string());
    app.jump("northwind").click("Audit log").pick("About", "fatima").sees(r#"Removed member "Fatima"#).lacks("Ben");
    app.clicks("Period: > Between dates").fill("Last day", &yesterday).sees("Nothing in the log fits");
    app.fill("First day", &today).sees("before the first").fill("Last day", &today).sees("Removed member");

    let path = server.database.folder().join("log.csv").display().to_string();
    app.clicks("Kind: > Removed > Export: These changes").fill("Save as", &path).press(Modifiers::NONE, Key::Enter);
    let rows = std::fs::read_to_string(&path).unwrap();
    assert!(rows.lines().skip(1).all(|row| row.contains(",Deleted,") && row.contains("Fatima")), "{rows}");
    let manifest: Value = serde_json::from_slice(&std::fs::read(path + ".manifest.json").unwrap()).unwrap();
    assert_eq!(manifest["rows"], rows.lines().count() - 1);
    app.sees(&format!("with {} rows", manifest["rows"]));

    app.click("Erase Fatima Haddad").sees("cannot be undone").click("Erase").sees("Person erased.");
    assert!(server.database.whole_dump().iter().all(|row| !row.to_lowercase().contains("fatima")));
}

#[test]
fn a_webhook_shows_its_state_and_is_skipped_past() {
    let (server, receiver) = (demo(), Receiver::start());
    receiver.answers(Some("503 Busy\r\nRetry-After: 3600"));
    let mut app = Window::open(&server);
    app.clicks("Webhooks > New webhook").fill("Address", &receiver.url).click("Create").sees("whsec_").click("Done");
    server.change("createTeam(organization: 'northwind', slug: 'skipped')");
    eventually(|| app.settle().shows("Failing"));
    let actions = format!("Actions for {}", receiver.url);
    receiver.answers(Some("204 No Content"));
    app.sees("503").click(&actions).clicks("Skip events > All that wait > Skip");
    eventually(|| app.settle().shows("Up to date"));
    let has_team = || receiver.taken().iter().any(|delivery| delivery.json()["data"]["subject"] == "skipped");
    assert!(!has_team());

    app.click(&actions).click("Replay events").fill("From", "soon").click("Replay").sees("year-month-day");
    app.fill("From", "2001-01-01").click("Replay");
    eventually(has_team);
    app.click(&actions).clicks("Turn off > Turn off").sees("Off");
    app.click(&actions).clicks("Delete webhook > Delete").sees("No webhooks");
}
