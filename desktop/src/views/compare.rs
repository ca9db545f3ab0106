//! Two people, or two roles, side by side.

use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};

use egui::Ui;
use grantbook_shared::{
    Result,
    client::{
        Variables,
        queries::{OnePerson, RolePermissions, SourcesAnywhere},
    },
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::copying::{self, Rows},
    api::{Client, List, Remote},
    choice::{Choice, Source},
    context::{Cx, Restriction::Disabled},
    matrix::Catalog,
    route::Screen,
    theme::GAP,
    widgets::{self, Button, Cells, Picker, Table, Tick, Tone},
    words,
};

const KINDS: [&str; 2] = ["People", "Roles"];

/// By their keys.
type Side = BTreeMap<String, Held>;
type Pair = [Option<Choice>; 2];

struct Held {
    /// Where a person has it, or how a role gives it.
    labels: Vec<String>,
    /// The slugs of the projects that it is limited to. Their names can be equal.
    projects: Option<BTreeSet<String>>,
}

struct Line {
    key: String,
    sides: [Vec<String>; 2],
    differs: bool,
}

impl Cells for Line {
    fn cells(&self) -> Vec<String> {
        vec![self.key.clone(), self.sides[0].join(", "), self.sides[1].join(", ")]
    }
}

/// The lines on the screen, and what they were made of.
#[derive(Default)]
struct Lines {
    only_differences: bool,
    made: Option<Made>,
}

struct Made {
    sides: [Rc<Side>; 2],
    /// The search, and whether only differences are wanted.
    filter: (String, bool),
    list: Rc<List<Line>>,
}

pub fn people(cx: &Cx, first: Choice) {
    open(cx, 0, first);
}

pub fn roles(cx: &Cx, first: Choice) {
    open(cx, 1, first);
}

fn open(cx: &Cx, tab: usize, first: Choice) {
    let route = cx.to(Screen::Compare);
    cx.memory.of(&route, "tab").replace(tab);
    cx.memory.of::<Pair>(&route, KINDS[tab]).replace([Some(first), None]);
    cx.go(Screen::Compare);
}

fn of_person(client: &Client, variables: Variables) -> Result<Side> {
    let held = client.pages::<SourcesAnywhere>(variables, usize::MAX)?.items;
    let mut side = Side::new();
    for held in held {
        let projects = held.paths.iter().map(|path| Some(path.project.as_ref()?.slug.clone())).collect();
        side.insert(held.permission.key, Held { labels: words::scopes(&held.paths), projects });
    }
    Ok(side)
}

fn of_role(client: &Client, variables: Variables) -> Result<Side> {
    let keys: BTreeSet<String> =
        client.pages::<RolePermissions>(variables, usize::MAX)?.items.into_iter().map(|it| it.key).collect();
    let catalog = Catalog::load(client, Variables::default())?;
    let listed = Vec::from_iter(catalog.permissions.iter().map(|it| keys.contains(&it.key)));
    let mut side = Side::new();
    for (index, implied) in catalog.implied(&listed).into_iter().enumerate() {
        if listed[index] || implied.is_some() {
            let labels = vec![if listed[index] { "Listed" } else { "Implied" }.to_owned()];
            side.insert(catalog.permissions[index].key.clone(), Held { labels, projects: None });
        }
    }
    Ok(side)
}

