//! Roles, and how they follow templates.

use grantbook_shared::{
    Code, Patch, Result,
    error::Blame,
    input::{
        ChangeRolePermissionsInput, CreateRoleInput, DeleteRoleInput, EnableRoleTemplateInput, ResetRoleInput,
        UpdateRoleInput,
    },
    name::{self, OWNER_ROLE, quoted},
    policy::RoleEntry,
    v2::Privilege,
};
use grantbook_store::{
    Db, Id,
    closure::PermissionSource,
    rows::{GlobalRow, Kind, Role, RoleTemplate, Row, TenantRow},
};

use super::{demotion, links, template_guards};
use crate::{
    auth::{self, Requirement},
    change::{
        deprecated, guards,
        outcome::Touched,
        profile_limits, restricted, save,
        save::{Draft, patch, relabel},
        tenant_handle::Tenant,
        tx::Tx,
    },
};

/// Creates roles, or adds to those that exist. With `replace`, an entry says what the role is to be: its list of
/// permissions replaces the role's, and with only a template the role follows that.
pub fn put(tx: &mut Tx, tenant: &Tenant, entries: &[RoleEntry], replace: bool) -> Result<()> {
    if entries.is_empty() {
        return Ok(());
    }
    tenant.require(Privilege::ManageRoles)?;
    let drafts = save::drafts(tx, tenant.id, entries, ("name", |entry| &entry.name), |tx, entry, stored| {
        let template = entry.template.as_deref().map(|name| RoleTemplate::require(tx.db, name));
        let template = template.transpose().on("template")?;
        let mut role = match stored {
            Some(role) => Role::clone(role),
            None => blank(tx, tenant, name::name(&entry.name).on("name")?, template.as_ref()),
        };
        if replace && stored.is_some() {
            entry.name.trim().clone_into(&mut role.name);
            match (&template, &entry.permissions) {
                (Some(template), None) => follow(&mut role, template),
                (Some(template), Some(_)) => (role.template_id, role.follows_template) = (Some(template.id), false),
                (None, Some(_)) => role.follows_template = false,
                (None, None) => {}
            }
        }
        if let Some(template) = template.filter(|template| role.template_id != Some(template.id)) {
            let role = quoted(&role.name);
            let template = quoted(&template.name);
            let message = format!("The role {role} already exists, and does not come from the template {template}.");
            return Err(Code::Conflict.because(message).on("template"));
        }
        let base = stored.filter(|_| !replace).map(|role| role.permission_set_id);
        let set = entry.permissions.as_deref().map(|keys| tx.set_of(base, keys)).transpose()?;
        role.follows_template &= stored.is_some() || set.is_none();
        edit(tx, &mut role, (&entry.label, &entry.description, &entry.profile, entry.system), set)?;
        Ok(role)
    })?;
    store(tx, tenant, drafts)
}

/// A new role that follows `template`, or has nothing yet.
pub fn blank(tx: &mut Tx, tenant: &Tenant, name: &str, template: Option<&RoleTemplate>) -> Role {
    let (name, label) = (name.to_owned(), template.map_or(name, |template| &template.label).to_owned());
    let mut role = Role { organization_id: tenant.id, id: tx.next_id(tenant), name, label, ..Role::default() };
    if let Some(template) = template {
        follow(&mut role, template);
    }
    role
}

pub fn follow(role: &mut Role, template: &RoleTemplate) {
    (role.template_id, role.follows_template) = (Some(template.id), true);
    (role.permission_set_id, role.profile_id) = (template.permission_set_id, template.profile_id);
}

type Details<'a> = (&'a Option<String>, &'a Patch, &'a Patch, Option<bool>);

