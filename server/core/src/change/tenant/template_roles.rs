//! The roles that come from templates, in all organizations: those that follow, those that were edited, and those that
//! every organization has.

use std::collections::HashSet;

use grantbook_shared::{Result, name::quoted, wording::name_with_slug};
use grantbook_store::{
    Id, OrgId,
    rows::{GlobalRow, Organization, Role, RoleTemplate, TenantRow},
    sets,
    sets::Permissions,
    usage,
};
use grantbook_support::wording::some_of;

use super::roles;
use crate::change::{save::Draft, tenant_handle::Tenant, tx::Tx};

/// A note names so many roles.
const NAMED: usize = 100;

pub fn edit_each(tx: &mut Tx, roles: Vec<Role>, mut edit: impl FnMut(&mut Tx, &mut Role) -> Result<()>) -> Result<()> {
    tx.preload_tenants(roles.iter().map(|role| role.organization_id))?;
    for role in roles {
        let tenant = tx.tenant_by_id(role.organization_id)?;
        let mut draft = Draft::of(&role);
        edit(tx, &mut draft.after)?;
        roles::store(tx, &tenant, vec![draft])?;
    }
    Ok(())
}

/// Gives a new organization a role from each default template that it has none from.
pub fn add_defaults(tx: &mut Tx, tenant: &Tenant) -> Result<()> {
    let mut templates = RoleTemplate::defaults(tx.db)?;
    if !templates.is_empty() {
        let enabled: HashSet<Id> = Role::all(tx.db, tenant.id)?.iter().filter_map(|role| role.template_id).collect();
        templates.retain(|template| !enabled.contains(&template.id));
    }
    templates.iter().try_for_each(|template| add_default(tx, template, [tenant.id]))
}

/// Gives a role from a template that has become a default one to each organization that has none.
pub fn add_everywhere(tx: &mut Tx, template: &RoleTemplate) -> Result<()> {
    let enabled: HashSet<OrgId> =
        usage::roles_from(tx.db, template.id)?.iter().map(|role| role.organization_id).collect();
    let all = Organization::all(tx.db)?.into_iter().map(|organization| OrgId(organization.id));
    let lacking = Vec::from_iter(all.filter(|id| !enabled.contains(id)));
    tx.preload_tenants(lacking.iter().copied())?;
    add_default(tx, template, lacking)
}

/// A tenant's own role of the same name stays as it is, since its holders would otherwise gain or lose.
fn add_default(tx: &mut Tx, template: &RoleTemplate, organizations: impl IntoIterator<Item = OrgId>) -> Result<()> {
    let mut namesakes = Vec::new();
    for id in organizations {
        let tenant = tx.tenant_by_id(id)?;
        match Role::find(tx.db, id, &template.name)? {
            Some(own) => namesakes.push(own),
            None => {
                let role = roles::blank(tx, &tenant, &template.name, Some(template));
                roles::store(tx, &tenant, vec![Draft::new(role)])?;
            }
        }
    }
    let start =
        format!("These roles have the name of the default template {}, and stay in its place", quoted(&template.name));
    note(tx, &start, &namesakes, "")
}

/// Adds permissions to those of a template's `edited` roles whose profile allows them.
pub fn add_to_edited(tx: &mut Tx, edited: Vec<Role>, added: &Permissions) -> Result<()> {
    edit_each(tx, edited, |tx, role| {
        let allowed = role.profile_id.map(|profile| sets::allowed_by(tx.db, profile)).transpose()?;
        let mut listed = Permissions::clone(&*tx.items(role.permission_set_id)?);
        let fitting = added.iter().filter(|(key, _)| allowed.as_ref().is_none_or(|allowed| allowed.contains_key(*key)));
        listed.extend(fitting.map(|(key, &id)| (key.clone(), id)));
        tx.set(listed).map(|set| role.permission_set_id = set)
    })
}

/// Names the edited roles that a template's change from `before` to `after` does not reach.
pub fn note_unreached(tx: &mut Tx, template: &RoleTemplate, before: &Permissions, after: &Permissions) -> Result<()> {
    let mut edited = usage::roles_from(tx.db, template.id)?;
    edited.retain(|role| !role.follows_template);
    if edited.is_empty() {
        return Ok(());
    }
    let advice = " To give it to them too, list it under the template's addToEditedRoles.";
    for (these, those, is_added) in [(after, before, true), (before, after, false)] {
        let (mut keys, mut unreached) = (Vec::new(), HashSet::new());
        let differs = |(key, id): &(&String, &Id)| !those.contains_key(*key) && !tx.pruned_permissions.contains(id);
        for (key, &id) in Vec::from_iter(these.iter().filter(differs)) {
            let listing = usage::sets_listing(tx.db, &[id])?;
            let differs = |role: &&Role| listing.binary_search(&role.permission_set_id).is_ok() != is_added;
            let roles = Vec::from_iter(edited.iter().filter(differs).map(|role| (role.organization_id, role.id)));
            keys.extend((!roles.is_empty()).then_some(key.as_str()));
            unreached.extend(roles);
        }
        let roles =
            Vec::from_iter(edited.iter().filter(|role| unreached.contains(&(role.organization_id, role.id))).cloned());
        let (verb, advice) = if is_added { ("do not get", advice) } else { ("keep", "") };
        let keys = some_of(&keys[..keys.len().min(5)], keys.len());
        let start = format!("These roles from the template {} were edited, and {verb} {keys}", quoted(&template.name));
        note(tx, &start, &roles, advice)?;
    }
    Ok(())
}

fn note(tx: &mut Tx, start: &str, roles: &[Role], end: &str) -> Result<()> {
    if roles.is_empty() {
        return Ok(());
    }
    let named = &roles[..roles.len().min(NAMED)];
    let organizations = Organization::by_id(tx.db, named.iter().map(|role| role.organization_id.0))?;
    let names = Vec::from_iter(named.iter().filter_map(|role| {
        let organization = organizations.get(&role.organization_id.0)?;
        Some(format!("{} in {}", quoted(&role.name), name_with_slug(&organization.name, &organization.slug)))
    }));
    let names = some_of(&Vec::from_iter(names.iter().map(String::as_str)), roles.len());
    tx.notes.push(format!("{start}: {names}.{end}"));
    Ok(())
}
