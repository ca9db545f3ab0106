//! Sign-ins and refusals.

use egui::Ui;
use grantbook_shared::client::{Variables, objects::SecurityEventKind, queries::SecurityLog};
use lucide_icons::Icon;

use crate::{
    context::Cx,
    widgets::{self, Table, Tone},
    words,
};

pub fn show(ui: &mut Ui, cx: &Cx, organization: Option<String>) {
    let search = widgets::search(ui, cx, "Search events");
    let list = cx.data.list::<SecurityLog>(Variables { organization, ..Variables::default() }, &search);
    let table = Table::new("event", &[("", 1.0), ("Times", 64.0), ("Last", 150.0)]);
    let sentence = "Refused changes show here, and so do sign-ins by organization and username.";
    table.empty(Icon::ShieldCheck, "Nothing on record", sentence).show(ui, cx, &list, |row, event| {
        let (icon, tone) = match event.kind {
            SecurityEventKind::SignedIn => (Icon::LogIn, Tone::Success),
            SecurityEventKind::SignInFailed => (Icon::Lock, Tone::Warning),
            _ => (Icon::Ban, Tone::Danger),
        };
        let source = match event.actor.as_ref().filter(|_| tone == Tone::Danger) {
            Some(actor) => format!("By {actor}, from {}", event.address),
            None => format!("From {}", event.address),
        };
        row.cell(|ui| {
            widgets::emblem(ui, icon, 28.0, tone);
            widgets::two_lines(ui, &event.summary, &source);
        });
        row.text(&words::number(event.count));
        row.muted(&words::time(event.last_at));
    });
}
