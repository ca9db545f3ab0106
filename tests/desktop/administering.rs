//! Every mutation of the API, made from the app.

use serde_json::json;

use crate::{demo, window::Window};

#[test]
fn people_teams_and_projects() {
    let server = demo();
    let mut app = Window::open(&server);
    app.clicks("Organizations > New organization")
        .fill("Short name", "acme")
        .pick("Owner", "kofi")
        .click("Create")
        .sees("Kofi Mensah");
    app.clicks("More actions > Rename organization")
        .fill("Name", "Acme Inc")
        .click("Rename")
        .sees("Organization: Acme Inc");
    app.jump("new project")
        .fill("Short name", "red")
        .click("Create")
        .clicks("More actions > Rename project")
        .fill("Name", "Rouge")
        .click("Rename");
    app.jump("new team")
        .fill("Short name", "ops")
        .click("Create")
        .clicks("More actions > Edit team")
        .fill("Short name", "sre")
        .click("Save")
        .sees("Team  ·  sre");

    app.jump("add a person")
        .click("Add")
        .sees("cannot be empty")
        .fill("Email", "noor")
        .click("Add")
        .sees("is not an email address");
    app.fill("Email", "noor@acme.example").click("Add").jump("noor");
    app.clicks("More actions > Edit details").fill("Name", "Noor").click("Save");
    app.click("Add to team").pick("Team", "ops").click("Add");
    app.clicks("More actions > Grant a permission")
        .pick("Permission", "tickets.edit")
        .pick("Where", "rouge")
        .click("Grant");
    app.clicks("More actions > Link to an account")
        .pick("Account", "lena")
        .click("Link")
        .click("Link")
        .sees("User key lena");
    assert!(server.can("lena", "tickets.view", "acme/red"));
    app.clicks("Direct grants > Revoke tickets.edit from Noor on Rouge")
        .sees("Noor loses")
        .sees("tickets.edit on Rouge")
        .click("Revoke");
    app.clicks("In teams > Remove from ops > Remove").sees("They are in no team.");

    app.jump("kofi").clicks("More actions > Deactivate > Deactivate").sees("is deactivated.");
    app.clicks("More actions > Reactivate > Reactivate").lacks("is deactivated.");
    app.clicks("People > Select Noor > Select Kofi Mensah > Assign role")
        .pick("Role", "owner")
        .clicks("Assign > Assign");
    assert_eq!(server.holders("grantbook.audit.view", "acme"), ["kofi", "lena"]);
    app.clicks("Select Noor > More actions > Revoke a role").pick("Role", "owner").clicks("Revoke > Revoke");
    assert_eq!(server.holders("grantbook.audit.view", "acme"), ["kofi"]);
    app.clicks("Select Noor > More actions > Remove from organization > Remove").lacks("Noor");
    app.clicks("Teams > Actions for ops > Delete team > Delete").sees("No teams");
    app.clicks("Projects > Actions for Rouge > Delete project > Delete").sees("No projects");
    app.clicks("Overview > More actions > Delete organization > Delete").sees("3 organizations");
}

#[test]
fn the_catalog_and_roles() {
    let server = demo();
    let mut app = Window::open(&server);
    app.jump("tidewater").clicks("Catalog > New permission").fill("Key", "lab.enter").click("Create");
    app.click("Create several").fill("Resources", "lab, lab.door").fill("Actions", "lock open").click("Create");
    app.fill("Search permissions", "lab.").sees("5 permissions");
    app.clicks("Actions for lab.enter > Edit permission").fill("Description", "Go in").click("Save").sees("Go in");
    app.clicks("Actions for lab.enter > Make it imply another").pick("Also has", "lab.door.open").click("Create");

    app.clicks("Profiles > New profile")
        .fill("Short name", "guest")
        .click("Create")
        .fill("Search permissions", "lab.")
        .clicks("All on lab > Save changes");
    app.clicks("More actions > Edit details").fill("Name", "Guest").click("Save");
    app.clicks("Catalog > Role templates > New template").fill("Short name", "visitor").click("Create");
    app.fill("Search permissions", "lab.")
        .clicks("lab.enter > Save changes > More actions > Edit details")
        .pick("Profile", "guest")
        .click("Save");

    app.clicks("Roles > Enable a template").pick("Template", "visitor").click("Enable").sees("Follows template");
    app.click("Assign role").pick("People", "mateo").click("Assign");
    app.fill("Search permissions", "lab.").clicks("lab.lock > Save changes").sees("Customized");
    app.clicks("More actions > Edit details").fill("Description", "For the day").click("Save").sees("For the day");
    app.jump("mateo").clicks("More actions > Switch profile").pick("Profile", "guest").click("Switch");
    assert!(server.can("mateo", "lab.door.open", "tidewater") && server.can("mateo", "lab.lock", "tidewater"));
    app.jump("visitor").clicks("More actions > Reset to template").sees("lab.lock in Tidewater Labs").click("Reset");

    app.clicks("Catalog > Implications")
        .fill("Search implications", "lab.")
        .clicks("Remove lab.enter → lab.door.open > Remove");
    assert!(!server.can("mateo", "lab.door.open", "tidewater") && !server.can("mateo", "lab.lock", "tidewater"));
    app.clicks("Role templates > Actions for visitor > Delete template > Delete").lacks("visitor");
    app.jump("visitor").clicks("More actions > Delete role > Delete").lacks("visitor");
    app.clicks("Catalog > Profiles > Actions for Guest > Delete profile > Delete").lacks("Guest");
    app.clicks("Permissions > Actions for lab.enter > Delete permission > Delete");
    app.clicks("Actions for lab.lock > Delete all to lock > Delete")
        .clicks("Actions for lab.door.open > Delete all on lab.door > Delete");
    assert_eq!(server.pages("permissions(search: 'lab.'", 10, "key"), ["lab.open"]);
}

#[test]
fn accounts_and_keys() {
    let server = demo();
    let mut app = Window::open(&server);
    let secret = |app: &mut Window| {
        let secret = app.texts().into_iter().find(|text| text.starts_with("gb")).unwrap();
        app.clicks("Copy > Done").lacks(&secret);
        server.with_secret(&secret)
    };
    app.clicks("Accounts > New account").fill("User key", "aaron").click("Create");
    app.clicks("Actions for aaron > Edit account").fill("Name", "Aaron").clicks("Instance administrator > Save");
    app.clicks("Actions for Aaron > Set a password")
        .fill("New password", "short")
        .click("Set password")
        .sees("8 to 1024 characters");
    app.fill("New password", "correct horse").click("Set password");
    server.anonymous().mutate("signIn(user: 'aaron', password: 'correct horse')", false, "token").data();
    let aaron = secret(app.clicks("Actions for Aaron > Issue a token > Issue"));
    assert_eq!(
        aaron.get("viewer { name viewerCanManageInstance }"),
        json!({"name": "aaron", "viewerCanManageInstance": true})
    );
    app.clicks("Actions for Aaron > Delete account > Delete").lacks("Aaron");

    let key = secret(app.clicks("API keys > New API key").fill("Name", "Shop").click("Create"));
    assert_eq!(
        key.get("viewer { level organization { slug } }"),
        json!({"level": "CHECK", "organization": {"slug": "brightside"}})
    );
    app.clicks("Actions for Shop > Rename key")
        .fill("Name", "Store")
        .clicks("Rename > Actions for Store > Revoke key > Revoke");
    key.send("{ viewer { name } }").refused("UNAUTHENTICATED");
}
