//! One row of a table, which is filled from the left.

use egui::{Align, CursorIcon, Layout, Rect, Response, Role, Sense, Ui, UiBuilder, WidgetInfo, vec2};
use lucide_icons::Icon;

use super::{PADDING, RowCursor};
use crate::{
    theme,
    widgets::{self, Button, focus_ring, menu},
};

pub struct Row<'a> {
    ui: &'a mut Ui,
    rect: Rect,
    widths: std::slice::Iter<'a, f32>,
    left: f32,
    link: Option<Response>,
}

impl<'a> Row<'a> {
    pub(super) fn new(ui: &'a mut Ui, rect: Rect, widths: &'a [f32]) -> Self {
        Self { ui, rect, widths: widths.iter(), left: rect.left() + PADDING, link: None }
    }

    /// Makes the whole row a link with this name. Call it before the cells, which lie on top.
    pub fn link(&mut self, name: &str, open: impl FnOnce()) {
        let response = self.ui.interact(self.rect, self.ui.scope_id().with("link"), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Link, true, name));
        if response.contains_pointer() {
            self.ui.painter().rect_filled(
                self.rect.shrink2(vec2(0.0, 0.5)),
                0,
                theme::colors(self.ui).text.gamma_multiply(0.03),
            );
        }
        focus_ring(self.ui, &response, theme::colors(self.ui).accent);
        if self.link.insert(response.on_hover_cursor(CursorIcon::PointingHand)).clicked() {
            open();
        }
    }

    /// Takes the focus if the cursor has come here, or the cursor if the focus has. Call it after the cells.
    pub(super) fn track_focus(self, cursor: &mut RowCursor, index: usize, focused: Option<&Response>) {
        let is_current = cursor.index == Some(index);
        let response = self.link.or_else(|| {
            let response = is_current.then(|| {
                self.ui.interact(self.rect, self.ui.scope_id().with("link"), Sense::focusable_noninteractive())
            })?;
            response.widget_info(|| WidgetInfo::labeled(Role::Row, true, format!("Row {}", index + 1)));
            focus_ring(self.ui, &response, theme::colors(self.ui).accent);
            Some(response)
        });
        let is_here =
            |focused: &&Response| focused.layer_id == self.ui.layer_id() && self.rect.contains(focused.rect.center());
        if let Some(response) = response.as_ref().filter(|it| (is_current && cursor.has_moved) || it.clicked()) {
            response.request_focus();
            (cursor.index, cursor.focused, cursor.has_moved) = (Some(index), Some(response.id), false);
        } else if let Some(focused) =
            focused.filter(is_here).filter(|it| !cursor.has_moved && Some(it.id) != cursor.focused)
            && self.ui.clip_rect().intersects(self.rect)
            && focused.has_focus()
        {
            (cursor.index, cursor.focused) = (Some(index), Some(focused.id));
        }
    }

    pub fn cell<R>(&mut self, content: impl FnOnce(&mut Ui) -> R) {
        self.place(Layout::left_to_right(Align::Center), 10.0, content);
    }

    pub fn text(&mut self, text: &str) {
        self.cell(|ui| widgets::text(ui, text));
    }

    pub fn muted(&mut self, text: &str) {
        self.cell(|ui| widgets::muted(ui, text));
    }

    /// The last cell, which fills from the right.
    pub fn end(&mut self, content: impl FnOnce(&mut Ui)) {
        self.place(Layout::right_to_left(Align::Center), 0.0, content);
    }

    pub fn menu(&mut self, name: &str, items: impl FnOnce(&mut Ui)) {
        self.end(|ui| menu(ui, Button::symbol(Icon::Ellipsis, &format!("Actions for {name}")), items));
    }

    fn place<R>(&mut self, layout: Layout, gutter: f32, content: impl FnOnce(&mut Ui) -> R) {
        let width = self.widths.next().copied().unwrap_or_default();
        let rect = Rect::from_x_y_ranges(self.left..=self.left + (width - gutter).max(0.0), self.rect.y_range());
        self.left += width;
        content(&mut self.ui.new_child(UiBuilder::new().max_rect(rect).layout(layout)));
    }
}
