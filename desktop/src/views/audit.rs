//! The audit log, and the parts of it that other screens show.

use chrono::{DateTime, TimeDelta, Utc};
use egui::Ui;
use grantbook_shared::{
    Code, Result,
    client::objects::{AuditAction, AuditSubjectType},
    files::{Content, ExportOptions},
    v2::{
        Privilege,
        queries::{AuditChange, AuditEntry, AuditFilter, AuditLog, ChangeLog, Variables},
    },
};
use lucide_icons::Icon;

use super::{audit_details, files, parts, security};
use crate::{
    actions::history,
    choice::{Choice, Source},
    context::Cx,
    dates,
    theme::GAP,
    widgets::{self, Button, Input, Picker, Table, Tick},
    words,
};

const SEARCH: &str = "Search changes";

/// Each with the name that an export takes.
const ACTIONS: [(&str, Option<(AuditAction, &str)>); 4] = [
    ("Any change", None),
    ("Added", Some((AuditAction::Created, "CREATED"))),
    ("Edited", Some((AuditAction::Updated, "UPDATED"))),
    ("Removed", Some((AuditAction::Deleted, "DELETED"))),
];

#[derive(Clone, Copy, PartialEq)]
enum Period {
    Any,
    LastHours(i64),
    BetweenDates,
}

const PERIODS: [(&str, Period); 6] = [
    ("Any time", Period::Any),
    ("Last hour", Period::LastHours(1)),
    ("Last 24 hours", Period::LastHours(24)),
    ("Last 7 days", Period::LastHours(7 * 24)),
    ("Last 30 days", Period::LastHours(30 * 24)),
    ("Between dates", Period::BetweenDates),
];

#[derive(Default)]
struct Filters {
    actor: Option<Choice>,
    subject: Option<Choice>,
    action: usize,
    period: usize,
    /// When the period was chosen. Its hours count back from then.
    chosen_at: DateTime<Utc>,
    first_day: String,
    last_day: String,
    everywhere: bool,
}

impl Filters {
    fn organization(&self, cx: &Cx) -> Option<String> {
        cx.slug().filter(|_| !self.everywhere && cx.organization.is_some())
    }

    fn filter(&self, cx: &Cx) -> Result<AuditFilter> {
        let mut filter = AuditFilter::default();
        filter.organization = self.organization(cx);
        [filter.actor, filter.subject] =
            [&self.actor, &self.subject].map(|choice| Some(choice.as_ref()?.value.clone()));
        filter.action = ACTIONS[self.action].1.map(|(action, _)| action);
        let typed = |text: &str, read: fn(&str) -> Result<_>| (!text.trim().is_empty()).then(|| read(text)).transpose();
        (filter.since, filter.until) = match PERIODS[self.period].1 {
            Period::Any => (None, None),
            Period::LastHours(hours) => (Some(self.chosen_at - TimeDelta::hours(hours)), None),
            Period::BetweenDates => {
                (typed(&self.first_day, dates::start_of_day)?, typed(&self.last_day, dates::end_of_day)?)
            }
        };
        if filter.since.zip(filter.until).is_some_and(|(since, until)| since >= until) {
            return Err(Code::Invalid.because("The last day is before the first."));
        }
        Ok(filter)
    }

    /// An export of the entries that the filters and the search let through.
    fn export(&self, cx: &Cx) -> Result<ExportOptions> {
        let filter = self.filter(cx)?;
        let mut options = files::options(filter.organization, Content::Audit);
        (options.actor, options.subject, options.since, options.until) =
            (filter.actor, filter.subject, filter.since, filter.until);
        options.action = ACTIONS[self.action].1.map(|(_, name)| name.to_owned());
        options.search = Some(cx.state::<String>(SEARCH).borrow().trim().to_owned()).filter(|words| !words.is_empty());
        options.details = true;
        Ok(options)
    }

    /// Draws them, and returns the search.
    fn show(&mut self, ui: &mut Ui, cx: &Cx) -> String {
        let people = if self.organization(cx).is_some() { Source::PeopleAndFormer } else { Source::Accounts };
        let toolbar = ui.horizontal(|ui| {
            let width = ((ui.available_width() - 280.0 - 4.0 * GAP) / 4.0).min(200.0);
            let search = widgets::search(ui, cx, SEARCH);
            Picker::new("Made by", people.clone()).or("By anyone").or_typed(true).width(width).one(
                ui,
                cx,
                &mut self.actor,
            );
            Picker::new("About", people).or("About anyone").or_typed(true).width(width).one(ui, cx, &mut self.subject);
            widgets::select(ui, "Kind", width, &ACTIONS, &mut self.action);
            if widgets::select(ui, "Period", width, &PERIODS, &mut self.period) {
                self.chosen_at = Utc::now();
            }
            search
        });
        if PERIODS[self.period].1 == Period::BetweenDates {
            ui.horizontal(|ui| {
                for (label, text) in [("First day", &mut self.first_day), ("Last day", &mut self.last_day)] {
                    widgets::muted(ui, label);
                    Input::new(label, text).hint("YYYY-MM-DD").width(130.0).show(ui);
                }
            });
        }
        toolbar.inner
    }
}

