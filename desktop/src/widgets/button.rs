//! Buttons, checkboxes and menus.

use egui::{
    Color32, CursorIcon, Popup, Rect, RectAlign, Response, Role, Sense, Spinner, Stroke, StrokeKind, Ui, Vec2,
    WidgetInfo, pos2, vec2,
};
use lucide_icons::Icon;

use super::{fitted, paint_icon};
use crate::{
    bidi,
    context::{Gate, Restriction},
    theme::{self, CONTROL_HEIGHT, GAP, RADIUS},
};

#[derive(Clone, Copy, Default, PartialEq)]
enum Look {
    #[default]
    Plain,
    Primary,
    Quiet,
    /// A line of a menu or a list, and whether it is the current one.
    Entry(bool),
}

#[derive(Default)]
pub struct Button<'a> {
    label: &'a str,
    /// What a screen reader says, where the label is not enough.
    name: Option<String>,
    icon: Option<Icon>,
    aside: &'a str,
    trailing: Option<Icon>,
    look: Look,
    danger: bool,
    dim: bool,
    busy: bool,
    width: Option<f32>,
    gate: Gate,
}

impl<'a> Button<'a> {
    pub fn new(label: &'a str) -> Self {
        Self { label, ..Self::default() }
    }

    /// An icon alone. Its name shows under the pointer.
    pub fn symbol(icon: Icon, name: &str) -> Self {
        Self::new("").icon(icon).quiet().name(name)
    }

    pub fn item(label: &'a str, icon: Icon) -> Self {
        Self::new(label).icon(icon).entry(false)
    }

    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    pub fn icon(self, icon: impl Into<Option<Icon>>) -> Self {
        Self { icon: icon.into(), ..self }
    }

    /// Fainter text at the far end.
    pub fn aside(self, aside: &'a str) -> Self {
        Self { aside, ..self }
    }

    /// Makes it look like a field that opens a list. `empty` dims its label.
    pub fn field(self, empty: bool) -> Self {
        Self { trailing: Some(Icon::ChevronsUpDown), dim: empty, ..self }
    }

    pub fn primary(self) -> Self {
        Self { look: Look::Primary, ..self }
    }

    pub fn quiet(self) -> Self {
        Self { look: Look::Quiet, ..self }
    }

    pub fn entry(self, current: bool) -> Self {
        Self { look: Look::Entry(current), ..self }
    }

    pub fn danger(self) -> Self {
        Self { danger: true, ..self }
    }

    pub fn is_dangerous(&self) -> bool {
        self.danger
    }

    pub fn busy(self, busy: bool) -> Self {
        Self { busy, ..self }
    }

    pub fn width(self, width: f32) -> Self {
        Self { width: Some(width), ..self }
    }

    pub fn gate(self, gate: Gate) -> Self {
        Self { gate, ..self }
    }

    pub fn run(self, ui: &mut Ui, action: impl FnOnce()) {
        if self.show(ui).clicked() {
            action();
        }
    }

    pub fn show(self, ui: &mut Ui) -> Response {
        let reason = match self.gate {
            None => return self.paint(ui),
            Some(Restriction::Hidden(_)) => return ui.response(),
            Some(Restriction::Disabled(reason)) => reason,
        };
        let response = ui.add_enabled(false, |ui: &mut Ui| self.paint(ui)).on_disabled_hover_text(reason);
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_description(reason));
        response
    }

    fn paint(self, ui: &mut Ui) -> Response {
        let colors = theme::colors(ui);
        let listed = matches!(self.look, Look::Entry(_)) || self.trailing.is_some() || !self.aside.is_empty();
        let font = if listed && self.look != Look::Entry(true) { theme::body() } else { theme::medium(13.5) };
        let padding = if self.label.is_empty() { 8.0 } else { 11.0 };
        let icon_width = self.icon.map_or(0.0, |_| if self.label.is_empty() { 16.0 } else { 16.0 + GAP });
        let width = self.width.or(matches!(self.look, Look::Entry(_)).then(|| ui.available_width()));
        let aside = fitted(ui, self.aside, theme::small(), colors.muted, width.unwrap_or(0.0) * 0.45);
        let end = self.trailing.map_or(0.0, |_| 20.0) + if self.aside.is_empty() { 0.0 } else { aside.size().x + GAP };
        let label = fitted(
            ui,
            self.label,
            font,
            Color32::PLACEHOLDER,
            width.unwrap_or(360.0) - 2.0 * padding - icon_width - end,
        );
        let content = icon_width + label.size().x;
        let (rect, mut response) = ui
            .allocate_exact_size(vec2(width.unwrap_or(content + end + 2.0 * padding), CONTROL_HEIGHT), Sense::click());
        let name = self.name.as_deref().unwrap_or(self.label);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), name));

        if !self.aside.is_empty() {
            ui.ctx().accesskit_node_builder(response.id, |node| node.set_description(self.aside));
        }
        let hovered = response.hovered();
        let none = Color32::TRANSPARENT;
        let (ink, solid) =
            if self.danger { (colors.danger, colors.danger_solid) } else { (colors.text, colors.accent_solid) };
        let wash = if self.danger { colors.danger_soft } else { colors.text.gamma_multiply(0.06) };
        let (fill, border, color) = match self.look {
            Look::Primary => {
                (if hovered { solid.lerp_to_gamma(Color32::BLACK, 0.12) } else { solid }, none, Color32::WHITE)
            }
            Look::Plain => (if hovered { colors.raised } else { colors.surface }, colors.outline, ink),
            Look::Entry(true) => (colors.accent_soft, none, colors.accent),
            Look::Quiet | Look::Entry(false) => (if hovered { wash } else { none }, none, ink),
        };
        ui.painter().rect(rect, RADIUS, fill, Stroke::new(1.0, border), StrokeKind::Inside);
        focus_ring(ui, &response, if self.look == Look::Primary { colors.text } else { colors.accent });
        let start = if listed { rect.left() + padding } else { rect.center().x - content / 2.0 };
        let middle = rect.center().y;
        if self.busy {
            Spinner::new().color(color).paint_at(ui, Rect::from_center_size(rect.center(), Vec2::splat(16.0)));
            return response;
        }
        if let Some(icon) = self.icon {
            paint_icon(
                ui,
                pos2(start + 8.0, middle),
                icon,
                15.0,
                if color == colors.text { colors.muted } else { color },
            );
        }
        if let Some(icon) = self.trailing {
            paint_icon(ui, pos2(rect.right() - 17.0, middle), icon, 14.0, colors.muted);
        }
        ui.painter().galley(pos2(rect.right() - padding - aside.size().x, middle - aside.size().y / 2.0), aside, color);
        if label.elided || self.label.is_empty() {
            response = response.on_hover_text(bidi::for_display(name));
        }
        let color = if self.dim { colors.muted } else { color };
        ui.painter().galley(pos2(start + icon_width, middle - label.size().y / 2.0), label, color);
        response.on_hover_cursor(CursorIcon::PointingHand)
    }
}

