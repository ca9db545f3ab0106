//! How screens are laid out.

use egui::{Align, Color32, Frame, Layout, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::{Button, fitted, focus_ring, muted, title};
use crate::{
    context::Cx,
    theme::{self, CONTROL_HEIGHT, GAP, RADIUS},
};

pub fn card(ui: &Ui) -> Frame {
    let colors = theme::colors(ui);
    Frame::new().fill(colors.surface).stroke(Stroke::new(1.0, colors.border)).corner_radius(RADIUS + 2)
}

/// A row in which `end` takes what it needs from the right, and `start` gets the rest.
pub fn sides<R>(ui: &mut Ui, end: impl FnOnce(&mut Ui), start: impl FnOnce(&mut Ui) -> R) -> R {
    row(ui, CONTROL_HEIGHT, end, start)
}

fn row<R>(ui: &mut Ui, height: f32, end: impl FnOnce(&mut Ui), start: impl FnOnce(&mut Ui) -> R) -> R {
    let both = |ui: &mut Ui| {
        end(ui);
        ui.with_layout(Layout::left_to_right(Align::Center), start).inner
    };
    ui.allocate_ui_with_layout(vec2(ui.available_width(), height), Layout::right_to_left(Align::Center), both).inner
}

/// The top of a screen: a mark, its name over a sentence, and its buttons from the right.
pub fn header(ui: &mut Ui, mark: impl FnOnce(&mut Ui), name: &str, sentence: &str, buttons: impl FnOnce(&mut Ui)) {
    row(ui, 48.0, buttons, |ui| {
        ui.spacing_mut().item_spacing = vec2(12.0, 3.0);
        mark(ui);
        ui.vertical(|ui| {
            title(ui, name);
            muted(ui, sentence);
        });
    });
    ui.add_space(GAP);
}

/// Returns the index of the open tab, which the screen remembers.
pub fn tabs(ui: &mut Ui, cx: &Cx, labels: &[&str]) -> usize {
    let open = cx.state::<usize>("tab");
    // The caller may have lost the right to a tab.
    open.replace_with(|&mut index| if index < labels.len() { index } else { 0 });
    let colors = theme::colors(ui);
    let bar = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        for (index, label) in labels.iter().enumerate() {
            let current = index == *open.borrow();
            let text = fitted(ui, label, theme::medium(13.5), egui::Color32::PLACEHOLDER, f32::INFINITY);
            let (rect, response) = ui.allocate_exact_size(vec2(text.size().x + 24.0, 36.0), Sense::click());
            response.widget_info(|| WidgetInfo::selected(Role::Tab, true, current, label));
            focus_ring(ui, &response, colors.accent);
            ui.painter().galley(
                rect.center() - text.size() / 2.0,
                text,
                if current || response.hovered() { colors.text } else { colors.muted },
            );
            if current {
                ui.painter().rect_filled(
                    Rect::from_min_max(pos2(rect.left(), rect.bottom() - 2.0), rect.max),
                    1,
                    colors.accent_solid,
                );
            }
            if response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
                open.replace(index);
                ui.ctx().request_repaint();
            }
        }
    });
    ui.painter().hline(ui.max_rect().x_range(), bar.response.rect.bottom(), Stroke::new(1.0, colors.border));
    ui.add_space(GAP / 2.0);
    *open.borrow()
}

/// A choice among a few, side by side. Returns whether it changed.
pub fn segments(ui: &mut Ui, labels: &[&str], chosen: &mut usize) -> bool {
    let before = *chosen;
    let needed = |label: &str| ui.painter().layout_no_wrap(label.to_owned(), theme::medium(13.5), Color32::PLACEHOLDER);
    let widths = Vec::from_iter(labels.iter().map(|label| needed(label).size().x));
    let spare = (ui.available_width() - 4.0 - widths.iter().sum::<f32>()) / labels.len() as f32;
    Frame::new().fill(theme::colors(ui).raised).corner_radius(RADIUS + 2).inner_margin(2).show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.horizontal(|ui| {
            for (index, label) in labels.iter().enumerate() {
                let button = Button::new(label).width(widths[index] + spare);
                if index == before { button } else { button.quiet() }.run(ui, || *chosen = index);
            }
        });
    });
    *chosen != before
}
