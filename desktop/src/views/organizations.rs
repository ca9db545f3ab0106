use egui::Ui;
use grantbook_shared::client::{Variables, objects::Organization, queries::AllOrganizations};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::{history, organizations},
    command::Command,
    context::{Cx, Restriction::Hidden},
    route::{Route, Screen},
    widgets::{self, Button, Table, Tone},
};

pub fn show(ui: &mut Ui, cx: &Cx) {
    parts::list_header(ui, cx, "Each has its own people, teams, projects and roles.", |ui| {
        parts::opens(ui, cx, parts::main_button("New organization"), cx.instance(), organizations::create);
        if cx.instance().is_none() {
            let erase = Button::new("Erase a deleted one").icon(Icon::Eraser);
            parts::opens(ui, cx, erase, None, history::erase_deleted_organization);
        }
    });
    let list = cx.data.list::<AllOrganizations>(Variables::default(), &widgets::search(ui, cx, "Search organizations"));
    let sentence = if cx.instance().is_none() { "Create the first one." } else { "You are not a member of any." };
    Table::new("organization", &[("", 3.0), ("You may", 2.0), ("", 40.0)])
        .empty(Icon::Building, "No organizations", sentence)
        .show(ui, cx, &list, |row, organization| {
            row.link(&format!("Open {}", organization.name), || {
                cx.queue(Command::Go(Route { organization: Some(organization.slug.clone()), screen: Screen::Overview }))
            });
            row.cell(|ui| parts::named(ui, Icon::Building, &organization.name, &organization.slug));
            let (rank, tone) = rank(organization);
            row.cell(|ui| widgets::chip(ui, rank, tone));
            row.menu(&organization.name, |ui| {
                let gate = (!organization.viewer_can_manage_organization)
                    .then_some(Hidden("Only an owner of the organization can do this."));
                parts::opens(ui, cx, Button::item("Rename organization", Icon::Pencil), gate, || {
                    organizations::rename(organization)
                });
                parts::opens(ui, cx, Button::item("Change short name", Icon::TextCursorInput), cx.instance(), || {
                    organizations::change_slug(organization)
                });
                parts::opens(ui, cx, Button::item("Delete organization", Icon::Trash).danger(), cx.instance(), || {
                    organizations::delete(cx, organization)
                });
            });
        });
}

pub fn rank(organization: &Organization) -> (&'static str, Tone) {
    match (organization.viewer_can_manage_organization, organization.viewer_can_view_access) {
        (true, _) => ("Manage everything", Tone::Accent),
        (_, true) => ("See who has access", Tone::Neutral),
        _ => ("See your own access", Tone::Neutral),
    }
}
