//! Import and export, before a file is chosen.

use egui::{Key, Ui};
use grantbook_shared::{
    files::{Content, ExportOptions},
    v2::Privilege,
};
use lucide_icons::Icon;

use super::{import, parts};
use crate::{
    api::files,
    command::Command,
    context::Cx,
    theme::{self, GAP},
    widgets::{self, Button, Input, Tone},
};

pub fn show(ui: &mut Ui, cx: &Cx) {
    if import::show(ui, cx) {
        return;
    }
    parts::list_header(ui, cx, "Bring people in from a spreadsheet, or take access out as a file.", |_| {});
    widgets::heading(ui, "Import");
    widgets::card(ui).inner_margin(28).show(ui, |ui| {
        ui.vertical_centered(|ui| {
            widgets::emblem(ui, Icon::FileUp, 44.0, Tone::Accent);
            widgets::heading(ui, "Drop a file on this window");
            widgets::muted(
                ui,
                "People as CSV, XLSX or ODS, or a policy as YAML or JSON. You see the plan before anything changes.",
            );
            Button::new("Choose a file").primary().run(ui, || import::choose(cx));
            let path = cx.state::<String>("path");
            let input = Input::new("Path of a file", &mut path.borrow_mut())
                .hint("Or type its path, and press Enter")
                .width(320.0)
                .show(ui);
            if input.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
                import::dropped(cx, files::typed(&path.borrow()));
            }
        });
    });
    ui.add_space(GAP);
    widgets::heading(ui, "Export");
    let exports = [
        (
            Content::Review,
            Icon::Table,
            "Access list",
            "Who has which permission, where, and through what. It opens in Excel.",
        ),
        (Content::Audit, Icon::ScrollText, "Audit log", "Every change in this organization. It opens in Excel."),
        (Content::Policy, Icon::FileCode, "Policy", "This organization's people, teams, projects and roles, as YAML."),
    ];
    widgets::card(ui).inner_margin(14).show(ui, |ui| {
        for (content, icon, name, sentence) in exports {
            if content != Content::Review {
                ui.separator();
            }
            widgets::sides(
                ui,
                |ui| export(ui, cx, name, options(cx.slug(), content)),
                |ui| parts::named(ui, icon, name, sentence),
            );
        }
        if cx.instance().is_none() {
            ui.separator();
            let sentence = "The catalog, the accounts and every organization, as YAML.";
            let button = |ui: &mut Ui| export(ui, cx, "Whole instance", options(None, Content::Policy));
            widgets::sides(ui, button, |ui| parts::named(ui, Icon::Server, "Whole instance", sentence));
        }
    });
    widgets::line(ui, "No export holds a password, key or token.", theme::small(), theme::colors(ui).muted);
}

pub fn options(organization: Option<String>, content: Content) -> ExportOptions {
    let mut options = ExportOptions::default();
    (options.organization, options.content) = (organization, Some(content));
    options
}

pub fn export(ui: &mut Ui, cx: &Cx, name: &str, options: ExportOptions) {
    let gate = cx.instance().and(cx.may(if options.content == Some(Content::Audit) {
        Privilege::ViewAudit
    } else {
        Privilege::ViewAccess
    }));
    Button::new("Export")
        .icon(Icon::Download)
        .name(format!("Export: {name}"))
        .gate(gate)
        .run(ui, || cx.queue(Command::Export(options)));
}
