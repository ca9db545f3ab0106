use eframe::egui::Ui;
use grantbook_shared::{
    Privilege,
    client::{
        objects::{Team, TeamAssignment, TeamRow},
        queries::*,
    },
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::{
        access::{self, Given},
        people, teams,
    },
    api::{List, Remote},
    choice::Choice,
    context::Cx,
    route::Screen,
    widgets::{self, Button, Row, Table, Tone},
    words,
};

pub fn list(ui: &mut Ui, cx: &Cx) {
    parts::list_header(ui, cx, "Everyone in a team has the team's roles.", |ui| {
        parts::opens(ui, cx, parts::main_button("New team"), cx.may(Privilege::ManageTeams), || teams::create_team(cx));
    });
    let list = cx.data.list::<TeamTable>(cx.here(), &widgets::search(ui, cx, "Search teams"));
    table(ui, cx, &list, "Create one to give a group of people the same roles.", |row, team_row| {
        row.menu(&team_row.team.name, |ui| items(ui, cx, &team_row.team))
    });
}

pub fn table(ui: &mut Ui, cx: &Cx, list: &Remote<List<TeamRow>>, when_empty: &str, end: impl Fn(&mut Row, &TeamRow)) {
    let table = Table::new("team", &[("", 3.0), ("People", 90.0), ("Roles", 5.0), ("", 84.0)]).empty(
        Icon::Users,
        "No teams",
        when_empty,
    );
    table.show(ui, cx, list, |row, team_row| {
        row.link(&format!("Open {}", team_row.team.name), || cx.go(Screen::Team(team_row.team.slug.clone())));
        row.cell(|ui| parts::named(ui, Icon::Users, &team_row.team.name, &team_row.team.slug));
        row.text(&words::number(team_row.members.total_count));
        let role = |assignment: &TeamAssignment| match &assignment.project {
            Some(project) => format!("{} on {}", assignment.role.label, project.name),
            None => assignment.role.label.clone(),
        };
        row.cell(|ui| {
            widgets::chips(
                ui,
                team_row.assignments.nodes.iter().map(role),
                team_row.assignments.total_count,
                Tone::Accent,
            )
        });
        end(row, team_row);
    });
}

fn items(ui: &mut Ui, cx: &Cx, team: &Team) {
    let gate = cx.may(Privilege::ManageTeams);
    parts::opens(ui, cx, Button::item("Edit team", Icon::Pencil), gate, || teams::edit_team(cx, team));
    parts::opens(ui, cx, Button::item("Delete team", Icon::Trash).danger(), gate, || teams::delete_team(cx, team));
}

pub fn one(ui: &mut Ui, cx: &Cx, slug: &str) {
    let team = cx.data.get::<OneTeam>(cx.about(slug));
    let Some(team) = widgets::awaiting(ui, cx, &team) else { return };
    let choice = Choice::from(team);
    let manages = cx.may(Privilege::ManageTeams);
    parts::item_header(ui, cx, &team.name, &format!("Team  ·  {}", team.slug), |ui| {
        parts::more(ui, |ui| items(ui, cx, team));
        let given = Given { team: Some(choice.clone()), ..Given::default() };
        parts::opens(ui, cx, parts::main_button("Assign role"), parts::may_assign_somewhere(cx), || {
            access::assign(cx, given)
        });
        parts::opens(ui, cx, Button::new("Add people"), manages, || people::staff_team(cx, choice.clone()));
    });
    if widgets::tabs(ui, cx, &["Members", "Assignments"]) == 1 {
        let list = cx.data.list::<TeamRoles>(cx.about(slug), &widgets::search(ui, cx, "Search assignments"));
        return parts::links(ui, cx, "assignment", &list, "Assign a role, and everyone in the team has it.");
    }
    let list = cx.data.list::<TeamPeople>(cx.about(slug), &widgets::search(ui, cx, "Search members"));
    let table = Table::new("person", &[("", 3.0), ("Teams", 3.0), ("Roles", 3.0), ("", 84.0)]);
    table.empty(Icon::User, "Nobody is in this team", "Add people to give them its roles.").show(
        ui,
        cx,
        &list,
        |row, person_row| {
            parts::person_link(row, cx, &person_row.person);
            parts::person_cells(row, person_row);
            let remove = Button::new("Remove").name(format!("Remove {}", person_row.person.title())).quiet().danger();
            row.end(|ui| {
                parts::opens(ui, cx, remove, manages, || {
                    people::leave_team(cx, &Choice::from(&person_row.person), &choice)
                })
            });
        },
    );
}
