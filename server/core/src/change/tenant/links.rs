//! Adding and removing assignments, grants and places in teams. Every way of doing so ends here, a cascade too,
//! so here they are guarded, watched for their impact and audited.

use grantbook_shared::{Code, Error, Result, name::quoted};
pub use grantbook_store::links::place;
use grantbook_store::{
    Db, Id, OrgId, RowKey, links,
    links::{By, Link, LinkKind, StoredLink},
    rows::{Kind, Team, distinct},
    team_closure,
};

pub use super::link_labels::{ends, row_kind};
use super::{confirmation, demotion, link_labels::LinkLabels};
use crate::change::{deprecated, directory_guards, guards, restricted, tenant_handle::Tenant, tx::Tx};

/// Adds those of `wanted` that are missing. The guards judge all of them. Returns each with the id of its row.
pub fn add(tx: &mut Tx, tenant: &Tenant, wanted: &[Link]) -> Result<Vec<StoredLink>> {
    add_labelled(tx, tenant, wanted, LinkLabels::default())
}

/// Like [`add`], for a caller who has read the rows at the links' ends.
pub(super) fn add_labelled(
    tx: &mut Tx,
    tenant: &Tenant,
    wanted: &[Link],
    labels: LinkLabels,
) -> Result<Vec<StoredLink>> {
    directory_guards::require_owner_for_places(tx.db, tenant, wanted)?;
    insert(tx, tenant, wanted, labels)
}

/// Puts new members into a default team. An owner chose that, so the team may be the directory's.
pub fn join_default_team(tx: &mut Tx, tenant: &Tenant, users: &[Id], team: &Team) -> Result<()> {
    let places = Vec::from_iter(users.iter().map(|&user| place(user, team.id)));
    insert(tx, tenant, &places, LinkLabels::default()).map(drop).map_err(|mut error| {
        if error.code == Code::Escalation {
            let team = quoted(&team.name);
            error.message = format!(
                "New members join {team}, which gives a built-in permission that you do not hold. Only someone who holds it \
                 can add members."
            );
        } else if error.code == Code::Forbidden {
            error.message = format!("New members join {}. {}", quoted(&team.name), error.message);
        }
        error
    })
}

/// Refuses a non-owner who would pass on a member's place in or below one of the directory's teams. A place in a default
/// team comes with any membership.
pub fn require_owner_for_non_default_places(db: &mut Db, tenant: &Tenant, held: &[Link]) -> Result<()> {
    if !tenant.is_limited() {
        return Ok(());
    }
    let defaults = Team::defaults(db, tenant.id)?;
    let chosen = Vec::from_iter(held.iter().copied().filter(|link| !defaults.contains(&link.held)));
    directory_guards::require_owner_for_places(db, tenant, &chosen)
}

fn insert(tx: &mut Tx, tenant: &Tenant, wanted: &[Link], labels: LinkLabels) -> Result<Vec<StoredLink>> {
    guards::no_escalation_by_giving(tx, tenant, wanted)?;
    let mut present = if tenant.is_bulk_import { Vec::new() } else { stored(tx.db, tenant.id, wanted)? };
    let missing =
        distinct(wanted.iter().copied().filter(|link| present.binary_search_by_key(link, |&(link, _)| link).is_err()));
    restricted::no_giving(tx, tenant, &missing)?;
    // A new organization's file may be an export.
    if !tenant.is_bulk_import {
        deprecated::no_granting(tx, missing.iter())?;
    }
    // A place in a team has no id.
    let mut number = |link: &Link| (*link, if link.kind == LinkKind::TeamMember { 0 } else { tx.next_id(tenant) });
    let new: Vec<StoredLink> = missing.iter().map(&mut number).collect();
    watch_and_audit(tx, tenant, &new, true, labels)?;
    if tx.is_importing && !tenant.is_bulk_import && !new.is_empty() {
        let users = new.iter().filter(|(link, _)| link.kind != LinkKind::TeamRole).map(|(link, _)| link.holder);
        confirmation::note_unconfirmed(tx, tenant, &users.collect())?;
    }
    let last_id = links::insert(tx.db, tenant.id, &new, tx.now)?;
    tx.note_stored_id(tenant, last_id);
    present.extend(new);
    Ok(present)
}

/// Like [`add`], without judging those that are there already. A file repeats much that its importer could not give.
pub fn add_missing(tx: &mut Tx, tenant: &Tenant, wanted: &[Link]) -> Result<()> {
    let judged: Vec<Link> = to_be_judged(tx, tenant, wanted)?.into_iter().map(|(_, link)| link).collect();
    add(tx, tenant, &judged).map(drop)
}

/// Why [`add_missing`] would refuse some of `wanted`, by their indexes, for at most `most` of them.
pub fn refusals(tx: &mut Tx, tenant: &Tenant, wanted: &[Link], most: usize) -> Result<Vec<(usize, Error)>> {
    let judged = to_be_judged(tx, tenant, wanted)?;
    let mut refusals = Vec::from_iter(directory_guards::refused_places(tx.db, tenant, &judged)?.take(most));
    refusals.extend(restricted::refusals(tx, tenant, judged.iter().copied(), most)?);
    let is_free = guards::default_team_exemption(tx, tenant)?;
    refusals.extend(guards::escalating(tx, tenant, judged.into_iter().filter(|(_, link)| !is_free(link)), most)?);
    refusals.truncate(most);
    Ok(refusals)
}

