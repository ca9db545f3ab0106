//! Permissions, implications, profiles and templates.

use grantbook_shared::{
    client::objects::{Implication, Permission, Profile, ProfileRow, Template, TemplateRow},
    input::*,
    v2::{ChangeInput, CreatePermissionInput, CreateRoleTemplateInput, UpdatePermissionInput, UpdateRoleTemplateInput},
};

use super::{opening, returning, roles};
use crate::{
    choice::{Choice, Source},
    command::{Command, Field, Form, PermissionEdits},
    context::Cx,
    route::Screen,
    words,
};

const FORCE: Option<bool> = Some(true);
const TAKEN_OUT: &str =
    "In every organization, it is taken out of roles, templates, profiles, grants and implications.";

fn module_field() -> Field {
    Field::text("module", "Module").help("The group that it is shown in.")
}

fn restricted_field(is_on: bool) -> Field {
    Field::toggle("restricted", "Restricted", is_on).help("For your own staff. No tenant can give it, by any path.")
}

fn template_fields(template: Option<&Template>) -> [Field; 2] {
    [
        Field::toggle("isDefault", "Every organization has it", template.is_some_and(|it| it.is_default)),
        Field::toggle("locked", "Locked", template.is_some_and(|it| it.locked))
            .help("Tenants can assign its roles, and cannot edit or delete them."),
    ]
}

pub fn create_permission() -> Form {
    let key = Field::text("key", "Key")
        .required()
        .help("As your code writes it, such as invoices.view or posts:read. A * in it covers nothing else.");
    let resource =
        Field::text("resource", "Resource").help("With an action, if the key does not end in .action or :action.");
    Form::new("New permission", "Create", "Permission created.")
        .fields([
            key,
            resource,
            Field::text("action", "Action"),
            Field::text("description", "Description"),
            module_field(),
            restricted_field(false),
        ])
        .change(|values| {
            let mut input = CreatePermissionInput::new(values.text("key"));
            (input.resource, input.action) = (values.optional("resource"), values.optional("action"));
            (input.description, input.module) = (values.optional("description"), values.optional("module"));
            input.restricted = values.toggled("restricted");
            ChangeInput::CreatePermission(input)
        })
}

pub fn create_permissions() -> Form {
    let resources = Field::text("resources", "Resources").required().help("Such as: invoices, orders");
    let actions = Field::text("actions", "Actions").required().help("Such as: view, edit, delete");
    let form = Form::new("New permissions", "Create", "Permissions created.").intro("Each resource gets each action.");
    form.fields([resources, actions, module_field()]).change(|values| {
        let words =
            |name| values.text(name).split([',', ' ']).filter(|word| !word.is_empty()).map(str::to_owned).collect();
        ChangeInput::CreatePermissions(CreatePermissionsInput {
            resources: words("resources"),
            actions: words("actions"),
            module: values.optional("module"),
        })
    })
}

pub fn edit_permission(permission: &Permission) -> Form {
    let key = permission.key.clone();
    let description = Field::text("description", "Description").value(permission.description.as_ref());
    let deprecated = Field::toggle("deprecated", "Deprecated", permission.deprecated);
    Form::new(format!("Edit {key}"), "Save", "Permission saved.")
        .fields([description, module_field().value(permission.module.as_ref())])
        .fields([
            deprecated.help("Those who have it keep it, and it cannot be newly given."),
            restricted_field(permission.restricted),
        ])
        .change(move |values| {
            let mut input = UpdatePermissionInput::new(key.clone());
            (input.description, input.module) = (values.patch("description"), values.patch("module"));
            (input.deprecated, input.restricted) = (values.toggled("deprecated"), values.toggled("restricted"));
            ChangeInput::UpdatePermission(input)
        })
}

