//! Connecting a directory, from the app.

use serde_json::json;

use crate::{demo, support::Client, window::Window};

#[test]
fn an_owner_connects_a_directory_and_is_warned_of_what_it_would_undo() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.click("Directory").sees("Not connected").sees(&format!("{}/scim/v2", server.url));
    app.click("Connect a directory").fill("Name", "Okta").click("Make a key");
    let key = app.texts().into_iter().find(|text| text.starts_with("gbk_")).unwrap();
    app.click("Done").sees("It has not called yet.");

    for (endpoint, resource, status) in [
        ("Users", json!({"userName": "noor", "displayName": "Noor Aziz"}), 201),
        ("Groups", json!({"displayName": "Auditors"}), 201),
        ("Groups", json!({"displayName": "Finance"}), 409),
    ] {
        let request = Client::http().post(format!("{}/scim/v2/{endpoint}", server.url)).bearer_auth(&key);
        assert_eq!(request.json(&resource).send().unwrap().status(), status);
    }
    app.click("Refresh").sees("1 person and 1 team").sees("An owner can hand it to the directory");
    app.jump("noor").sees("Managed by the directory").clicks("More actions > Edit details");
    app.sees("The directory manages Noor Aziz, and may undo this.").click("Cancel");
    app.jump("finance").click("Add people").lacks("may undo").click("Cancel");
    app.clicks("More actions > Edit team > Hand it to the directory > Save").sees("Managed by the directory");
    app.click("Add people").sees("The directory manages Finance");
}

#[test]
fn an_owner_sees_that_offboarding_has_stopped_and_whom_to_confirm() {
    let server = demo();
    let within = |change: &str| change.replacen('(', "(organization: 'northwind', ", 1);
    server.change(&within("assignRole(role: 'grantbook.owner', user: 'ben')"));
    server.change(&within("grantPermission(permission: 'grantbook.members.manage', user: 'priya')"));
    let secret = server.user("priya").invite("organization: 'northwind', username: 'noor'");
    server.anonymous().accept(&secret, "password: 'correct horse'").data();
    server.user("ben").key("SCIM", Some("northwind"));
    server.change(&within("updateTeam(team: 'finance', managedByDirectory: true)"));
    server.change(&within("suspendMember(user: 'ben')"));

    let mut app = Window::open(&server.user("ada"));
    app.sees("Offboarding has stopped").click("Directory").sees("Stopped").sees("a new SCIM key");
    app.click("Findings").sees("Offboarding has stopped");
    app.jump("noor").sees("Unconfirmed").clicks("More actions > Confirm who they are > Confirm");
    app.sees("Confirmed.").lacks("Unconfirmed");
}
