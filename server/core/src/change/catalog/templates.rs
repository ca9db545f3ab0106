//! Role templates, and passing their changes on to the roles that follow them.

use std::collections::HashSet;

use grantbook_shared::{
    Code, Patch, Result,
    error::Blame,
    input::{ChangeRoleTemplatePermissionsInput, DeleteRoleTemplateInput},
    name::{self, quoted},
    v2::{CreateRoleTemplateInput, TemplateEntry, UpdateRoleTemplateInput},
};
use grantbook_store::{
    Id,
    rows::{Global, GlobalRow, Role, RoleTemplate, distinct},
    usage,
};

use super::LeftOut;
use crate::change::{
    deprecated,
    outcome::Touched,
    profile_limits, save,
    save::{Draft, relabel},
    tenant::{roles, template_roles},
    tx::Tx,
};

/// Creates templates, or edits those that exist. Unless what an entry leaves out is cleared, its permissions are added.
pub fn put(tx: &mut Tx, entries: &[TemplateEntry], left_out: LeftOut) -> Result<()> {
    let drafts = save::drafts(tx, Global, entries, ("name", |entry| &entry.name), |tx, entry, stored| {
        let name = name::name(&entry.name).on("name")?.to_owned();
        let mut template =
            stored.cloned().unwrap_or_else(|| RoleTemplate { label: name.clone(), name, ..Default::default() });
        let base = stored.filter(|_| left_out == LeftOut::Kept);
        if base.is_none() {
            template.label.clone_from(&template.name);
        }
        relabel(&mut template.label, entry.label.as_ref()).on("label")?;
        profile_limits::patch(tx, &mut template.profile_id, left_out.patch(&entry.profile)).on("profile")?;
        template.locked = left_out.flag(entry.locked, template.locked);
        template.is_default = left_out.flag(entry.is_default, template.is_default);
        let keys = entry.permissions.as_deref().unwrap_or_default();
        template.permission_set_id = tx.set_of(base.map(|template| template.permission_set_id), keys)?;
        let added = entry.add_to_edited_roles.as_deref().unwrap_or_default();
        set_added_to_edited_roles(tx, &mut template, added, left_out).map(|()| template)
    })?;
    drafts.into_iter().enumerate().try_for_each(|(index, draft)| store(tx, draft).at(index))
}

fn set_added_to_edited_roles(
    tx: &mut Tx,
    template: &mut RoleTemplate,
    keys: &[String],
    left_out: LeftOut,
) -> Result<()> {
    let (added, listed) = (tx.permissions(keys).on("addToEditedRoles")?, tx.items(template.permission_set_id)?);
    if let Some(key) = added.keys().find(|&key| !listed.contains_key(key)) {
        return Err(Code::Invalid.because(format!("The template itself does not list {key}.")).on("addToEditedRoles"));
    }
    let kept = template.ids_added_to_edited_roles().filter(|_| left_out == LeftOut::Kept);
    let ids = distinct(kept.chain(added.into_values()));
    template.added_to_edited_roles = Vec::from_iter(ids.iter().map(ToString::to_string)).join("\n");
    Ok(())
}

pub fn store(tx: &mut Tx, mut draft: Draft<RoleTemplate>) -> Result<()> {
    if !draft.is_change() {
        return Ok(());
    }
    let listed = tx.items(draft.after.permission_set_id)?;
    let ids: HashSet<Id> = listed.values().copied().collect();
    let still_listed = draft.after.ids_added_to_edited_roles().filter(|id| ids.contains(id)).map(|id| id.to_string());
    draft.after.added_to_edited_roles = Vec::from_iter(still_listed).join("\n");
    let Draft { before, after } = &draft;
    profile_limits::require_allowed(tx, after.profile_id, after.permission_set_id)?;
    // A file says what the catalog is, also where that has deprecated permissions.
    if !tx.is_importing {
        deprecated::no_listing_in_set(tx, before.as_ref().map(|it| it.permission_set_id), after.permission_set_id)?;
    }
    if let Some(before) = before {
        tx.released_sets.push(before.permission_set_id);
        pass_on(tx, before, after)?;
    }
    let new_default = (after.is_default && draft.alters(|it| it.is_default)).then(|| after.name.clone());
    save::save(tx, None, vec![draft])?;
    let Some(name) = new_default else { return Ok(()) };
    let template = RoleTemplate::require(tx.db, &name)?;
    template_roles::add_everywhere(tx, &template)
}

/// Passes a template's change on to its roles.
fn pass_on(tx: &mut Tx, before: &RoleTemplate, after: &RoleTemplate) -> Result<()> {
    let (followers, edited): (Vec<Role>, Vec<Role>) =
        usage::roles_from(tx.db, before.id)?.into_iter().partition(|role| role.follows_template);
    let (follower_count, edited_count) = (followers.len(), edited.len());
    template_roles::edit_each(tx, followers, |_, role| {
        roles::follow(role, after);
        if role.label == before.label {
            role.label.clone_from(&after.label);
        }
        Ok(())
    })?;
    let (old, new) = (tx.items(before.permission_set_id)?, tx.items(after.permission_set_id)?);
    let mut added: HashSet<Id> = after.ids_added_to_edited_roles().collect();
    before.ids_added_to_edited_roles().for_each(|id| _ = added.remove(&id));
    let flags = tx.permission_flags()?;
    for (key, id) in new.iter().filter(|(_, id)| flags.restricted.contains(id)) {
        let followers = if old.contains_key(key) { 0 } else { follower_count };
        let count = followers + if added.contains(id) { edited_count } else { 0 };
        if count > 0 {
            let (name, roles) = (quoted(&after.name), save::counted(count, "role"));
            tx.notes
                .push(format!("{key} is restricted, and the template {name} gives it to {roles} that tenants have."));
        }
    }
    if !added.is_empty() {
        let added = new.iter().filter(|(_, id)| added.contains(id)).map(|(key, &id)| (key.clone(), id)).collect();
        template_roles::add_to_edited(tx, edited, &added)?;
    }
    if after.locked && !before.locked && edited_count > 0 {
        let (name, roles) = (quoted(&after.name), save::counted(edited_count, "role"));
        tx.notes
            .push(format!("The lock of the template {name} leaves out the {roles} that tenants have edited already."));
    }
    if tx.is_importing && old != new { template_roles::note_unreached(tx, after, &old, &new) } else { Ok(()) }
}

pub fn create(tx: &mut Tx, input: &CreateRoleTemplateInput) -> Result<Touched> {
    save::require_new::<RoleTemplate>(tx, Global, "name", &input.name)?;
    let input = input.clone();
    let mut entry = TemplateEntry::new(input.name.clone());
    (entry.label, entry.profile, entry.permissions) = (input.label, Patch::or_keep(input.profile), input.permissions);
    (entry.locked, entry.is_default) = (input.locked, input.is_default);
    put(tx, &[entry], LeftOut::Cleared)?;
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
    draft.after.locked = input.locked.unwrap_or(template.locked);
    draft.after.is_default = input.is_default.unwrap_or(template.is_default);
    if let Some(keys) = &input.add_to_edited_roles {
        set_added_to_edited_roles(tx, &mut draft.after, keys, LeftOut::Cleared)?;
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
    template_roles::edit_each(tx, roles, |_, role| {
        (role.template_id, role.follows_template) = (None, false);
        Ok(())
    })?;
    tx.released_sets.push(template.permission_set_id);
    save::delete(tx, None, template)
}