pub fn show(ui: &mut Ui, cx: &Cx) {
    let filters = cx.state::<Filters>("filters");
    let filters = &mut *filters.borrow_mut();
    parts::list_header(ui, cx, "Every change, with who made it and when.", |ui| {
        if let Ok(options) = filters.export(cx) {
            files::export(ui, cx, "These changes", options);
        }
        if cx.instance().is_none() && cx.organization.is_some() {
            if let Some(person) = filters.subject.as_ref().filter(|person| person.is_former) {
                let erase = Button::new("Erase").icon(Icon::Eraser).name(format!("Erase {}", person.label)).danger();
                parts::opens(ui, cx, erase, None, || history::erase_person(person));
            }
            let label = "Whole instance";
            filters.everywhere ^= widgets::checkbox(ui, Tick::of(filters.everywhere.into(), 1), label, label).clicked();
        }
    });
    if widgets::tabs(ui, cx, &["Changes", "Sign-ins and refusals"]) == 1 {
        return security::show(ui, cx, filters.organization(cx));
    }
    let search = filters.show(ui, cx);
    match filters.filter(cx) {
        Ok(filter) => changes(ui, cx, filter, &search),
        Err(error) => widgets::placeholder(ui, Icon::Calendar, "Check the dates", &error.message),
    }
}

pub fn recent(ui: &mut Ui, cx: &Cx) {
    let mut filter = AuditFilter::default();
    filter.organization = cx.slug();
    changes(ui, cx, filter, "");
}

/// All entries that concern one member, team or role, also under its earlier names.
pub fn history(ui: &mut Ui, cx: &Cx, kind: AuditSubjectType, subject: &str) {
    if let Some(reason) = cx.may(Privilege::ViewAudit) {
        return widgets::placeholder(ui, Icon::Lock, "This is not open to you", reason);
    }
    let mut filter = AuditFilter::default();
    (filter.organization, filter.subject_type, filter.subject) = (cx.slug(), Some(kind), Some(subject.to_owned()));
    let list = cx.data.list::<AuditLog>(variables(filter), &widgets::search(ui, cx, SEARCH));
    let opened = cx.state::<Option<AuditEntry>>("entry");
    let table = Table::new("change", &[("", 1.0), ("When", 150.0)]);
    table.empty(Icon::ScrollText, "No changes", "The log has no change to it.").show(ui, cx, &list, |row, entry| {
        row.link(&format!("Details of: {}", entry.summary), || drop(opened.replace(Some(entry.clone()))));
        row.cell(|ui| audit_details::summary(ui, entry, &byline(entry, false, 1)));
        row.muted(&words::time(entry.created_at));
    });
    opened.borrow_mut().take_if(|entry| audit_details::entry(ui, entry));
}

fn variables(filter: AuditFilter) -> Variables {
    let mut variables = Variables::default();
    variables.filter = Some(filter);
    variables
}

/// One line for each change. It opens to the change's entries, or to its only one.
fn changes(ui: &mut Ui, cx: &Cx, filter: AuditFilter, search: &str) {
    let (opened_change, opened_entry) = (cx.state::<Option<AuditChange>>("change"), cx.state("entry"));
    let names_organization = filter.organization.is_none();
    let list = cx.data.list::<ChangeLog>(variables(filter), search);
    let table = Table::new("change", &[("", 1.0), ("When", 150.0), ("", 40.0)]);
    table.empty(Icon::ScrollText, "No changes", "Nothing in the log fits the filters.").show(
        ui,
        cx,
        &list,
        |row, change| {
            let entry = &change.headline;
            row.link(&format!("Details of: {}", entry.summary), || match change.entry_count {
                1 => drop(opened_entry.replace(Some(entry.clone()))),
                _ => drop(opened_change.replace(Some(change.clone()))),
            });
            row.cell(|ui| audit_details::summary(ui, entry, &byline(entry, names_organization, change.entry_count)));
            row.muted(&words::time(entry.created_at));
            row.end(|ui| {
                if let (Some(id), Some(_)) = (&entry.change_id, &entry.organization) {
                    let undo = Button::symbol(Icon::Undo2, &format!("Undo: {}", entry.summary));
                    parts::opens(ui, cx, undo, None, || history::undo(id.inner(), &entry.summary));
                }
            });
        },
    );
    let opened_entry = &mut *opened_entry.borrow_mut();
    opened_change.borrow_mut().take_if(|change| audit_details::change(ui, cx, change, opened_entry));
    opened_entry.take_if(|entry| audit_details::entry(ui, entry));
}

/// "By Ada in northwind  ·  12 steps  ·  “Left the company”".
fn byline(entry: &AuditEntry, names_organization: bool, entries: i32) -> String {
    let mut text = audit_details::by(entry);
    text.extend(entry.organization.as_ref().filter(|_| names_organization).map(|slug| format!(" in {slug}")));
    text.extend((entries > 1).then(|| format!("  ·  {}", words::count(entries, "step"))));
    text.extend(entry.reason.as_ref().map(|reason| format!("  ·  “{reason}”")));
    text
}
