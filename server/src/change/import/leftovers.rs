//! What the catalog keeps beyond the lists of a document that prunes. Its author may believe it gone.

use std::collections::HashSet;

use grantbook_shared::{Result, limits::PROBLEMS, name::quoted, policy::Policy};

use super::list;
use crate::{
    change::tx::Tx,
    store::{
        OrgId, closure,
        rows::{Named, Profile, RoleTemplate},
        sets,
    },
};

/// A sentence for each entry. Call it once the document's catalog is stored.
pub fn notes(tx: &mut Tx, policy: &Policy) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    let mut implied = closure::implied_keys(tx.db)?;
    tx.learn_permissions(list(&policy.permissions).iter().map(|entry| entry.key.as_str()))?;
    for (key, listed) in list(&policy.permissions).iter().filter_map(|it| Some((&it.key, it.implies.as_ref()?))) {
        let stored = implied.remove(&tx.permission_id(key)?).unwrap_or_default();
        notes.extend(note(&format!("The permission {key} still implies"), stored.iter(), listed));
    }
    for (key, listed) in list(&policy.profiles).iter().filter_map(|it| Some((&it.key, it.permissions.as_ref()?))) {
        let profile = Profile::require(tx.db, OrgId::NONE, key)?;
        let stored = sets::allowed_by(tx.db, profile.id)?;
        notes.extend(note(&format!("The profile {} still allows", quoted(key)), stored.keys(), listed));
    }
    for (name, listed) in
        list(&policy.role_templates).iter().filter_map(|it| Some((&it.name, it.permissions.as_ref()?)))
    {
        let template = RoleTemplate::require(tx.db, OrgId::NONE, name)?;
        let stored = tx.items(template.permission_set_id)?;
        notes.extend(note(&format!("The role template {} still gives", quoted(name)), stored.keys(), listed));
    }
    if notes.len() > PROBLEMS {
        let more = notes.drain(PROBLEMS..).count();
        notes.push(format!("So do {more} more entries of the catalog."));
    }
    Ok(notes)
}

fn note<'a>(start: &str, stored: impl Iterator<Item = &'a String>, listed: &[String]) -> Option<String> {
    let listed: HashSet<&String> = listed.iter().collect();
    let kept: Vec<&String> = stored.filter(|key| !listed.contains(key)).collect();
    let more = if kept.len() > 1 { format!(" and {} more", kept.len() - 1) } else { String::new() };
    Some(format!("{start} {}{more}, which the file does not list.", kept.iter().min()?))
}
