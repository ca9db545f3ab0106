//! Dropping files on the window.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use grantbook_desktop::egui::{DroppedFile, Key, Modifiers};

use crate::{
    demo,
    support::{Engine, Server, acme, at_acme},
    window::Window,
};

#[derive(Debug)]
struct Dropped(PathBuf);

impl DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|failure| failure.to_string())
    }
}

fn drop_file<'a>(app: &'a mut Window, server: &Server, name: &str, content: &str) -> &'a mut Window {
    server.database.write(name, content);
    app.0.input_mut().dropped_files.push(Arc::new(Dropped(server.database.folder().join(name))));
    app.settle()
}

#[test]
fn a_spreadsheet_is_mapped_mended_previewed_and_imported() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    drop_file(&mut app, &server, "hires.csv", "Contact;Poste\nnoor@example.com;Bookkeeper\nomar@example.com;veiwer\n");
    app.sees("No column says who a row is about").clicks("Contact: > Email").clicks("Poste: > Roles");
    assert_eq!(app.sees("Row 3").sees(r#"Did you mean "viewer"?"#).reason("Import"), "Mend the problems first.");
    server.database.write("hires.csv", "Contact;Poste\nnoor@example.com;Bookkeeper\nomar@example.com;viewer\n");
    app.click("Read the file again").sees("6 to add").sees(r#"Added member "omar@example.com""#);
    assert_eq!(server.holders("billing.manage", "northwind").len(), 2);
    app.click("Import").sees("Imported: 6 added").sees("Drop a file");
    assert_eq!(server.holders("billing.manage", "northwind").len(), 3);
}

#[test]
fn pruning_says_who_loses_access_before_it_does() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    drop_file(&mut app, &server, "policy.yaml", "organizations: [{slug: northwind, grants: []}]");
    assert_eq!(app.reason("Import"), "There is nothing to change.");
    app.clicks("Remove what the file lacks > Who gains and loses")
        .sees(r#""Emre Yılmaz" loses deploys.view on project "Checkout""#);
    app.click("Import, and take access from 2 people").sees("2 removed");
    assert!(!server.can("emre", "deploys.view", "northwind/checkout"));
}

#[test]
fn a_sync_names_its_layout_and_shows_whom_it_would_suspend() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    drop_file(&mut app, &server, "okta.csv", "login,firstName,lastName,email\nada,Ada,Okafor,ada@northwind.example\n");
    app.sees("Okta's template").click("Sync, and suspend the rest").sees("raise the limit of 20%");
    app.clicks("Suspend: > Any number")
        .sees("Include Ben Lindqvist")
        .click("Changes")
        .sees(r#"Suspended member "Ben Lindqvist""#);
    assert!(server.can("ben", "deploys.run", "northwind/storefront"));
    let import = app.texts().into_iter().find(|text| text.starts_with("Import, and take access from")).unwrap();
    app.click(&import).sees("Imported:");
    assert!(!server.can("ben", "deploys.run", "northwind/storefront"));
}

#[test]
fn without_a_file_dialog_paths_can_be_typed() {
    let server = acme(Engine::Sqlite);
    let path = |name: &str| server.database.folder().join(name).display().to_string();
    let mut window = Window::open(&server.user("olga"));
    window.clicks("Import and export > Export: Policy").fill("Save as", "acme.yaml").click("Save").sees("whole path");
    window.fill("Save as", &path("missing/acme.yaml")).click("Save").sees("Cannot save");
    window.fill("Save as", &path("acme.yaml")).click("Save").sees("Saved ");
    assert!(std::fs::read_to_string(path("acme.yaml")).unwrap().contains("slug: acme"));
    window.click("Export: Policy").fill("Save as", &path("acme.yaml")).sees("will be replaced").click("Cancel");
    window.fill("Path of a file", &path("acme.yaml")).press(Modifiers::NONE, Key::Enter).sees("A policy document.");
}

#[test]
fn columns_with_one_header_or_none_are_mapped_by_their_position() {
    let server = acme(Engine::Sqlite);
    let mut app = Window::open(&server.user("olga"));
    drop_file(&mut app, &server, "twins.csv", "user,role,,user\ncy,reader,red,dee\n");
    app.sees("both hold the user").clicks("Column 4: user: > Ignore").clicks("Column 3: > Project");
    app.sees("1 to add").click("Import").sees("Imported: 1 added");
    assert!(server.can("cy", "crm.read", "acme/red") && !server.can("cy", "crm.read", "acme"));
    assert!(!server.can("dee", "crm.read", "acme/red"));
}

#[test]
fn a_syncs_plan_goes_by_person_and_someone_can_be_left_out() {
    let server = acme(Engine::Sqlite);
    server.change(&at_acme("removeMember(user: 'ada')"));
    let mut app = Window::open(&server.user("olga"));
    drop_file(&mut app, &server, "hr.csv", "user,username,team\nolga\nmax\n,ada\nben,,board\ncy\n");
    app.click("Sync, and suspend the rest").sees("Returns").sees("Keeps other teams").sees("Is suspended");
    app.clicks("Include ada > Include dee").lacks("Returns").lacks("Is suspended").click("Import").sees("Imported:");
    let members = server.get("organization(slug: 'acme') { members(filter: {suspended: false}) { totalCount } }");
    assert_eq!(members["members"]["totalCount"], 5);
}
