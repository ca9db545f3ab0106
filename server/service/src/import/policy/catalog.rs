//! A document's catalog: added to the stored one, or put in its place.

use std::collections::HashSet;

use grantbook_core::change::{
    catalog::{LeftOut, deletion, permissions, profiles, templates},
    save::counted,
    tx::Tx,
};
use grantbook_shared::{
    Code, Error, Result, files::ImportOptions, input::DeleteProfileInput, name::quoted, v2::Policy,
};
use grantbook_store::{
    Id, closure,
    rows::{Global, GlobalRow, Index, LoadAll, Permission, Profile, RoleTemplate, distinct},
    usage,
};
use grantbook_support::wording::some_of;

use super::{
    catalog_leftovers,
    entries::{list, within},
};

#[derive(Clone, Copy, PartialEq)]
pub enum CatalogMode {
    /// Add to the catalog, from a file that is not meant to have all of it.
    Part,
    /// Add to the catalog, and name what the file leaves out.
    Add,
    /// Make the catalog equal to the file, unless that deletes what is in use.
    Prune,
    /// Make the catalog equal to the file.
    Force,
}

impl CatalogMode {
    pub fn of(options: &ImportOptions, policy: &Policy) -> Result<Self> {
        Ok(match options.prune_catalog {
            true if !policy.has_catalog() => {
                return Err(Code::Invalid
                    .because("The document has no permissions, profiles or roleTemplates to prune the catalog to."));
            }
            _ if options.check && policy.has_catalog() => Self::Force,
            true if options.force => Self::Force,
            true => Self::Prune,
            false => Self::Add,
        })
    }

    pub fn prunes(self) -> bool {
        matches!(self, Self::Prune | Self::Force)
    }
}

/// What is stored and is missing from the lists that a document has.
pub struct UnlistedCatalogRows {
    pub permissions: Vec<Permission>,
    pub profiles: Vec<Profile>,
    pub templates: Vec<RoleTemplate>,
}

impl UnlistedCatalogRows {
    fn find(tx: &mut Tx, policy: &Policy) -> Result<Self> {
        let mut permissions: Vec<Permission> =
            missing(tx, &policy.permissions, |it| list(&it.former_keys).iter().chain([&it.key]).collect())?;
        permissions.retain(|permission| !permission.is_built_in());
        let profiles = missing(tx, &policy.profiles, |it| vec![&it.key])?;
        Ok(Self { permissions, profiles, templates: missing(tx, &policy.role_templates, |it| vec![&it.name])? })
    }
}

fn missing<R: LoadAll<Namespace = Global>, E>(
    tx: &mut Tx,
    entries: &Option<Vec<E>>,
    names: fn(&E) -> Vec<&String>,
) -> Result<Vec<R>> {
    let Some(entries) = entries else { return Ok(Vec::new()) };
    let listed: HashSet<_> = entries.iter().flat_map(names).map(|name| R::comparable(name)).collect();
    let mut rows = R::all(tx.db)?;
    rows.retain(|row| row.former_names().chain([row.unique_name()]).all(|name| !listed.contains(name)));
    Ok(rows)
}

/// `is_export` says that the document is taken to have all that is usual for an entry, as when organizations are pruned.
pub fn apply(tx: &mut Tx, policy: &Policy, mode: CatalogMode, is_export: bool) -> Result<()> {
    if mode.prunes() {
        return replace(tx, policy, mode == CatalogMode::Force);
    }
    let keys = list(&policy.permissions).iter().map(|entry| &*entry.key);
    let stored = Index::<Permission>::load(tx.db, Global, keys.clone())?;
    put(tx, policy, LeftOut::Kept)?;
    catalog_leftovers::note_entries(tx, policy, is_export)?;
    if mode == CatalogMode::Add && policy.has_global_entries() {
        let unlisted = UnlistedCatalogRows::find(tx, policy)?;
        let new = Vec::from_iter(
            list(&policy.permissions)
                .iter()
                .filter(|it| it.former_keys.is_none() && it.split_from.is_none() && stored.find(&it.key).is_none())
                .map(|it| it.key.clone()),
        );
        catalog_leftovers::note_lists(tx, &unlisted, &new)?;
    }
    Ok(())
}

fn put(tx: &mut Tx, policy: &Policy, left_out: LeftOut) -> Result<()> {
    if let Some(entries) = &policy.permissions {
        permissions::put(tx, entries, left_out).map_err(within("permissions"))?;
    }
    profiles::put(tx, list(&policy.profiles)).map_err(within("profiles"))?;
    templates::put(tx, list(&policy.role_templates), left_out).map_err(within("roleTemplates"))
}

