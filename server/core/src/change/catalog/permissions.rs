//! Creating, editing and renaming permissions.

use grantbook_shared::{
    Code, Patch, Result,
    error::Blame,
    input::{CreatePermissionsInput, RenamePermissionInput},
    limits,
    name::{self, quoted},
    v2::{CreatePermissionInput, PermissionEntry, UpdatePermissionInput},
};
use grantbook_store::{
    Id, RowKey, closure,
    closure::Pair,
    rows::{Global, GlobalRow, Index, Kind, Named, Permission, distinct},
    sets, usage,
};

use super::{LeftOut, implications, splitting, words};
use crate::change::{
    outcome::Touched,
    renaming::{self, EntryNames, KEYS},
    save::{self, Draft, counted, patch},
    tx::Tx,
};

/// Creates, renames or edits permissions, and adds the implications that they list. Where what they leave out is cleared,
/// those are the only implications of the catalog.
pub fn put(tx: &mut Tx, entries: &[PermissionEntry], left_out: LeftOut) -> Result<()> {
    let is_exact = left_out == LeftOut::Cleared;
    let names_of = |entry| EntryNames { is_exact, ..names_of(entry) };
    let drafts = renaming::drafts(tx, Global, entries, (KEYS, names_of), |_, entry, stored| {
        name::permission_key(&entry.key).on("key")?;
        let mut permission =
            stored.cloned().unwrap_or_else(|| Permission { key: entry.key.clone(), ..Default::default() });
        permission.deprecated = left_out.flag(entry.deprecated, permission.deprecated);
        permission.restricted = left_out.flag(entry.restricted, permission.restricted);
        patch(&mut permission.description, left_out.patch(&entry.description), name::description).on("description")?;
        patch(&mut permission.module, left_out.patch(&entry.module), name::label).on("module").map(|()| permission)
    })?;
    let splits = splitting::sources(tx, entries, &drafts)?;
    store(tx, entries, drafts)?;

    let listed = entries.iter().enumerate().flat_map(|(index, entry)| {
        entry.implies.iter().flatten().map(move |implied| (index, (entry.key.as_str(), implied.as_str())))
    });
    let (places, pairs): (Vec<usize>, Vec<_>) = listed.unzip();
    splitting::split(tx, &splits)?;
    let removed = if is_exact { implications::keep_only(tx, &pairs) } else { Ok(()) };
    removed.and_then(|()| implications::add(tx, &pairs)).map_err(|mut error| {
        error.index = error.index.map(|pair| places[pair]);
        error
    })?;
    splitting::note_indirect_holders(tx, &splits)
}

fn names_of(entry: &PermissionEntry) -> EntryNames<'_> {
    EntryNames::new(&entry.key, &entry.former_keys)
}

/// Saves the draft of each entry.
fn store(tx: &mut Tx, entries: &[PermissionEntry], mut drafts: Vec<Draft<Permission>>) -> Result<()> {
    words::assign(tx, entries, &mut drafts)?;
    let (mut new, mut renamed) = (Vec::new(), Vec::new());
    for Draft { before, after } in &drafts {
        match before {
            None => new.push(after.key.clone()),
            Some(before) if before.key != after.key => renamed.push(after.id),
            Some(_) => {}
        }
        before.iter().try_for_each(|before| note_effects(tx, before, after))?;
    }
    let unmatched = |draft: &&Draft<Permission>| draft.before.is_none() && !draft.after.former_keys.is_empty();
    if drafts.iter().any(|draft| draft.before.is_some()) {
        for key in drafts.iter().filter(unmatched).map(|draft| &draft.after.key) {
            tx.notes
                .push(format!("No permission has any of the formerKeys of {key}, so it is new and has no holders."));
        }
    }
    for key in new.iter().filter(|key| key.contains('*')) {
        tx.notes.push(format!("The * in {} is an ordinary character. It covers no other permission.", quoted(key)));
    }
    if drafts.iter().any(Draft::is_change) {
        renaming::save(tx, None, drafts)?;
        tx.catalog_changed();
    }
    if !renamed.is_empty() {
        sets::rehash(tx.db, &renamed)?;
        usage::delete_unused_words(tx.db)?;
    }
    tx.learn_permissions(new.iter().map(String::as_str))?;
    let ids: Vec<Id> = new.iter().map(|key| tx.permission_id(key)).collect::<Result<_>>()?;
    closure::replace(tx.db, &[], &Vec::from_iter(ids.iter().map(|&id| Pair { permission_id: id, implied_id: id })))
}

