//! Draws the part of the matrix that is in view. A group's actions stay at the top.

use egui::{Color32, FontId, Rect, Role, ScrollArea, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::{
    catalog::Catalog,
    layout::{COLUMN, Group, Line, Resource, Room},
};
use crate::{
    context::{Gate, Restriction},
    theme,
    widgets::{self, Tick},
};

const LINE: f32 = 36.0;
const INDENT: f32 = 18.0;

/// What is known of each permission, by its index.
pub struct Marks<'a> {
    pub catalog: &'a Catalog,
    pub listed: &'a [bool],
    pub stored: &'a [bool],
    pub implied: &'a [Option<usize>],
    pub barred: &'a [bool],
    /// Why those are barred.
    pub bar: &'a str,
    pub gate: Gate,
}

/// Permissions, and whether they are to be listed.
pub type Edit = (Vec<usize>, bool);

pub fn show(ui: &mut Ui, groups: &[Group], room: Room, marks: &Marks) -> Option<Edit> {
    let lines = groups.last().map_or(0, |group| group.first_line + 1 + group.lines.len());
    let area = ScrollArea::vertical().auto_shrink(false).show_viewport(ui, |ui, view| {
        let origin = ui.cursor().min;
        ui.set_min_height(LINE * lines as f32);
        let window = view.translate(origin.to_vec2());
        let mut grid = Grid { clip: ui.clip_rect(), ui, marks, window, room, edit: None };
        let range = ((view.top() / LINE) as usize).saturating_sub(1)..(view.bottom() / LINE) as usize + 2;
        for group in groups
            .iter()
            .filter(|group| group.first_line < range.end && group.first_line + group.lines.len() >= range.start)
        {
            let top = |line: usize| origin.y + LINE * line as f32;
            let heading = window.top().clamp(top(group.first_line), top(group.first_line + group.lines.len()));
            grid.heading(group, heading);
            for line in range.start.max(group.first_line + 1)..range.end.min(group.first_line + 1 + group.lines.len()) {
                grid.line(&group.lines[line - group.first_line - 1], top(line), heading + LINE);
            }
        }
        grid.edit
    });
    area.inner
}

struct Grid<'a> {
    ui: &'a mut Ui,
    marks: &'a Marks<'a>,
    clip: Rect,
    /// What is in view, on the screen.
    window: Rect,
    room: Room,
    edit: Option<Edit>,
}

