//! Text fields.

use egui::{Align2, Margin, Response, TextEdit, Ui, pos2, vec2};
use lucide_icons::Icon;

use super::{line, paint_icon, paragraph};
use crate::{
    command::FIND,
    context::Cx,
    theme::{self, CONTROL_HEIGHT, GAP},
};

pub struct Input<'a> {
    label: &'static str,
    text: &'a mut String,
    hint: &'a str,
    secret: bool,
    searches: bool,
    width: f32,
}

impl<'a> Input<'a> {
    pub fn new(label: &'static str, text: &'a mut String) -> Self {
        Self { label, text, hint: "", secret: false, searches: false, width: f32::INFINITY }
    }

    pub fn search(label: &'static str, text: &'a mut String) -> Self {
        Self { searches: true, ..Self::new(label, text).hint(label) }
    }

    pub fn label(&self) -> &'static str {
        self.label
    }

    pub fn hint(self, hint: &'a str) -> Self {
        Self { hint, ..self }
    }

    pub fn secret(self) -> Self {
        Self { secret: true, ..self }
    }

    pub fn width(self, width: f32) -> Self {
        Self { width, ..self }
    }

    pub fn show(self, ui: &mut Ui) -> Response {
        let margin = Margin { left: if self.searches { 32 } else { 10 }, right: 10, top: 7, bottom: 7 };
        let edit = TextEdit::singleline(self.text)
            .id_salt(self.label)
            .hint_text(self.hint)
            .password(self.secret)
            .margin(margin);
        let size = vec2(self.width.min(ui.available_width()), CONTROL_HEIGHT);
        let response = ui.add_sized(size, edit.align(Align2::LEFT_CENTER)).accessible_name(self.label);
        if self.searches {
            paint_icon(
                ui,
                pos2(response.rect.left() + 18.0, response.rect.center().y),
                Icon::Search,
                14.0,
                theme::colors(ui).muted,
            );
        }
        response
    }
}

/// The search field of a list. Returns what is in it.
pub fn search(ui: &mut Ui, cx: &Cx, label: &'static str) -> String {
    let text = cx.state::<String>(label);
    let response = Input::search(label, &mut text.borrow_mut()).width(280.0).show(ui);
    if ui.input_mut(|input| input.consume_shortcut(&FIND)) {
        response.request_focus();
    }
    text.borrow().clone()
}

/// A control under its label, and over what is wrong with it or else its help.
pub fn labelled<R>(ui: &mut Ui, label: &str, help: &str, error: Option<&str>, control: impl FnOnce(&mut Ui) -> R) -> R {
    let colors = theme::colors(ui);
    let field = ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 5.0;
        if !label.is_empty() {
            line(ui, label, theme::medium(12.5), colors.text);
        }
        if error.is_some() {
            ui.visuals_mut().widgets.inactive.bg_stroke.color = colors.danger;
        }
        let result = control(ui);
        if let Some(text) = error.or(Some(help)).filter(|text| !text.is_empty()) {
            ui.style_mut().override_font_id = Some(theme::small());
            paragraph(ui, text, if error.is_some() { colors.danger } else { colors.muted });
        }
        result
    });
    ui.add_space(GAP / 2.0);
    field.inner
}
