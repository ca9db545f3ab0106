//! One file a screen. A view draws, and queues commands.

mod accounts;
mod attention;
mod audit;
mod audit_details;
mod audit_tables;
mod catalog;
mod cells;
mod checklist;
mod compare;
mod directory;
mod explorer;
mod files;
mod findings;
mod graph;
mod import;
mod import_people;
mod invitations;
mod keys;
mod organizations;
mod overview;
mod parts;
mod past;
mod people;
mod person;
mod projects;
mod receipt;
mod requests;
mod review;
mod reviews;
mod roles;
mod security;
mod suggestions;
mod team_tree;
mod teams;
mod webhooks;

pub use attention::inbox_size;
pub use checklist::show as checklist;
use egui::Ui;
pub use explorer::open as ask;
pub use import::dropped;

use crate::{context::Cx, route::Screen};

pub fn show(ui: &mut Ui, cx: &Cx) {
    match &cx.route.screen {
        Screen::Overview => overview::show(ui, cx),
        Screen::People => people::show(ui, cx),
        Screen::Person(key) => person::show(ui, cx, key),
        Screen::Teams => teams::list(ui, cx),
        Screen::Team(slug) => teams::one(ui, cx, slug),
        Screen::Projects => projects::list(ui, cx),
        Screen::Project(slug) => projects::one(ui, cx, slug),
        Screen::Roles => roles::list(ui, cx),
        Screen::Role(name) => roles::one(ui, cx, name),
        Screen::NewRole => roles::new(ui, cx),
        Screen::Explorer => explorer::show(ui, cx),
        Screen::Compare => compare::show(ui, cx),
        Screen::Findings => findings::show(ui, cx),
        Screen::Requests => requests::show(ui, cx),
        Screen::Reviews => reviews::show(ui, cx),
        Screen::Review(id) => review::show(ui, cx, id),
        Screen::Receipt(leaver) => receipt::show(ui, cx, leaver),
        Screen::Audit => audit::show(ui, cx),
        Screen::Files => files::show(ui, cx),
        Screen::Keys => keys::show(ui, cx),
        Screen::Directory => directory::show(ui, cx),
        Screen::Organizations => organizations::show(ui, cx),
        Screen::Accounts => accounts::show(ui, cx),
        Screen::Catalog => catalog::show(ui, cx),
        Screen::Webhooks => webhooks::show(ui, cx),
        Screen::Profile(key) => catalog::profile(ui, cx, key),
        Screen::Template(name) => catalog::template(ui, cx, name),
    }
}