/// `wanted` with their indexes, but for those that are there already where the caller has a limit.
fn to_be_judged(tx: &mut Tx, tenant: &Tenant, wanted: &[Link]) -> Result<Vec<(usize, Link)>> {
    let has_limit = tenant.is_limited() || restricted::limits_caller(tx, tenant)?;
    let present = if has_limit { stored(tx.db, tenant.id, wanted)? } else { Vec::new() };
    let is_missing = |link: &Link| present.binary_search_by_key(link, |&(link, _)| link).is_err();
    Ok(wanted.iter().copied().enumerate().filter(|(_, link)| is_missing(link)).collect())
}

/// Removes those of `unwanted` that are there.
pub fn remove(tx: &mut Tx, tenant: &Tenant, unwanted: &[Link]) -> Result<()> {
    remove_labelled(tx, tenant, unwanted, LinkLabels::default())
}

pub(super) fn remove_labelled(tx: &mut Tx, tenant: &Tenant, unwanted: &[Link], labels: LinkLabels) -> Result<()> {
    guards::no_escalation_through(tx, tenant, unwanted.iter().copied())?;
    let present = stored(tx.db, tenant.id, unwanted)?;
    if !present.is_empty() {
        demotion::before_revoking(tx, tenant.id, |_| Ok(present.iter().map(|&(link, _)| link).collect()))?;
    }
    watch_and_audit(tx, tenant, &present, false, labels)?;
    links::delete(tx.db, tenant.id, &present)
}

/// Where the links of a row are found.
pub type LinkColumns = &'static [(LinkKind, By)];
pub const OF_MEMBER: LinkColumns =
    &[(LinkKind::UserRole, By::Holder), (LinkKind::Grant, By::Holder), (LinkKind::TeamMember, By::Holder)];
pub const OF_TEAM: LinkColumns = &[(LinkKind::TeamRole, By::Holder), (LinkKind::TeamMember, By::Held)];
pub const OF_ROLE: LinkColumns = &[(LinkKind::UserRole, By::Held), (LinkKind::TeamRole, By::Held)];
pub const OF_PROJECT: LinkColumns =
    &[(LinkKind::UserRole, By::Project), (LinkKind::TeamRole, By::Project), (LinkKind::Grant, By::Project)];

/// The links of one member, team, role or project.
pub fn of(db: &mut Db, key: RowKey, ends: LinkColumns) -> Result<Vec<Link>> {
    of_all(db, key.organization, &[key.id], ends)
}

pub fn of_all(db: &mut Db, organization: OrgId, ids: &[Id], ends: LinkColumns) -> Result<Vec<Link>> {
    let mut all = Vec::new();
    for &(kind, by) in ends {
        all.extend(links::find(db, organization, kind, by, ids)?.into_iter().map(|(link, _)| link));
    }
    Ok(all)
}

/// Announces that the access of those whom these links reach is about to change.
pub fn watch(tx: &mut Tx, tenant: &Tenant, links: impl IntoIterator<Item = Link>) -> Result<()> {
    let mut users = Vec::new();
    let mut teams = Vec::new();
    for link in links {
        if link.kind != LinkKind::TeamRole {
            users.push(link.holder);
        } else if tx.begins_to_watch(Kind::Team, tenant.key(link.holder)) {
            teams.push(link.holder);
        }
    }
    tx.watch(|_| Ok(users.into_iter().map(|id| tenant.key(id)).collect()))?;
    watch_teams(tx, tenant, &teams)
}

/// Announces that the access of the members of these teams, and of the teams below them, is about to change.
pub fn watch_teams(tx: &mut Tx, tenant: &Tenant, teams: &[Id]) -> Result<()> {
    tx.watch(|db| {
        let teams = team_closure::with_descendants(db, tenant.id, teams)?;
        let places = links::find(db, tenant.id, LinkKind::TeamMember, By::Held, &teams)?;
        Ok(places.iter().map(|(place, _)| tenant.key(place.holder)).collect())
    })
}

/// Those of `links` that are stored, sorted.
pub fn stored(db: &mut Db, organization: OrgId, links: &[Link]) -> Result<Vec<StoredLink>> {
    let links = distinct(links.iter().copied());
    let mut found = Vec::new();
    for same in links.chunk_by(|one, other| one.kind == other.kind) {
        let holders = distinct(same.iter().map(|link| link.holder));
        found.extend(links::find(db, organization, same[0].kind, By::Holder, &holders)?);
    }
    found.retain(|(link, _)| links.binary_search(link).is_ok());
    Ok(found)
}

fn watch_and_audit(
    tx: &mut Tx,
    tenant: &Tenant,
    links: &[StoredLink],
    adding: bool,
    mut labels: LinkLabels,
) -> Result<()> {
    watch(tx, tenant, links.iter().map(|&(link, _)| link))?;
    if tx.audits(tenant) {
        labels.complete(tx.db, tenant.id, links)?;
        links.iter().try_for_each(|(link, _)| tx.record(Some(tenant), labels.event(link, adding)))?;
    }
    Ok(())
}
