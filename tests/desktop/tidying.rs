//! Findings, and their fixes.

use crate::{demo, window::Window};

#[test]
fn a_suggested_role_is_dismissed_and_then_named_and_adopted() {
    let server = demo();
    for user in ["ben", "dmitri", "hana"] {
        for key in ["tickets.edit", "invoices.view", "reports.run"] {
            server.change(&format!("grantPermission(organization: 'northwind', user: '{user}', permission: '{key}')"));
        }
    }
    server.change("createTeam(organization: 'northwind', slug: 'launch')");
    let holders = server.holders("tickets.edit", "northwind");
    let mut app = Window::open(&server.user("ada"));
    app.sees("Empty teams").click("Suggested roles");
    let sentence = app.texts().into_iter().find(|text| text.starts_with("A new role with")).unwrap();
    app.click(&format!("Dismiss: {sentence}")).click("Dismiss").lacks(&sentence);
    let mut app = Window::open(&server.user("ada"));
    app.click("Findings").lacks(&sentence).click("Dismissed").click(&format!("Restore: {sentence}")).click("Restore");
    app.click("Suggested roles").click(&format!("Adopt: {sentence}"));
    app.fill("Short name", "helper").click("Adopt").sees("nobody gains any").click("Adopt").lacks("A new role with");
    assert_eq!(server.holders("tickets.edit", "northwind"), holders);
    assert!(!server.get("organization(slug: 'northwind') { role(name: 'helper') { name } }")["role"].is_null());

    app.clicks("Empty teams > Delete: Nobody is in launch, or in a team below it. > Delete").lacks("Empty teams");
}

#[test]
fn a_preview_that_no_longer_holds_is_shown_anew() {
    let server = demo();
    server.change("createTeam(organization: 'northwind', slug: 'launch')");
    server.change("assignRole(organization: 'northwind', team: 'launch', role: 'bookkeeper')");
    let mut app = Window::open(&server.user("ada"));
    app.clicks("Empty teams > Delete: Nobody is in launch, or in a team below it.").sees("Nobody loses");
    server.change("addTeamMember(organization: 'northwind', team: 'launch', user: 'ben')");
    app.click("Delete").sees("changed things meanwhile").sees("Ben Lindqvist loses");
    assert!(server.can("ben", "billing.manage", "northwind"));
    app.click("Delete");
    assert!(!server.can("ben", "billing.manage", "northwind"));
}

#[test]
fn the_overview_warns_of_too_many_owners_and_a_kind_is_fixed_at_once() {
    let server = demo();
    for user in ["ben", "chloe", "dmitri", "emre", "fatima"] {
        server.change(&format!("assignRole(organization: 'northwind', role: 'grantbook.owner', user: '{user}')"));
        server.change(&format!("createTeam(organization: 'northwind', slug: 'for-{user}')"));
    }
    let mut app = Window::open(&server.user("ada"));
    app.sees("Too many owners: 6 people").click("Findings");
    assert_eq!(app.texts().iter().find(|text| ["High", "Medium", "Low"].contains(&text.as_str())).unwrap(), "High");
    app.clicks("Empty teams > Delete all 5 > Delete").lacks("Empty teams");
    assert!(server.get("organization(slug: 'northwind') { team(slug: 'for-emre') { id } }")["team"].is_null());
}
