//! Splitting a permission: a new one starts out wherever an existing one is listed or granted.

use std::collections::HashMap;

use grantbook_shared::{Code, Result, error::Blame, v2::PermissionEntry};
use grantbook_store::{
    Id, closure, questions,
    rows::{Global, GlobalRow, Index, Kind, Permission, distinct},
    sets, split, usage,
};
use grantbook_support::wording::some_of;
use serde_json::json;

use crate::change::{
    journal::Event,
    save::{Draft, counted},
    tx::Tx,
};

pub struct PermissionSplit {
    new_key: String,
    source: Permission,
}

/// The splits among the entries whose permissions are new. Call it before their drafts are stored.
pub fn sources(tx: &mut Tx, entries: &[PermissionEntry], drafts: &[Draft<Permission>]) -> Result<Vec<PermissionSplit>> {
    let new = || entries.iter().zip(drafts).enumerate().filter(|(_, (_, draft))| draft.before.is_none());
    let sources: HashMap<&str, Option<&str>> = new().map(|(_, (it, _))| (&*it.key, it.split_from.as_deref())).collect();
    let stored = Index::<Permission>::load(tx.db, Global, sources.values().copied().flatten())?;
    // A source may get its new key in the same file.
    let renamed = Index::of(drafts.iter().filter(|draft| draft.before.is_some()).map(|draft| draft.after.clone()));
    let mut splits = Vec::new();
    for (index, (entry, _)) in new().filter(|(_, (entry, _))| entry.split_from.is_some()) {
        // A source that is new too stands for the one that it is split from.
        let chain = std::iter::successors(Some(&*entry.key), |key| *sources.get(key)?);
        let first = chain.take(sources.len() + 1).last().unwrap_or_default();
        let refusal = match renamed.find(first).or(stored.find(first)) {
            Some(source) if source.is_built_in() => {
                Code::Invalid.because(format!("{first} is built in, and cannot be split."))
            }
            Some(source) if source.restricted && entry.restricted.is_none() => Code::Invalid
                .because(format!("{first} is restricted. Say whether {} is too, with restricted.", entry.key)),
            Some(source) if !source.restricted && entry.restricted == Some(true) => Code::Invalid.because(format!(
                "{} is restricted, and a split would give it to all who have {first}, which is not.",
                entry.key
            )),
            Some(source) => {
                splits.push(PermissionSplit { new_key: entry.key.clone(), source: source.clone() });
                continue;
            }
            None if sources.get(first).is_some_and(Option::is_some) => {
                Code::Cycle.because(format!("{first} would be split from itself."))
            }
            // In a new database, nobody has the source, which the file may have dropped since.
            None if sources.contains_key(first) || !usage::has_permissions(tx.db)? => {
                if !sources.contains_key(first) {
                    tx.notes
                        .push(format!("{} is split from {first}, which this new catalog does not have.", entry.key));
                }
                continue;
            }
            None => Kind::Permission.missing(first),
        };
        return Err(refusal).on("splitFrom").at(index);
    }
    Ok(splits)
}

/// Gives each new permission to all that lists its source. That is one entry in each audit log that it concerns.
pub fn split(tx: &mut Tx, splits: &[PermissionSplit]) -> Result<()> {
    let mut ids = Vec::new();
    for PermissionSplit { new_key, source } in splits {
        let (new, now) = (Permission::require(tx.db, new_key)?.id, tx.now);
        tx.watch(|db| questions::holders_anywhere(db, source.id))?;
        let copies = tx.with_stored_counters(|db| split::copy_uses(db, source.id, new, now))?;
        let counts = [
            (copies.roles, "role"),
            (copies.templates, "role template"),
            (copies.profiles, "profile"),
            (copies.grants, "direct grant"),
        ];
        let [roles, templates, profiles, grants] = counts.map(|(count, noun)| counted(count, noun));
        let event = Event {
            kind: Kind::Permission,
            subject: new_key.clone(),
            summary: format!(
                "Gave {new_key} to all that has {}: {roles}, {templates}, {profiles} and {grants}",
                source.key
            ),
            before: Some(json!({ "key": new_key })),
            after: Some(json!({ "key": new_key, "splitFrom": source.key })),
            mentions: vec![(Kind::Permission, source.key.clone())],
        };
        // The counts are those of all tenants.
        let summary = format!("Gave {new_key} to all that has {}", source.key);
        tx.catalog_edits.push((new, Event { summary, ..event.clone() }));
        tx.record(None, event)?;
        ids.push(new);
    }
    if !ids.is_empty() {
        sets::rehash(tx.db, &ids)?;
        tx.catalog_changed();
    }
    Ok(())
}

/// Whether `new` is wherever a split would have put it in roles, templates and grants.
pub fn is_split(tx: &mut Tx, source: &Permission, new: &Permission) -> Result<bool> {
    let sets = usage::sets_listing(tx.db, &[new.id])?;
    Ok(usage::sets_listing(tx.db, &[source.id])?.iter().all(|set| sets.binary_search(set).is_ok())
        && usage::grants_of(tx.db, &[source.id])?.len() <= usage::grants_of(tx.db, &[new.id])?.len())
}

/// A split copies no implication, so those who have the source only by one would be left behind unnoticed.
pub fn note_indirect_holders(tx: &mut Tx, splits: &[PermissionSplit]) -> Result<()> {
    for PermissionSplit { new_key, source } in splits {
        let new = Permission::require(tx.db, new_key)?.id;
        let covered = closure::leading_to(tx.db, &[new])?;
        let is_left = |id: &Id| *id != source.id && covered.binary_search(id).is_err();
        let left = closure::leading_to(tx.db, &[source.id])?.into_iter().filter(is_left);
        let keys = distinct(Permission::by_id(tx.db, left)?.into_values().map(|permission| permission.key));
        if !keys.is_empty() {
            let keys = some_of(&Vec::from_iter(keys.iter().take(5).map(String::as_str)), keys.len());
            tx.notes.push(format!(
                "Whoever has {} only through {keys} does not get {new_key}. To change that, let {keys} imply {new_key}.",
                source.key
            ));
        }
    }
    Ok(())
}
