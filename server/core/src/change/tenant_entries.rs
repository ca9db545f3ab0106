//! A tenant's log explains all of its access. So it also gets an entry for a change of the catalog or of an account that
//! alters what its people have, although none of its own rows change.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use grantbook_shared::{Result, name::quoted};
use grantbook_store::{
    Id, OrgId, RowKey, closure,
    questions::{self, PathScope},
    rows::{GlobalRow, Kind, Organization, Profile, Row, User, distinct},
    usage,
};
use serde_json::{Value, json};

use super::{audited, journal::Event, tx::Tx};

/// One entry lists so many edits. The instance's log has all of them.
const LISTED_EDITS: usize = 50;

/// Gives each organization one entry for all of the request's edits of implications, and its splits, that reach it.
pub fn record_catalog_edits(tx: &mut Tx) -> Result<()> {
    let edits = std::mem::take(&mut tx.catalog_edits);
    if edits.is_empty() {
        return Ok(());
    }
    let mut edits_of: HashMap<Id, Vec<usize>> = HashMap::new();
    edits.iter().enumerate().for_each(|(index, &(permission, _))| edits_of.entry(permission).or_default().push(index));
    // For each permission that a role may list, the edits that reach its holders.
    let mut reaching: HashMap<Id, Vec<usize>> = HashMap::new();
    for pair in closure::pairs_toward(tx.db, &distinct(edits_of.keys().copied()))? {
        reaching.entry(pair.permission_id).or_default().extend(&edits_of[&pair.implied_id]);
    }
    let mut listed: BTreeMap<OrgId, Vec<Id>> = BTreeMap::new();
    for (organization, permission) in usage::organizations_giving(tx.db, &distinct(reaching.keys().copied()))? {
        listed.entry(organization).or_default().push(permission);
    }
    let organizations = Organization::by_id(tx.db, listed.keys().map(|id| id.0))?;
    for (id, permissions) in listed {
        let own: BTreeSet<usize> = permissions.iter().flat_map(|permission| &reaching[permission]).copied().collect();
        let event = together(&Vec::from_iter(own.into_iter().map(|index| &edits[index].1)));
        organizations.get(&id.0).zip(event).into_iter().try_for_each(|(it, event)| tx.record_consequence(it, event))?;
    }
    Ok(())
}

fn together(edits: &[&Event]) -> Option<Event> {
    let (&first, others) = edits.split_first()?;
    if others.is_empty() {
        return Some(Event { summary: format!("Catalog: {}", first.summary), ..first.clone() });
    }
    let shown = &edits[..edits.len().min(LISTED_EDITS)];
    let mentions = shown.iter().flat_map(|edit| edit.mentions.iter().map(|(_, key)| key).chain([&edit.subject]));
    Some(Event {
        kind: Kind::Permission,
        subject: first.subject.clone(),
        summary: format!("Catalog: {}, and {} more", first.summary, others.len()),
        before: Some(json!({ "edits": [] })),
        after: Some(json!({ "edits": Vec::from_iter(shown.iter().map(|edit| &edit.summary)), "count": edits.len() })),
        mentions: distinct(mentions).into_iter().map(|key| (Kind::Permission, key.clone())).collect(),
    })
}

/// Tells each organization in which `user` has a role under their `former` profile or their new one. It learns of no
/// profile that they have only elsewhere.
pub fn record_profile_switch(tx: &mut Tx, user: &User, former: Option<Id>) -> Result<()> {
    let profiles = Profile::by_id(tx.db, former.into_iter().chain(user.active_profile_id))?;
    for member in usage::memberships_of(tx.db, &[user.id])? {
        let paths = questions::paths(tx.db, &[member.key()], None, PathScope::Stored)?;
        let held = |id: Option<Id>| profiles.get(&id?).filter(|_| paths.iter().any(|path| path.profile == id));
        let [before, after] = [former, user.active_profile_id].map(|id| held(id).map(|profile| profile.key.as_str()));
        let name = quoted(member.display_name());
        let summary = match (before, after) {
            (_, Some(key)) => format!("Switched member {name} to the profile {key}"),
            (Some(key), None) => format!("Switched member {name} away from the profile {key}"),
            (None, None) => continue,
        };
        let state = |key: Option<&str>| -> Option<Value> { Some(json!({ "activeProfile": key })) };
        let event = Event { summary, ..audited::event(&member, state(before), state(after)) };
        let organization = Organization::get(tx.db, RowKey::of(member.organization_id))?;
        organization.iter().try_for_each(|organization| tx.record_consequence(organization, event.clone()))?;
    }
    Ok(())
}
