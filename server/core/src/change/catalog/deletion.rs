//! Deleting permissions, and taking them out of all that lists them.

use grantbook_shared::{Result, error::Blame};
use grantbook_store::{
    Id, closure,
    links::{Link, LinkKind},
    rows::{Action, GlobalRow, Permission, Resource, distinct},
    sets, usage,
};

use super::{implications, permissions::require_editable, profiles, templates};
use crate::change::{
    outcome::Touched,
    save::{self, Draft, counted},
    tenant::{links, template_roles},
    tx::Tx,
};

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

/// `what` is the subject of the sentence that says that they are in use.
pub fn erase(tx: &mut Tx, what: &str, permissions: &[Permission], force: Option<bool>) -> Result<Touched> {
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
    template_roles::edit_each(tx, roles, |tx, role| {
        without(tx, role.permission_set_id).map(|set| role.permission_set_id = set)
    })?;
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
