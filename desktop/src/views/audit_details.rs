//! What opens from a line of the audit log: a change with its entries, and an entry with its states.

use egui::{Grid, ScrollArea, Ui, vec2};
use grantbook_shared::{
    client::objects::{AuditAction, CallerType},
    v2::queries::{AuditChange, AuditEntry, AuditFilter, AuditLog, Variables},
    wording::{self, field_as_words},
};
use lucide_icons::Icon;
use serde_json::Value;

use crate::{
    context::Cx,
    dialog::prompts,
    theme,
    widgets::{self, Button, Table, Tone},
    words,
};

/// An entry's summary over a detail, behind the mark of its action.
pub fn summary(ui: &mut Ui, entry: &AuditEntry, detail: &str) {
    let (icon, tone) = match entry.action {
        AuditAction::Created => (Icon::Plus, Tone::Success),
        AuditAction::Deleted => (Icon::Minus, Tone::Danger),
        _ => (Icon::Pencil, Tone::Accent),
    };
    widgets::emblem(ui, icon, 28.0, tone);
    widgets::two_lines(ui, &entry.summary, detail);
}

pub fn by(entry: &AuditEntry) -> String {
    let actor = &entry.actor;
    match actor.kind {
        CallerType::User => format!("By {}", wording::actor(&actor.display_name, actor.impersonator.as_deref())),
        CallerType::ApiKey => format!("With the key “{}”", actor.display_name),
        _ => "From the command line".to_owned(),
    }
}

/// Lists the entries of a change, and returns whether it was closed. One that is chosen goes into `opened`.
pub fn change(ui: &Ui, cx: &Cx, change: &AuditChange, opened: &mut Option<AuditEntry>) -> bool {
    let headline = &change.headline;
    let (mut filter, mut variables) = (AuditFilter::default(), Variables::default());
    (filter.organization, filter.change_id) = (headline.organization.clone(), headline.change_id.clone());
    variables.filter = Some(filter);
    modal(ui, "audit change", headline, |ui| {
        let list = cx.data.list::<AuditLog>(variables, &widgets::search(ui, cx, "Search this change"));
        let height = (ui.available_height() - 60.0).min(34.0 + 48.0 * change.entry_count as f32).max(130.0);
        ui.allocate_ui(vec2(ui.available_width(), height), |ui| {
            Table::new("step", &[("", 1.0)]).show(ui, cx, &list, |row, entry| {
                row.link(&format!("Details of: {}", entry.summary), || *opened = Some(entry.clone()));
                row.cell(|ui| summary(ui, entry, ""));
            });
        });
    })
}

/// Shows an entry's states before and after, and returns whether it was closed.
pub fn entry(ui: &Ui, entry: &AuditEntry) -> bool {
    let fields = entry.after.as_ref().or(entry.before.as_ref()).and_then(Value::as_object);
    modal(ui, "audit entry", entry, |ui| {
        ScrollArea::vertical().max_height(360.0).auto_shrink([false, true]).show(ui, |ui| {
            Grid::new("states").spacing([20.0, 10.0]).min_col_width(110.0).max_col_width(220.0).show(ui, |ui| {
                for heading in ["", "Before", "After"] {
                    ui.weak(heading);
                }
                for field in fields.into_iter().flat_map(|fields| fields.keys()) {
                    ui.end_row();
                    ui.weak(field_as_words(field));
                    let [before, after] = [&entry.before, &entry.after]
                        .map(|state| plainly(state.as_ref().map_or(&Value::Null, |state| &state[field])));
                    let color = if before == after { theme::colors(ui).muted } else { theme::colors(ui).text };
                    for text in [before, after].iter() {
                        widgets::paragraph(ui, text, color);
                    }
                }
            });
        });
    })
}

fn modal(ui: &Ui, id: &str, entry: &AuditEntry, content: impl FnOnce(&mut Ui)) -> bool {
    let ((closed, _), escaped) = prompts::modal(ui.ctx(), id, 600.0, &entry.summary, |ui| {
        let request = entry.request_id.as_ref().map(|id| format!("  ·  Request {id}")).unwrap_or_default();
        widgets::muted(ui, &format!("{}  ·  {}{request}", by(entry), words::time(entry.created_at)));
        if let Some(reason) = &entry.reason {
            widgets::paragraph(ui, &format!("Reason: {reason}"), theme::colors(ui).text);
        }
        content(ui);
        prompts::buttons(ui, Button::new("Close"), "", ui.memory(|memory| memory.focused().is_none()))
    });
    closed || escaped
}

fn plainly(value: &Value) -> String {
    match value {
        Value::Null => "–".to_owned(),
        Value::Bool(on) => if *on { "Yes" } else { "No" }.to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            words::some_of(&items.iter().filter_map(Value::as_str).take(100).collect::<Vec<_>>(), items.len())
        }
        other => other.to_string(),
    }
}
