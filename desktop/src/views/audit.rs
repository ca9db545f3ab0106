//! The audit log, and the parts of it that other screens show.

use chrono::{DateTime, TimeDelta, Utc};
use egui::Ui;
use grantbook_shared::{
    Code, Result,
    client::objects::{AuditAction, AuditSubjectType},
    files::{Content, ExportOptions},
    v2::{Privilege, queries::AuditFilter},
};
use lucide_icons::Icon;

use super::{
    audit_tables::{NO_MATCH, changes, entries},
    files, parts, security,
};
use crate::{
    actions::history,
    choice::{Choice, Source},
    context::Cx,
    dates,
    theme::GAP,
    widgets::{self, Button, Input, Picker, Tick},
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
            widgets::sides(
                ui,
                |_| {},
                |ui| {
                    for (label, text) in [("First day", &mut self.first_day), ("Last day", &mut self.last_day)] {
                        widgets::muted(ui, label);
                        Input::new(label, text).hint("YYYY-MM-DD").width(130.0).show(ui);
                    }
                },
            );
        }
        toolbar.inner
    }
}

pub fn show(ui: &mut Ui, cx: &Cx) {
    let filters = cx.state::<Filters>("filters");
    let filters = &mut *filters.borrow_mut();
    parts::list_header(ui, cx, "Every change, with who made it and when.", |ui| {
        if let (0, Ok(options)) = (*cx.state::<usize>("tab").borrow(), filters.export(cx)) {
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
        // These pick steps out of changes, whose headlines may be about something else.
        Ok(filter) if filter.subject.is_some() || filter.action.is_some() || !search.trim().is_empty() => {
            entries(ui, cx, filter, &search, NO_MATCH)
        }
        Ok(filter) => changes(ui, cx, filter),
        Err(error) => widgets::placeholder(ui, Icon::Calendar, "Check the dates", &error.message),
    }
}

pub fn recent(ui: &mut Ui, cx: &Cx) {
    let mut filter = AuditFilter::default();
    filter.organization = cx.slug();
    changes(ui, cx, filter);
}

/// All entries that concern one member, team or role, also under its earlier names.
pub fn history(ui: &mut Ui, cx: &Cx, kind: AuditSubjectType, subject: &str) {
    if let Some(restriction) = cx.may(Privilege::ViewAudit) {
        return widgets::placeholder(ui, Icon::Lock, "This is not open to you", restriction.reason());
    }
    let mut filter = AuditFilter::default();
    (filter.organization, filter.subject_type, filter.subject) = (cx.slug(), Some(kind), Some(subject.to_owned()));
    let search = widgets::search(ui, cx, SEARCH);
    entries(ui, cx, filter, &search, "The log has no change to it.");
}
