//! A list that pages from the server, draws only the rows in view, and can be sorted and copied.

mod cursor;
mod order;
mod row;

use std::{cell::RefCell, collections::HashMap, rc::Rc};

use egui::{
    CursorIcon, Event, Popup, Rect, Role, ScrollArea, Sense, SetOpenCommand, Stroke, Ui, UiBuilder, WidgetInfo, vec2,
};
use lucide_icons::Icon;

use self::order::{Order, WHOLE};
pub use self::{cursor::RowCursor, order::Cells, row::Row};
use super::{Button, awaiting, card, focus_ring, icon, line, loading, placeholder};
use crate::{
    api::{List, Remote},
    context::{Cx, Restriction::Disabled},
    theme::{self, RADIUS},
    words,
};

const ROW_HEIGHT: f32 = 48.0;
const HEADING_HEIGHT: f32 = 34.0;
const PADDING: f32 = 14.0;
/// How many rows beyond the view are fetched ahead.
const AHEAD: usize = 40;

/// A heading and a width: a share of what is left, or from 20 up a number of points.
pub type Column<'a> = (&'a str, f32);

/// Those of a screen's tables, by noun.
type Orders = HashMap<&'static str, Order>;

pub struct Table<'a> {
    /// What one row is. It is counted in the first heading.
    noun: &'static str,
    columns: &'a [Column<'a>],
    empty: (Icon, &'a str, &'a str),
    is_sortable: bool,
}