fn edit(tx: &mut Tx, role: &mut Role, (label, description, profile, system): Details, set: Option<Id>) -> Result<()> {
    let content = (role.permission_set_id, role.profile_id);
    relabel(&mut role.label, label.as_ref()).on("label")?;
    patch(&mut role.description, description, name::description).on("description")?;
    profile_limits::patch(tx, &mut role.profile_id, profile).on("profile")?;
    role.system = system.unwrap_or(role.system);
    role.permission_set_id = match set {
        Some(set) => set,
        None if role.permission_set_id == 0 => tx.set_of(None, &[])?,
        None => role.permission_set_id,
    };
    role.follows_template &= content == (role.permission_set_id, role.profile_id);
    Ok(())
}

/// Every change to a role ends here: it is guarded, watched for its impact, stored and audited.
pub fn store(tx: &mut Tx, tenant: &Tenant, drafts: Vec<Draft<Role>>) -> Result<()> {
    for (index, draft) in drafts.iter().enumerate() {
        guard(tx, tenant, draft).at(index)?;
    }
    save::save(tx, Some(tenant), drafts)
}

fn guard(tx: &mut Tx, tenant: &Tenant, draft: &Draft<Role>) -> Result<()> {
    let Draft { before, after } = draft;
    // Others could learn a role's content by guessing it.
    if !draft.is_change() && tenant.privileges.has(Privilege::ViewAccess) {
        return Ok(());
    }
    if before.as_ref().is_some_and(|role| role.name == OWNER_ROLE) && draft.is_change() {
        return Err(Code::Forbidden.because(format!("The role {OWNER_ROLE} cannot be edited.")).on("role"));
    }
    if after.system != before.as_ref().is_some_and(|role| role.system) {
        auth::require(&tx.caller, Requirement::InstanceCaller).on("system")?;
    }
    template_guards::no_editing_of_locked(tx, draft)?;
    template_guards::no_leaving_of_default(tx, draft)?;
    restricted::judge_role(tx, tenant, draft)?;
    // A template's roles get all that it lists, and a new organization's file may be an export.
    if !after.follows_template && !tenant.is_bulk_import {
        deprecated::no_listing_in_set(tx, before.as_ref().map(|role| role.permission_set_id), after.permission_set_id)?;
    }
    // Even a new name is at stake: others assign a role by it.
    let sources: Vec<_> =
        before.iter().chain([after]).map(|role| (PermissionSource::Set(role.permission_set_id), None)).collect();
    guards::no_escalation(tx, tenant, &sources)?;
    if draft.alters(|role| (role.permission_set_id, role.profile_id)) {
        profile_limits::require_allowed(tx, after.profile_id, after.permission_set_id)?;
        if let Some(before) = before {
            tx.released_sets.push(before.permission_set_id);
            let (old, new) = (tx.items(before.permission_set_id)?, tx.items(after.permission_set_id)?);
            if old.keys().any(|key| !new.contains_key(key)) {
                demotion::before_revoking(tx, tenant.id, |db| links::of(db, before.key(), links::OF_ROLE))?;
            }
            if tx.begins_to_watch(Kind::Role, before.key()) {
                let assignments = links::of(tx.db, before.key(), links::OF_ROLE)?;
                links::watch(tx, tenant, assignments)?;
            }
        }
    }
    Ok(())
}

pub fn create(tx: &mut Tx, tenant: &Tenant, input: &CreateRoleInput) -> Result<Touched> {
    save::require_new::<Role>(tx, tenant.id, "name", &input.name)?;
    let CreateRoleInput { name, label, description, profile, system, permissions, .. } = input.clone();
    let description = Patch::or_keep(description);
    let profile = Patch::or_keep(profile);
    put(tx, tenant, &[RoleEntry { name, template: None, label, description, profile, system, permissions }], false)?;
    let role = Role::require(tx.db, tenant.id, &input.name)?;
    save::require_same(tx, |tx| {
        let listed = tx.permissions(input.permissions.as_deref().unwrap_or_default())?;
        Ok(*tx.items(role.permission_set_id)? == listed && role.profile_id.is_some() == input.profile.is_some())
    })?;
    Ok(Touched::of(&role))
}

