//! The matrix of resources × actions, in which roles, templates and profiles are edited.

mod catalog;
mod grid;
mod layout;
mod places;

use std::{collections::BTreeSet, rc::Rc};

use egui::{Ui, Vec2};
use grantbook_shared::{
    Result,
    client::{
        Query, Variables,
        objects::{Keys, Permission},
        queries::ProfilePermissions,
    },
};
use lucide_icons::Icon;

pub use self::catalog::Catalog;
use self::layout::{Group, Room};
use crate::{
    api::{Client, Remote},
    choice::Choice,
    command::{Command, Form, PermissionEdits, SAVE},
    context::{Cx, Draft, Gate, Restriction, Restriction::Disabled},
    theme::{self, CONTROL_HEIGHT, GAP},
    widgets::{self, Button, Tick},
    words,
};

/// In a larger catalog, what a role has would be lost among what it has not.
const SMALL_CATALOG: usize = 200;

type Listed = BTreeSet<String>;

/// All keys of a list of permissions.
pub fn keys<Q: Query<Answer = Keys>>(cx: &Cx, name: &str) -> Remote<Listed> {
    fn load<Q: Query<Answer = Keys>>(client: &Client, variables: Variables) -> Result<Listed> {
        Ok(client.pages::<Q>(variables, usize::MAX)?.items.into_iter().map(|permission| permission.key).collect())
    }
    cx.data.compute::<Q, _, _>(cx.about(name), load::<Q>)
}

pub struct Matrix<'a> {
    /// What is listed on the server. `None` for something new.
    pub stored: Option<Remote<Listed>>,
    /// The profile that limits it.
    pub profile: Option<Choice>,
    /// Whether the built-in permissions are out of the question.
    pub is_profile: bool,
    pub gate: Gate,
    pub save: &'a dyn Fn(PermissionEdits) -> Form,
}

/// What a view's flags were computed from.
struct Basis {
    catalog: Rc<Catalog>,
    /// The permissions that are stored.
    stored: Option<Rc<Listed>>,
    /// Those that the profile allows.
    allowed: Option<Rc<Listed>>,
    edits: usize,
}

impl Basis {
    fn is(&self, other: &Self) -> bool {
        let address = |set: &Option<Rc<Listed>>| set.as_ref().map(Rc::as_ptr);
        Rc::ptr_eq(&self.catalog, &other.catalog)
            && address(&self.stored) == address(&other.stored)
            && address(&self.allowed) == address(&other.allowed)
            && self.edits == other.edits
    }
}

fn ready(remote: &Option<Remote<Listed>>) -> Option<Rc<Listed>> {
    match remote {
        Some(Remote::Ready(keys)) => Some(keys.clone()),
        _ => None,
    }
}

/// What a view's groups were made for.
#[derive(PartialEq)]
struct Arrangement {
    search: String,
    flat: bool,
    only_listed: bool,
    capacity: (usize, usize),
}

#[derive(Default)]
struct View {
    flat: bool,
    /// Until the user chooses, it depends on the size of the catalog.
    only_listed: Option<bool>,
    basis: Option<Basis>,
    arranged_for: Option<Arrangement>,
    groups: Vec<Group>,
    stored: Vec<bool>,
    listed: Vec<bool>,
    barred: Vec<bool>,
    implied: Vec<Option<usize>>,
}

impl Matrix<'_> {
    pub fn show(self, ui: &mut Ui, cx: &Cx) {
        let catalog = cx.data.compute::<Catalog, _, _>(Variables::default(), Catalog::load);
        let allowed = self.profile.as_ref().map(|profile| keys::<ProfilePermissions>(cx, &profile.value));
        for remote in self.stored.iter().chain(&allowed) {
            if !matches!(remote, Remote::Ready(_)) {
                widgets::awaiting(ui, cx, remote);
                return;
            }
        }
        let Remote::Ready(catalog) = catalog else {
            widgets::awaiting(ui, cx, &catalog);
            return;
        };
        let view = cx.state::<View>("matrix");
        let view = &mut *view.borrow_mut();
        let edits = cx.draft.borrow().as_ref().map_or(0, Draft::len);
        let basis = Basis { catalog: catalog.clone(), stored: ready(&self.stored), allowed: ready(&allowed), edits };
        view.follow(basis, cx.draft.borrow().as_ref(), self.is_profile);
        let search = toolbar(ui, cx, view);
        let room = Room::of(ui.available_width());
        view.arrange(&catalog, search, room);
        let bar = self.profile.as_ref().map_or("A profile cannot allow a built-in permission.".to_owned(), |profile| {
            format!("The profile {} does not allow this.", profile.label)
        });
        let View { groups, stored, listed, barred, implied, .. } = &*view;
        let marks = grid::Marks { catalog: &catalog, listed, stored, implied, barred, bar: &bar, gate: self.gate };
        let size = ui.available_size() - Vec2::new(2.0, CONTROL_HEIGHT + 2.0 * GAP);
        let edit = widgets::card(ui).show(ui, |ui| {
            ui.set_min_size(size);
            ui.set_max_size(size);
            if groups.is_empty() {
                widgets::placeholder(ui, Icon::SearchX, "No matches", "No permission fits the search and the filter.");
                return None;
            }
            grid::show(ui, groups, room, &marks)
        });
        if let Some(edit) = edit.inner {
            view.apply(&catalog, edit, &mut cx.draft.borrow_mut());
            ui.ctx().request_repaint();
        }
        self.footer(ui, cx, &catalog, view);
    }

    fn footer(&self, ui: &mut Ui, cx: &Cx, catalog: &Catalog, view: &View) {
        let count = |test: &dyn Fn(usize) -> bool| (0..view.listed.len()).filter(|&index| test(index)).count();
        let changes = count(&|index| view.listed[index] != view.stored[index]);
        let unchanged = (changes == 0 && self.stored.is_some()).then_some(Disabled("Nothing has changed yet."));
        let save = || {
            let mut edits = PermissionEdits::default();
            for (index, permission) in catalog.permissions.iter().enumerate() {
                match (view.stored[index], view.listed[index]) {
                    (false, true) => edits.add.push(permission.key.clone()),
                    (true, false) => edits.remove.push(permission.key.clone()),
                    _ => {}
                }
            }
            cx.open((self.save)(edits));
        };
        if self.gate.or(unchanged).is_none() && ui.input_mut(|input| input.consume_shortcut(&SAVE)) {
            save();
        }
        let buttons = |ui: &mut Ui| {
            Button::new(if self.stored.is_some() { "Save changes" } else { "Create role" })
                .primary()
                .gate(self.gate.or(unchanged))
                .run(ui, save);
            if changes > 0 {
                Button::new("Discard").run(ui, || cx.queue(Command::Discard));
                widgets::chip(ui, &words::count(changes, "unsaved change"), widgets::Tone::Warning);
            }
        };
        ui.add_space(GAP / 2.0);
        widgets::sides(ui, buttons, |ui| {
            let implied = count(&|index| !view.listed[index] && view.implied[index].is_some());
            let barred = count(&|index| view.barred[index]);
            for (state, count, word) in [
                (Tick::On, count(&|index| view.listed[index]), "selected"),
                (Tick::Implied, implied, "implied"),
                (Tick::Barred, barred, "not allowed"),
            ] {
                if count > 0 || state == Tick::On {
                    let (_, rect) = ui.allocate_space(Vec2::splat(18.0));
                    widgets::paint_check(ui, rect.center(), state, false);
                    widgets::muted(ui, &format!("{} {word}", words::number(count)));
                    ui.add_space(GAP);
                }
            }
            if let Some(reason) = self.gate.map(Restriction::reason) {
                widgets::line(ui, reason, theme::body(), theme::colors(ui).warning);
            }
        });
    }
}

