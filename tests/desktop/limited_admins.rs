//! Admins who may not view all access.

use crate::{demo, window::Window};

#[test]
fn a_projects_admin_gives_roles_on_their_project_and_sees_no_other() {
    let server = demo();
    server.change("grantPermission(organization: 'northwind', user: 'ben', permission: 'grantbook.assignments.manage', project: 'storefront')");
    let mut app = Window::open(&server.user("ben"));
    assert!(["Teams", "Findings", "Audit log", "API keys"].iter().all(|section| !app.offers(section)));
    app.click("Roles").sees("Maintainer").lacks("Bookkeeper");
    app.click("Projects").lacks("Checkout").clicks("Open Storefront > Assign role");
    app.pick("Role", "maintainer").pick("People", "emre").click("Assign").sees("Role assigned.");
    assert!(server.can("emre", "deploys.run", "northwind/storefront"));
    app.click("Assignments").sees("Emre Yılmaz").lacks("Checkout");
}

#[test]
fn a_member_manager_sees_the_people_whom_they_add_and_offboard() {
    let server = demo();
    server.change("grantPermission(organization: 'northwind', user: 'ben', permission: 'grantbook.members.manage')");
    let mut app = Window::open(&server.user("ben"));
    app.click("People")
        .sees("Ada Okafor")
        .click("Add a person")
        .fill("Name", "Una Berg")
        .fill("Username", "una")
        .clicks("Add > Done");
    app.jump("una berg").sees("Their access is not shown");
    assert!(!app.offers("Assign role"));
    app.clicks("More actions > Offboard > Remove").sees("Una Berg has no access").sees("Only an owner can check these");
}
