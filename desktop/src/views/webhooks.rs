//! The state of each webhook.

use std::time::Duration;

use egui::Ui;
use grantbook_shared::v2::queries::{AllWebhooks, Variables, Webhook};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::webhooks,
    context::{Cx, Restriction::Disabled},
    widgets::{self, Button, Table, Tone},
    words,
};

/// A delivery is no change, so no news tells of it.
const REFRESH_SECONDS: f64 = 3.0;

pub fn show(ui: &mut Ui, cx: &Cx) {
    parts::list_header(ui, cx, "The server posts every change to these addresses, in order.", |ui| {
        parts::opens(ui, cx, parts::main_button("New webhook"), None, webhooks::create);
    });
    let list = cx.data.list::<AllWebhooks>(Variables::default(), &widgets::search(ui, cx, "Search addresses"));
    let table =
        Table::new("webhook", &[("", 1.0), ("State", 110.0), ("Waiting", 80.0), ("Last delivery", 150.0), ("", 40.0)]);
    table.empty(Icon::Webhook, "No webhooks", "Create one to follow changes from another program.").show(
        ui,
        cx,
        &list,
        |row, webhook| {
            row.cell(|ui| parts::named(ui, Icon::Webhook, &webhook.url, &trouble(webhook)));
            let (state, tone) = state(webhook);
            row.cell(|ui| widgets::chip(ui, state, tone));
            row.text(&words::number(webhook.waiting));
            row.muted(&webhook.delivered_at.map_or("None yet".to_owned(), words::time));
            row.menu(&webhook.url, |ui| menu(ui, cx, webhook));
        },
    );
    refresh_regularly(ui, cx);
}

fn menu(ui: &mut Ui, cx: &Cx, webhook: &Webhook) {
    if !webhook.enabled || webhook.failures > 0 {
        let label = if webhook.enabled { "Try again now" } else { "Turn on" };
        parts::opens(ui, cx, Button::item(label, Icon::Play), None, || webhooks::set_enabled(webhook, true));
    }
    if webhook.enabled {
        parts::opens(ui, cx, Button::item("Turn off", Icon::Pause), None, || webhooks::set_enabled(webhook, false));
    }
    let gate = (webhook.waiting == 0).then_some(Disabled("No event waits."));
    parts::opens(ui, cx, Button::item("Skip events", Icon::SkipForward), gate, || webhooks::skip(webhook));
    parts::opens(ui, cx, Button::item("Replay events", Icon::Rewind), None, || webhooks::replay(webhook));
    parts::opens(ui, cx, Button::item("Rotate secret", Icon::RefreshCw), None, || webhooks::rotate(webhook));
    parts::opens(ui, cx, Button::item("Delete webhook", Icon::Trash).danger(), None, || webhooks::delete(webhook));
}

pub fn state(webhook: &Webhook) -> (&'static str, Tone) {
    match webhook {
        Webhook { enabled: false, .. } => ("Off", Tone::Warning),
        Webhook { failures: 1.., .. } => ("Failing", Tone::Danger),
        Webhook { waiting: 1.., .. } => ("Delivering", Tone::Accent),
        _ => ("Up to date", Tone::Success),
    }
}

fn trouble(webhook: &Webhook) -> String {
    let mut text = webhook.last_error.clone().unwrap_or_default();
    if let Some(next) = webhook.next_attempt_at.filter(|_| webhook.enabled) {
        text += &format!("  ·  {}, next at {}", words::count(webhook.failures, "attempt"), words::time(next));
    }
    text
}

fn refresh_regularly(ui: &Ui, cx: &Cx) {
    let (now, due) = (ui.input(|input| input.time), cx.state::<Option<f64>>("refresh"));
    let mut due = due.borrow_mut();
    if cx.data.is_waiting() {
        *due = None;
    } else if due.take_if(|due| now >= *due).is_some() {
        cx.data.refresh();
    }
    ui.ctx().request_repaint_after(Duration::from_secs_f64(*due.get_or_insert(now + REFRESH_SECONDS) - now));
}
