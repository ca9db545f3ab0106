//! Connecting an identity provider over SCIM, and how it is doing.

use egui::Ui;
use grantbook_shared::client::{objects::Directory, queries::DirectoryStatus};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::directory,
    context::Cx,
    route::Screen,
    theme::{self, GAP},
    widgets::{self, Button, Tone},
    words,
};

pub fn show(ui: &mut Ui, cx: &Cx) {
    let status = cx.data.get::<DirectoryStatus>(cx.here());
    parts::list_header(ui, cx, "Entra, Okta or another provider keeps people and teams current, over SCIM.", |ui| {
        let gate = cx.person_or_instance();
        parts::opens(ui, cx, parts::main_button("Connect a directory"), gate, || directory::connect(cx));
    });
    let Some(status) = widgets::awaiting(ui, cx, &status) else { return };
    if let Some(sentence) = &status.stopped {
        widgets::notice(ui, Tone::Danger, Icon::TriangleAlert, sentence);
    }
    widgets::card(ui).inner_margin(14).show(ui, |ui| facts(ui, cx, status));
    ui.add_space(GAP);
    widgets::heading(ui, "Last refused");
    match status.last_refusal.as_ref().zip(status.last_refused_at) {
        Some((refusal, time)) => {
            widgets::notice(ui, Tone::Warning, Icon::Ban, refusal);
            widgets::muted(ui, &format!("{}  ·  The audit log has the earlier ones.", words::time(time)));
        }
        None => drop(widgets::muted(ui, "None of its requests is on record as refused.")),
    }
    ui.add_space(GAP);
    let advice =
        "Assign roles to the directory's teams. To let it fill a team that you made, edit that team and hand it over.";
    widgets::paragraph(ui, advice, theme::colors(ui).muted);
}

fn facts(ui: &mut Ui, cx: &Cx, status: &Directory) {
    let address = directory::address(cx);
    let copy = |ui: &mut Ui| {
        if Button::new("Copy").icon(Icon::Copy).name("Copy the address").show(ui).clicked() {
            ui.ctx().copy_text(address.clone());
        }
    };
    widgets::sides(ui, copy, |ui| parts::named(ui, Icon::Link, "Address", &address));

    let called = match status.last_called_at {
        Some(time) => format!("It last called about {}.", words::time(time)),
        None if status.connected && status.stopped.is_some() => "It has not called with its new key.".to_owned(),
        None if status.connected => "It has not called yet.".to_owned(),
        None if status.stopped.is_some() => "Those who leave keep their access until you connect it again.".to_owned(),
        None => "Connecting makes the key that the provider needs.".to_owned(),
    };
    let [people, teams] = [(status.member_count, "person"), (status.team_count, "team")]
        .map(|(count, noun)| words::count(count as usize, noun));
    let state = match status.stopped {
        Some(_) => "Stopped",
        None if status.connected && status.last_called_at.is_none() => "Waiting for the first call",
        None if status.connected => "Connected",
        None => "Not connected",
    };
    let rows = [
        (Icon::KeyRound, state, called, "Show keys", Screen::Keys),
        (Icon::Users, "It manages", format!("{people} and {teams}"), "Show teams", Screen::Teams),
    ];
    for (icon, name, detail, label, screen) in rows {
        ui.separator();
        widgets::sides(
            ui,
            |ui| Button::new(label).run(ui, || cx.go(screen)),
            |ui| parts::named(ui, icon, name, &detail),
        );
    }
}
