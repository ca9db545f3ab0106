//! Draws the part of the matrix that is in view. The resources stay at the left and a group's actions at the top.

use eframe::egui::{Rect, Role, ScrollArea, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::catalog::{Catalog, Group};
use crate::{
    context::Gate,
    theme,
    widgets::{self, Tick},
};

const LINE: f32 = 36.0;
const COLUMN: f32 = 124.0;
const NAMES: f32 = 290.0;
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

pub fn show(ui: &mut Ui, groups: &[Group], marks: &Marks) -> Option<Edit> {
    let lines = groups.last().map_or(0, |group| group.first_line + 1 + group.rows.len());
    let columns = groups.iter().map(|group| group.columns.len()).max().unwrap_or(0);
    let area = ScrollArea::both().auto_shrink(false).show_viewport(ui, |ui, view| {
        let origin = ui.cursor().min;
        ui.set_min_size(vec2(NAMES + COLUMN * columns as f32, LINE * lines as f32));
        let window = view.translate(origin.to_vec2());
        let shown = ((view.left() / COLUMN) as usize).saturating_sub(1)..((view.right() - NAMES) / COLUMN) as usize + 2;
        let mut grid = Grid { clip: ui.clip_rect(), ui, marks, window, left: origin.x + NAMES, shown, edit: None };
        let range = ((view.top() / LINE) as usize).saturating_sub(1)..(view.bottom() / LINE) as usize + 2;
        for group in groups
            .iter()
            .filter(|group| group.first_line < range.end && group.first_line + group.rows.len() >= range.start)
        {
            let top = |line: usize| origin.y + LINE * line as f32;
            let heading = window.top().clamp(top(group.first_line), top(group.first_line + group.rows.len()));
            grid.heading(group, heading);
            for line in range.start.max(group.first_line + 1)..range.end.min(group.first_line + 1 + group.rows.len()) {
                grid.row(&group.rows[line - group.first_line - 1], top(line), heading + LINE);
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
    /// Where the first column starts.
    left: f32,
    shown: std::ops::Range<usize>,
    edit: Option<Edit>,
}

impl Grid<'_> {
    fn band(&self, top: f32) -> Rect {
        Rect::from_x_y_ranges(self.window.x_range(), top..=top + LINE)
    }

    fn slot(&self, column: usize, top: f32) -> Rect {
        Rect::from_min_size(pos2(self.left + COLUMN * column as f32, top), vec2(COLUMN, LINE))
    }

    /// Keeps what is drawn next from showing, or being clicked, under the names or the heading.
    fn confine(&mut self, left: f32, top: f32) {
        self.ui
            .set_clip_rect(self.clip.intersect(Rect::everything_right_of(left)).intersect(Rect::everything_below(top)));
    }

    fn heading(&mut self, group: &Group, top: f32) {
        let band = self.band(top);
        let colors = theme::colors(self.ui);
        self.confine(band.left(), top);
        self.ui.painter().rect_filled(band, 0, colors.raised);
        let all = group.columns.iter().flat_map(|(_, all)| all).copied();
        self.toggle(band.with_max_x(band.left() + NAMES), &group.name, &format!("All of {}", group.name), true, all);
        self.confine(band.left() + NAMES, top);
        for (column, (action, all)) in group.columns.iter().enumerate().take(self.shown.end).skip(self.shown.start) {
            if all.is_empty() {
                continue;
            }
            self.toggle(
                self.slot(column, top),
                action,
                &format!("All {action} in {}", group.name),
                true,
                all.iter().copied(),
            );
        }
    }

    fn row(&mut self, (resource, cells): &(String, Vec<(usize, usize)>), top: f32, below: f32) {
        let band = self.band(top);
        let colors = theme::colors(self.ui);
        self.confine(band.left(), below);
        if self.ui.rect_contains_pointer(band) {
            self.ui.painter().rect_filled(band, 0, colors.text.gamma_multiply(0.03));
        }
        self.ui.painter().hline(band.x_range(), band.bottom(), Stroke::new(1.0, colors.border));
        let all = cells.iter().map(|&(_, index)| index);
        self.toggle(
            band.with_max_x(band.left() + NAMES).with_min_x(band.left() + INDENT),
            resource,
            &format!("All on {resource}"),
            false,
            all,
        );
        self.confine(band.left() + NAMES, below);
        let shown = self.shown.clone();
        for &(column, index) in cells.iter().filter(|(column, _)| shown.contains(column)) {
            self.cell(self.slot(column, top).with_max_x(self.left + COLUMN * column as f32 + 46.0), index);
        }
    }

    fn interact(&self, rect: Rect, name: &str, state: Tick, enabled: bool) -> eframe::egui::Response {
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
    fn toggle(&mut self, rect: Rect, label: &str, name: &str, heading: bool, all: impl Iterator<Item = usize> + Clone) {
        let Marks { listed, barred, .. } = self.marks;
        let open = all.filter(|&index| !barred[index] || listed[index]);
        let state = Tick::of(open.clone().filter(|&index| listed[index]).count(), open.clone().count());
        let response = self.interact(rect, name, state, state != Tick::Barred);
        let font = if heading { theme::medium(12.5) } else { theme::body() };
        let text = widgets::fitted(self.ui, label, font, theme::colors(self.ui).text, rect.width() - 44.0);
        let hint = self.marks.gate.or(text.elided.then_some(label));
        self.ui.painter().galley(
            pos2(rect.left() + 40.0, rect.center().y - text.size().y / 2.0),
            text,
            theme::colors(self.ui).text,
        );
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
        let remarks = [implied.as_deref(), barred[index].then_some(bar), gate];
        if remarks.iter().any(Option::is_some) {
            let description = remarks.into_iter().flatten().collect::<Vec<_>>().join(" ");
            self.ui.ctx().accesskit_node_builder(response.id, |node| node.set_description(description));
        }
        let response = response.on_hover_ui(|ui| {
            ui.label(eframe::egui::RichText::new(&permission.key).font(theme::medium(13.5)));
            for text in permission.description.as_deref().into_iter().chain(remarks.into_iter().flatten()) {
                ui.weak(text);
            }
        });
        if response.clicked() {
            self.edit = Some((vec![index], !listed[index]));
        }
    }
}