fn replace(tx: &mut Tx, policy: &Policy, force: bool) -> Result<()> {
    let unlisted = UnlistedCatalogRows::find(tx, policy)?;
    require_unnamed(policy, &unlisted)?;
    // This comes first: once a template has lost a permission, nothing would show that people had it.
    if !force {
        require_unused(tx, &unlisted.permissions)?;
    }
    tx.pruned_permissions = unlisted.permissions.iter().map(|permission| permission.id).collect();
    note_templates_left_out_of_splits(tx, policy)?;
    put(tx, policy, LeftOut::Cleared)?;
    for template in &unlisted.templates {
        let roles = usage::roles_from(tx.db, template.id)?.len();
        templates::erase(tx, template, Some(force))?;
        if roles > 0 {
            let (roles, name) = (counted(roles, "role"), quoted(&template.name));
            tx.notes.push(format!(
                "Deleting the template {name} leaves its {roles} to the tenants, with all that they give."
            ));
        }
    }
    if !unlisted.permissions.is_empty() {
        deletion::erase(tx, "", &unlisted.permissions, Some(true))?;
    }
    profiles::narrow(tx, list(&policy.profiles), force).map_err(within("profiles"))?;
    for profile in unlisted.profiles {
        profiles::delete(tx, &DeleteProfileInput { profile: profile.key, force: Some(force) })?;
    }
    note_absent::<Profile>(tx, "profiles", policy.profiles.is_none())?;
    note_absent::<RoleTemplate>(tx, "roleTemplates", policy.role_templates.is_none())?;
    if policy.permissions.is_none() && usage::has_permissions(tx.db)? {
        tx.notes.push(absent("permissions"));
    }
    Ok(())
}

/// A split reaches a template, but pruning then makes that equal to its entry.
fn note_templates_left_out_of_splits(tx: &mut Tx, policy: &Policy) -> Result<()> {
    for (entry, source) in list(&policy.permissions).iter().filter_map(|it| Some((it, it.split_from.as_ref()?))) {
        if Permission::find(tx.db, &entry.key)?.is_some() {
            continue;
        }
        for template in list(&policy.role_templates) {
            if list(&template.permissions).contains(source) && !list(&template.permissions).contains(&entry.key) {
                let (name, key) = (quoted(&template.name), &entry.key);
                tx.notes.push(format!(
                    "The template {name} lists {source} and not {key}, so the roles that follow it do not get {key}."
                ));
            }
        }
    }
    Ok(())
}

fn note_absent<R: LoadAll<Namespace = Global>>(tx: &mut Tx, field: &str, is_absent: bool) -> Result<()> {
    if is_absent && !R::all(tx.db)?.is_empty() {
        tx.notes.push(absent(field));
    }
    Ok(())
}

fn absent(field: &str) -> String {
    format!("The file has no list of {field}, so the stored ones stay. To delete them all, write \"{field}: []\".")
}

/// Refuses a file that refers to a permission or a profile which it would delete.
fn require_unnamed(policy: &Policy, unlisted: &UnlistedCatalogRows) -> Result<()> {
    let (permissions, profiles) = (Index::of(unlisted.permissions.clone()), Index::of(unlisted.profiles.clone()));
    let mut problems = Vec::new();
    let mut refuse = |place: String, name: &str, list: &str| {
        let message =
            format!("{} is not among the file's {list}, so pruning the catalog would delete it.", quoted(name));
        problems.push(Code::Invalid.because(message).on(&place));
    };
    let lists = [
        ("permissions", "implies", Vec::from_iter(list(&policy.permissions).iter().map(|it| &it.implies))),
        ("profiles", "permissions", Vec::from_iter(list(&policy.profiles).iter().map(|it| &it.permissions))),
        ("roleTemplates", "permissions", Vec::from_iter(list(&policy.role_templates).iter().map(|it| &it.permissions))),
    ];
    for (name, field, entries) in lists {
        for (index, keys) in entries.into_iter().enumerate() {
            for key in list(keys).iter().filter(|key| permissions.find(key).is_some()) {
                refuse(format!("{name}[{index}].{field}"), key, "permissions");
            }
        }
    }
    for (index, entry) in list(&policy.role_templates).iter().enumerate() {
        if let Some(key) = entry.profile.value().filter(|key| profiles.find(key).is_some()) {
            refuse(format!("roleTemplates[{index}].profile"), key, "profiles");
        }
    }
    Error::all(problems).map_or(Ok(()), Err)
}

/// A permission is in use if a tenant's role or grant gives it, also by implication.
fn require_unused(tx: &mut Tx, doomed: &[Permission]) -> Result<()> {
    let giving = closure::leading_to(tx.db, &Vec::<Id>::from_iter(doomed.iter().map(|it| it.id)))?;
    let (roles, grants) = (usage::roles_listing(tx.db, &giving)?, usage::grants_of(tx.db, &giving)?);
    let organizations =
        distinct(roles.iter().map(|it| it.organization_id).chain(grants.iter().map(|it| it.organization_id)));
    if organizations.is_empty() {
        return Ok(());
    }
    let keys = some_of(&Vec::from_iter(doomed.iter().take(10).map(|it| &*it.key)), doomed.len());
    Err(Code::InUse.because(format!(
        "The file leaves out {keys}, in use by {} and {} in {}. If that is a rename, list the old key under the new one's \
         formerKeys. Otherwise add --force to delete it, first with --dry-run to see who loses it.",
        counted(roles.len(), "role"),
        counted(grants.len(), "direct grant"),
        counted(organizations.len(), "organization"),
    )))
}