pub fn enable(tx: &mut Tx, tenant: &Tenant, input: &EnableRoleTemplateInput) -> Result<Touched> {
    let template = RoleTemplate::require(tx.db, &input.template).on("template")?;
    let enabled = Role::find(tx.db, tenant.id, &template.name)?.filter(|role| role.template_id == Some(template.id));
    if let Some(role) = enabled {
        return Ok(Touched::of(&role));
    }
    save::require_free::<Role>(tx.db, tenant.id, &template.name, None).on("template")?;
    let role = blank(tx, tenant, &template.name, Some(&template));
    let touched = Touched::of(&role);
    store(tx, tenant, vec![Draft::new(role)]).map(|()| touched)
}

pub fn update(tx: &mut Tx, tenant: &Tenant, input: &UpdateRoleInput) -> Result<Touched> {
    let role = require(tx, tenant, &input.role)?;
    let mut draft = Draft::of(&role);
    if let Some(name) = input.name.as_ref().filter(|&name| *name != role.name) {
        draft.after.name = save::rename(tx.db, &role, name).on("name")?;
    }
    let set = input.permissions.as_deref().map(|keys| tx.set_of(None, keys)).transpose()?;
    edit(tx, &mut draft.after, (&input.label, &input.description, &input.profile, input.system), set)?;
    store(tx, tenant, vec![draft]).map(|()| Touched::of(&role))
}

pub fn change_permissions(tx: &mut Tx, tenant: &Tenant, input: &ChangeRolePermissionsInput) -> Result<Touched> {
    let role = require(tx, tenant, &input.role)?;
    let listed = tx.items(role.permission_set_id)?;
    let amended = tx.amended(&listed, input.add.as_deref(), input.remove.as_deref())?;
    let mut draft = Draft::of(&role);
    draft.after.permission_set_id = tx.set(amended)?;
    draft.after.follows_template &= draft.after.permission_set_id == role.permission_set_id;
    store(tx, tenant, vec![draft])?;
    Ok(Touched::of(&role))
}

pub fn reset(tx: &mut Tx, tenant: &Tenant, input: &ResetRoleInput) -> Result<Touched> {
    let role = require(tx, tenant, &input.role)?;
    let template = RoleTemplate::by_id(tx.db, role.template_id)?.into_values().next();
    let template = template.ok_or_else(|| {
        Code::Invalid.because(format!("The role {} does not come from a template.", quoted(&role.name))).on("role")
    })?;
    let mut draft = Draft::of(&role);
    follow(&mut draft.after, &template);
    store(tx, tenant, vec![draft]).map(|()| Touched::of(&role))
}

pub fn delete(tx: &mut Tx, tenant: &Tenant, input: &DeleteRoleInput) -> Result<Touched> {
    let role = require(tx, tenant, &input.role)?;
    if role.system {
        return Err(Code::Forbidden
            .because(format!("The system role {} cannot be deleted.", quoted(&role.name)))
            .on("role"));
    }
    template_guards::no_deleting(tx, &role)?;
    erase(tx, tenant, &role, input.force).map(|()| Touched::of(&role))
}

/// Deletes a role, and with `force` its assignments.
pub fn erase(tx: &mut Tx, tenant: &Tenant, role: &Role, force: Option<bool>) -> Result<()> {
    guards::no_escalation(tx, tenant, &[(PermissionSource::Set(role.permission_set_id), None)])?;
    let assignments = links::of(tx.db, role.key(), links::OF_ROLE)?;
    save::require_unused(&format!("The role {}", quoted(&role.name)), force, &[(assignments.len(), "assignment")])?;
    links::remove(tx, tenant, &assignments)?;
    tx.released_sets.push(role.permission_set_id);
    save::delete(tx, Some(tenant), role)
}

/// What to add to the refusal of a role that does not exist, where a template has its name.
pub fn template_hint(db: &mut Db, name: &str) -> Result<Option<&'static str>> {
    Ok(RoleTemplate::find(db, name)?.map(|_| " Enable the template of that name in the organization first."))
}

fn require(tx: &mut Tx, tenant: &Tenant, name: &str) -> Result<Role> {
    Role::require(tx.db, tenant.id, name).on("role")
}
