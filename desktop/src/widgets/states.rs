//! What stands in for content that is loading, has failed or is empty.

use egui::{Frame, Margin, Spinner, Ui};
use grantbook_shared::Code;
use lucide_icons::Icon;

use super::{Button, Tone, emblem, heading, icon, paragraph};
use crate::{
    api::Remote,
    command::Command,
    context::Cx,
    theme::{self, RADIUS},
};

fn centered(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    ui.vertical_centered(|ui| {
        ui.add_space((ui.available_height() * 0.5 - 90.0).clamp(12.0, 140.0));
        ui.set_max_width((ui.available_width() - 32.0).min(460.0));
        content(ui);
    });
}

fn message(ui: &mut Ui, symbol: Icon, tone: Tone, title: &str, sentence: &str) {
    emblem(ui, symbol, 44.0, tone);
    heading(ui, title);
    paragraph(ui, sentence, theme::colors(ui).muted);
}

pub fn placeholder(ui: &mut Ui, symbol: Icon, title: &str, sentence: &str) {
    centered(ui, |ui| message(ui, symbol, Tone::Neutral, title, sentence));
}

pub fn loading(ui: &mut Ui) {
    centered(ui, |ui| {
        drop(ui.add(Spinner::new().size(22.0).color(theme::colors(ui).muted)).accessible_name("Loading"))
    });
}

/// The value if it is there. Until then, this draws why it is not.
pub fn awaiting<'a, T>(ui: &mut Ui, cx: &Cx, remote: &'a Remote<T>) -> Option<&'a T> {
    match remote {
        Remote::Ready(value) => return Some(value),
        Remote::Loading => loading(ui),
        Remote::Failed(error) if error.code == Code::NotFound => {
            placeholder(ui, Icon::SearchX, "Not found", &error.message)
        }
        Remote::Failed(error) => centered(ui, |ui| {
            message(ui, Icon::TriangleAlert, Tone::Danger, "This could not be loaded", &error.message);
            Button::new("Try again").run(ui, || cx.queue(Command::Refresh));
        }),
    }
    None
}

/// A sentence on a tinted band.
pub fn notice(ui: &mut Ui, tone: Tone, symbol: Icon, sentence: &str) {
    let (color, fill) = tone.colors(ui);
    Frame::new().fill(fill).corner_radius(RADIUS).inner_margin(Margin::symmetric(12, 10)).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.horizontal_top(|ui| {
            icon(ui, symbol, color);
            paragraph(ui, sentence, color);
        });
    });
}

/// One line on a tinted band, with `buttons` at its right.
pub fn notice_with(ui: &mut Ui, tone: Tone, symbol: Icon, sentence: &str, buttons: impl FnOnce(&mut Ui)) {
    let (color, fill) = tone.colors(ui);
    Frame::new().fill(fill).corner_radius(RADIUS).inner_margin(Margin { left: 12, right: 4, top: 3, bottom: 3 }).show(
        ui,
        |ui| {
            super::sides(ui, buttons, |ui| {
                icon(ui, symbol, color);
                super::line(ui, sentence, theme::body(), color);
            });
        },
    );
}

/// A bar as wide as there is room, of which each part has its share of `total`.
pub fn progress(ui: &mut Ui, parts: &[(i32, Tone)], total: i32) {
    let (_, rect) = ui.allocate_space(egui::vec2(ui.available_width(), 6.0));
    ui.painter().rect_filled(rect, 3, theme::colors(ui).border);
    let mut left = rect.left();
    for &(count, tone) in parts.iter().filter(|(count, _)| *count > 0) {
        let right = (left + (rect.width() * count as f32 / total.max(1) as f32).max(3.0)).min(rect.right());
        ui.painter().rect_filled(rect.with_min_x(left).with_max_x(right), 3, tone.colors(ui).0);
        left = right;
    }
}
