//! Permissions, with their resources and actions.

use grantbook_shared::{
    Code, Patch, Result,
    error::Blame,
    input::{CreatePermissionInput, CreatePermissionsInput, UpdatePermissionInput},
    limits,
    name::{self, quoted},
    policy::PermissionEntry,
};
use grantbook_store::{
    Id, RowKey, closure,
    closure::Pair,
    links::{Link, LinkKind},
    rows::{Action, Global, GlobalRow, Index, Kind, Permission, Resource, distinct},
    sets, usage,
};

use super::{implications, profiles, templates, words};
use crate::change::{
    outcome::Touched,
    save,
    save::{Draft, counted, patch},
    tenant::{links, roles},
    tx::Tx,
};

/// Creates or edits permissions, and adds the implications that they list.
pub fn put(tx: &mut Tx, entries: &[PermissionEntry]) -> Result<()> {
    let mut drafts = save::drafts(tx, Global, entries, ("key", |entry| &entry.key), |_, entry, stored| {
        name::permission_key(&entry.key).on("key")?;
        let mut permission =
            stored.cloned().unwrap_or_else(|| Permission { key: entry.key.clone(), ..Default::default() });
        patch(&mut permission.description, &entry.description, name::description).on("description")?;
        patch(&mut permission.module, &entry.module, name::label).on("module").map(|()| permission)
    })?;
    let new: Vec<String> =
        drafts.iter().filter(|draft| draft.before.is_none()).map(|draft| draft.after.key.clone()).collect();
    words::assign(tx, entries, &mut drafts)?;
    for key in new.iter().filter(|key| key.contains('*')) {
        tx.notes.push(format!("The * in {} is an ordinary character. It covers no other permission.", quoted(key)));
    }
    save::save(tx, None, drafts)?;

    tx.learn_permissions(new.iter().map(String::as_str))?;
    let ids: Vec<Id> = new.iter().map(|key| tx.permission_id(key)).collect::<Result<_>>()?;
    closure::replace(
        tx.db,
        &[],
        &ids.iter().map(|&id| Pair { permission_id: id, implied_id: id }).collect::<Vec<_>>(),
    )?;

    let listed = entries.iter().enumerate().flat_map(|(index, entry)| {
        entry.implies.iter().flatten().map(move |implied| (index, (entry.key.as_str(), implied.as_str())))
    });
    let (places, pairs): (Vec<usize>, Vec<_>) = listed.unzip();
    implications::add(tx, &pairs).map_err(|mut error| {
        error.index = error.index.map(|pair| places[pair]);
        error
    })
}

pub fn create(tx: &mut Tx, input: &CreatePermissionInput) -> Result<Touched> {
    save::require_free::<Permission>(tx.db, Global, &input.key, None).on("key")?;
    let CreatePermissionInput { key, resource, action, description, module, implies } = input.clone();
    let (description, module) = (Patch::or_keep(description), Patch::or_keep(module));
    put(tx, &[PermissionEntry { key, resource, action, description, module, implies }])?;
    Ok(Touched::of(&Permission::require(tx.db, &input.key)?))
}

pub fn create_many(tx: &mut Tx, input: &CreatePermissionsInput) -> Result<Touched> {
    if input.resources.len().saturating_mul(input.actions.len()) > limits::NEW_PERMISSIONS {
        return Err(
            Code::LimitExceeded.because(format!("One call creates at most {} permissions.", limits::NEW_PERMISSIONS))
        );
    }
    for action in &input.actions {
        if name::permission_key(&format!("resource.{action}")).ok().is_none_or(|(_, last)| last != action) {
            let message = format!("{} is not an action, which is a name with no dot or comma.", quoted(action));
            return Err(Code::Invalid.because(message).on("actions"));
        }
    }
    let keys = distinct(input.resources.iter().flat_map(|r| input.actions.iter().map(move |a| format!("{r}.{a}"))));
    keys.iter().try_for_each(|key| name::permission_key(key).map(drop)).on("resources")?;
    let stored = Index::<Permission>::load(tx.db, Global, keys.iter().map(String::as_str))?;
    let entry = |key: &String| PermissionEntry {
        key: key.clone(),
        module: Patch::or_keep(input.module.clone()),
        ..Default::default()
    };
    put(tx, &keys.iter().filter(|key| stored.find(key).is_none()).map(entry).collect::<Vec<_>>())?;
    let all = tx.permissions(&keys)?;
    Ok(all.into_values().fold(Touched::default(), |touched, id| touched.and(Kind::Permission, RowKey::global(id))))
}

