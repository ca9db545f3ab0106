//! Who would lose and gain what.

use std::collections::{BTreeSet, HashSet};

use egui::{ScrollArea, Ui, vec2};
use grantbook_shared::{
    client::mutations::{EndedKeys, Impact, ImpactEffect, Losses},
    name::RESERVED_PREFIX,
};
use lucide_icons::Icon;

use super::impact_lines::{self, FEW, Line};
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

/// Whether more than a few people gain something, or anyone gains a built-in permission.
pub fn gives_much(impact: &Impact) -> bool {
    impact.users_gaining > FEW || !built_in_gains(impact).is_empty()
}

fn built_in_gains(impact: &Impact) -> Vec<&str> {
    let gains =
        impact.totals.iter().flat_map(|totals| &totals.nodes).filter(|total| total.effect == ImpactEffect::Gain);
    let keys = gains.map(|total| total.permission.as_str()).filter(|key| key.starts_with(RESERVED_PREFIX));
    Vec::from_iter(BTreeSet::from_iter(keys))
}

/// "3 people lose access: Ada, Ben and Cy."
fn who(count: i32, verb: &str, rows: Option<&Losses>) -> String {
    let mut seen = HashSet::new();
    let people = rows.iter().flat_map(|rows| &rows.nodes).filter(|row| seen.insert(&row.user));
    let names = Vec::from_iter(people.take(NAMED).map(|row| row.display_name.as_str()));
    let names = if names.is_empty() { String::new() } else { format!(": {}", words::some_of(&names, count as usize)) };
    format!("{} access{names}.", impact_lines::they(count, verb))
}

pub fn show(ui: &mut Ui, cx: &Cx, impact: &Impact) {
    if gives_much(impact) {
        let (mut text, built_in) = (who(impact.users_gaining, "gain", impact.gains.as_ref()), built_in_gains(impact));
        if !built_in.is_empty() {
            text +=
                &format!(" That includes rights in Grantbook itself: {}.", words::some_of(&built_in, built_in.len()));
        }
        widgets::notice(ui, Tone::Warning, Icon::TriangleAlert, &text);
    } else if !takes_away(impact) {
        let sentence = if impact.users_gaining == 0 {
            "Nobody loses any access that counts now, and nobody gains any."
        } else {
            "Nobody loses any access that counts now."
        };
        widgets::notice(ui, Tone::Neutral, Icon::Info, sentence);
    }
    if impact.users_losing > 0 {
        widgets::notice(
            ui,
            Tone::Danger,
            Icon::TriangleAlert,
            &who(impact.users_losing, "lose", impact.losses.as_ref()),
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
            text += " To keep its program running, another owner first rotates it under API keys.";
        }
        widgets::notice(ui, Tone::Danger, Icon::KeyRound, &text);
    }
    lines(ui, cx, impact);
}

/// What ends and what is lost comes first, and is fetched apart, so that no number of gains hides it.
fn lines(ui: &mut Ui, cx: &Cx, impact: &Impact) {
    let (lines, shown) = impact_lines::of(cx, impact);
    if lines.is_empty() {
        return;
    }
    let colors = theme::colors(ui);
    // The reason and the buttons must fit below.
    let height = (ui.ctx().content_rect().bottom() - ui.cursor().top() - 170.0).clamp(2.0 * LINE_HEIGHT, 232.0);
    let area = ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink([false, true]);
    widgets::card(ui).inner_margin(10).show(ui, |ui| {
        ui.spacing_mut().item_spacing = vec2(8.0, 4.0);
        area.show_rows(ui, LINE_HEIGHT, lines.len(), |ui, range| {
            for line in &lines[range] {
                ui.horizontal(|ui| {
                    ui.set_height(LINE_HEIGHT);
                    let (icon, color, text) = match line {
                        Line::Heading(text) => return widgets::strong(ui, text),
                        Line::Key(text) => (Icon::KeyRound, colors.danger, text),
                        Line::Change(ImpactEffect::Loss, text) => (Icon::Minus, colors.danger, text),
                        Line::Change(_, text) => (Icon::Plus, colors.success, text),
                    };
                    widgets::icon(ui, icon, color);
                    widgets::text(ui, text)
                });
            }
        });
    });
    let count = impact.totals.as_ref().map_or(0, |totals| totals.total_count)
        + ended_keys(impact).map_or(0, |keys| keys.total_count);
    if count as usize > shown {
        widgets::muted(ui, &format!("These are {} of {}, losses first.", words::number(shown), words::number(count)));
    }
}
