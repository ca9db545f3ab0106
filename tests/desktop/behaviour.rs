//! What holds on every screen.

use grantbook_desktop::egui::{Key, Modifiers};
use serde_json::json;

use crate::{demo, support::*, window::Window};

#[test]
fn a_draft_survives_an_ended_sign_in_and_leaving_it_asks() {
    let server = demo();
    server.change("setPassword(user: 'ada', password: 'correct horse')");
    let mut app = Window::open(&server.anonymous());
    app.fill("Email, username or user key", "ada").fill("Your password", "correct horse").click("Sign in");
    app.jump("bookkeeper").click("All on deploys").sees("3 unsaved changes");
    app.click("People").sees("Leave without saving?").click("Keep editing").sees("3 unsaved changes");

    server.change("setPassword(user: 'ada', password: 'battery staple')");
    // Another admin's edit meanwhile is not undone by saving.
    server.change("setRolePermissions(organization: 'northwind', role: 'bookkeeper', permissions: ['billing.manage', 'tickets.view'])");
    app.click("Refresh").sees("Sign in again").fill("Your password", "battery staple").click("Sign in");
    app.sees("3 unsaved changes").click("Save changes").sees("Permissions saved.").lacks("unsaved");
    assert!(["deploys.manage", "tickets.view"].iter().all(|key| server.can("fatima", key, "northwind")));
    app.click("billing.manage").clicks("People > Discard and leave").sees("12 people");
    assert!(server.can("fatima", "billing.manage", "northwind"));
}

#[test]
fn the_matrix_bars_what_the_profile_does_not_allow_and_previews_a_loss() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    assert_eq!(app.jump("contractor").reason("billing.manage"), "The profile Contractor does not allow this.");
    app.click("All view in Delivery")
        .click("deploys.run")
        .click("Save changes")
        .sees("deploys.run on Mobile App")
        .lacks("1 person loses deploys");
    app.click("Save");
    assert_eq!(
        server.get("effectivePermissions(user: 'ines', organization: 'northwind', project: 'mobile')"),
        json!(["deploys.view", "projects.view"])
    );
}

#[test]
fn a_reply_never_lands_in_another_organization() {
    let server = demo();
    let mut app = Window::open(&server);
    app.jump("northwind").click("People").pick("Organization", "tide").sees("Mateo Rossi").lacks("Ben Lindqvist");
    // Going back asks for northwind's people, and going forward leaves before they arrive.
    for _ in 0..10 {
        app.0.key_press_modifiers(Modifiers::ALT, Key::ArrowLeft);
        app.0.run_steps(3);
        app.0.key_press_modifiers(Modifiers::ALT, Key::ArrowRight);
        app.0.step();
        for _ in 0..4 {
            app.0.step();
            app.lacks("Ben Lindqvist");
        }
    }
    app.settle().click("Back").sees("Ben Lindqvist").lacks("Mateo Rossi");
}

#[test]
fn a_long_list_pages_and_draws_only_what_is_in_view() {
    let keys: Vec<_> = (0..450).map(|number| format!("person-{number:03}")).collect();
    let each = |field: &str| keys.iter().map(|key| json!({field: key})).collect::<Vec<_>>();
    let policy = json!({"users": each("key"), "organizations": [{"slug": "big", "members": each("user"), "teams": [{"slug": "all"}]}]});
    let server = Server::with(Engine::Sqlite, &policy.to_string());
    let mut app = Window::open(&server);
    app.click("People").sees("450 people").sees("person-000").lacks("person-030");
    app.scroll("Open person-003", 30_000.0);
    app.settle().settle().sees("person-449").lacks("person-000");
    app.fill("Search people", "nobody").sees("No matches").fill("Search people", "person-");
    app.clicks("Select everyone listed > Add to team").pick("Team", "all").click("Add").lacks("selected");
    assert_eq!(server.database.count("team_members"), 450);
}

#[test]
fn the_keyboard_alone_is_enough() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    let [enter, tab] = [Key::Enter, Key::Tab].map(|key| move |app: &mut Window| _ = app.press(Modifiers::NONE, key));
    app.jump("new team").write("night-shift");
    enter(&mut app);
    app.sees("Team created.").jump("assign a role");
    for search in ["bookkeeper", "", "", "emre"] {
        if !search.is_empty() {
            enter(&mut app);
            enter(app.write(search));
        }
        tab(&mut app);
    }
    while !app.control("Assign").is_focused() {
        tab(&mut app);
    }
    enter(&mut app);
    assert!(server.can("emre", "billing.manage", "northwind"));

    app.control("More actions").focus();
    enter(app.settle());
    tab(&mut app);
    tab(&mut app);
    enter(&mut app);
    app.sees("Delete the team night-shift?")
        .lacks("Edit team")
        .press(Modifiers::NONE, Key::Escape)
        .lacks("Delete the team");
}