pub fn update(tx: &mut Tx, input: &UpdatePermissionInput) -> Result<Touched> {
    let permission = Permission::require(tx.db, &input.permission).on("permission")?;
    require_editable(&permission)?;
    let UpdatePermissionInput { permission: key, description, module } = input.clone();
    put(tx, &[PermissionEntry { key, description, module, ..Default::default() }]).map(|()| Touched::of(&permission))
}

fn require_editable(permission: &Permission) -> Result<()> {
    if permission.is_built_in() {
        return Err(
            Code::Forbidden.because(format!("{} is built in, and cannot be changed or deleted.", permission.key))
        );
    }
    Ok(())
}

pub fn delete(tx: &mut Tx, key: &str, force: Option<bool>) -> Result<Touched> {
    let permission = Permission::require(tx.db, key).on("permission")?;
    erase(tx, &format!("The permission {key}"), &[permission], force)
}

pub fn delete_resource(tx: &mut Tx, name: &str, force: Option<bool>) -> Result<Touched> {
    let resource = Resource::require(tx.db, name).on("resource")?;
    let permissions = usage::permissions_on(tx.db, &[resource.id])?;
    erase(tx, &format!("The resource {name}, with {},", counted(permissions.len(), "permission")), &permissions, force)
}

pub fn delete_action(tx: &mut Tx, name: &str, force: Option<bool>) -> Result<Touched> {
    let action = Action::require(tx.db, name).on("action")?;
    let mut permissions = usage::permissions_to(tx.db, action.id)?;
    permissions.retain(|permission| !permission.is_built_in());
    erase(tx, &format!("The action {name}, with {},", counted(permissions.len(), "permission")), &permissions, force)
}

fn erase(tx: &mut Tx, what: &str, permissions: &[Permission], force: Option<bool>) -> Result<Touched> {
    permissions.iter().try_for_each(require_editable)?;
    let ids = distinct(permissions.iter().map(|permission| permission.id));
    let doomed = |id: &Id| ids.binary_search(id).is_ok();
    let roles = usage::roles_listing(tx.db, &ids)?;
    let templates = usage::templates_listing(tx.db, &ids)?;
    let profiles = usage::profiles_listing(tx.db, &ids)?;
    let grants = usage::grants_of(tx.db, &ids)?;
    let mut edges = closure::implications(tx.db)?;
    edges.retain(|edge| doomed(&edge.permission_id) || doomed(&edge.implied_id));
    let crossing = edges.iter().filter(|edge| doomed(&edge.permission_id) != doomed(&edge.implied_id)).count();
    let uses = [
        (roles.len(), "role"),
        (templates.len(), "role template"),
        (profiles.len(), "profile"),
        (grants.len(), "direct grant"),
        (crossing, "implication"),
    ];
    save::require_unused(what, force, &uses)?;

    implications::erase(tx, &edges)?;
    let without = |tx: &mut Tx, set: Id| {
        let kept = tx.items(set)?.iter().filter(|(_, id)| !doomed(id)).map(|(key, &id)| (key.clone(), id)).collect();
        tx.set(kept)
    };
    for role in roles {
        let tenant = tx.tenant_by_id(role.organization_id)?;
        let mut draft = Draft::of(&role);
        draft.after.permission_set_id = without(tx, role.permission_set_id)?;
        roles::store(tx, &tenant, vec![draft])?;
    }
    for template in templates {
        let mut draft = Draft::of(&template);
        draft.after.permission_set_id = without(tx, template.permission_set_id)?;
        templates::store(tx, draft)?;
    }
    for profile in profiles {
        let mut allowed = sets::allowed_by(tx.db, profile.id)?;
        allowed.retain(|_, id| !doomed(id));
        profiles::store(tx, Draft::of(&profile), Some(allowed))?;
    }
    for same in grants.chunk_by(|one, other| one.organization_id == other.organization_id) {
        let tenant = tx.tenant_by_id(same[0].organization_id)?;
        let unwanted: Vec<Link> = same
            .iter()
            .map(|g| Link { kind: LinkKind::Grant, holder: g.user_id, held: g.permission_id, project: g.project_id })
            .collect();
        links::remove(tx, &tenant, &unwanted)?;
    }
    usage::delete_sets_listing(tx.db, &ids)?;
    permissions.iter().try_for_each(|permission| save::delete(tx, None, permission))?;
    usage::delete_unused_words(tx.db)?;
    tx.catalog_changed();
    Ok(Touched::default())
}
