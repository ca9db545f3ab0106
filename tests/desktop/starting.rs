//! The first minutes on an empty server.

use crate::{support::*, window::Window};

#[test]
fn the_checklist_leads_to_a_first_yes_within_25_actions() {
    let server = Server::on(Database::new(Engine::Sqlite).into());
    let mut app = Window::open(&server);
    let steps = [
        "Next: Add a permission > Key=reports.view > Create",
        "Next: Add an organization > Name=Acme Corp > Create",
        "Next: Make a role > reports.view > Create role > Short name=analyst > Create",
        "Next: Add a person > Name=Ada > Username=ada > Add",
        "Next: Check their access",
    ];
    let mut actions = 0;
    for step in steps.iter().flat_map(|steps| steps.split(" > ")) {
        // Filling a field is a click, and typing.
        actions += 1 + usize::from(step.contains('='));
        match step.split_once('=') {
            Some((field, text)) => app.fill(field, text),
            None => app.click(step),
        };
    }
    app.sees("Yes, Ada has reports.view").lacks("Next: ");
    assert_eq!(server.get("canAccess(organization: 'acme-corp', username: 'ada', permission: 'reports.view')"), true);
    assert!(actions <= 25, "{actions}");
}