#[test]
fn an_idle_window_does_not_repaint() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    for screen in ["overview", "people", "bookkeeper", "access explorer", "audit log", "new team"] {
        app.jump(screen).0.run_steps(8);
        assert!(!app.0.ctx.has_requested_repaint(), "{screen}: {:?}", app.0.ctx.repaint_causes());
    }
}

#[test]
fn the_screen_follows_what_others_change() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.click("Teams").lacks("night-shift");
    // The subscription starts a moment after the screen, so the change is repeated until it is heard.
    let mut count = 0..;
    eventually(|| {
        server
            .change(&format!("createTeam(organization: 'northwind', slug: 'a-night-shift-{}')", count.next().unwrap()));
        std::thread::sleep(std::time::Duration::from_millis(300));
        app.settle().shows("night-shift")
    });
    server.change("setUserActive(user: 'ada', active: false)");
    eventually(|| app.settle().shows("Sign in again"));
}

#[test]
fn a_save_sends_only_what_was_changed() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    // Each dialog is open before the other admin's change, so that no refresh can bring that in.
    app.jump("bookkeeper").click("billing.manage").click("Save changes").sees("loses");
    server.change("changeRolePermissions(organization: 'northwind', role: 'bookkeeper', add: ['tickets.edit'])");
    app.click("Save").sees("Permissions saved.");
    assert!(server.can("fatima", "tickets.edit", "northwind") && !server.can("fatima", "billing.manage", "northwind"));

    server.change("createRole(organization: 'northwind', name: 'temp')");
    app.click("Refresh").jump("temp").clicks("More actions > Edit details").fill("Description", "For now");
    server.change("updateRole(organization: 'northwind', role: 'temp', profile: 'contractor')");
    app.click("Save").sees("Role saved.");
    let role = server.get("organization(slug: 'northwind') { role(name: 'temp') { description profile { key } } }");
    assert_eq!(role["role"], json!({ "description": "For now", "profile": { "key": "contractor" } }));
}

#[test]
fn a_preview_shows_the_keys_that_would_end_and_taking_one_over_does_not_save_it() {
    let server = demo();
    server.change("assignRole(organization: 'northwind', role: 'grantbook.owner', user: 'ben')");
    let key = server.user("ben").key("CHECK", Some("northwind"));
    let mut app = Window::open(&server.user("ada"));
    app.jump("Ben Lindqvist").clicks("More actions > Offboard").sees("1 API key will stop working: CHECK key");
    app.clicks("Cancel > API keys > Actions for CHECK key > Take over key").sees("ben knows its secret");
    app.click("Take over").sees("API key taken over.").sees("Owners Ada Okafor and ben");
    app.jump("Ben Lindqvist").clicks("More actions > Offboard").sees("stop working").click("Remove");
    key.send("{ viewer { name } }").refused("UNAUTHENTICATED");
}

#[test]
fn no_number_of_gains_hides_a_loss() {
    let server = demo();
    let resources = json!(Vec::from_iter((0..1100).map(|number| format!("a{number}"))));
    server.change(&format!("createPermissions(resources: {resources}, actions: ['view'], module: 'Many')"));
    let mut app = Window::open(&server.user("ada"));
    app.jump("bookkeeper").fill("Search permissions", "billing").click("billing.manage");
    app.fill("Search permissions", "many").click("All view in Many").click("Save changes");
    app.sees("billing.manage in Northwind").sees("losses first");
}

#[test]
fn refreshes_do_not_pile_up_at_a_slow_server() {
    let server = demo();
    let mut app = Window::open(&server);
    let signal =
        |name: &str| run(std::process::Command::new("kill").args([name, &server.process.id().to_string()])).succeeds();
    let mut statements_for = |refreshes: usize| {
        let before = server.metric("sql_statements_total");
        signal("-STOP");
        for _ in 0..refreshes {
            app.0.key_press(Key::F5);
            app.0.step();
        }
        signal("-CONT");
        app.settle();
        server.metric("sql_statements_total") - before
    };
    let (one, many) = (statements_for(1), statements_for(30));
    assert!(one > 0 && many < 5 * one, "{many} statements for 30 refreshes, and {one} for one");
}
