//! Who would lose and gain what.

use std::collections::HashSet;

use eframe::egui::{ScrollArea, Ui, vec2};
use grantbook_shared::client::{
    mutations::{EndedKey, EndedKeys, Impact, ImpactEffect, Total},
    queries::AllProjects,
};
use lucide_icons::Icon;

use crate::{
    context::Cx,
    theme,
    widgets::{self, Tone},
    words,
};

const LINE_HEIGHT: f32 = 20.0;
const NAMED: usize = 5;

pub fn takes_away(impact: &Impact) -> bool {
    impact.users_losing > 0 || ended_keys(impact).is_some()
}

fn ended_keys(impact: &Impact) -> Option<&EndedKeys> {
    impact.ended_api_keys.as_ref().filter(|keys| keys.total_count > 0)
}

pub fn show(ui: &mut Ui, cx: &Cx, impact: &Impact) {
    if !takes_away(impact) {
        widgets::notice(ui, Tone::Success, Icon::CircleCheck, "Nobody loses any access.");
    }
    if impact.users_losing > 0 {
        let mut seen = HashSet::new();
        let people = impact.losses.iter().flat_map(|losses| &losses.nodes).filter(|loss| seen.insert(&loss.user));
        let names: Vec<&str> = people.take(NAMED).map(|loss| loss.display_name.as_str()).collect();
        let who = if names.is_empty() {
            String::new()
        } else {
            format!(": {}", words::some_of(&names, impact.users_losing as usize))
        };
        widgets::notice(
            ui,
            Tone::Danger,
            Icon::TriangleAlert,
            &format!("{} access{who}.", they(impact.users_losing, "lose")),
        );
    }
    if let Some(keys) = ended_keys(impact) {
        let names: Vec<&str> = keys.nodes.iter().take(NAMED).map(|key| key.name.as_str()).collect();
        let mut text = format!(
            "{} will stop working: {}.",
            words::count(keys.total_count, "API key"),
            words::some_of(&names, keys.total_count as usize)
        );
        if impact.users_losing > 0 {
            text += " To keep a key, another owner first takes it over under API keys.";
        }
        widgets::notice(ui, Tone::Danger, Icon::KeyRound, &text);
    }
    lines(ui, cx, impact);
}

enum Line<'a> {
    Key(&'a EndedKey),
    Total(&'a Total),
}

/// What ends and what is lost comes first, and is fetched apart, so that no number of gains hides it.
fn lines(ui: &mut Ui, cx: &Cx, impact: &Impact) {
    let keys = impact.ended_api_keys.iter().flat_map(|keys| &keys.nodes);
    let losses = impact.loss_totals.iter().flat_map(|totals| &totals.nodes);
    let totals = impact.totals.iter().flat_map(|totals| &totals.nodes);
    let gains = totals.filter(|total| total.effect == ImpactEffect::Gain);
    let lines: Vec<Line> = keys.map(Line::Key).chain(losses.chain(gains).map(Line::Total)).collect();
    if lines.is_empty() {
        return;
    }
    let colors = theme::colors(ui);
    let area = ScrollArea::vertical().max_height(232.0).min_scrolled_height(232.0).auto_shrink([false, true]);
    widgets::card(ui).inner_margin(10).show(ui, |ui| {
        ui.spacing_mut().item_spacing = vec2(8.0, 4.0);
        area.show_rows(ui, LINE_HEIGHT, lines.len(), |ui, range| {
            for line in &lines[range] {
                let (icon, color, text) = match line {
                    Line::Key(key) => {
                        (Icon::KeyRound, colors.danger, format!("The key {} (…{}) ends", key.name, key.hint))
                    }
                    Line::Total(total) if total.effect == ImpactEffect::Loss => {
                        (Icon::Minus, colors.danger, sentence(cx, total, "lose"))
                    }
                    Line::Total(total) => (Icon::Plus, colors.success, sentence(cx, total, "gain")),
                };
                ui.horizontal(|ui| {
                    widgets::icon(ui, icon, color);
                    widgets::text(ui, &text);
                });
            }
        });
    });
    let count = impact.totals.as_ref().map_or(0, |totals| totals.total_count)
        + ended_keys(impact).map_or(0, |keys| keys.total_count);
    if count as usize > lines.len() {
        let shown = words::number(lines.len());
        let count = words::number(count);
        widgets::muted(ui, &format!("These are {shown} of {count}, losses first."));
    }
}

fn sentence(cx: &Cx, total: &Total, verb: &str) -> String {
    format!("{} {} {}", they(total.users, verb), total.permission, place(cx, total))
}

/// "1 person loses", "3 people lose".
fn they(count: i32, verb: &str) -> String {
    format!("{} {verb}{}", words::count(count, "person"), if count == 1 { "s" } else { "" })
}

fn place(cx: &Cx, total: &Total) -> String {
    let ours = cx.organization.filter(|organization| organization.slug == total.organization);
    match (&total.project, ours) {
        (None, Some(organization)) => format!("in {}", organization.name),
        (None, None) => format!("in {}", total.organization),
        (Some(slug), None) => format!("on {slug} in {}", total.organization),
        (Some(slug), Some(_)) => {
            let projects = cx.data.list::<AllProjects>(cx.here(), "").ready();
            let project = projects.iter().flat_map(|list| &list.items).find(|project| project.slug == *slug);
            format!("on {}", project.map_or(slug, |project| &project.name))
        }
    }
}