/// Says what an edit does that no gain or loss shows.
fn note_effects(tx: &mut Tx, before: &Permission, after: &Permission) -> Result<()> {
    for dropped in before.former_names().chain([&*before.key]) {
        if dropped != after.key && after.former_names().all(|former| former != dropped) {
            tx.notes
                .push(format!("Code that still asks for {dropped} gets a no from now on. The key is {}.", after.key));
        }
    }
    if before.restricted && !after.restricted {
        tx.notes.push(format!("{} is no longer restricted, so each tenant can give it.", after.key));
    }
    if after.restricted && !before.restricted {
        let (roles, grants) =
            (usage::roles_listing(tx.db, &[after.id])?.len(), usage::grants_of(tx.db, &[after.id])?.len());
        if roles + grants > 0 {
            let (roles, grants) = (counted(roles, "role"), counted(grants, "direct grant"));
            tx.notes.push(format!(
                "{} is restricted from now on. The {roles} and {grants} that have it keep it.",
                after.key
            ));
        }
    }
    Ok(())
}

pub fn create(tx: &mut Tx, input: &CreatePermissionInput) -> Result<Touched> {
    save::require_new::<Permission>(tx, Global, "key", &input.key)?;
    let source = input.split_from.as_deref().map(|key| Permission::require(tx.db, key)).transpose().on("splitFrom")?;
    let input = input.clone();
    let mut entry = PermissionEntry::new(input.key.clone());
    (entry.resource, entry.action, entry.implies) = (input.resource, input.action, input.implies);
    (entry.description, entry.module) = (Patch::or_keep(input.description), Patch::or_keep(input.module));
    (entry.split_from, entry.deprecated, entry.restricted) = (input.split_from, input.deprecated, input.restricted);
    put(tx, &[entry], LeftOut::Kept)?;
    let permission = Permission::require(tx.db, &input.key)?;
    save::require_same(tx, |tx| {
        let is_split = source.map_or(Ok(true), |source| splitting::is_split(tx, &source, &permission))?;
        Ok(is_split && permission.restricted == (input.restricted == Some(true)))
    })?;
    Ok(Touched::of(&permission))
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
    let entry = |key: &String| {
        let mut entry = PermissionEntry::new(key.clone());
        entry.module = Patch::or_keep(input.module.clone());
        entry
    };
    put(tx, &keys.iter().filter(|key| stored.find(key).is_none()).map(entry).collect::<Vec<_>>(), LeftOut::Kept)?;
    let all = tx.permissions(&keys)?;
    Ok(all.into_values().fold(Touched::default(), |touched, id| touched.and(Kind::Permission, RowKey::global(id))))
}

pub fn update(tx: &mut Tx, input: &UpdatePermissionInput) -> Result<Touched> {
    let permission = Permission::require(tx.db, &input.permission).on("permission")?;
    require_editable(&permission)?;
    let mut draft = Draft::of(&permission);
    if input.former_keys.is_some() {
        let names = EntryNames { is_exact: true, ..EntryNames::new(&permission.key, &input.former_keys) };
        names.find(&Index::<Permission>::load(tx.db, Global, names.all())?, KEYS)?;
        names.apply_to(&mut draft.after, KEYS)?;
    }
    draft.after.deprecated = input.deprecated.unwrap_or(permission.deprecated);
    draft.after.restricted = input.restricted.unwrap_or(permission.restricted);
    patch(&mut draft.after.description, &input.description, name::description).on("description")?;
    patch(&mut draft.after.module, &input.module, name::label).on("module")?;
    store_one(tx, draft)
}

pub fn rename(tx: &mut Tx, input: &RenamePermissionInput) -> Result<Touched> {
    let permission = Permission::require(tx.db, &input.permission).on("permission")?;
    require_editable(&permission)?;
    let draft = renaming::renamed(tx.db, &permission, &input.key, KEYS)?;
    store_one(tx, draft)
}

fn store_one(tx: &mut Tx, draft: Draft<Permission>) -> Result<Touched> {
    let touched = Touched::of(&draft.after);
    store(tx, &[PermissionEntry::new(draft.after.key.clone())], vec![draft]).map(|()| touched)
}

pub(super) fn require_editable(permission: &Permission) -> Result<()> {
    if permission.is_built_in() {
        return Err(
            Code::Forbidden.because(format!("{} is built in, and cannot be changed or deleted.", permission.key))
        );
    }
    Ok(())
}
