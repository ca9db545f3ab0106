//! Role templates, and passing their changes on to the roles that follow them.

use grantbook_shared::{
    Patch, Result,
    error::Blame,
    input::{
        ChangeRoleTemplatePermissionsInput, CreateRoleTemplateInput, DeleteRoleTemplateInput, UpdateRoleTemplateInput,
    },
    name::{self, quoted},
    policy::TemplateEntry,
};
use grantbook_store::{
    rows::{Global, GlobalRow, Role, RoleTemplate},
    usage,
};

use crate::change::{
    outcome::Touched,
    profile_limits, save,
    save::{Draft, relabel},
    tenant::roles,
    tx::Tx,
};

/// Creates templates, or adds to those that exist.
pub fn put(tx: &mut Tx, entries: &[TemplateEntry]) -> Result<()> {
    let drafts = save::drafts(tx, Global, entries, ("name", |entry| &entry.name), |tx, entry, stored| {
        let name = name::name(&entry.name).on("name")?.to_owned();
        let mut template =
            stored.cloned().unwrap_or_else(|| RoleTemplate { label: name.clone(), name, ..Default::default() });
        relabel(&mut template.label, entry.label.as_ref()).on("label")?;
        profile_limits::patch(tx, &mut template.profile_id, &entry.profile).on("profile")?;
        let base = stored.map(|template| template.permission_set_id);
        template.permission_set_id = tx.set_of(base, entry.permissions.as_deref().unwrap_or_default())?;
        Ok(template)
    })?;
    drafts.into_iter().enumerate().try_for_each(|(index, draft)| store(tx, draft).at(index))
}

pub fn store(tx: &mut Tx, draft: Draft<RoleTemplate>) -> Result<()> {
    if !draft.is_change() {
        return Ok(());
    }
    let Draft { before, after } = &draft;
    profile_limits::require_allowed(tx, after.profile_id, after.permission_set_id)?;
    if let Some(before) = before {
        tx.released_sets.push(before.permission_set_id);
        let followers = usage::roles_from(tx.db, before.id)?.into_iter().filter(|role| role.follows_template);
        edit_each(tx, followers, |role| {
            roles::follow(role, after);
            if role.label == before.label {
                role.label.clone_from(&after.label);
            }
        })?;
    }
    save::save(tx, None, vec![draft])
}

fn edit_each(tx: &mut Tx, roles: impl IntoIterator<Item = Role>, edit: impl Fn(&mut Role)) -> Result<()> {
    for role in roles {
        let tenant = tx.tenant_by_id(role.organization_id)?;
        let mut draft = Draft::of(&role);
        edit(&mut draft.after);
        roles::store(tx, &tenant, vec![draft])?;
    }
    Ok(())
}

pub fn create(tx: &mut Tx, input: &CreateRoleTemplateInput) -> Result<Touched> {
    save::require_free::<RoleTemplate>(tx.db, Global, &input.name, None).on("name")?;
    let CreateRoleTemplateInput { name, label, profile, permissions } = input.clone();
    put(tx, &[TemplateEntry { name, label, profile: Patch::or_keep(profile), permissions }])?;
    Ok(Touched::of(&RoleTemplate::require(tx.db, &input.name)?))
}

pub fn update(tx: &mut Tx, input: &UpdateRoleTemplateInput) -> Result<Touched> {
    let template = RoleTemplate::require(tx.db, &input.template).on("template")?;
    let mut draft = Draft::of(&template);
    if let Some(name) = &input.name {
        draft.after.name = save::rename(tx.db, &template, name).on("name")?;
    }
    relabel(&mut draft.after.label, input.label.as_ref()).on("label")?;
    profile_limits::patch(tx, &mut draft.after.profile_id, &input.profile).on("profile")?;
    if let Some(keys) = &input.permissions {
        draft.after.permission_set_id = tx.set_of(None, keys)?;
    }
    store(tx, draft).map(|()| Touched::of(&template))
}

pub fn change_permissions(tx: &mut Tx, input: &ChangeRoleTemplatePermissionsInput) -> Result<Touched> {
    let template = RoleTemplate::require(tx.db, &input.template).on("template")?;
    let listed = tx.items(template.permission_set_id)?;
    let amended = tx.amended(&listed, input.add.as_deref(), input.remove.as_deref())?;
    let mut draft = Draft::of(&template);
    draft.after.permission_set_id = tx.set(amended)?;
    store(tx, draft)?;
    Ok(Touched::of(&template))
}

pub fn delete(tx: &mut Tx, input: &DeleteRoleTemplateInput) -> Result<Touched> {
    let template = RoleTemplate::require(tx.db, &input.template).on("template")?;
    erase(tx, &template, input.force).map(|()| Touched::default())
}

/// Deletes a template. With `force`, the roles that come from it stay as they are.
pub fn erase(tx: &mut Tx, template: &RoleTemplate, force: Option<bool>) -> Result<()> {
    let roles = usage::roles_from(tx.db, template.id)?;
    save::require_unused(&format!("The role template {}", quoted(&template.name)), force, &[(roles.len(), "role")])?;
    edit_each(tx, roles, |role| (role.template_id, role.follows_template) = (None, false))?;
    tx.released_sets.push(template.permission_set_id);
    save::delete(tx, None, template)
}
