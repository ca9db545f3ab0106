//! The plan of a sync as a table of people, in which each can be left out.

use std::{collections::HashMap, rc::Rc};

use egui::Ui;
use grantbook_shared::files::{ImportOptions, PersonChange, PersonPlan};
use lucide_icons::Icon;

use crate::{
    api::{List, Remote},
    context::Cx,
    theme,
    widgets::{self, Cells, Table, Tick, Tone},
};

pub type SyncPeople = Rc<List<PersonPlan>>;

/// Keeps the order of the `earlier` plan, so that no row moves from under the pointer when one is left out.
pub fn list(mut people: Vec<PersonPlan>, earlier: Option<&SyncPeople>) -> SyncPeople {
    let identity = |person: &PersonPlan| (person.rows.first().copied(), person.user.clone());
    let places: HashMap<_, _> = earlier.iter().flat_map(|list| &list.items).map(|it| identity(it)).zip(0..).collect();
    people.sort_by_cached_key(|person| places.get(&identity(person)).copied().unwrap_or(usize::MAX));
    Rc::new(List::whole(people.into_iter().map(Rc::new).collect()))
}

pub fn show(ui: &mut Ui, cx: &Cx, people: &SyncPeople, options: &mut ImportOptions) {
    let table = Table::new("person", &[("", 34.0), ("", 2.0), ("What happens", 3.6)]);
    table.empty(Icon::CircleCheck, "Nothing changes for anyone", "").show(
        ui,
        cx,
        &Remote::Ready(people.clone()),
        |row, person| {
            row.cell(|ui| {
                let is_included = !is_left_out(person, options);
                if widgets::checkbox(ui, Tick::of(is_included.into(), 1), "", &format!("Include {}", person.name))
                    .clicked()
                {
                    set_left_out(person, options, is_included);
                }
            });
            let (label, tone) = change(person);
            row.cell(|ui| {
                ui.vertical(|ui| {
                    ui.spacing_mut().item_spacing.y = 1.0;
                    ui.add_space(6.0);
                    widgets::strong(ui, &person.name);
                    widgets::line(ui, label, theme::medium(12.0), tone.colors(ui).0);
                })
            });
            row.cell(|ui| widgets::wrapped(ui, &person.details, theme::colors(ui).text));
        },
    );
}

fn is_left_out(person: &PersonPlan, options: &ImportOptions) -> bool {
    let has_row = |row: &usize| options.except_rows.split(',').any(|listed| listed.parse() == Ok(*row));
    person.rows.iter().any(has_row) || options.except_users.lines().any(|key| Some(key) == person.user.as_deref())
}

fn set_left_out(person: &PersonPlan, options: &mut ImportOptions, is_left_out: bool) {
    let edit = |list: &mut String, separator: &str, own: Vec<String>| {
        let others =
            list.split(separator).filter(|it| !it.is_empty() && own.iter().all(|own| own != it)).map(str::to_owned);
        *list = Vec::from_iter(others.chain(own.iter().filter(|_| is_left_out).cloned())).join(separator);
    };
    edit(&mut options.except_rows, ",", person.rows.iter().map(usize::to_string).collect());
    edit(&mut options.except_users, "\n", person.user.iter().cloned().collect());
}

fn change(person: &PersonPlan) -> (&'static str, Tone) {
    match person.change {
        PersonChange::Returns => ("Returns", Tone::Danger),
        PersonChange::Suspended => ("Is suspended", Tone::Danger),
        PersonChange::KeepsTeams => ("Keeps other teams", Tone::Warning),
        PersonChange::Joins => ("Joins", Tone::Success),
        PersonChange::LeftOut => ("Left out", Tone::Neutral),
        _ => ("Changes", Tone::Accent),
    }
}

impl Cells for PersonPlan {
    fn cells(&self) -> Vec<String> {
        vec![self.name.clone(), format!("{}. {}", change(self).0, self.details)]
    }
}
