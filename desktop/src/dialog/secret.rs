//! Shows a new secret, once.

use egui::{Frame, Label, RichText, Ui};
use lucide_icons::Icon;

use crate::{
    command::Form,
    theme::{self, RADIUS},
    widgets::{self, Button, Tone},
};

/// `copied` is the button that was pressed last.
pub fn show(ui: &mut Ui, form: &Form, secret: &str, copied: &mut Option<&'static str>) {
    if !form.advice.is_empty() {
        widgets::paragraph(ui, form.advice, theme::colors(ui).muted);
    }
    widgets::notice(ui, Tone::Warning, Icon::EyeOff, "Copy this now. It cannot be shown again.");
    Frame::new().fill(theme::colors(ui).raised).corner_radius(RADIUS).inner_margin(12).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.add(Label::new(RichText::new(secret).monospace()).wrap().selectable(true));
    });
    let message = form.message.as_ref().map(|message| ("Copy a message to send", message.replace("{secret}", secret)));
    ui.horizontal(|ui| {
        for (label, text) in message.into_iter().chain([("Copy", secret.to_owned())]) {
            let button = if *copied == Some(label) {
                Button::new("Copied").icon(Icon::Check)
            } else {
                Button::new(label).icon(Icon::Copy)
            };
            if button.show(ui).clicked() {
                *copied = Some(label);
                ui.ctx().copy_text(text);
            }
        }
    });
}
