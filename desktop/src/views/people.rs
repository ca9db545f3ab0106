use std::{cell::RefCell, collections::BTreeMap, rc::Rc};

use egui::Ui;
use grantbook_shared::{
    client::{
        Variables,
        objects::Person,
        queries::{FilteredPeople, PersonTable},
    },
    input::MemberFilter,
    limits,
    v2::Privilege::*,
};
use lucide_icons::Icon;

use super::{invitations, parts};
use crate::{
    actions::{
        access::{self, Given},
        accounts, joining, people,
    },
    api::{List, Remote},
    choice::{Choice, Source},
    command::{Command, Form},
    context::Cx,
    theme::GAP,
    widgets::{self, Button, Cells, Picker, Row, Table, Tick},
    words,
};

/// The selected people, by key.
type Selection = BTreeMap<String, Choice>;

/// Whether people are to be suspended, and whether they are to have accepted.
type State = (Option<bool>, Option<bool>);

const STATES: [(&str, State); 5] = [
    ("In any state", (None, None)),
    ("Suspended", (Some(true), None)),
    ("Not suspended", (Some(false), None)),
    ("Can sign in", (None, Some(true))),
    ("Cannot sign in yet", (None, Some(false))),
];

#[derive(Default)]
struct Filters {
    team: Option<Choice>,
    role: Option<Choice>,
    state: usize,
}

impl Filters {
    fn show(&mut self, ui: &mut Ui, cx: &Cx) {
        let width = ((ui.available_width() - 3.0 * GAP) / 3.0).min(180.0);
        if cx.sees_access() {
            Picker::new("In team", Source::Teams).or("In any team").width(width).one(ui, cx, &mut self.team);
            Picker::new("With role", Source::Roles).or("With any role").width(width).one(ui, cx, &mut self.role);
        }
        widgets::select(ui, "State", width, &STATES, &mut self.state);
    }

    fn wanted(&self) -> Option<MemberFilter> {
        let [team, role] = [&self.team, &self.role].map(|choice| choice.as_ref().map(|choice| choice.value.clone()));
        let (_, (suspended, accepted)) = STATES[self.state];
        Some(MemberFilter { team, role, suspended, accepted }).filter(|filter| *filter != MemberFilter::default())
    }
}

pub fn show(ui: &mut Ui, cx: &Cx) {
    let sees_everyone = [ViewAccess, SuspendMembers, ManageTeams, ManageAssignments].into_iter().any(|it| cx.holds(it));
    let sentence =
        if sees_everyone { "Everyone in this organization." } else { "The people who have access to your projects." };
    parts::list_header(ui, cx, sentence, |ui| {
        parts::opens(ui, cx, parts::main_button("Add a person"), cx.may(ManageMembers), || joining::add(cx));
    });
    if (cx.sees_access() || cx.holds(ManageMembers)) && widgets::tabs(ui, cx, &["Everyone", "Invitations"]) == 1 {
        return invitations::show(ui, cx);
    }
    let selection = cx.state::<Selection>("selection");
    let filters = cx.state::<Filters>("filters");
    let toolbar = |ui: &mut Ui| {
        let search = widgets::search(ui, cx, "Search people");
        // The actions on a selection need the room.
        if selection.borrow().is_empty() {
            filters.borrow_mut().show(ui, cx);
        }
        search
    };
    let search = widgets::sides(ui, |ui| bulk_actions(ui, cx, &selection), toolbar);
    let people = filters.borrow().wanted();
    let (title, sentence) = match people {
        Some(_) => ("No matches", "Nobody fits the filters."),
        None => ("Nobody is here yet", "Add the first person."),
    };
    let (variables, empty) = (Variables { people, ..cx.here() }, (title, sentence));
    if cx.sees_access() {
        let (list, columns) =
            (cx.data.list::<PersonTable>(variables, &search), [("", 34.0), ("", 3.0), ("Teams", 2.4), ("Roles", 4.2)]);
        table(ui, cx, &list, &columns, empty, |it| &it.person, parts::person_cells);
    } else {
        let list = cx.data.list::<FilteredPeople>(variables, &search);
        table(ui, cx, &list, &[("", 34.0), ("", 1.0)], empty, |it| it, |row, it| row.cell(|ui| parts::person(ui, it)));
    }
}