impl<'a> Table<'a> {
    pub fn new(noun: &'static str, columns: &'a [Column<'a>]) -> Self {
        Self { noun, columns, empty: (Icon::Inbox, "Nothing here yet", ""), is_sortable: true }
    }

    pub fn empty(self, icon: Icon, title: &'a str, sentence: &'a str) -> Self {
        Self { empty: (icon, title, sentence), ..self }
    }

    /// For rows whose order means something, as in a tree.
    pub fn unsortable(self) -> Self {
        Self { is_sortable: false, ..self }
    }

    /// The cursor of the screen's table of this noun.
    pub fn cursor(cx: &Cx, noun: &'static str) -> Rc<RefCell<RowCursor>> {
        cx.state::<HashMap<&'static str, Rc<RefCell<RowCursor>>>>("cursors")
            .borrow_mut()
            .entry(noun)
            .or_default()
            .clone()
    }

    /// Fills the rest of `ui`.
    pub fn show<T: Cells>(self, ui: &mut Ui, cx: &Cx, list: &Remote<List<T>>, draw: impl FnMut(&mut Row, &T)) {
        card(ui).show(ui, |ui| {
            ui.set_min_size(ui.available_size());
            match awaiting(ui, cx, list) {
                Some(list) if list.total > 0 => self.rows(ui, cx, list, draw),
                Some(list) if list.search.is_empty() => placeholder(ui, self.empty.0, self.empty.1, self.empty.2),
                Some(list) => {
                    placeholder(ui, Icon::SearchX, "No matches", &format!("Nothing here matches “{}”.", list.search))
                }
                None => {}
            }
        });
    }

    /// The columns that have a cell of text: not a box, an icon or the buttons at the end.
    fn text_columns(&self) -> Vec<usize> {
        let is_text = |&index: &usize| !self.columns[index].0.is_empty() || self.columns[index].1 < 20.0;
        (0..self.columns.len()).filter(is_text).collect()
    }

    fn headings(&self, ui: &mut Ui, widths: &[f32], total: usize, order: &mut Order) {
        let colors = theme::colors(ui);
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), HEADING_HEIGHT));
        let corners = egui::CornerRadius { nw: RADIUS + 1, ne: RADIUS + 1, sw: 0, se: 0 };
        ui.painter().rect_filled(rect, corners, colors.raised.gamma_multiply(0.6));
        ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, colors.border));
        let mut headings = Row::new(ui, rect, widths);
        let text_columns = self.text_columns();
        for (index, &(heading, _)) in self.columns.iter().enumerate() {
            let cell = text_columns.iter().position(|&column| column == index);
            let (text, name) = match cell {
                Some(0) => (words::count(total, self.noun), self.noun),
                _ => (heading.to_owned(), heading),
            };
            headings.cell(|ui| {
                let Some(cell) = cell.filter(|_| !text.is_empty()) else { return };
                let direction = order.by.filter(|&(by, _)| by == cell).map(|(_, descends)| descends);
                let color = if direction.is_some() { colors.text } else { colors.muted };
                let area = ui.max_rect();
                line(ui, &text, theme::medium(12.0), color);
                if let Some(descends) = direction {
                    icon(ui, if descends { Icon::ArrowDown } else { Icon::ArrowUp }, color);
                }
                if !self.is_sortable {
                    return;
                }
                let sense = if total <= WHOLE { Sense::click() } else { Sense::hover() };
                let response = ui.interact(area, ui.scope_id().with(("sort", self.noun, index)), sense);
                response.widget_info(|| WidgetInfo::labeled(Role::Button, total <= WHOLE, format!("Sort by {name}")));
                focus_ring(ui, &response, colors.accent);
                if total > WHOLE {
                    response.on_hover_text("This list is too long to sort. Search to narrow it.");
                } else if response.on_hover_cursor(CursorIcon::PointingHand).clicked() {
                    order.turn(cell);
                }
            });
        }
    }

    /// Offers to copy a row: by its context menu, or by the usual keys while the pointer is on it.
    fn copying(&self, ui: &mut Ui, rect: Rect, item: &impl Cells, total: usize, order: &mut Order) {
        let response = ui.interact(rect, ui.scope_id().with(("copy", self.noun)), Sense::hover());
        let is_pointed_at = response.contains_pointer();
        let copy = |ui: &Ui| ui.ctx().copy_text(order::line(&item.cells()));
        if is_pointed_at && !ui.ctx().text_edit_focused() && ui.input(|input| input.events.contains(&Event::Copy)) {
            copy(ui);
        }
        let opens = is_pointed_at && ui.input(|input| input.pointer.secondary_clicked());
        let popup = Popup::menu(&response).open_memory(opens.then_some(SetOpenCommand::Bool(true))).at_pointer_fixed();
        popup.show(|ui| {
            ui.set_width(200.0);
            ui.spacing_mut().item_spacing.y = 0.0;
            if Button::item("Copy row", Icon::Copy).show(ui).clicked() {
                copy(ui);
            }
            let gate = (total > WHOLE).then_some(Disabled("This list is too long to copy. Search to narrow it."));
            Button::item("Copy all rows", Icon::Table).gate(gate).run(ui, || order.is_copying = true);
        });
    }

    fn copy_all<T: Cells>(&self, ui: &Ui, items: impl Iterator<Item = impl AsRef<T>>) {
        let heading =
            |(cell, column): (usize, usize)| if cell == 0 { self.noun } else { self.columns[column].0 }.to_owned();
        let mut lines = vec![order::line(&Vec::from_iter(self.text_columns().into_iter().enumerate().map(heading)))];
        lines.extend(items.map(|item| order::line(&item.as_ref().cells())));
        ui.ctx().copy_text(lines.join("\n"));
    }

    fn rows<T: Cells>(self, ui: &mut Ui, cx: &Cx, list: &List<T>, mut draw: impl FnMut(&mut Row, &T)) {
        let colors = theme::colors(ui);
        let (width, widths) = (ui.available_width(), self.widths(ui.available_width()));
        let order = cx.state::<Orders>("orders");
        let mut orders = order.borrow_mut();
        let order = orders.entry(self.noun).or_default();
        ui.spacing_mut().item_spacing.y = 0.0;
        self.headings(ui, &widths, list.total, order);
        if list.total > WHOLE || !self.is_sortable {
            order.by = None;
        }
        let wants_all = order.by.is_some() || order.is_copying;
        if wants_all && list.items.len() < list.total {
            list.wanted.set(list.total);
            cx.data.wait_if(cx.data.client.trouble().is_none());
            return loading(ui);
        }
        let indexes = order.indexes(list);
        let item = |index: usize| list.items.get(indexes.as_ref().map_or(index, |indexes| indexes[index]));
        if std::mem::take(&mut order.is_copying) {
            self.copy_all::<T>(ui, (0..list.total).filter_map(item));
        }
        let cursor = Self::cursor(cx, self.noun);
        let mut cursor = cursor.borrow_mut();
        cursor.index = cursor.index.map(|index| index.min(list.total - 1));
        cursor.follow_keys(ui, list.total, (ui.available_height() / ROW_HEIGHT).max(1.0) as usize);
        let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
        let area = ScrollArea::vertical()
            .animated(false)
            .id_salt((self.noun, self.columns[0].0, &list.search))
            .auto_shrink(false);
        area.show_viewport(ui, |ui, view| {
            let top = ui.cursor().min;
            ui.set_height(ROW_HEIGHT * list.total as f32);
            let rect_of =
                |index: usize| Rect::from_min_size(top + vec2(0.0, ROW_HEIGHT * index as f32), vec2(width, ROW_HEIGHT));
            if let Some(index) = cursor.index.filter(|_| cursor.has_moved) {
                ui.scroll_to_rect(rect_of(index), None);
                ui.ctx().request_repaint();
            }
            // A row more at each end lets the keyboard step out of view.
            let range = ((view.top() / ROW_HEIGHT) as usize).saturating_sub(1)
                ..list.total.min((view.bottom() / ROW_HEIGHT) as usize + 2);
            let wanted = if wants_all { list.total } else { range.end + AHEAD };
            if list.wanted.replace(wanted) != wanted && list.items.len() < list.total.min(wanted) {
                ui.ctx().request_repaint();
            }
            for index in range {
                let rect = rect_of(index);
                let mut ui =
                    ui.new_child(UiBuilder::new().scope_id(ui.scope_id().with((self.noun, index))).max_rect(rect));
                ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, colors.border));
                match item(index) {
                    Some(item) => {
                        self.copying(&mut ui, rect, &**item, list.total, order);
                        let mut row = Row::new(&mut ui, rect, &widths);
                        draw(&mut row, item);
                        row.track_focus(&mut cursor, index, focused.as_ref());
                    }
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
