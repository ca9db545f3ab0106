use std::{cell::RefCell, collections::BTreeMap, rc::Rc};

use eframe::egui::Ui;
use grantbook_shared::{Privilege, client::queries::PersonTable, limits};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::{
        access::{self, Given},
        accounts, people,
    },
    api::Remote,
    choice::Choice,
    command::{Command, Form},
    context::Cx,
    widgets::{self, Button, Table, Tick},
    words,
};

/// The selected people, by key.
type Selection = BTreeMap<String, Choice>;

pub fn show(ui: &mut Ui, cx: &Cx) {
    parts::list_header(ui, cx, "Everyone in this organization.", |ui| {
        parts::opens(ui, cx, parts::main_button("Add a person"), cx.may(Privilege::ManageMembers), || people::add(cx));
    });
    let selection = cx.state::<Selection>("selection");
    let search =
        widgets::sides(ui, |ui| bulk_actions(ui, cx, &selection), |ui| widgets::search(ui, cx, "Search people"));
    let list = cx.data.list::<PersonTable>(cx.here(), &search);
    let corner = ui.cursor().min;
    let table = Table::new("person", &[("", 34.0), ("", 3.0), ("Teams", 3.0), ("Roles", 3.0)]);
    table.empty(Icon::User, "Nobody is here yet", "Add the first person.").show(ui, cx, &list, |row, person_row| {
        parts::person_link(row, cx, &person_row.person);
        row.cell(|ui| {
            let mut selection = selection.borrow_mut();
            let state = Tick::of(selection.contains_key(&person_row.person.key).into(), 1);
            if widgets::checkbox(ui, state, "", &format!("Select {}", person_row.person.title())).clicked()
                && selection.remove(&person_row.person.key).is_none()
            {
                selection.insert(person_row.person.key.clone(), Choice::from(&person_row.person));
            }
        });
        parts::person_cells(row, person_row);
    });
    if let Remote::Ready(list) = &list
        && list.total > 0
    {
        // The box that selects all lies in the table's heading.
        let place =
            eframe::egui::Rect::from_min_size(corner + eframe::egui::vec2(15.0, 6.0), eframe::egui::Vec2::splat(24.0));
        let mut ui = ui.new_child(eframe::egui::UiBuilder::new().max_rect(place));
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
            selection.replace(list.items.iter().map(|it| (it.person.key.clone(), Choice::from(&it.person))).collect());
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
    let assigns = parts::may_assign_somewhere(cx);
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
        let remove = Button::item("Remove from organization", Icon::UserMinus).danger();
        parts::opens(ui, cx, remove, cx.may(Privilege::ManageMembers), || with(|cx, all| people::remove(cx, &all)));
    });
    parts::opens(ui, cx, Button::new("Add to team"), cx.may(Privilege::ManageTeams), || with(people::join_team));
    parts::opens(ui, cx, Button::new("Assign role"), assigns, || with(|cx, all| access::assign(cx, Given::to(all))));
    Button::new(&format!("{} selected", words::number(count)))
        .icon(Icon::X)
        .quiet()
        .name("Clear the selection")
        .run(ui, || drop(selection.take()));
}
