//! A list that pages from the server and draws only the rows in view.

use eframe::egui::{Align, CursorIcon, Layout, Rect, Role, ScrollArea, Sense, Stroke, Ui, UiBuilder, WidgetInfo, vec2};
use lucide_icons::Icon;

use super::{Button, awaiting, card, focus_ring, line, menu, placeholder};
use crate::{
    api::{List, Remote},
    context::Cx,
    theme::{self, RADIUS},
    words,
};

const ROW_HEIGHT: f32 = 48.0;
const HEADING_HEIGHT: f32 = 34.0;
const PADDING: f32 = 14.0;
/// How many rows beyond the view are fetched ahead.
const AHEAD: usize = 40;

/// A heading and a width: a share of what is left, or from 20 up a number of points.
pub type Column = (&'static str, f32);

pub struct Table<'a> {
    /// What one row is. It is counted in the first heading.
    noun: &'static str,
    columns: &'a [Column],
    empty: (Icon, &'a str, &'a str),
}

pub struct Row<'a> {
    ui: &'a mut Ui,
    rect: Rect,
    widths: std::slice::Iter<'a, f32>,
    left: f32,
}

impl<'a> Table<'a> {
    pub fn new(noun: &'static str, columns: &'a [Column]) -> Self {
        Self { noun, columns, empty: (Icon::Inbox, "Nothing here yet", "") }
    }

    pub fn empty(self, icon: Icon, title: &'a str, sentence: &'a str) -> Self {
        Self { empty: (icon, title, sentence), ..self }
    }

    /// Fills the rest of `ui`.
    pub fn show<T>(self, ui: &mut Ui, cx: &Cx, list: &Remote<List<T>>, draw: impl FnMut(&mut Row, &T)) {
        card(ui).show(ui, |ui| {
            ui.set_min_size(ui.available_size());
            match awaiting(ui, cx, list) {
                Some(list) if list.total > 0 => self.rows(ui, list, draw),
                Some(list) if list.search.is_empty() => placeholder(ui, self.empty.0, self.empty.1, self.empty.2),
                Some(list) => {
                    placeholder(ui, Icon::SearchX, "No matches", &format!("Nothing here matches “{}”.", list.search))
                }
                None => {}
            }
        });
    }

    fn rows<T>(self, ui: &mut Ui, list: &List<T>, mut draw: impl FnMut(&mut Row, &T)) {
        let colors = theme::colors(ui);
        let widths = self.widths(ui.available_width());
        ui.spacing_mut().item_spacing.y = 0.0;
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), HEADING_HEIGHT));
        let corners = eframe::egui::CornerRadius { nw: RADIUS + 1, ne: RADIUS + 1, sw: 0, se: 0 };
        ui.painter().rect_filled(rect, corners, colors.raised.gamma_multiply(0.6));
        ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, colors.border));
        let mut headings = Row::new(ui, rect, &widths);
        let first = self.columns.iter().position(|&(_, width)| !(20.0..=60.0).contains(&width));
        for (index, (heading, _)) in self.columns.iter().enumerate() {
            let count = (Some(index) == first && !self.noun.is_empty()).then(|| words::count(list.total, self.noun));
            let text = count.as_deref().unwrap_or(heading);
            headings.cell(|ui| drop((!text.is_empty()).then(|| line(ui, text, theme::medium(12.0), colors.muted))));
        }
        let area = ScrollArea::vertical().id_salt((self.noun, self.columns[0].0, &list.search)).auto_shrink(false);
        area.show_viewport(ui, |ui, view| {
            let top = ui.cursor().min;
            ui.set_height(ROW_HEIGHT * list.total as f32);
            // A row more at each end lets the keyboard step out of view.
            let range = ((view.top() / ROW_HEIGHT) as usize).saturating_sub(1)
                ..list.total.min((view.bottom() / ROW_HEIGHT) as usize + 2);
            if list.wanted.replace(range.end + AHEAD) != range.end + AHEAD
                && list.items.len() < list.total.min(range.end + AHEAD)
            {
                ui.ctx().request_repaint();
            }
            for index in range {
                let rect =
                    Rect::from_min_size(top + vec2(0.0, ROW_HEIGHT * index as f32), vec2(rect.width(), ROW_HEIGHT));
                let mut ui =
                    ui.new_child(UiBuilder::new().scope_id(ui.scope_id().with((self.noun, index))).max_rect(rect));
                ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, colors.border));
                match list.items.get(index) {
                    Some(item) => draw(&mut Row::new(&mut ui, rect, &widths), item),
                    None => drop(ui.painter().rect_filled(
                        rect.shrink2(vec2(PADDING, 18.0)).with_max_x(rect.left() + 220.0),
                        RADIUS,
                        colors.raised,
                    )),
                }
            }
        });
    }

    fn widths(&self, available: f32) -> Vec<f32> {
        let sum = |fixed: bool| {
            self.columns.iter().map(|&(_, width)| width).filter(|&width| (width >= 20.0) == fixed).sum::<f32>()
        };
        let share = (available - 2.0 * PADDING - sum(true)) / sum(false);
        self.columns.iter().map(|&(_, width)| if width >= 20.0 { width } else { width * share }).collect()
    }
}

impl<'a> Row<'a> {
    fn new(ui: &'a mut Ui, rect: Rect, widths: &'a [f32]) -> Self {
        Self { ui, rect, widths: widths.iter(), left: rect.left() + PADDING }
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
        if response.on_hover_cursor(CursorIcon::PointingHand).clicked() {
            open();
        }
    }

    pub fn cell<R>(&mut self, content: impl FnOnce(&mut Ui) -> R) {
        self.place(Layout::left_to_right(Align::Center), 10.0, content);
    }

    pub fn text(&mut self, text: &str) {
        self.cell(|ui| super::text(ui, text));
    }

    pub fn muted(&mut self, text: &str) {
        self.cell(|ui| super::muted(ui, text));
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
