use chrono::{DateTime, TimeDelta, Utc};
use egui::{Grid, ScrollArea, Ui};
use grantbook_shared::{
    client::{
        Variables,
        objects::{AuditAction, AuditEntry, AuditFilter, AuditSubjectType, CallerType},
        queries::AuditLog,
    },
    v2::Privilege,
    wording::{self, field_as_words},
};
use lucide_icons::Icon;
use serde_json::Value;

use super::{files, parts, security};
use crate::{
    choice::{Choice, Source},
    context::Cx,
    dialog::prompts,
    theme,
    widgets::{self, Button, Picker, Table, Tick, Tone},
    words,
};

const ACTIONS: [(&str, Option<AuditAction>); 4] = [
    ("Any change", None),
    ("Added", Some(AuditAction::Created)),
    ("Edited", Some(AuditAction::Updated)),
    ("Removed", Some(AuditAction::Deleted)),
];
/// Each with its hours.
const PERIODS: [(&str, Option<i64>); 5] = [
    ("Any time", None),
    ("Last hour", Some(1)),
    ("Last 24 hours", Some(24)),
    ("Last 7 days", Some(7 * 24)),
    ("Last 30 days", Some(30 * 24)),
];

#[derive(Default)]
struct Filters {
    actor: Option<Choice>,
    subject: Option<Choice>,
    action: usize,
    period: usize,
    since: Option<DateTime<Utc>>,
    everywhere: bool,
}

pub fn show(ui: &mut Ui, cx: &Cx) {
    let filters = cx.state::<Filters>("filters");
    let filters = &mut *filters.borrow_mut();
    parts::list_header(ui, cx, "Every change, with who made it and when.", |ui| {
        files::export(
            ui,
            cx,
            "Whole log",
            files::options(cx.slug().filter(|_| !filters.everywhere), grantbook_shared::files::Content::Audit),
        );
        if cx.instance().is_none() && cx.organization.is_some() {
            let label = "Whole instance";
            filters.everywhere ^= widgets::checkbox(ui, Tick::of(filters.everywhere.into(), 1), label, label).clicked();
        }
    });
    let everywhere = filters.everywhere || cx.organization.is_none();
    if widgets::tabs(ui, cx, &["Changes", "Sign-ins and refusals"]) == 1 {
        return security::show(ui, cx, cx.slug().filter(|_| !everywhere));
    }
    let people = if everywhere { Source::Accounts } else { Source::People };
    let toolbar = ui.horizontal(|ui| {
        let width = ((ui.available_width() - 280.0 - 4.0 * theme::GAP) / 4.0).min(200.0);
        let search = widgets::search(ui, cx, "Search changes");
        Picker::new("Made by", people.clone()).or("By anyone").width(width).one(ui, cx, &mut filters.actor);
        Picker::new("About", people).or("About anyone").width(width).one(ui, cx, &mut filters.subject);
        widgets::select(ui, "Kind", width, &ACTIONS, &mut filters.action);
        if widgets::select(ui, "Period", width, &PERIODS, &mut filters.period) {
            filters.since = PERIODS[filters.period].1.map(|hours| Utc::now() - TimeDelta::hours(hours));
        }
        search
    });
    let [actor, subject] =
        [&filters.actor, &filters.subject].map(|choice| choice.as_ref().map(|choice| choice.value.clone()));
    let organization = cx.slug().filter(|_| !everywhere);
    table(
        ui,
        cx,
        AuditFilter {
            organization,
            actor,
            subject,
            action: ACTIONS[filters.action].1,
            since: filters.since,
            subject_type: None,
        },
        &toolbar.inner,
    );
}

pub fn recent(ui: &mut Ui, cx: &Cx) {
    table(ui, cx, AuditFilter { organization: cx.slug(), ..AuditFilter::default() }, "");
}

/// All changes that concern one member, team or role, also under its earlier names.
pub fn history(ui: &mut Ui, cx: &Cx, kind: AuditSubjectType, subject: &str) {
    if let Some(reason) = cx.may(Privilege::ViewAudit) {
        return widgets::placeholder(ui, Icon::Lock, "This is not open to you", reason);
    }
    let (subject_type, subject) = (Some(kind), Some(subject.to_owned()));
    let search = widgets::search(ui, cx, "Search changes");
    table(ui, cx, AuditFilter { organization: cx.slug(), subject_type, subject, ..AuditFilter::default() }, &search);
}

fn table(ui: &mut Ui, cx: &Cx, filter: AuditFilter, search: &str) {
    let opened = cx.state::<Option<AuditEntry>>("entry");
    let names_organization = filter.organization.is_none();
    let none = if filter.subject_type.is_some() {
        "The log has no change to it."
    } else {
        "Nothing in the log fits the filters."
    };
    let list = cx.data.list::<AuditLog>(Variables { filter: Some(filter), ..Variables::default() }, search);
    let table = Table::new("change", &[("", 1.0), ("When", 150.0)]).empty(Icon::ScrollText, "No changes", none);
    table.show(ui, cx, &list, |row, entry| {
        row.link(&format!("Details of: {}", entry.summary), || drop(opened.replace(Some(entry.clone()))));
        let (icon, tone) = match entry.action {
            AuditAction::Created => (Icon::Plus, Tone::Success),
            AuditAction::Deleted => (Icon::Minus, Tone::Danger),
            _ => (Icon::Pencil, Tone::Accent),
        };
        let place = entry
            .organization
            .as_ref()
            .filter(|_| names_organization)
            .map(|slug| format!(" in {slug}"))
            .unwrap_or_default();
        row.cell(|ui| {
            widgets::emblem(ui, icon, 28.0, tone);
            widgets::two_lines(ui, &entry.summary, &format!("{}{place}", by(entry)));
        });
        row.muted(&words::time(entry.created_at));
    });
    opened.borrow_mut().take_if(|entry| details(ui, entry));
}

fn by(entry: &AuditEntry) -> String {
    match entry.actor.kind {
        CallerType::User => format!("By {}", wording::actor(&entry.actor.name, entry.actor.impersonator.as_deref())),
        CallerType::ApiKey => format!("With the key “{}”", entry.actor.name),
        _ => "From the command line".to_owned(),
    }
}

/// Returns whether it was closed.
fn details(ui: &Ui, entry: &AuditEntry) -> bool {
    let fields = entry.after.as_ref().or(entry.before.as_ref()).and_then(Value::as_object);
    let ((closed, _), escaped) = prompts::modal(ui.ctx(), "audit entry", 600.0, &entry.summary, |ui| {
        widgets::muted(ui, &format!("{}  ·  {}", by(entry), words::time(entry.created_at)));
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