pub fn show(ui: &mut Ui, cx: &Cx) {
    parts::list_header(ui, cx, "See what one has and the other lacks.", |ui| {
        if let (0, [Some(first), Some(second)]) =
            (*cx.state::<usize>("tab").borrow(), &*cx.state::<Pair>(KINDS[0]).borrow())
        {
            give(ui, cx, first, second);
        }
    });
    let tab = widgets::tabs(ui, cx, &KINDS);
    let (pair, lines) = (cx.state::<Pair>(KINDS[tab]), cx.state::<Lines>("lines"));
    let lines = &mut *lines.borrow_mut();
    let width = ((ui.available_width() - 500.0) / 2.0).clamp(120.0, 240.0);
    let toolbar = ui.horizontal(|ui| {
        let source = if tab == 0 { Source::People } else { Source::Roles };
        let pair = &mut *pair.borrow_mut();
        Picker::new("First", source.clone()).width(width).one(ui, cx, &mut pair[0]);
        Button::symbol(Icon::ArrowLeftRight, "Swap").run(ui, || pair.swap(0, 1));
        Picker::new("Second", source).width(width).one(ui, cx, &mut pair[1]);
        let label = "Only differences";
        lines.only_differences ^=
            widgets::checkbox(ui, Tick::of(lines.only_differences.into(), 1), label, label).clicked();
        widgets::search(ui, cx, "Search permissions")
    });
    ui.add_space(GAP / 2.0);
    let [Some(first), Some(second)] = pair.borrow().clone() else {
        widgets::card(ui).show(ui, |ui| {
            ui.set_min_size(ui.available_size());
            widgets::placeholder(ui, Icon::Columns2, "Choose two", "Their permissions will stand side by side.");
        });
        return;
    };
    for choice in [&first, &second].into_iter().filter(|_| tab == 0) {
        if let Some(person) = cx.data.get::<OnePerson>(cx.about_user(&choice.value)).ready() {
            parts::standing(ui, &person);
        }
    }
    let side = |choice: &Choice| match tab {
        0 => cx.data.compute::<SourcesAnywhere, _, _>(cx.about_user(&choice.value), of_person),
        _ => cx.data.compute::<RolePermissions, _, _>(cx.about(&choice.value), of_role),
    };
    let list = match (side(&first), side(&second)) {
        (Remote::Ready(one), Remote::Ready(other)) => Remote::Ready(lines.of([one, other], &toolbar.inner)),
        (Remote::Failed(error), _) | (_, Remote::Failed(error)) => Remote::Failed(error),
        _ => Remote::Loading,
    };
    let columns = [("", 4.6), (first.label.as_str(), 3.0), (second.label.as_str(), 3.0)];
    let table = Table::new("permission", &columns).empty(
        Icon::Equal,
        "Nothing to show",
        "No permission fits, or the two have the same.",
    );
    table.show(ui, cx, &list, |row, line| {
        row.cell(|ui| if line.differs { widgets::strong(ui, &line.key) } else { widgets::muted(ui, &line.key) });
        for side in &line.sides {
            match side.len() {
                0 => row.muted("–"),
                count => row.cell(|ui| {
                    widgets::chips(ui, side, count, if line.differs { Tone::Warning } else { Tone::Neutral })
                }),
            }
        }
    });
}

fn give(ui: &mut Ui, cx: &Cx, model: &Choice, receiver: &Choice) {
    let rows = |person: &Choice| cx.data.compute::<Rows, _, _>(cx.about_user(&person.value), Rows::load).ready();
    let (Some(rows), Some(own)) = (rows(model), rows(receiver)) else { return };
    let label = format!("Give {} the same access", receiver.label);
    let gate = cx
        .may_assign_somewhere()
        .or((model.value == receiver.value).then_some(Disabled("Choose two different people.")));
    parts::opens(ui, cx, Button::new(&label).icon(Icon::UserPlus).primary(), gate, || {
        copying::give(cx, (model, &rows), (receiver, &own))
    });
}

impl Lines {
    /// Differences come first. Between roles, it is none whether a permission is listed or implied.
    fn of(&mut self, sides: [Rc<Side>; 2], search: &str) -> Rc<List<Line>> {
        let filter = (search.to_lowercase(), self.only_differences);
        if let Some(Made { sides: known, filter: known_filter, list }) = &self.made
            && Rc::ptr_eq(&known[0], &sides[0])
            && Rc::ptr_eq(&known[1], &sides[1])
            && *known_filter == filter
        {
            return list.clone();
        }
        let mut lines = Vec::new();
        for key in BTreeSet::from_iter(sides[0].keys().chain(sides[1].keys())) {
            let [one, other] = sides.each_ref().map(|side| side.get(key));
            let differs = one.map(|held| &held.projects) != other.map(|held| &held.projects);
            if (differs || !self.only_differences)
                && filter.0.split_whitespace().all(|word| key.to_lowercase().contains(word))
            {
                let sides = [one, other].map(|held| held.map_or(Vec::new(), |held| held.labels.clone()));
                lines.push(Rc::new(Line { key: key.clone(), sides, differs }));
            }
        }
        lines.sort_by_key(|line| !line.differs);
        let list = Rc::new(List::whole(lines));
        self.made = Some(Made { sides, filter, list: list.clone() });
        list
    }
}
