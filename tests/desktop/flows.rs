//! An admin's day.

use grantbook_desktop::egui::{Key, Modifiers};

use crate::{demo, support::*, window::Window};

#[test]
fn an_owner_makes_a_role_assigns_explains_revokes_and_finds_it_in_the_log() {
    let server = demo();
    server.change("setPassword(user: 'ada', password: 'correct horse')");
    let mut app = Window::open(&server.anonymous());
    app.fill("Email, username or user key", "ada@example.com").fill("Your password", "wrong horse").click("Sign in");
    app.sees("The user or the password is wrong.")
        .fill("Your password", "correct horse")
        .press(Modifiers::NONE, Key::Enter);
    app.sees("Northwind Outfitters").sees("12 People");

    app.clicks("Roles > New role")
        .fill("Search permissions", "secrets")
        .click("secrets.manage")
        .sees("1 selected")
        .sees("3 implied");
    app.click("Create role").fill("Short name", "viewer").click("Create").sees("already exists");
    app.fill("Short name", "keeper").fill("Name", "Secret Keeper").click("Create").sees("Role created.");

    app.clicks("Assign role > A team")
        .pick("Team", "support")
        .pick("Where", "ware")
        .click("Assign")
        .sees("Role assigned.");
    assert!(
        server.can("emre", "secrets.view", "northwind/warehouse") && !server.can("emre", "secrets.view", "northwind")
    );

    app.click("Access explorer").pick("Person", "emre").pick("Permission", "secrets.view");
    app.sees("No, Emre Yılmaz does not have secrets.view across the organization").sees("only on the projects below");
    app.pick("Where", "warehouse").sees("Yes, Emre Yılmaz has secrets.view on Warehouse");
    for node in [
        "Customer Support, Team",
        "Secret Keeper, Warehouse",
        "secrets.manage, Permission",
        "secrets.edit, Implied",
        "secrets.view, Allowed",
    ] {
        app.sees(node);
    }

    app.click("Revoke Secret Keeper from all of Customer Support on Warehouse");
    app.sees("2 people lose access: Chloé Marchand and Emre Yılmaz.")
        .sees("Emre Yılmaz loses")
        .sees("secrets.manage on Warehouse");
    assert!(server.can("emre", "secrets.view", "northwind/warehouse"), "the preview changed something");
    app.click("Revoke").sees("No role, team or grant gives it to them.");
    assert!(!server.can("emre", "secrets.view", "northwind/warehouse"));

    app.click("Audit log").pick("Made by", "ada").clicks("Kind: > Removed");
    app.sees("1 change").sees(r#"Revoked role "keeper" from team "Customer Support" on project "Warehouse""#);
    app.click("Sign out").sees("Server address");
}

#[test]
fn a_limited_admin_is_told_what_they_may_not_do() {
    let server = demo();
    let mut app = Window::open(&server.user("priya"));
    assert!(!app.offers("Audit log") && !app.click("Roles").offers("New role"));
    assert!(app.click("Open Bookkeeper").reason("billing.manage").contains("permission to manage roles"));
    app.clicks("Teams > Open Finance > Add people").pick("People", "priya").click("Add");
    app.sees("billing.manage organization-wide, which you do not hold").lacks("Added to the team.");
    assert!(!server.can("priya", "billing.manage", "northwind"));

    let mut app = Window::open(&server.user("ben"));
    assert!(!app.sees("Your access").sees("Viewer through Web").offers("People"));
    Window::open(&server.key("CHECK", None)).sees("This key can only check access.");
}

#[test]
fn the_server_goes_away_and_comes_back() {
    let server = demo();
    let (mut app, address) = (Window::open(&server), server.url.replace("http://", ""));
    app.jump("northwind").click("People").sees("Ada Okafor");
    let database = server.kill().0;
    app.click("Refresh").sees("Cannot reach").sees("Ada Okafor");
    app.click("Teams").sees("This could not be loaded");
    app.click("New team").fill("Short name", "night-shift").click("Create").lacks("Team created.");

    let server = Server::start(database, |command| {
        command.env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY).env("GRANTBOOK_LISTEN", address)
    });
    app.click("Create").sees("Team created.").lacks("Cannot reach");
    let database = server.kill().0;
    app.click("Teams").sees("Cannot reach");
    let address = app.texts().iter().find(|text| text.starts_with("127.0.0.1:")).unwrap().clone();
    let _server = Server::start(database, |command| {
        command.env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY).env("GRANTBOOK_LISTEN", address)
    });
    app.click("Retry now").lacks("Cannot reach").sees("night-shift");
}