impl Grid<'_> {
    fn band(&self, top: f32) -> Rect {
        Rect::from_x_y_ranges(self.window.x_range(), top..=top + LINE)
    }

    /// The place for a box, after so many others of the same width.
    fn slot(&self, before: usize, width: f32, top: f32) -> Rect {
        Rect::from_min_size(pos2(self.window.left() + self.room.names + width * before as f32, top), vec2(width, LINE))
    }

    /// Keeps what is drawn next from showing, or being clicked, under the heading.
    fn confine(&mut self, top: f32) {
        self.ui.set_clip_rect(self.clip.intersect(Rect::everything_below(top)));
    }

    fn heading(&mut self, group: &Group, top: f32) {
        let band = self.band(top);
        self.confine(top);
        self.ui.painter().rect_filled(band, 0, theme::colors(self.ui).raised);
        let name = format!("All of {}", group.name);
        self.toggle(band.with_max_x(band.left() + self.room.names), &group.name, &name, true, &group.all);
        for (column, (action, all)) in group.columns.iter().enumerate().filter(|(_, (_, all))| !all.is_empty()) {
            self.toggle(self.slot(column, COLUMN, top), action, &format!("All {action} in {}", group.name), true, all);
        }
    }

    fn line(&mut self, line: &Line, top: f32, below: f32) {
        let band = self.band(top);
        let colors = theme::colors(self.ui);
        self.confine(below);
        if self.ui.rect_contains_pointer(band) {
            self.ui.painter().rect_filled(band, 0, colors.text.gamma_multiply(0.03));
        }
        if line.is_last {
            self.ui.painter().hline(band.x_range(), band.bottom(), Stroke::new(1.0, colors.border));
        }
        if let Some(Resource { name, label, all }) = &line.resource {
            let rect = band.with_max_x(band.left() + self.room.names).with_min_x(band.left() + INDENT);
            self.toggle(rect, label, &format!("All on {name}"), false, all);
        }
        for &(column, index) in &line.cells {
            let slot = self.slot(column, COLUMN, top);
            self.cell(slot.with_max_x(slot.left() + 46.0), index);
        }
        for (before, &index) in line.named.iter().enumerate() {
            let slot = self.slot(before, self.room.named_box, top);
            self.cell(slot, index);
            self.label(slot, &self.marks.catalog.places[index].column, theme::medium(12.5), colors.muted);
        }
    }

    /// Writes beside a box. Returns whether the text had to be cut.
    fn label(&self, rect: Rect, text: &str, font: FontId, color: Color32) -> bool {
        let galley = widgets::fitted(self.ui, text, font, color, rect.width() - 42.0);
        let is_cut = galley.elided;
        self.ui.painter().galley(pos2(rect.left() + 40.0, rect.center().y - galley.size().y / 2.0), galley, color);
        is_cut
    }

    fn interact(&self, rect: Rect, name: &str, state: Tick, enabled: bool) -> egui::Response {
        let enabled = enabled && self.marks.gate.is_none();
        let response = self.ui.interact(
            rect,
            self.ui.scope_id().with(name),
            if enabled { Sense::click() } else { Sense::hover() },
        );
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, enabled, state == Tick::On, name));
        widgets::paint_check(self.ui, pos2(rect.left() + 23.0, rect.center().y), state, enabled && response.hovered());
        widgets::focus_ring(self.ui, &response, theme::colors(self.ui).accent);
        response
    }

    /// A box for many permissions at once, with its label.
    fn toggle(&mut self, rect: Rect, label: &str, name: &str, heading: bool, all: &[usize]) {
        let Marks { listed, barred, .. } = self.marks;
        let open = all.iter().copied().filter(|&index| !barred[index] || listed[index]);
        let state = Tick::of(open.clone().filter(|&index| listed[index]).count(), open.clone().count());
        let response = self.interact(rect, name, state, state != Tick::Barred);
        let font = if heading { theme::medium(12.5) } else { theme::body() };
        let is_cut = self.label(rect, label, font, theme::colors(self.ui).text);
        let hint = self.marks.gate.map(Restriction::reason).or(is_cut.then_some(label));
        let response = match hint {
            Some(hint) => response.on_hover_text(hint),
            None => response,
        };
        if response.clicked() {
            self.edit = Some((open.collect(), state != Tick::On));
        }
    }

    fn cell(&mut self, rect: Rect, index: usize) {
        let Marks { catalog, listed, stored, implied, barred, bar, gate } = *self.marks;
        let permission = &catalog.permissions[index];
        let colors = theme::colors(self.ui);
        let state = match (listed[index], implied[index], barred[index]) {
            (true, ..) => Tick::On,
            (_, Some(_), _) => Tick::Implied,
            (.., true) => Tick::Barred,
            _ => Tick::Off,
        };
        if listed[index] != stored[index] {
            self.ui.painter().rect_filled(
                rect.shrink2(vec2(8.0, 3.0)),
                theme::RADIUS,
                if listed[index] { colors.success_soft } else { colors.danger_soft },
            );
        }
        let response = self.interact(rect, &permission.key, state, !barred[index] || listed[index]);
        let implied = implied[index].map(|source| format!("Implied by {}.", catalog.permissions[source].key));
        let remarks = [implied.as_deref(), barred[index].then_some(bar), gate.map(Restriction::reason)];
        if remarks.iter().any(Option::is_some) {
            let description = remarks.into_iter().flatten().collect::<Vec<_>>().join(" ");
            self.ui.ctx().accesskit_node_builder(response.id, |node| node.set_description(description));
        }
        let response = response.on_hover_ui(|ui| {
            ui.label(egui::RichText::new(&permission.key).font(theme::medium(13.5)));
            for text in permission.description.as_deref().into_iter().chain(remarks.into_iter().flatten()) {
                ui.weak(text);
            }
        });
        if response.clicked() {
            self.edit = Some((vec![index], !listed[index]));
        }
    }
}
