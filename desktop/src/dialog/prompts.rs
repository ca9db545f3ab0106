//! The frame of every dialog, and the two that the app opens by itself.

use egui::{Align2, Color32, Context, Frame, Id, Key, Modal, Modifiers, Popup, Ui};

use crate::{
    command::Command,
    connect::{Admission, Connect},
    context::Cx,
    theme::{self, GAP},
    widgets::{self, Button},
};

/// Returns what `content` does, and whether Escape was pressed. A click beside it does not close it.
pub fn modal<R>(ctx: &Context, id: &str, width: f32, title: &str, content: impl FnOnce(&mut Ui) -> R) -> (R, bool) {
    let id = Id::unique(id);
    let had_popup = Popup::is_any_open(ctx);
    let top = (ctx.content_rect().height() * 0.12).min(140.0);
    let modal = Modal::new(id).area(Modal::default_area(id).anchor(Align2::CENTER_TOP, [0.0, top]));
    let frame = Frame::popup(&ctx.global_style()).inner_margin(24).corner_radius(12);
    let shown = modal.frame(frame).backdrop_color(Color32::from_black_alpha(120)).show(ctx, |ui| {
        ui.set_width(width);
        ui.set_max_height(ctx.content_rect().height() - top - 80.0);
        widgets::label(ui, title, |text| egui::Label::new(text.font(theme::bold(17.0))).wrap());
        content(ui)
    });
    let escaped =
        shown.is_top_modal && !had_popup && ctx.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape));
    (shown.inner, escaped)
}

/// A dialog's last row. Returns whether the main and the other button were pressed. With `focus`, the keyboard goes to the main
/// one, unless that is dangerous: an Enter too many must destroy nothing.
pub fn buttons(ui: &mut Ui, main: Button, other: &str, focus: bool) -> (bool, bool) {
    let mut pressed = (false, false);
    ui.add_space(GAP);
    let both = |ui: &mut Ui| {
        let is_dangerous = main.is_dangerous();
        let main = main.primary().show(ui);
        let other = (!other.is_empty()).then(|| Button::new(other).show(ui));
        if focus {
            other.as_ref().filter(|_| is_dangerous).unwrap_or(&main).request_focus();
        }
        pressed = (main.clicked(), other.is_some_and(|other| other.clicked()));
    };
    widgets::sides(ui, both, |_| {});
    pressed
}

/// Whether to discard unsaved edits, once the user has said.
pub fn unsaved(ctx: &Context) -> Option<bool> {
    let ((keep, discard), escaped) = modal(ctx, "unsaved", 400.0, "Leave without saving?", |ui| {
        widgets::paragraph(ui, "Your changes to the permissions have not been saved.", theme::colors(ui).muted);
        buttons(ui, Button::new("Keep editing"), "Discard and leave", ui.memory(|memory| memory.focused().is_none()))
    });
    (discard || keep || escaped).then_some(discard)
}

pub fn sign_in_again(ctx: &Context, cx: &Cx, connect: &mut Connect) -> Option<Admission> {
    let content = |ui: &mut Ui| {
        widgets::paragraph(
            ui,
            "Your sign-in has ended. Whatever you were editing is still here.",
            theme::colors(ui).muted,
        );
        let admission = connect.form(ui, false);
        Button::new("Disconnect").quiet().width(ui.available_width()).run(ui, || {
            cx.queue(Command::Discard);
            cx.queue(Command::SignOut);
        });
        admission
    };
    modal(ctx, "sign in", 360.0, "Sign in again", content).0
}
