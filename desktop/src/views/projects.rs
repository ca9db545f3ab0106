use egui::Ui;
use grantbook_shared::{
    client::{Variables, objects::Project, queries::*},
    v2::Privilege,
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::{
        access::{self, Given},
        projects,
    },
    choice::Choice,
    context::Cx,
    route::Screen,
    widgets::{self, Button, Row, Table},
    words,
};

pub fn list(ui: &mut Ui, cx: &Cx) {
    parts::list_header(ui, cx, "Access can be limited to one project.", |ui| {
        parts::opens(ui, cx, parts::main_button("New project"), cx.may(Privilege::ManageProjects), || {
            projects::create_project(cx)
        });
    });
    let search = widgets::search(ui, cx, "Search projects");
    if !cx.sees_access() {
        let table = Table::new("project", &[("", 1.0), ("", 40.0)]).empty(Icon::Folder, "No projects", "");
        return table.show(ui, cx, &cx.data.list::<AllProjects>(cx.here(), &search), |row, project| {
            name(row, cx, project);
            menu(row, cx, project);
        });
    }
    let list = cx.data.list::<ProjectTable>(cx.here(), &search);
    let table =
        Table::new("project", &[("", 3.0), ("Assignments on it", 1.0), ("Direct grants on it", 1.0), ("", 40.0)]);
    table.empty(Icon::Folder, "No projects", "Without any, all access is for the whole organization.").show(
        ui,
        cx,
        &list,
        |row, project_row| {
            name(row, cx, &project_row.project);
            row.text(&words::number(project_row.assignments.total_count));
            row.text(&words::number(project_row.grants.total_count));
            menu(row, cx, &project_row.project);
        },
    );
}

fn name(row: &mut Row, cx: &Cx, project: &Project) {
    row.link(&format!("Open {}", project.name), || cx.go(Screen::Project(project.slug.clone())));
    row.cell(|ui| parts::named(ui, Icon::Folder, &project.name, &project.slug));
}

fn menu(row: &mut Row, cx: &Cx, project: &Project) {
    if cx.holds(Privilege::ManageProjects) {
        row.menu(&project.name, |ui| items(ui, cx, project));
    }
}

fn items(ui: &mut Ui, cx: &Cx, project: &Project) {
    let gate = cx.may(Privilege::ManageProjects);
    parts::opens(ui, cx, Button::item("Rename project", Icon::Pencil), gate, || projects::rename_project(cx, project));
    parts::opens(ui, cx, Button::item("Change short name", Icon::TextCursorInput), gate, || {
        projects::change_slug(cx, project)
    });
    parts::opens(ui, cx, Button::item("Delete project", Icon::Trash).danger(), gate, || {
        projects::delete_project(cx, project)
    });
}

pub fn one(ui: &mut Ui, cx: &Cx, slug: &str) {
    let about = cx.about(slug);
    let project = cx.data.get::<OneProject>(about.clone());
    let Some(project) = widgets::awaiting(ui, cx, &project) else { return };
    parts::item_header(ui, cx, &project.name, &format!("Project  ·  {}", project.slug), |ui| {
        let given = || Given { project: Some(Choice::from(project)), ..Given::default() };
        let gate = cx.may_assign(Some(project));
        if cx.holds(Privilege::ManageProjects) {
            parts::more(ui, |ui| items(ui, cx, project));
        }
        parts::opens(ui, cx, parts::main_button("Assign role"), gate, || access::assign(cx, given()));
        parts::opens(ui, cx, Button::new("Grant a permission"), gate, || access::grant(cx, given()));
    });
    if !cx.sees_access() && cx.may_assign(Some(project)).is_some() {
        return widgets::placeholder(
            ui,
            Icon::EyeOff,
            "Its people are not shown",
            "You manage the project, and not who can reach it.",
        );
    }
    let tab = widgets::tabs(ui, cx, &["Who can reach it", "Assignments", "Direct grants"]);
    let none = "Access to the whole organization counts here too.";
    let search = widgets::search(ui, cx, ["Search people", "Search assignments", "Search grants"][tab]);
    match tab {
        1 => parts::links(ui, cx, "assignment", &cx.data.list::<ProjectAssignments>(about, &search), none),
        2 => parts::links(ui, cx, "direct grant", &cx.data.list::<ProjectGrants>(about, &search), none),
        _ if !cx.sees_access() => parts::plain_people(
            ui,
            cx,
            &cx.data.list::<ProjectMembers>(about, &search),
            "Assign a role on it.",
            |_, _| {},
        ),
        _ => Table::new("person", &[("", 3.0), ("Teams", 2.0), ("What they have here", 5.0)])
            .empty(Icon::Lock, "Nobody can reach it", "Assign a role on it, or in the whole organization.")
            .show(
                ui,
                cx,
                &cx.data.list::<ProjectPeople>(Variables { project: Some(slug.to_owned()), ..about }, &search),
                |row, person_row| {
                    parts::person_link(row, cx, &person_row.person);
                    parts::person_cells(row, person_row);
                },
            ),
    }
}
