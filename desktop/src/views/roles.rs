use egui::Ui;
use grantbook_shared::{
    client::{
        objects::{AuditSubjectType, RoleRow},
        queries::*,
    },
    name::OWNER_ROLE,
    v2::Privilege,
};
use lucide_icons::Icon;

use super::{audit, compare, parts};
use crate::{
    actions::{
        access::{self, Given},
        roles,
    },
    choice::{Choice, Source},
    command::PermissionEdits,
    context::{Cx, Gate, Restriction::Disabled},
    matrix::{self, Matrix},
    route::Screen,
    widgets::{self, Button, Picker, Table, Tone},
    words,
};

pub fn list(ui: &mut Ui, cx: &Cx) {
    let sees_all = sees_catalog(cx) || cx.holds(Privilege::ManageAssignments);
    let sentence = if sees_all {
        "A role is a named set of permissions, for people and teams."
    } else {
        "The roles that you can give, and their assignments on your projects."
    };
    parts::list_header(ui, cx, sentence, |ui| {
        let gate = cx.may(Privilege::ManageRoles);
        parts::main_button("New role").gate(gate).run(ui, || cx.go(Screen::NewRole));
        parts::opens(ui, cx, Button::new("Enable a template"), gate, || roles::enable(cx));
    });
    let list = cx.data.list::<RoleTable>(cx.here(), &widgets::search(ui, cx, "Search roles"));
    Table::new("role", &[("", 3.0), ("Kind", 2.2), ("Permissions", 110.0), ("Assignments", 110.0), ("", 40.0)]).show(
        ui,
        cx,
        &list,
        |row, role_row| {
            row.link(&format!("Open {}", role_row.role.label), || cx.go(Screen::Role(role_row.role.name.clone())));
            row.cell(|ui| {
                parts::named(
                    ui,
                    Icon::Shield,
                    &role_row.role.label,
                    role_row.description.as_ref().unwrap_or(&role_row.role.name),
                )
            });
            row.cell(|ui| badges(ui, role_row));
            row.text(&words::number(role_row.permission_set.size));
            row.text(&words::number(role_row.assignments.total_count));
            if sees_catalog(cx) {
                row.menu(&role_row.role.label, |ui| items(ui, cx, role_row));
            }
        },
    );
}

fn sees_catalog(cx: &Cx) -> bool {
    cx.sees_access() || cx.holds(Privilege::ManageRoles)
}

pub fn kind(role_row: &RoleRow) -> (&'static str, Tone) {
    match (&role_row.template, role_row.follows_template) {
        (Some(template), true) if template.locked => ("Locked", Tone::Success),
        (Some(_), true) => ("Follows template", Tone::Success),
        (Some(_), false) => ("Customized", Tone::Warning),
        (None, _) => (if role_row.system { "System" } else { "Custom" }, Tone::Neutral),
    }
}

fn badges(ui: &mut Ui, role_row: &RoleRow) {
    let (kind, tone) = kind(role_row);
    widgets::chip(ui, kind, tone);
    for profile in role_row.profile.iter() {
        widgets::chip(ui, &format!("As {}", profile.label), Tone::Accent);
    }
}

fn may_edit(cx: &Cx, role_row: &RoleRow) -> Gate {
    let is_owner_role = role_row.role.name == OWNER_ROLE;
    cx.may(Privilege::ManageRoles)
        .or(is_owner_role.then_some(Disabled("The owner role cannot be edited.")))
        .or(lock(cx, role_row))
}

fn lock(cx: &Cx, role_row: &RoleRow) -> Gate {
    let is_locked = role_row.follows_template && role_row.template.as_ref().is_some_and(|template| template.locked);
    cx.instance()
        .filter(|_| is_locked)
        .and(Some(Disabled("It comes from a locked template. Create a role of your own instead.")))
}

