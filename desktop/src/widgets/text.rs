//! Text and small marks. A line that does not fit is cut, and shows whole under the pointer.

use std::sync::Arc;

use egui::{
    Align2, Color32, FontId, Frame, Galley, Label, Margin, Response, RichText, Sense, Ui, Vec2,
    ecolor::Hsva,
    text::{LayoutJob, TextWrapping},
    vec2,
};
use lucide_icons::Icon;

use crate::{
    bidi,
    theme::{self, RADIUS},
};

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Neutral,
    Accent,
    Success,
    Warning,
    Danger,
}

impl Tone {
    /// The colours of text and of what is behind it.
    pub fn colors(self, ui: &Ui) -> (Color32, Color32) {
        let colors = theme::colors(ui);
        match self {
            Self::Neutral => (colors.muted, colors.raised),
            Self::Accent => (colors.accent, colors.accent_soft),
            Self::Success => (colors.success, colors.success_soft),
            Self::Warning => (colors.warning, colors.warning_soft),
            Self::Danger => (colors.danger, colors.danger_soft),
        }
    }
}

/// The label that `style` makes of a text. A screen reader gets its words in the order in which they are spoken.
pub fn label(ui: &mut Ui, text: &str, style: impl FnOnce(RichText) -> Label) -> Response {
    let shown = bidi::for_display(text);
    let response = ui.add(style(RichText::new(&*shown)));
    if shown != text {
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_value(text));
    }
    response
}

pub fn line(ui: &mut Ui, text: &str, font: FontId, color: Color32) -> Response {
    label(ui, text, |text| Label::new(text.font(font).color(color)).truncate())
}

pub fn text(ui: &mut Ui, text: &str) -> Response {
    line(ui, text, theme::body(), theme::colors(ui).text)
}

pub fn strong(ui: &mut Ui, text: &str) -> Response {
    line(ui, text, theme::medium(13.5), theme::colors(ui).text)
}

pub fn muted(ui: &mut Ui, text: &str) -> Response {
    line(ui, text, theme::body(), theme::colors(ui).muted)
}

pub fn title(ui: &mut Ui, text: &str) -> Response {
    line(ui, text, theme::bold(22.0), theme::colors(ui).text)
}

pub fn heading(ui: &mut Ui, text: &str) -> Response {
    line(ui, text, theme::bold(15.5), theme::colors(ui).text)
}

pub fn paragraph(ui: &mut Ui, text: &str, color: Color32) -> Response {
    label(ui, text, |text| Label::new(text.color(color).line_height(Some(19.0))).wrap())
}

/// A name over a detail, if there is one that says something else.
pub fn two_lines(ui: &mut Ui, name: &str, detail: &str) {
    if detail.is_empty() || detail == name {
        strong(ui, name);
        return;
    }
    ui.allocate_ui_with_layout(vec2(ui.available_width(), 33.0), egui::Layout::top_down(egui::Align::Min), |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        strong(ui, name);
        line(ui, detail, theme::small(), theme::colors(ui).muted);
    });
}

/// One line for a painter, cut to `width`.
pub fn fitted(ui: &Ui, text: &str, font: FontId, color: Color32, width: f32) -> Arc<Galley> {
    let mut job = LayoutJob::simple_singleline(bidi::for_display(text).into_owned(), font, color);
    job.wrap = TextWrapping::truncate_at_width(width.max(0.0));
    ui.painter().layout_job(job)
}

/// A sentence on up to two lines. If it needs more, it is whole under the pointer.
pub fn wrapped(ui: &mut Ui, text: &str, color: Color32) {
    let mut job =
        egui::text::LayoutJob::simple(bidi::for_display(text).into_owned(), theme::body(), color, ui.available_width());
    job.wrap.max_rows = 2;
    let galley = ui.painter().layout_job(job);
    ui.add(egui::Label::new(galley).selectable(false));
}

pub fn paint_icon(ui: &Ui, center: egui::Pos2, icon: Icon, size: f32, color: Color32) {
    ui.painter().text(center, Align2::CENTER_CENTER, char::from(icon), theme::icons(size), color);
}

pub fn icon(ui: &mut Ui, icon: Icon, color: Color32) {
    let (_, rect) = ui.allocate_space(Vec2::splat(16.0));
    paint_icon(ui, rect.center(), icon, 15.0, color);
}

/// An icon on a tinted square.
pub fn emblem(ui: &mut Ui, icon: Icon, size: f32, tone: Tone) {
    let ((_, rect), (color, fill)) = (ui.allocate_space(Vec2::splat(size)), tone.colors(ui));
    ui.painter().rect_filled(rect, size / 4.0, fill);
    paint_icon(ui, rect.center(), icon, (size * 0.5).max(14.0), color);
}

/// Initials on a colour that the name decides.
pub fn avatar(ui: &mut Ui, name: &str, size: f32) {
    let (rect, _) = ui.allocate_exact_size(Vec2::splat(size), Sense::hover());
    let hue = name.bytes().fold(7u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) % 12;
    let shade = |saturation, value| Color32::from(Hsva::new(hue as f32 / 12.0, saturation, value, 1.0));
    let (fill, color) = if ui.visuals().dark_mode {
        (shade(0.6, 0.08), shade(0.4, 0.9))
    } else {
        (shade(0.25, 0.92), shade(0.9, 0.14))
    };
    let mut initials: String = name.split_whitespace().filter_map(|word| word.chars().next()).take(2).collect();
    // Two ideographs do not fit.
    if initials.len() > 4 {
        initials.pop();
    }
    ui.painter().circle_filled(rect.center(), size / 2.0, fill);
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, initials.to_uppercase(), theme::bold(size * 0.38), color);
}

const CHIP_PADDING: i8 = 7;

pub fn chip(ui: &mut Ui, text: &str, tone: Tone) -> Response {
    let (color, fill) = tone.colors(ui);
    let frame = Frame::new().fill(fill).corner_radius(RADIUS - 1).inner_margin(Margin::symmetric(CHIP_PADDING, 3));
    let width =
        fitted(ui, text, theme::medium(12.0), color, f32::INFINITY).size().x + 2.0 * f32::from(CHIP_PADDING) + 1.0;
    let size = vec2(width.min(ui.available_width()), 21.0);
    ui.allocate_ui(size, |ui| frame.show(ui, |ui| line(ui, text, theme::medium(12.0), color)).inner).inner
}

/// As many chips as fit, and a count of the rest of `total`.
pub fn chips(ui: &mut Ui, names: impl IntoIterator<Item = impl AsRef<str>>, total: impl TryInto<usize>, tone: Tone) {
    let (names, total): (Vec<_>, usize) = (names.into_iter().collect(), total.try_into().unwrap_or_default());
    ui.spacing_mut().item_spacing.x = 4.0;
    let mut shown = 0;
    for name in &names {
        let room = ui.available_width() - if shown + 1 < total { 40.0 } else { 0.0 };
        if shown > 0
            && fitted(ui, name.as_ref(), theme::medium(12.0), Color32::PLACEHOLDER, room).size().x + 16.0 > room
        {
            break;
        }
        ui.allocate_ui(vec2(room.max(30.0), 21.0), |ui| chip(ui, name.as_ref(), tone));
        shown += 1;
    }
    if shown < total {
        let rest: Vec<&str> = names[shown..].iter().map(AsRef::as_ref).collect();
        let more = line(ui, &format!("+{}", total - shown), theme::small(), theme::colors(ui).muted);
        if !rest.is_empty() {
            more.on_hover_text(bidi::for_display(&crate::words::some_of(&rest, total - shown)));
        }
    }
}
