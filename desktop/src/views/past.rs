//! The explorer's answers for a past moment. They name things as those were called then.

use std::collections::BTreeSet;

use chrono::{DateTime, TimeDelta, Utc};
use egui::{ScrollArea, Ui};
use grantbook_shared::{
    Code, Result,
    client::objects::DenialReason,
    v2::queries::{ExplainPast, HistoryStart, PastPath, Variables, WhoHad, WhoHadAnywhere},
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    choice::Choice,
    context::Cx,
    dates,
    theme::GAP,
    widgets::{self, Table, Tone},
    words,
};

/// The moment that was typed, or none for the present. A day stands for its end, and today for the present.
pub fn moment(cx: &Cx, text: &str) -> Result<Option<DateTime<Utc>>> {
    if text.trim().is_empty() {
        return Ok(None);
    }
    let (first, last) = match dates::with_time(text) {
        Some(time) => (time, time),
        None => (dates::start_of_day(text)?, dates::end_of_day(text)? - TimeDelta::microseconds(1)),
    };
    if first > Utc::now() {
        return Err(Code::Invalid.because("That is in the future."));
    }
    if let Some(start) = cx.data.get::<HistoryStart>(Variables::default()).ready().filter(|start| last < **start) {
        return Err(Code::Invalid.because(format!("History begins on {}.", words::time(*start))));
    }
    Ok(Some(last).filter(|last| *last < Utc::now()))
}

/// A permission in one scope at one moment.
pub struct PastQuestion<'a> {
    pub at: DateTime<Utc>,
    pub permission: &'a Choice,
    pub project: Option<&'a Choice>,
}

impl PastQuestion<'_> {
    fn variables(&self, cx: &Cx) -> Variables {
        let mut variables = Variables::default();
        (variables.organization, variables.at, variables.name) = (cx.slug(), self.at, self.permission.value.clone());
        variables.project = self.project.map(|project| project.value.clone());
        variables
    }

    /// Lists who had it. `explain` gets one who is chosen.
    pub fn holders(&self, ui: &mut Ui, cx: &Cx, search: &str, explain: impl Fn(Choice, Option<Choice>)) {
        let (list, place) = match self.project {
            Some(_) => (cx.data.list::<WhoHad>(self.variables(cx), search), "on this project"),
            None => (cx.data.list::<WhoHadAnywhere>(self.variables(cx), search), "in the organization or on a project"),
        };
        widgets::muted(ui, &format!("These had it {place} on {}.", words::time(self.at)));
        let sentence = format!("Nobody had it {place} then.");
        let table = Table::new("person", &[("", 3.0), ("Where", 2.5), ("Came from", 3.5)]).empty(
            Icon::Lock,
            "Nobody",
            &sentence,
        );
        table.show(ui, cx, &list, |row, holder| {
            let name = &holder.display_name;
            row.link(&format!("Explain {name}"), || {
                let first = projects(&holder.paths).and_then(|slugs| slugs.first().map(|slug| Choice::new(slug, slug)));
                explain(Choice::new(&holder.key, name), first)
            });
            row.cell(|ui| {
                widgets::avatar(ui, name, 28.0);
                widgets::two_lines(ui, name, holder.email.as_deref().unwrap_or_default());
            });
            row.cell(|ui| parts::scopes(ui, &scopes(&holder.paths)));
            let sources = sources(&holder.paths);
            row.cell(|ui| widgets::chips(ui, &sources, sources.len(), Tone::Accent));
        });
    }

    pub fn verdict(&self, ui: &mut Ui, cx: &Cx, person: &Choice) {
        let mut variables = self.variables(cx);
        variables.user = Some(person.value.clone());
        let answer = cx.data.get::<ExplainPast>(variables);
        let Some(explanation) = widgets::awaiting(ui, cx, &answer) else { return };
        let place =
            self.project.map_or("across the organization".to_owned(), |project| format!("on {}", project.label));
        let (who, what, when) = (&person.label, &self.permission.label, words::time(self.at));
        let (icon, tone, answer, cause) = match explanation.reason {
            None => (Icon::Check, Tone::Success, format!("Yes, {who} had {what} {place}"), "Each path is below."),
            // It may have had another name, under which the answer is yes.
            Some(DenialReason::UnknownPermission) => {
                (Icon::SearchX, Tone::Warning, format!("No permission was called {what}"), RENAMED)
            }
            Some(DenialReason::UnknownProject) => {
                (Icon::SearchX, Tone::Warning, "No project had that short name".to_owned(), RENAMED)
            }
            Some(reason) => (Icon::X, Tone::Danger, format!("No, {who} did not have {what} {place}"), denial(reason)),
        };
        parts::verdict(ui, icon, tone, &answer, &format!("As of {when}. {cause}"));
        ScrollArea::vertical().show(ui, |ui| {
            for path in explanation.paths.iter().chain(&explanation.near_misses) {
                let icon = if path.role.is_some() { Icon::Shield } else { Icon::KeySquare };
                ui.horizontal(|ui| parts::named(ui, icon, &source(path), &path.chain.join(" implies ")));
                ui.add_space(GAP / 2.0);
            }
        });
    }
}

const RENAMED: &str = "If it was renamed since, type the name that it had then.";

fn denial(reason: DenialReason) -> &'static str {
    match reason {
        DenialReason::UnknownOrganization => "The organization did not exist yet.",
        DenialReason::NotAMember => "They were not in this organization.",
        DenialReason::Inactive => "Their account was deactivated.",
        DenialReason::Suspended => "They were suspended in this organization.",
        DenialReason::OtherProfile => "They would have had it after switching profile, by the paths below.",
        DenialReason::OtherProject => "They had it only on the projects below.",
        _ => "No role, team or grant gave it to them.",
    }
}

/// "developer through web in engineering on storefront, as staff".
fn source(path: &PastPath) -> String {
    let mut text = path.role.clone().unwrap_or("Direct grant".to_owned());
    text.extend((!path.teams.is_empty()).then(|| format!(" through {}", path.teams.join(" in "))));
    text.extend(path.project.as_ref().map(|project| format!(" on {project}")));
    text.extend(path.profile.as_ref().map(|profile| format!(", as {profile}")));
    text
}

/// The slugs of the projects that some paths are limited to, unless one counted in the whole organization.
fn projects(paths: &[PastPath]) -> Option<BTreeSet<String>> {
    paths.iter().map(|path| path.project.clone()).collect()
}

pub fn scopes(paths: &[PastPath]) -> Vec<String> {
    projects(paths).map_or(vec![words::EVERYWHERE.to_owned()], Vec::from_iter)
}

pub fn sources(paths: &[PastPath]) -> Vec<String> {
    let mut paths = Vec::from_iter(paths);
    paths.sort_by_key(|path| path.project.is_some());
    let mut sources = Vec::from_iter(paths.into_iter().map(source));
    sources.dedup();
    sources
}
