//! Who would lose and gain what.

use std::collections::HashSet;

use eframe::egui::{ScrollArea, Ui, vec2};
use grantbook_shared::client::{
    mutations::{Impact, ImpactEffect, Total},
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

pub fn show(ui: &mut Ui, cx: &Cx, impact: &Impact) {
    if impact.users_losing == 0 {
        widgets::notice(ui, Tone::Success, Icon::CircleCheck, "Nobody loses any access.");
    } else {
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
    let Some(totals) = impact.totals.as_ref().filter(|totals| !totals.nodes.is_empty()) else { return };
    let mut lines: Vec<&Total> = totals.nodes.iter().collect();
    lines.sort_by_key(|total| total.effect == ImpactEffect::Gain);
    let colors = theme::colors(ui);
    let area = ScrollArea::vertical().max_height(232.0).min_scrolled_height(232.0).auto_shrink([false, true]);
    widgets::card(ui).inner_margin(10).show(ui, |ui| {
        ui.spacing_mut().item_spacing = vec2(8.0, 4.0);
        area.show_rows(ui, LINE_HEIGHT, lines.len(), |ui, range| {
            for total in &lines[range] {
                let (icon, color, verb) = match total.effect {
                    ImpactEffect::Loss => (Icon::Minus, colors.danger, "lose"),
                    ImpactEffect::Gain => (Icon::Plus, colors.success, "gain"),
                };
                ui.horizontal(|ui| {
                    widgets::icon(ui, icon, color);
                    widgets::text(
                        ui,
                        &format!("{} {} {}", they(total.users, verb), total.permission, place(cx, total)),
                    );
                });
            }
        });
    });
    if totals.total_count as usize > lines.len() {
        widgets::muted(
            ui,
            &format!("These are the first {} of {}.", words::number(lines.len()), words::number(totals.total_count)),
        );
    }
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
