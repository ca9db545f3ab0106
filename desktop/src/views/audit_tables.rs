//! The audit log as a table: change by change, or step by step.

use egui::Ui;
use grantbook_shared::v2::queries::{AuditChange, AuditEntry, AuditFilter, AuditLog, ChangeLog, Variables};
use lucide_icons::Icon;

use super::{audit_details, parts};
use crate::{
    actions::history,
    context::Cx,
    widgets::{Button, Row, Table},
    words,
};

pub const NO_MATCH: &str = "Nothing in the log fits the filters.";

/// One line for each change. It opens to the change's entries, or to its only one.
pub fn changes(ui: &mut Ui, cx: &Cx, filter: AuditFilter) {
    let (opened_change, opened_entry) = (cx.state::<Option<AuditChange>>("change"), cx.state("entry"));
    let names_organization = filter.organization.is_none();
    table(NO_MATCH).show(ui, cx, &cx.data.list::<ChangeLog>(variables(filter), ""), |row, change| {
        let entry = &change.headline;
        row.link(&format!("Details of: {}", entry.summary), || match change.entry_count {
            1 => drop(opened_entry.replace(Some(entry.clone()))),
            _ => drop(opened_change.replace(Some(change.clone()))),
        });
        let others =
            (change.entry_count > 1).then(|| format!("With {}", words::count(change.entry_count - 1, "more step")));
        let whole = others.as_ref().map_or(entry.summary.clone(), |others| format!("{}. {others}.", entry.summary));
        cells(row, cx, entry, others, names_organization, &whole);
    });
    let opened_entry = &mut *opened_entry.borrow_mut();
    opened_change.borrow_mut().take_if(|change| audit_details::change(ui, cx, change, opened_entry));
    opened_entry.take_if(|entry| audit_details::entry(ui, entry));
}

/// One line for each entry.
pub fn entries(ui: &mut Ui, cx: &Cx, filter: AuditFilter, search: &str, when_empty: &str) {
    let opened = cx.state::<Option<AuditEntry>>("entry");
    let names_organization = filter.organization.is_none();
    table(when_empty).show(ui, cx, &cx.data.list::<AuditLog>(variables(filter), search), |row, entry| {
        row.link(&format!("Details of: {}", entry.summary), || drop(opened.replace(Some(entry.clone()))));
        let whole = format!("{}. All that was done together with this is undone too.", entry.summary);
        cells(row, cx, entry, None, names_organization, &whole);
    });
    opened.borrow_mut().take_if(|entry| audit_details::entry(ui, entry));
}

fn table(when_empty: &str) -> Table<'_> {
    Table::new("change", &[("", 1.0), ("When", 150.0), ("", 40.0)]).empty(Icon::ScrollText, "No changes", when_empty)
}

fn variables(filter: AuditFilter) -> Variables {
    let mut variables = Variables::default();
    variables.filter = Some(filter);
    variables
}

/// `others` counts the change's other entries, and `whole` says what an undo would take back.
fn cells(row: &mut Row, cx: &Cx, entry: &AuditEntry, others: Option<String>, names_organization: bool, whole: &str) {
    let place = entry.organization.as_ref().filter(|_| names_organization).map(|slug| format!(" in {slug}"));
    let details = [
        others,
        Some(audit_details::by(entry) + &place.unwrap_or_default()),
        entry.undoes.as_ref().map(|_| "An undo".to_owned()),
        entry.reason.as_ref().map(|reason| format!("“{reason}”")),
    ];
    row.cell(|ui| audit_details::summary(ui, entry, &Vec::from_iter(details.into_iter().flatten()).join("  ·  ")));
    row.muted(&words::time(entry.created_at));
    row.end(|ui| {
        if let Some(id) = entry.change_id.as_ref().filter(|_| may_be_undone(entry)) {
            let undo = Button::symbol(Icon::Undo2, &format!("Undo: {}", entry.summary));
            parts::opens(ui, cx, undo, None, || history::undo(id.inner(), whole));
        }
    });
}

/// Requests, reviews and dismissals change access only by an approval or by finishing.
fn may_be_undone(entry: &AuditEntry) -> bool {
    let state = entry.after.as_ref().or(entry.before.as_ref());
    let changes_no_access = state.is_some_and(|state| {
        let is_unapproved = state.get("state").is_some_and(|state| state != "APPROVED");
        is_unapproved
            || state["finished"] == false
            || ["reviewers", "dismissed"].iter().any(|key| state.get(key).is_some())
    });
    entry.organization.is_some() && !changes_no_access
}