/// Shows where the keyboard is, and keeps that in view.
pub fn focus_ring(ui: &Ui, response: &Response, color: Color32) {
    if response.has_focus() {
        ui.painter().rect_stroke(response.rect, RADIUS, Stroke::new(1.5, color), StrokeKind::Inside);
    }
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Tick {
    Off,
    On,
    /// Some of what it stands for.
    Mixed,
    /// On, as a consequence of something else.
    Implied,
    Barred,
}

impl Tick {
    /// The state of a box that stands for `total` things, of which `on` are.
    pub fn of(on: usize, total: usize) -> Self {
        match on {
            _ if total == 0 => Self::Barred,
            0 => Self::Off,
            _ if on >= total => Self::On,
            _ => Self::Mixed,
        }
    }
}

pub fn paint_check(ui: &Ui, center: egui::Pos2, state: Tick, hovered: bool) {
    let colors = theme::colors(ui);
    let (fill, border, mark) = match state {
        Tick::Off => (colors.surface, if hovered { colors.accent } else { colors.outline }, None),
        Tick::On => (colors.accent_solid, colors.accent_solid, Some((Icon::Check, Color32::WHITE))),
        Tick::Mixed => (colors.surface, colors.accent, Some((Icon::Minus, colors.accent))),
        Tick::Implied => (colors.accent_soft, colors.accent_soft, Some((Icon::CornerDownRight, colors.accent))),
        Tick::Barred => (colors.raised, colors.raised, Some((Icon::Ban, colors.outline))),
    };
    ui.painter().rect(
        Rect::from_center_size(center, Vec2::splat(18.0)),
        4,
        fill,
        Stroke::new(1.2, border),
        StrokeKind::Inside,
    );
    mark.into_iter().for_each(|(icon, color)| paint_icon(ui, center, icon, 13.0, color));
}

/// A box with `label` beside it, which may be empty. A screen reader says `name`.
pub fn checkbox(ui: &mut Ui, state: Tick, label: &str, name: &str) -> Response {
    let text = fitted(ui, label, theme::body(), theme::colors(ui).text, ui.available_width() - 30.0);
    let (rect, response) = ui.allocate_exact_size(
        vec2(24.0 + if label.is_empty() { 0.0 } else { 8.0 + text.size().x }, 24.0),
        Sense::click(),
    );
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), state == Tick::On, name));
    paint_check(ui, pos2(rect.left() + 12.0, rect.center().y), state, response.hovered());
    ui.painter().galley(pos2(rect.left() + 28.0, rect.center().y - text.size().y / 2.0), text, Color32::PLACEHOLDER);
    focus_ring(ui, &response, theme::colors(ui).accent);
    response
}

/// A menu that `button` opens. Its lines are [`Button::item`]s.
pub fn menu(ui: &mut Ui, button: Button, items: impl FnOnce(&mut Ui)) {
    let response = button.show(ui);
    let shown = Popup::menu(&response).align(RectAlign::BOTTOM_END).gap(4.0).show(|ui| {
        ui.set_width(240.0);
        ui.spacing_mut().item_spacing.y = 0.0;
        let first = ui.next_auto_id();
        items(ui);
        if ui.next_auto_id() == first {
            super::muted(ui, "There is nothing that you may do.");
        }
        // The keyboard goes on in the menu, and choosing with it closes the menu as a click does.
        if response.has_focus() {
            ui.memory_mut(|memory| memory.request_focus(first));
        } else if !response.clicked()
            && ui.input(|input| input.key_pressed(egui::Key::Enter) || input.key_pressed(egui::Key::Space))
        {
            ui.close();
        }
    });
    shown.iter().for_each(|shown| keep_in_front(ui, &shown.response));
}

/// Keeps a popup above the dialog that it opens from. A click that is over within one frame raises both, in their old order.
pub fn keep_in_front(ui: &Ui, popup: &Response) {
    if ui.layer_id().order == popup.layer_id.order {
        ui.ctx().set_sublayer(ui.layer_id(), popup.layer_id);
    }
}
