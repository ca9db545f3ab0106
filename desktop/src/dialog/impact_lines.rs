//! An impact as lines under headings: one for each person while they are few, and else one for each number of people.

use std::cmp::Reverse;

use grantbook_shared::client::{
    mutations::{Impact, ImpactEffect, Losses, Total},
    queries::AllProjects,
};

use crate::{choice::Choice, context::Cx, words};

pub const FEW: i32 = 5;

pub enum Line {
    Heading(String),
    Key(String),
    Change(ImpactEffect, String),
}

/// The lines, and how many of the impact's keys and totals they stand for.
pub fn of(cx: &Cx, impact: &Impact) -> (Vec<Line>, usize) {
    let keys = impact.ended_api_keys.iter().flat_map(|keys| &keys.nodes);
    let mut lines = Vec::from_iter(keys.map(|key| Line::Key(format!("The key {} (…{}) ends", key.name, key.hint))));
    let mut shown = lines.len();
    for (effect, people, rows, totals) in [
        (ImpactEffect::Loss, impact.users_losing, &impact.losses, &impact.loss_totals),
        (ImpactEffect::Gain, impact.users_gaining, &impact.gains, &impact.totals),
    ] {
        let totals =
            Vec::from_iter(totals.iter().flat_map(|totals| &totals.nodes).filter(|total| total.effect == effect));
        shown += totals.len();
        match rows.as_ref().filter(|rows| people <= FEW && rows.nodes.len() == rows.total_count as usize) {
            Some(rows) => by_person(cx, effect, rows, &mut lines),
            None => by_number(cx, effect, totals, &mut lines),
        }
    }
    (lines, shown)
}

fn verb(effect: ImpactEffect) -> &'static str {
    if effect == ImpactEffect::Loss { "lose" } else { "gain" }
}

fn by_person(cx: &Cx, effect: ImpactEffect, rows: &Losses, lines: &mut Vec<Line>) {
    let mut rows = Vec::from_iter(&rows.nodes);
    rows.sort_by_key(|&row| (&row.display_name, &row.user, &row.organization, &row.project));
    for own in rows.chunk_by(|one, other| one.user == other.user) {
        lines.push(Line::Heading(format!("{} {}s", own[0].display_name, verb(effect))));
        for row in own {
            let mut text = format!("{} {}", row.permission, place(cx, &row.organization, row.project.as_deref()));
            if !row.except_projects.is_empty() {
                let names =
                    Vec::from_iter(row.except_projects.iter().map(|slug| project_name(cx, &row.organization, slug)));
                text += &format!(", except on {}", names.join(", "));
            }
            lines.push(Line::Change(effect, text));
        }
    }
}

fn by_number(cx: &Cx, effect: ImpactEffect, mut totals: Vec<&Total>, lines: &mut Vec<Line>) {
    totals.sort_by_key(|total| Reverse(total.users));
    for same in totals.chunk_by(|one, other| one.users == other.users) {
        lines.push(Line::Heading(they(same[0].users, verb(effect))));
        for total in same {
            let place = place(cx, &total.organization, total.project.as_deref());
            lines.push(Line::Change(effect, format!("{} {place}", total.permission)));
        }
    }
}

/// "1 person loses", "3 people lose".
pub fn they(count: i32, verb: &str) -> String {
    format!("{} {verb}{}", words::count(count, "person"), if count == 1 { "s" } else { "" })
}

fn place(cx: &Cx, organization: &str, project: Option<&str>) -> String {
    match (project, cx.organization.filter(|ours| ours.slug == organization)) {
        (None, Some(ours)) => format!("in {}", ours.name),
        (None, None) => format!("in {organization}"),
        (Some(slug), None) => format!("on {slug} in {organization}"),
        (Some(slug), Some(_)) => format!("on {}", project_name(cx, organization, slug)),
    }
}

fn project_name(cx: &Cx, organization: &str, slug: &str) -> String {
    let is_ours = cx.organization.is_some_and(|ours| ours.slug == organization);
    let projects = is_ours.then(|| cx.data.list_of::<AllProjects, Choice>("impact", cx.here(), "").ready()).flatten();
    let project = projects.iter().flat_map(|list| &list.items).find(|project| project.value == slug);
    project.map_or(slug, |project| &project.label).to_owned()
}