pub fn rename_permission(key: &str) -> Form {
    let key = key.to_owned();
    Form::new(format!("Rename {key}"), "Rename", "Permission renamed.")
        .intro("It keeps its holders. Code that asks by the old key goes on working until you drop that.")
        .fields([Field::text("key", "New key").required().value(&key)])
        .change(move |values| {
            ChangeInput::RenamePermission(RenamePermissionInput::new(key.clone(), values.text("key")))
        })
}

pub fn split_permission(source: &Permission) -> Form {
    let (key, is_restricted) = (source.key.clone(), source.restricted);
    Form::new(format!("Split a permission off {key}"), "Split", "Permission split off.")
        .intro(format!("Every role, template, profile and grant that lists {key} gets the new one too."))
        .fields([Field::text("key", "New key").required(), Field::text("description", "Description")])
        .fields([module_field().value(source.module.as_ref()), restricted_field(is_restricted)])
        .previewed()
        .change(move |values| {
            let mut input = CreatePermissionInput::new(values.text("key"));
            (input.description, input.module) = (values.optional("description"), values.optional("module"));
            (input.split_from, input.restricted) = (Some(key.clone()), Some(values.on("restricted")));
            ChangeInput::CreatePermission(input)
        })
}

pub fn drop_former_keys(permission: &Permission) -> Form {
    let mut input = UpdatePermissionInput::new(permission.key.clone());
    input.former_keys = Some(Vec::new());
    let warning = format!("Code that still asks for {} gets a no from then on.", permission.former_keys.join(" or "));
    Form::removal(
        format!("Drop the former keys of {}?", permission.key),
        "Drop",
        "Former keys dropped.",
        [ChangeInput::UpdatePermission(input)],
    )
    .warn(move |_| Some(warning.clone()))
}

pub fn delete_permission(key: &str) -> Form {
    let change = ChangeInput::DeletePermission(DeletePermissionInput { permission: key.to_owned(), force: FORCE });
    Form::removal(format!("Delete {key}?"), "Delete", "Permission deleted.", [change]).intro(TAKEN_OUT)
}

pub fn delete_resource(name: &str) -> Form {
    let change = ChangeInput::DeleteResource(DeleteResourceInput { resource: name.to_owned(), force: FORCE });
    Form::removal(format!("Delete every permission on {name}?"), "Delete", "Resource deleted.", [change])
        .intro(TAKEN_OUT)
}

pub fn delete_action(name: &str) -> Form {
    let change = ChangeInput::DeleteAction(DeleteActionInput { action: name.to_owned(), force: FORCE });
    Form::removal(format!("Delete every permission to {name}?"), "Delete", "Action deleted.", [change]).intro(TAKEN_OUT)
}

pub fn add_implication(permission: Option<Choice>) -> Form {
    let stronger = Field::pick("permission", "Whoever has", Source::Permissions).chosen(permission);
    let form = Form::new("New implication", "Create", "Implication created.").intro("It counts in every organization.");
    form.fields([stronger, Field::pick("implies", "Also has", Source::Permissions)]).change(|values| {
        ChangeInput::AddImplication(ImplicationInput {
            permission: values.text("permission"),
            implies: values.text("implies"),
        })
    })
}

pub fn remove_implication(implication: &Implication) -> Form {
    let permission = implication.permission.key.clone();
    let implies = implication.implies.key.clone();
    let title = format!("Stop {permission} from implying {implies}?");
    Form::removal(
        title,
        "Remove",
        "Implication removed.",
        [ChangeInput::RemoveImplication(ImplicationInput { permission, implies })],
    )
}

fn key_field() -> Field {
    Field::text("key", "Short name").required().help("How files and programs refer to it, such as client.")
}

pub fn create_profile(cx: &Cx) -> Form {
    Form::new("New profile", "Create", "Profile created.")
        .fields([key_field(), Field::text("label", "Name")])
        .change(|values| {
            ChangeInput::CreateProfile(CreateProfileInput {
                key: values.text("key"),
                label: values.optional("label"),
                permissions: None,
            })
        })
        .then(opening(cx, Screen::Profile, "key"))
}

