//! The resources and actions of permissions. Each pair belongs to one permission, and changes only with its key.

use std::collections::HashMap;

use grantbook_shared::{
    Code, Result,
    error::Blame,
    name::{self, quoted},
    v2::PermissionEntry,
};
use grantbook_store::{
    Id,
    rows::{Action, Global, GlobalRow, Index, Named, Permission, Resource, Stored, distinct},
    usage,
};
use grantbook_support::collation::searchable;

use crate::change::{save::Draft, tx::Tx};

/// Gives the draft of each entry its resource and action, and stores those that are new.
pub fn assign(tx: &mut Tx, entries: &[PermissionEntry], drafts: &mut [Draft<Permission>]) -> Result<()> {
    let (mut wanted, mut may_change) = (Vec::new(), Vec::new());
    for (index, (entry, draft)) in entries.iter().zip(drafts.iter()).enumerate() {
        let is_free = match &draft.before {
            Some(before) => before.key != draft.after.key && follows_key(tx, before)?,
            None => true,
        };
        match given(entry).at(index)? {
            // An entry from before a rename.
            _ if entry.key != draft.after.key => {}
            Some(parts) => wanted.push((index, parts)),
            None if is_free => wanted.push((index, name::split_key(&entry.key))),
            None => {}
        }
        may_change.push(is_free);
    }
    let created_at = tx.now;
    let resources = ensure(tx, wanted.iter().map(|(_, (resource, _))| *resource), |name| Resource {
        id: 0,
        search: searchable(&name),
        name,
        created_at,
    })?;
    let actions = ensure(tx, wanted.iter().map(|(_, (_, action))| *action), |name| Action {
        id: 0,
        search: searchable(&name),
        name,
        created_at,
    })?;
    let resource_ids: Vec<Id> =
        wanted.iter().map(|(_, (resource, _))| Ok(resources.get(resource)?.id)).collect::<Result<_>>()?;
    let mut taken = HashMap::new();
    for permission in usage::permissions_on(tx.db, &distinct(resource_ids))? {
        taken.insert((permission.resource_id, permission.action_id), permission.key);
    }

    // A former key goes on standing for the pair that it is made of.
    let keys_of =
        |(resource, action): (&str, &str)| ['.', ':'].map(|separator| format!("{resource}{separator}{action}"));
    let keys =
        Vec::from_iter(wanted.iter().filter(|(index, _)| may_change[*index]).flat_map(|&(_, pair)| keys_of(pair)));
    let answering = Index::<Permission>::load(tx.db, Global, keys.iter().map(String::as_str))?;

    for (index, (resource, action)) in wanted {
        let Draft { before, after } = &mut drafts[index];
        let pair = (resources.get(resource)?.id, actions.get(action)?.id);
        if !may_change[index] && pair != (after.resource_id, after.action_id) {
            let message =
                format!("{} has another resource or action, and those change only with its key.", quoted(&after.key));
            return Err(Code::Conflict.because(message).on("resource").at(index));
        }
        let own_key = &before.as_ref().unwrap_or(after).key;
        let is_former = |key: &String| answering.find(key).is_some_and(|it| it.key != *key && it.id != after.id);
        let former = keys_of((resource, action)).into_iter().find(|key| may_change[index] && is_former(key));
        if let Some(other) = taken.insert(pair, own_key.clone()).filter(|other| other != own_key).or(former) {
            let message = format!(
                "{} and {} would both be the action {} on the resource {}. Give the new one a resource and an action of its own.",
                quoted(&after.key),
                quoted(&other),
                quoted(action),
                quoted(resource)
            );
            return Err(Code::Conflict.because(message).on("key").at(index));
        }
        (after.resource_id, after.action_id) = pair;
    }
    Ok(())
}

/// Whether its resource and action are those that its key stands for. They then change with the key, and AuthZEN's
/// questions find it by the former one.
fn follows_key(tx: &mut Tx, permission: &Permission) -> Result<bool> {
    let (resource, action) = name::split_key(&permission.key);
    Ok(Resource::find(tx.db, resource)?.is_some_and(|it| it.id == permission.resource_id)
        && Action::find(tx.db, action)?.is_some_and(|it| it.id == permission.action_id))
}

fn given(entry: &PermissionEntry) -> Result<Option<(&str, &str)>> {
    match (&entry.resource, &entry.action) {
        (None, None) => Ok(None),
        (Some(resource), Some(action)) => {
            Ok(Some((name::permission_word(resource).on("resource")?, name::permission_word(action).on("action")?)))
        }
        (None, Some(_)) => Err(Code::Invalid.because("An action needs a resource with it.").on("resource")),
        (Some(_), None) => Err(Code::Invalid.because("A resource needs an action with it.").on("action")),
    }
}

/// The resources or actions with these names, which are stored if they are new.
fn ensure<'a, R: Named<Namespace = Global> + Stored>(
    tx: &mut Tx,
    names: impl Iterator<Item = &'a str>,
    new: impl Fn(String) -> R,
) -> Result<Index<R>> {
    let names = distinct(names);
    let stored = Index::<R>::load(tx.db, Global, names.iter().copied())?;
    let missing: Vec<R> =
        names.iter().filter(|name| stored.find(name).is_none()).map(|&name| new(name.into())).collect();
    R::insert(tx.db, &missing)?;
    Index::load(tx.db, Global, names)
}