/// A table whose first column selects people. `cells` fills the others.
fn table<T: Cells>(
    ui: &mut Ui,
    cx: &Cx,
    list: &Remote<List<T>>,
    columns: &[(&str, f32)],
    (title, sentence): (&str, &str),
    person_of: fn(&T) -> &Person,
    cells: fn(&mut Row, &T),
) {
    let (selection, corner) = (cx.state::<Selection>("selection"), ui.cursor().min);
    Table::new("person", columns).empty(Icon::User, title, sentence).show(ui, cx, list, |row, item| {
        let person = person_of(item);
        parts::person_link(row, cx, person);
        row.cell(|ui| {
            let mut selection = selection.borrow_mut();
            let state = Tick::of(selection.contains_key(&person.key).into(), 1);
            if widgets::checkbox(ui, state, "", &format!("Select {}", person.title())).clicked()
                && selection.remove(&person.key).is_none()
            {
                selection.insert(person.key.clone(), Choice::from(person));
            }
        });
        cells(row, item);
    });
    if let Remote::Ready(list) = list
        && list.total > 0
    {
        // The box that selects all lies in the table's heading.
        let place = egui::Rect::from_min_size(corner + egui::vec2(15.0, 6.0), egui::Vec2::splat(24.0));
        let mut ui = ui.new_child(egui::UiBuilder::new().max_rect(place));
        let selected = selection.borrow().len();
        let asked = cx.state::<bool>("selecting all");
        let too_many = list.total > limits::CHANGES && selected == 0;
        let all = ui
            .add_enabled_ui(!too_many, |ui| {
                widgets::checkbox(ui, Tick::of(selected, list.total), "", "Select everyone listed")
            })
            .inner;
        if all.on_disabled_hover_text("One change takes at most 1,000 people. Search to narrow the list.").clicked() {
            asked.replace(selection.take().is_empty());
        }
        if *asked.borrow() {
            list.wanted.set(list.total);
            asked.replace(list.items.len() < list.total);
            selection.replace(
                list.items.iter().map(|it| person_of(it)).map(|it| (it.key.clone(), Choice::from(it))).collect(),
            );
            ui.ctx().request_repaint();
        }
    }
}

fn bulk_actions(ui: &mut Ui, cx: &Cx, selection: &Rc<RefCell<Selection>>) {
    let count = selection.borrow().len();
    if count == 0 {
        return;
    }
    let with = |form: fn(&Cx, Vec<Choice>) -> Form| {
        let chosen = selection.borrow().values().cloned().collect();
        let selection = selection.clone();
        form(cx, chosen).then(move |_| {
            selection.take();
            Command::Refresh
        })
    };
    let assigns = cx.may_assign_somewhere();
    parts::more(ui, |ui| {
        parts::opens(ui, cx, Button::item("Grant a permission", Icon::KeySquare), assigns, || {
            with(|cx, all| access::grant(cx, Given::to(all)))
        });
        parts::opens(ui, cx, Button::item("Revoke a role", Icon::ShieldOff), assigns, || {
            with(|cx, all| access::unassign(cx, Given::to(all)))
        });
        parts::opens(ui, cx, Button::item("Deactivate", Icon::UserX).danger(), cx.instance(), || {
            with(|_, all| accounts::set_active(&all, false))
        });
        parts::opens(ui, cx, Button::item("Confirm who they are", Icon::UserCheck), cx.may(ManageOrganization), || {
            with(|cx, all| people::confirm(cx, &all))
        });
        let manages = cx.may(ManageMembers);
        parts::opens(ui, cx, Button::item("Restore", Icon::Play), manages, || {
            with(|cx, all| people::restore(cx, &all))
        });
        let suspend = Button::item("Suspend", Icon::Pause).danger();
        parts::opens(ui, cx, suspend, cx.may(SuspendMembers), || with(|cx, all| people::suspend(cx, &all)));
        let remove = Button::item("Remove from organization", Icon::UserMinus).danger();
        parts::opens(ui, cx, remove, manages, || with(|cx, all| people::remove(cx, &all)));
    });
    parts::opens(ui, cx, Button::new("Add to team"), cx.may(ManageTeams), || with(people::join_team));
    parts::opens(ui, cx, Button::new("Assign role"), assigns, || with(|cx, all| access::assign(cx, Given::to(all))));
    Button::new(&format!("{} selected", words::number(count)))
        .icon(Icon::X)
        .quiet()
        .name("Clear the selection")
        .run(ui, || drop(selection.take()));
}