fn items(ui: &mut Ui, cx: &Cx, role_row: &RoleRow) {
    let gate = may_edit(cx, role_row);
    parts::opens(ui, cx, Button::item("Edit details", Icon::Pencil), gate, || roles::edit(cx, role_row));
    Button::item("Compare with another", Icon::Columns2)
        .gate(cx.may(Privilege::ViewAccess))
        .run(ui, || compare::roles(cx, Choice::from(role_row)));
    if role_row.template.is_some() {
        let gate = gate.or(role_row.follows_template.then_some(Disabled("It follows its template already.")));
        parts::opens(ui, cx, Button::item("Reset to template", Icon::RotateCcw), gate, || {
            roles::reset(cx, &role_row.role)
        });
    }
    let gate =
        cx.may(Privilege::ManageRoles).or(role_row.system.then_some(Disabled("A system role cannot be deleted.")));
    let is_default = role_row.template.as_ref().is_some_and(|template| template.is_default);
    let gate = gate.or(lock(cx, role_row)).or(is_default.then_some(Disabled("Every organization has this role.")));
    parts::opens(ui, cx, Button::item("Delete role", Icon::Trash).danger(), gate, || roles::delete(cx, role_row));
}

pub fn one(ui: &mut Ui, cx: &Cx, name: &str) {
    let role = cx.data.get::<OneRole>(cx.about(name));
    let stored = matrix::keys::<RolePermissions>(cx, name);
    let Some(it) = widgets::awaiting(ui, cx, &role) else { return };
    let sentence = match (&it.description, &it.template) {
        (Some(description), _) => description.clone(),
        (_, Some(template)) if it.follows_template && template.locked => {
            format!("It follows the template {}, which is locked.", template.label)
        }
        (_, Some(template)) if it.follows_template => {
            format!("It follows the template {} until you change it here.", template.label)
        }
        _ => format!("Role  ·  {}", it.role.name),
    };
    parts::item_header(ui, cx, &it.role.label, &sentence, |ui| {
        if sees_catalog(cx) {
            parts::more(ui, |ui| items(ui, cx, it));
        }
        let given = Given { held: Some(Choice::from(it)), ..Given::default() };
        parts::opens(ui, cx, Button::new("Assign role"), cx.may_assign_somewhere(), || access::assign(cx, given));
        badges(ui, it);
    });
    let tab = widgets::tabs(
        ui,
        cx,
        &["Permissions", "Assignments", "History"][..if cx.holds(Privilege::ViewAudit) { 3 } else { 2 }],
    );
    if tab == 2 {
        return audit::history(ui, cx, AuditSubjectType::Role, name);
    }
    if tab == 1 {
        let list = cx.data.list::<RoleAssignments>(cx.about(name), &widgets::search(ui, cx, "Search assignments"));
        return parts::links(ui, cx, "assignment", &list, "Nobody has this role yet.");
    }
    if !sees_catalog(cx) {
        let list = cx.data.list::<RolePermissions>(cx.about(name), &widgets::search(ui, cx, "Search permissions"));
        let table =
            Table::new("permission", &[("", 1.0)]).empty(Icon::ShieldOff, "No permissions", "This role gives nothing.");
        return table.show(ui, cx, &list, |row, permission| row.text(&permission.key));
    }
    let profile = it.profile.as_ref().map(Choice::from);
    let save = |edits| roles::change_permissions(cx, &it.role, edits);
    Matrix { stored: Some(stored), profile, is_profile: false, gate: may_edit(cx, it), save: &save }.show(ui, cx);
}

pub fn new(ui: &mut Ui, cx: &Cx) {
    let profile = cx.state::<Option<Choice>>("profile");
    parts::item_header(ui, cx, "New role", "Select what it allows. You name it next.", |ui| {
        Picker::new("Profile", Source::Profiles).or("No profile").width(200.0).one(ui, cx, &mut profile.borrow_mut());
    });
    let profile = profile.borrow().clone();
    let save = |edits: PermissionEdits| roles::create(cx, profile.clone(), edits.add);
    Matrix {
        stored: None,
        profile: profile.clone(),
        is_profile: false,
        gate: cx.may(Privilege::ManageRoles),
        save: &save,
    }
    .show(ui, cx);
}
