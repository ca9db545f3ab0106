//! The resources and actions of permissions. Each pair belongs to one permission, and changes only with its key.

use std::collections::HashMap;

use grantbook_shared::{
    Code, Error, Result,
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

/// The resource and the action that the draft with this index is to have.
struct WantedPair<'a> {
    index: usize,
    resource: &'a str,
    action: &'a str,
    /// Whether the permission is new, or its pair follows a key that changes.
    may_change: bool,
}

impl WantedPair<'_> {
    /// The keys that stand for it.
    fn keys(&self) -> [String; 2] {
        ['.', ':'].map(|separator| format!("{}{separator}{}", self.resource, self.action))
    }
}

/// Gives the draft of each entry its resource and action, and stores those that are new.
pub fn assign(tx: &mut Tx, entries: &[PermissionEntry], drafts: &mut [Draft<Permission>]) -> Result<()> {
    let wanted = wanted_pairs(tx, entries, drafts)?;
    let created_at = tx.now;
    let resource = |name: String| Resource { id: 0, search: searchable(&name), name, created_at };
    let action = |name: String| Action { id: 0, search: searchable(&name), name, created_at };
    let resources = ensure(tx, wanted.iter().map(|pair| pair.resource), resource)?;
    let actions = ensure(tx, wanted.iter().map(|pair| pair.action), action)?;

    let resource_ids: Vec<Id> =
        wanted.iter().map(|pair| Ok(resources.get(pair.resource)?.id)).collect::<Result<_>>()?;
    let stored = usage::permissions_on(tx.db, &distinct(resource_ids))?;
    let mut taken: HashMap<_, _> = stored.into_iter().map(|it| ((it.resource_id, it.action_id), it.key)).collect();
    // A former key goes on standing for the pair that it is made of.
    let keys = Vec::from_iter(wanted.iter().filter(|pair| pair.may_change).flat_map(WantedPair::keys));
    let answering = Index::<Permission>::load(tx.db, Global, keys.iter().map(String::as_str))?;

    for pair in wanted {
        let Draft { before, after } = &mut drafts[pair.index];
        let ids = (resources.get(pair.resource)?.id, actions.get(pair.action)?.id);
        if !pair.may_change && ids != (after.resource_id, after.action_id) {
            let message =
                format!("{} has another resource or action, and those change only with its key.", quoted(&after.key));
            return Err(Code::Conflict.because(message).on("resource").at(pair.index));
        }
        let own_key = &before.as_ref().unwrap_or(after).key;
        let is_former = |key: &String| answering.find(key).is_some_and(|it| it.key != *key && it.id != after.id);
        let former = pair.keys().into_iter().find(|key| pair.may_change && is_former(key));
        if let Some(other) = taken.insert(ids, own_key.clone()).filter(|other| other != own_key).or(former) {
            return Err(taken_by(&other, &after.key, &pair));
        }
        (after.resource_id, after.action_id) = ids;
    }
    Ok(())
}

fn wanted_pairs<'a>(
    tx: &mut Tx,
    entries: &'a [PermissionEntry],
    drafts: &[Draft<Permission>],
) -> Result<Vec<WantedPair<'a>>> {
    let mut wanted = Vec::new();
    for (index, (entry, draft)) in entries.iter().zip(drafts).enumerate() {
        let may_change = match &draft.before {
            Some(before) => before.key != draft.after.key && follows_key(tx, before)?,
            None => true,
        };
        let pair = given(entry).at(index)?.or(may_change.then(|| name::split_key(&entry.key)));
        // An entry from before a rename says nothing about today's pair.
        if let Some((resource, action)) = pair.filter(|_| entry.key == draft.after.key) {
            wanted.push(WantedPair { index, resource, action, may_change });
        }
    }
    Ok(wanted)
}

fn taken_by(other: &str, key: &str, pair: &WantedPair) -> Error {
    let [key, other, action, resource] = [key, other, pair.action, pair.resource].map(quoted);
    let message = format!(
        "{key} and {other} would both be the action {action} on the resource {resource}. Give the new one a resource and an \
         action of its own."
    );
    Code::Conflict.because(message).on("key").at(pair.index)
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
