//! Roles.

use grantbook_shared::{
    client::objects::{Role, RoleRow},
    input::*,
    v2::ChangeInput,
};

use super::{opening, returning};
use crate::{
    choice::{Choice, Source},
    command::{Command, Field, Form, PermissionEdits},
    context::Cx,
    route::Screen,
    words,
};

pub fn name_field() -> Field {
    Field::text("name", "Short name").required().help("How files and programs refer to it, such as support-agent.")
}

fn system_field(cx: &Cx, on: bool) -> Option<Field> {
    cx.instance().is_none().then(|| Field::toggle("system", "System role, which cannot be deleted", on))
}

pub fn create(cx: &Cx, profile: Option<Choice>, permissions: Vec<String>) -> Form {
    let form = Form::new("Name the new role", "Create", "Role created.")
        .intro(format!("It has {}.", words::count(permissions.len(), "permission")));
    let form = form
        .fields([
            Field::text("label", "Name"),
            name_field().slug_of("label"),
            Field::text("description", "Description"),
        ])
        .fields(system_field(cx, false));
    let organization = cx.slug();
    form.change(move |values| {
        ChangeInput::CreateRole(CreateRoleInput {
            organization: organization.clone(),
            name: values.text("name"),
            label: values.optional("label"),
            description: values.optional("description"),
            profile: profile.as_ref().map(|profile| profile.value.clone()),
            system: Some(values.on("system")),
            permissions: Some(permissions.clone()),
        })
    })
    .then(|_| Command::Discard)
    .then(opening(cx, Screen::Role, "name"))
}

pub fn edit(cx: &Cx, row: &RoleRow) -> Form {
    let fields = [
        Field::text("label", "Name").required().value(&row.role.label),
        name_field().value(&row.role.name),
        Field::text("description", "Description").value(row.description.as_ref()),
        Field::profile(row.profile.as_ref().map(Choice::from)),
    ];
    let form = Form::new(format!("Edit {}", row.role.label), "Save", "Role saved.")
        .fields(fields)
        .fields(system_field(cx, row.system));
    let organization = cx.slug();
    let role = row.role.name.clone();
    form.change(move |values| {
        ChangeInput::UpdateRole(UpdateRoleInput {
            organization: organization.clone(),
            role: role.clone(),
            name: values.edited("name"),
            label: values.edited("label"),
            description: values.patch("description"),
            profile: values.patch("profile"),
            system: values.toggled("system"),
            permissions: None,
        })
    })
    .then(opening(cx, Screen::Role, "name"))
}

pub fn change_permissions(cx: &Cx, role: &Role, edits: PermissionEdits) -> Form {
    let change = ChangeInput::ChangeRolePermissions(ChangeRolePermissionsInput {
        organization: cx.slug(),
        role: role.name.clone(),
        add: Some(edits.add),
        remove: Some(edits.remove),
    });
    save_matrix(&role.label, change)
}

/// Saves what a matrix was changed to.
pub fn save_matrix(name: &str, change: ChangeInput) -> Form {
    Form::new(format!("Save the permissions of {name}?"), "Save", "Permissions saved.")
        .change(move |_| change.clone())
        .then(|_| Command::Discard)
}

pub fn enable(cx: &Cx) -> Form {
    let organization = cx.slug();
    Form::new("Enable a template", "Enable", "Template enabled.")
        .intro("The role follows the template until you change its permissions here.")
        .fields([Field::pick("template", "Template", Source::Templates)])
        .change(move |values| {
            ChangeInput::EnableRoleTemplate(EnableRoleTemplateInput {
                organization: organization.clone(),
                template: values.text("template"),
            })
        })
        .then(opening(cx, Screen::Role, "template"))
}

pub fn reset(cx: &Cx, role: &Role) -> Form {
    let change = ChangeInput::ResetRole(ResetRoleInput { organization: cx.slug(), role: role.name.clone() });
    Form::removal(format!("Reset {} to its template?", role.label), "Reset", "Role reset.", [change])
        .intro("It gets the template's permissions, and follows the template from now on.")
        .then(|_| Command::Discard)
}

pub fn delete(cx: &Cx, row: &RoleRow) -> Form {
    let change = ChangeInput::DeleteRole(DeleteRoleInput {
        organization: cx.slug(),
        role: row.role.name.clone(),
        force: Some(true),
    });
    Form::removal(format!("Delete the role {}?", row.role.label), "Delete", "Role deleted.", [change])
        .intro(format!("It has {}, which will go with it.", words::count(row.assignments.total_count, "assignment")))
        .then(|_| Command::Discard)
        .then(returning(cx, Screen::Roles))
}
