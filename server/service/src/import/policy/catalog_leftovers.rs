//! Notes on what the catalog has beyond a document that does not prune it. Its author may believe it gone.

use std::collections::HashSet;

use grantbook_core::change::{save::counted, tx::Tx};
use grantbook_shared::{Result, name::quoted, v2::Policy, wording::name_with_slug};
use grantbook_store::{
    RowKey, closure, questions,
    rows::{Global, GlobalRow, Index, Named, Organization, Permission, Profile, RoleTemplate, distinct},
    sets, usage,
};
use grantbook_support::wording::some_of;

use super::{catalog::UnlistedCatalogRows, entries::list, leftovers::note_unlisted};

/// A note names so many rows.
const NAMED: usize = 50;
/// Of so many unlisted permissions, a note says who has them.
const COUNTED: usize = 5;

/// Notes what the document's entries have beyond what it says. Call it once they are stored.
pub fn note_entries(tx: &mut Tx, policy: &Policy, is_export: bool) -> Result<()> {
    let permissions = list(&policy.permissions);
    if !permissions.is_empty() {
        let mut implied = closure::implied_keys(tx.db)?;
        tx.learn_permissions(permissions.iter().map(|entry| entry.key.as_str()))?;
        let stored = Index::<Permission>::load(tx.db, Global, permissions.iter().map(|entry| &*entry.key))?;
        for (entry, permission) in permissions.iter().filter_map(|entry| Some((entry, stored.find(&entry.key)?))) {
            let key = &permission.key;
            if *key != entry.key {
                tx.notes.push(format!(
                    "{} has been renamed to {key}, and stays so. --prune-catalog renames it back.",
                    entry.key
                ));
            } else if let Some(former) =
                permission.former_names().find(|&former| list(&entry.former_keys).iter().all(|it| it != former))
            {
                tx.notes.push(format!("{key} still answers to {former}, which the file does not list."));
            }
            let flags = [
                (permission.deprecated, entry.deprecated, "deprecated"),
                (permission.restricted, entry.restricted, "restricted"),
            ];
            let kept = flags.into_iter().filter(|&(stored, given, _)| stored && given.is_none());
            tx.notes.extend(kept.map(|(.., flag)| format!("{key} stays {flag}, since the file leaves that out.")));
        }
        // An export gives no list where nothing is implied.
        for entry in permissions.iter().filter(|entry| is_export || entry.implies.is_some()) {
            let stored = implied.remove(&tx.permission_id(&entry.key)?).unwrap_or_default();
            let start = format!("The permission {} still implies", entry.key);
            let note = note_unlisted(tx, &start, stored.iter(), list(&entry.implies))?;
            tx.notes.extend(note);
        }
    }
    for entry in list(&policy.profiles) {
        let Some(listed) = &entry.permissions else { continue };
        let profile = Profile::require(tx.db, &entry.key)?;
        let stored = sets::allowed_by(tx.db, profile.id)?;
        let note =
            note_unlisted(tx, &format!("The profile {} still allows", quoted(&entry.key)), stored.keys(), listed)?;
        tx.notes.extend(note);
    }
    for entry in list(&policy.role_templates) {
        let Some(listed) = &entry.permissions else { continue };
        let template = RoleTemplate::require(tx.db, &entry.name)?;
        let name = quoted(&entry.name);
        let stored = tx.items(template.permission_set_id)?;
        let note = note_unlisted(tx, &format!("The role template {name} still gives"), stored.keys(), listed)?;
        tx.notes.extend(note);
        if is_export && entry.profile.is_keep() && template.profile_id.is_some() {
            tx.notes.push(format!("The role template {name} keeps its profile, which the file does not give."));
        }
    }
    Ok(())
}

/// Names what the document's lists leave out. `new` has the keys of the permissions that it has created, which may be meant
/// as renames.
pub fn note_lists(tx: &mut Tx, unlisted: &UnlistedCatalogRows, new: &[String]) -> Result<()> {
    let lists = [
        ("permissions", Vec::from_iter(unlisted.permissions.iter().map(|it| it.key.clone()))),
        ("profiles", Vec::from_iter(unlisted.profiles.iter().map(|it| quoted(&it.key)))),
        ("role templates", Vec::from_iter(unlisted.templates.iter().map(|it| quoted(&it.name)))),
    ];
    for (noun, names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
        let names = first_of(&names, names.len());
        tx.notes.push(format!("These {noun} are not in the file, and stay unless you use --prune-catalog: {names}."));
    }
    if !new.is_empty() {
        unlisted.permissions.iter().take(COUNTED).try_for_each(|old| note_left_behind(tx, old, new))?;
    }
    Ok(())
}

fn note_left_behind(tx: &mut Tx, old: &Permission, new: &[String]) -> Result<()> {
    let (roles, grants) = (usage::roles_listing(tx.db, &[old.id])?, usage::grants_of(tx.db, &[old.id])?);
    let mut organizations =
        distinct(roles.iter().map(|it| it.organization_id).chain(grants.iter().map(|it| it.organization_id)));
    let mut who =
        format!("{} and {} have {}", counted(roles.len(), "role"), counted(grants.len(), "direct grant"), old.key);
    // Finding the people takes as long as an impact.
    if tx.wants_impact() && new.len() <= COUNTED {
        let mut left: HashSet<RowKey> = questions::holders_anywhere(tx.db, old.id)?.into_iter().collect();
        let holders = left.len();
        for id in tx.permissions(new)?.into_values() {
            questions::holders_anywhere(tx.db, id)?.iter().for_each(|member| _ = left.remove(member));
        }
        organizations = distinct(left.iter().map(|member| member.organization));
        who = format!(
            "{} of the {} of {} do not get {}",
            left.len(),
            counted(holders, "holder"),
            old.key,
            new.join(" or ")
        );
    }
    if !organizations.is_empty() {
        let named = Organization::by_id(tx.db, organizations.iter().take(NAMED).map(|id| id.0))?;
        let names = distinct(named.values().map(|it| name_with_slug(&it.name, &it.slug)));
        tx.notes.push(format!(
            "{who}, in {}. If it was renamed, list it under the new key's formerKeys, or they are left behind.",
            first_of(&names, organizations.len())
        ));
    }
    Ok(())
}

fn first_of(names: &[String], total: usize) -> String {
    some_of(&Vec::from_iter(names.iter().take(NAMED).map(String::as_str)), total)
}