fn toolbar(ui: &mut Ui, cx: &Cx, view: &mut View) -> String {
    let row = ui.horizontal(|ui| {
        let search = widgets::search(ui, cx, "Search permissions");
        let mut toggle = |on: bool, label| widgets::checkbox(ui, Tick::of(on.into(), 1), label, label).clicked();
        view.flat ^= toggle(!view.flat, "Grouped");
        let only_listed = view.shows_only_listed(&search);
        if toggle(only_listed, "Only selected") {
            view.only_listed = Some(!only_listed);
        }
        search
    });
    row.inner
}

impl View {
    /// A search is most likely for something to add.
    fn shows_only_listed(&self, search: &str) -> bool {
        self.only_listed
            .unwrap_or_else(|| self.stored.len() > SMALL_CATALOG && search.is_empty() && self.stored.contains(&true))
    }

    fn arrange(&mut self, catalog: &Catalog, search: String, room: Room) {
        let only_listed = self.shows_only_listed(&search);
        let wanted =
            Arrangement { search: search.to_lowercase(), flat: self.flat, only_listed, capacity: room.capacity() };
        if self.arranged_for.as_ref() == Some(&wanted) {
            return;
        }
        let words = Vec::from_iter(wanted.search.split_whitespace());
        let is_selected = |index: usize| self.listed[index] || self.stored[index] || self.implied[index].is_some();
        let shown = (0..self.listed.len())
            .filter(|&index| (!only_listed || is_selected(index)) && catalog.matches(index, &words));
        self.groups = layout::arrange(catalog, shown, !self.flat, room);
        self.arranged_for = Some(wanted);
    }

    /// Recomputes the flags if the catalog, what is stored, the profile or the draft is another than they were made for.
    fn follow(&mut self, basis: Basis, draft: Option<&Draft>, is_profile: bool) {
        if self.basis.as_ref().is_some_and(|known| known.is(&basis)) {
            return;
        }
        let catalog = &basis.catalog;
        let flags = |set: &Listed| catalog.permissions.iter().map(|it| set.contains(&it.key)).collect::<Vec<_>>();
        let stored = basis.stored.as_deref().map(flags);
        let allowed = basis.allowed.as_deref().map(flags);
        self.stored = stored.unwrap_or_else(|| vec![false; catalog.permissions.len()]);
        let barred = |(index, it): (usize, &Permission)| {
            (is_profile && it.built_in) || allowed.as_ref().is_some_and(|allowed| !allowed[index])
        };
        self.barred = catalog.permissions.iter().enumerate().map(barred).collect();
        self.listed.clone_from(&self.stored);
        for (index, listed) in
            draft.into_iter().flatten().filter_map(|(key, listed)| Some((*catalog.index.get(key)?, *listed)))
        {
            self.listed[index] = listed;
        }
        self.implied = catalog.implied(&self.listed);
        self.basis = Some(basis);
        self.arranged_for = None;
    }

    fn apply(&mut self, catalog: &Catalog, (permissions, listed): grid::Edit, draft: &mut Option<Draft>) {
        let mut edits = draft.take().unwrap_or_default();
        for index in permissions {
            self.listed[index] = listed;
            let key = &catalog.permissions[index].key;
            if self.stored[index] == listed {
                edits.remove(key)
            } else {
                edits.insert(key.clone(), listed)
            };
        }
        self.implied = catalog.implied(&self.listed);
        if let Some(basis) = &mut self.basis {
            basis.edits = edits.len();
        }
        *draft = Some(edits).filter(|edits| !edits.is_empty());
    }
}
