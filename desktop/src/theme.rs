//! Colours, type and spacing. Views use these names, never values of their own.

use std::sync::Arc;

use egui::{
    Color32, Context, FontData, FontDefinitions, FontFamily, FontId, FontTweak, Margin, Shadow, Stroke, Style,
    TextStyle, Theme, Ui, epaint::text::VariationCoords, vec2,
};

pub const GAP: f32 = 8.0;
pub const RADIUS: u8 = 6;
pub const CONTROL_HEIGHT: f32 = 32.0;
pub const PAGE_MARGIN: i8 = 24;

pub struct Colors {
    pub canvas: Color32,
    pub sidebar: Color32,
    pub surface: Color32,
    /// A table's heading, a chip, or something under the pointer.
    pub raised: Color32,
    pub border: Color32,
    pub outline: Color32,
    pub text: Color32,
    pub muted: Color32,
    pub accent: Color32,
    pub accent_soft: Color32,
    /// Behind white text.
    pub accent_solid: Color32,
    pub danger: Color32,
    pub danger_soft: Color32,
    pub danger_solid: Color32,
    pub success: Color32,
    pub success_soft: Color32,
    pub warning: Color32,
    pub warning_soft: Color32,
}

const fn rgb(hex: u32) -> Color32 {
    let [_, red, green, blue] = hex.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

const LIGHT: Colors = Colors {
    canvas: rgb(0xFAFAFB),
    sidebar: rgb(0xF2F3F6),
    surface: rgb(0xFFFFFF),
    raised: rgb(0xF1F2F6),
    border: rgb(0xE2E4EA),
    outline: rgb(0xC5C9D4),
    text: rgb(0x171A23),
    muted: rgb(0x5C6374),
    accent: rgb(0x3F4BCF),
    accent_soft: rgb(0xE4E7FC),
    accent_solid: rgb(0x4652D9),
    danger: rgb(0xB92433),
    danger_soft: rgb(0xFCE9EB),
    danger_solid: rgb(0xC92A3A),
    success: rgb(0x11703F),
    success_soft: rgb(0xE0F4E8),
    warning: rgb(0x855400),
    warning_soft: rgb(0xFCF0D4),
};

const DARK: Colors = Colors {
    canvas: rgb(0x121419),
    sidebar: rgb(0x0D0F13),
    surface: rgb(0x191C23),
    raised: rgb(0x232730),
    border: rgb(0x2A2E39),
    outline: rgb(0x444A5A),
    text: rgb(0xE8EAF0),
    muted: rgb(0x9AA1B2),
    accent: rgb(0xA3ACFF),
    accent_soft: rgb(0x262B52),
    accent_solid: rgb(0x5561E6),
    danger: rgb(0xFF909A),
    danger_soft: rgb(0x3B1C22),
    danger_solid: rgb(0xC93544),
    success: rgb(0x6FD69D),
    success_soft: rgb(0x143123),
    warning: rgb(0xF0C263),
    warning_soft: rgb(0x362B12),
};

pub fn colors(ui: &Ui) -> &'static Colors {
    if ui.visuals().dark_mode { &DARK } else { &LIGHT }
}

pub fn body() -> FontId {
    FontId::proportional(13.5)
}

pub fn small() -> FontId {
    FontId::proportional(12.0)
}

pub fn medium(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("medium".into()))
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

pub fn icons(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("icons".into()))
}

/// It takes effect from the next frame on. Scripts that the typeface lacks come from the system's fonts.
pub fn install(ctx: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    let inter = |weight: f32| {
        let tweak = FontTweak { coords: VariationCoords::new([(b"wght", weight)]), ..FontTweak::default() };
        FontData::from_static(damascene_fonts_inter::INTER_VARIABLE).tweak(tweak)
    };
    for (name, font, face) in [
        ("regular", body(), inter(400.0)),
        ("medium", medium(1.0), inter(520.0)),
        ("bold", bold(1.0), inter(640.0)),
        ("icons", icons(1.0), FontData::from_static(lucide_icons::LUCIDE_FONT_BYTES)),
    ] {
        fonts.font_data.insert(name.to_owned(), Arc::new(face));
        fonts.families.insert(font.family, [&[name.to_owned()], &fallbacks[..]].concat());
    }
    ctx.set_fonts(fonts);
    ctx.style_mut_of(Theme::Light, |style| shape(style, &LIGHT));
    ctx.style_mut_of(Theme::Dark, |style| shape(style, &DARK));
}

fn shape(style: &mut Style, colors: &Colors) {
    style.text_styles.extend([(TextStyle::Body, body()), (TextStyle::Button, body()), (TextStyle::Small, small())]);
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.3;
    let spacing = &mut style.spacing;
    (spacing.item_spacing, spacing.button_padding) = (vec2(GAP, GAP), vec2(12.0, 6.0));
    (spacing.interact_size, spacing.menu_margin) = (vec2(CONTROL_HEIGHT, 20.0), Margin::same(6));
    spacing.tooltip_width = 360.0;
    spacing.scroll = egui::style::ScrollStyle { foreground_color: false, ..egui::style::ScrollStyle::thin() };
    spacing.scroll.floating_allocated_width = 0.0;

    let visuals = &mut style.visuals;
    (visuals.panel_fill, visuals.window_fill) = (colors.canvas, colors.surface);
    (visuals.extreme_bg_color, visuals.weak_text_color) = (colors.surface, Some(colors.muted));
    visuals.window_stroke = Stroke::new(1.0, colors.border);
    (visuals.window_corner_radius, visuals.menu_corner_radius) = ((2 * RADIUS).into(), (RADIUS + 2).into());
    let shade = Color32::from_black_alpha(if visuals.dark_mode { 110 } else { 28 });
    visuals.popup_shadow = Shadow { offset: [0, 6], blur: 20, spread: 0, color: shade };
    (visuals.selection.bg_fill, visuals.selection.stroke) = (colors.accent_soft, Stroke::new(1.5, colors.accent));
    visuals.text_cursor.stroke.color = colors.accent;
    // A blinking cursor would repaint an idle window.
    visuals.text_cursor.blink = false;
    visuals.interact_cursor = Some(egui::CursorIcon::PointingHand);
    let widgets = &mut visuals.widgets;
    for (state, fill, border) in [
        (&mut widgets.noninteractive, colors.surface, colors.border),
        (&mut widgets.inactive, colors.surface, colors.outline),
        (&mut widgets.hovered, colors.raised, colors.outline),
        (&mut widgets.active, colors.raised, colors.accent),
        (&mut widgets.open, colors.raised, colors.outline),
    ] {
        (state.bg_fill, state.weak_bg_fill, state.bg_stroke) = (colors.outline, fill, Stroke::new(1.0, border));
        (state.fg_stroke.color, state.corner_radius, state.expansion) = (colors.text, RADIUS.into(), 0.0);
    }
}
