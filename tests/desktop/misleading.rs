//! What a screen must not leave unsaid.

use egui_kittest::kittest::{NodeT, Queryable};
use grantbook_desktop::egui::{Key, Modifiers, OutputCommand};

use crate::{demo, support::*, window::Window};

#[test]
fn a_wide_or_built_in_gain_is_confirmed_and_takes_a_reason() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.jump("staff").fill("Search permissions", "secrets.view").clicks("secrets.view > Save changes");
    app.sees("people gain access: ").press(Modifiers::NONE, Key::Enter).lacks("people gain access");
    assert!(!server.can("emre", "secrets.view", "northwind"), "Enter has confirmed it");
    app.click("Save changes").fill("Reason", "Incident 12").click("Save").sees("Permissions saved.");
    assert_eq!(column(&server.get("auditLog(first: 1) { nodes { reason } }"), "reason"), ["Incident 12"]);

    app.jump("emre").click("Assign role").pick("Role", "team manager").click("Assign");
    app.sees("1 person gains access: Emre Yılmaz. That includes rights in Grantbook itself").lacks("Role assigned.");
}

#[test]
fn a_default_teams_role_and_a_teams_move_are_confirmed_though_nobody_gains() {
    let server = demo();
    server.change("createTeam(organization: 'northwind', slug: 'newcomers', name: 'Newcomers', isDefault: true)");
    let mut app = Window::open(&server.user("ada"));
    app.jump("newcomers").click("Assign role").pick("Role", "bookkeeper").click("Assign");
    app.sees("every new person gets this role").sees("nobody gains any").click("Assign").sees("Role assigned.");
    app.clicks("More actions > Edit team")
        .pick("Part of", "web")
        .click("Save")
        .sees("nobody gains any")
        .lacks("Team saved.");
}

#[test]
fn a_teams_role_is_not_taken_for_the_persons_own() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.jump("ben lindqvist").clicks("Team roles > Actions for Staff of Everyone > Revoke from all of Everyone");
    app.sees("Revoke Staff from all of Everyone?").press(Modifiers::NONE, Key::Enter).lacks("Access revoked.");
    app.clicks("Actions for Staff of Everyone > Leave team")
        .sees("Remove Ben Lindqvist from Everyone?")
        .click("Cancel");
    assert!(app.click("Actions for Viewer of Engineering").reason("Leave team").contains("a team below it"));
}

#[test]
fn holders_are_those_of_any_scope_and_so_is_their_export() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    assert!(!server.can("ben", "deploys.run", "northwind"));
    app.jump("Who can deploys.run?").sees("Where: Anywhere").sees("Ben Lindqvist").sees("Storefront");
    let path = server.database.folder().join("holders.csv").display().to_string();
    app.click("Export: Holders").fill("Save as", &path).click("Save");
    assert!(std::fs::read_to_string(path).unwrap().contains("Ben Lindqvist"));
    app.click("Explain Ben Lindqvist").sees("Yes, Ben Lindqvist has deploys.run on");
    app.clicks("Audit log > Sign-ins and refusals").lacks("Export: ");
}

#[test]
fn the_first_source_explains_the_scope() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    let texts = app.jump("ben lindqvist").fill("Search permissions", "deploys.view").texts();
    let scope = texts.iter().position(|text| text == "Whole organization").unwrap();
    assert_eq!(texts[scope + 1], "Viewer through Web in Engineering");
}

#[test]
fn a_team_counts_the_people_below_it_and_a_removal_names_the_suspended() {
    let server = demo();
    server.change("suspendMember(organization: 'northwind', user: 'emre')");
    let mut app = Window::open(&server.user("ada"));
    app.jump("engineering").sees("0 direct, ").lacks("Nobody is in this team");
    app.clicks("People > State: > Suspended > Select everyone listed > More actions > Remove from organization");
    app.sees("They are Emre Yılmaz and Oskar Brandt.");
}

#[test]
fn a_new_person_gets_a_role_on_one_project_and_a_message_and_escape_asks_first() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.jump("add a person").fill("Username", "zoe").press(Modifiers::NONE, Key::Escape).sees("Close without saving?");
    app.press(Modifiers::NONE, Key::Escape).lacks("Close without saving?");
    app.jump("add a person")
        .fill("Username", "zoe")
        .pick("Roles", "bookkeeper")
        .pick("Where those roles count", "checkout");
    app.click("Add");
    let can = |project: &str| {
        server.get(&format!(
            "canAccess(organization: 'northwind', username: 'zoe', permission: 'billing.manage', project: {project})"
        ))
    };
    assert!(can("'checkout'") == true && can("null") == false);

    app.control("Copy a message to send").click();
    let mut copied = String::new();
    eventually(|| {
        app.0.step();
        for command in &app.0.output().platform_output.commands {
            if let OutputCommand::CopyText(text) = command {
                copied.clone_from(text);
            }
        }
        !copied.is_empty()
    });
    has_all(&copied, &["Northwind Outfitters", &server.url, "gbi_"]);
}

#[test]
fn a_slug_follows_from_the_name() {
    let server = demo();
    let mut app = Window::open(&server);
    app.clicks("Organizations > New organization").fill("Name", "Acme Corp.").click("Create");
    app.sees("Organization: Acme Corp.").sees("knows it as acme-corp");
}

#[test]
fn namesakes_differ_in_the_palette_and_a_directory_waits_for_its_first_call() {
    let server = demo();
    server.change("addMember(organization: 'northwind', name: 'Ben Lindqvist', email: 'other@northwind.example')");
    server.key("SCIM", Some("northwind"));
    let mut app = Window::open(&server.user("ada"));
    app.click("Directory").sees("Waiting for the first call").lacks("Connected");
    app.press(Modifiers::COMMAND, Key::K).write("lindqvist");
    let rows = app.0.query_all_by_label("Ben Lindqvist").filter_map(|row| row.accesskit_node().description());
    has_all(&rows.collect::<String>(), &["other@northwind.example", "ben@northwind.example"]);
}

#[test]
fn an_idle_screen_says_when_the_server_has_gone() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.jump("ben deploys.run storefront").sees("Yes, Ben");
    eventually(|| server.metric("subscriptions") > 0);
    let _database = server.kill();
    eventually(|| app.settle().shows("may be out of date"));
}