pub fn edit_profile(cx: &Cx, stored: &Profile) -> Form {
    let profile = stored.key.clone();
    Form::new(format!("Edit {}", stored.label), "Save", "Profile saved.")
        .fields([Field::text("label", "Name").required().value(&stored.label), key_field().value(&stored.key)])
        .change(move |values| {
            ChangeInput::UpdateProfile(UpdateProfileInput {
                profile: profile.clone(),
                key: values.edited("key"),
                label: values.edited("label"),
                permissions: None,
            })
        })
        .then(opening(cx, Screen::Profile, "key"))
}

pub fn change_profile_permissions(profile: &Profile, edits: PermissionEdits) -> Form {
    let input = ChangeProfilePermissionsInput {
        profile: profile.key.clone(),
        add: Some(edits.add),
        remove: Some(edits.remove),
    };
    roles::save_matrix(&profile.label, ChangeInput::ChangeProfilePermissions(input))
}

pub fn delete_profile(cx: &Cx, row: &ProfileRow) -> Form {
    let change = ChangeInput::DeleteProfile(DeleteProfileInput { profile: row.profile.key.clone(), force: FORCE });
    Form::removal(format!("Delete the profile {}?", row.profile.label), "Delete", "Profile deleted.", [change])
        .intro(format!(
            "Its templates and its {} go with it, in every organization.",
            words::count(row.roles.total_count, "role")
        ))
        .then(|_| Command::Discard)
        .then(returning(cx, Screen::Catalog))
}

pub fn create_template(cx: &Cx) -> Form {
    Form::new("New role template", "Create", "Template created.")
        .fields([roles::name_field(), Field::text("label", "Name"), Field::profile(None)])
        .fields(template_fields(None))
        .change(|values| {
            let mut input = CreateRoleTemplateInput::new(values.text("name"));
            (input.label, input.profile) = (values.optional("label"), values.optional("profile"));
            (input.locked, input.is_default) = (values.toggled("locked"), values.toggled("isDefault"));
            ChangeInput::CreateRoleTemplate(input)
        })
        .then(opening(cx, Screen::Template, "name"))
}

pub fn edit_template(cx: &Cx, row: &TemplateRow) -> Form {
    let it = &row.template;
    let template = row.template.name.clone();
    let label = Field::text("label", "Name").required().value(&it.label);
    Form::new(format!("Edit {}", it.label), "Save", "Template saved.")
        .fields([label, roles::name_field().value(&it.name), Field::profile(row.profile.as_ref().map(Choice::from))])
        .fields(template_fields(Some(it)))
        .change(move |values| {
            let mut input = UpdateRoleTemplateInput::new(template.clone());
            (input.name, input.label, input.profile) =
                (values.edited("name"), values.edited("label"), values.patch("profile"));
            (input.locked, input.is_default) = (values.toggled("locked"), values.toggled("isDefault"));
            ChangeInput::UpdateRoleTemplate(input)
        })
        .then(opening(cx, Screen::Template, "name"))
}

pub fn change_template_permissions(row: &TemplateRow, edits: PermissionEdits) -> Form {
    let template = row.template.name.clone();
    let input = ChangeRoleTemplatePermissionsInput { template, add: Some(edits.add), remove: Some(edits.remove) };
    roles::save_matrix(&row.template.label, ChangeInput::ChangeRoleTemplatePermissions(input))
        .intro("Every role that follows the template changes with it.")
}

pub fn delete_template(cx: &Cx, row: &TemplateRow) -> Form {
    let change =
        ChangeInput::DeleteRoleTemplate(DeleteRoleTemplateInput { template: row.template.name.clone(), force: FORCE });
    Form::removal(format!("Delete the template {}?", row.template.label), "Delete", "Template deleted.", [change])
        .intro("The roles that come from it stay as they are.")
        .then(|_| Command::Discard)
        .then(returning(cx, Screen::Catalog))
}
