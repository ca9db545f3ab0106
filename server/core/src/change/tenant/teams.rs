//! Teams. Who is in them is a matter of links.

use std::collections::{BTreeMap, HashMap, HashSet};

use grantbook_shared::{
    Code, Patch, Result,
    error::Blame,
    input::{CreateTeamInput, DeleteTeamInput, UpdateTeamInput},
    name,
    policy::TeamEntry,
    v2::Privilege,
};
use grantbook_store::{
    Db, Id,
    links::Link,
    rows::{Index, Row, Team, TenantRow},
    team_closure,
};

use super::{demotion, links, team_tree::Lineages};
use crate::change::{
    directory_guards, guards,
    outcome::Touched,
    restricted, save,
    save::{Draft, relabel},
    tenant_handle::Tenant,
    tx::Tx,
};

/// What becomes of a stored slug that differs from the entry's only in case.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    Keep,
    Replace,
}

/// Creates the teams that are missing, and edits the others.
pub fn put(tx: &mut Tx, tenant: &Tenant, entries: &[TeamEntry], spelling: Spelling) -> Result<()> {
    if entries.is_empty() {
        return Ok(());
    }
    tenant.require(Privilege::ManageTeams)?;
    let mut drafts = save::drafts(tx, tenant.id, entries, ("slug", |entry| &entry.slug), |tx, entry, stored| {
        let mut team = match stored {
            Some(team) if spelling == Spelling::Replace => {
                Team { slug: entry.slug.trim().to_owned(), ..Team::clone(team) }
            }
            Some(team) => Team::clone(team),
            None => {
                let slug = name::name(&entry.slug).on("slug")?.to_owned();
                Team { organization_id: tenant.id, id: tx.next_id(tenant), name: slug.clone(), slug, ..Team::default() }
            }
        };
        team.is_default = entry.is_default.unwrap_or(team.is_default);
        relabel(&mut team.name, entry.name.as_ref()).on("name").map(|()| team)
    })?;
    set_parents(tx.db, tenant, &mut drafts, &entries.iter().map(|entry| &entry.parent).collect::<Vec<_>>())?;
    store(tx, tenant, drafts)
}

/// Applies a patch to each draft. It names one of the drafted teams, or a stored one.
fn set_parents(db: &mut Db, tenant: &Tenant, drafts: &mut [Draft<Team>], parents: &[&Patch]) -> Result<()> {
    let stored = Index::<Team>::load(db, tenant.id, parents.iter().filter_map(|parent| parent.value()))?;
    let drafted: HashMap<String, Id> =
        drafts.iter().map(|draft| (name::fold(&draft.after.slug), draft.after.id)).collect();
    for (index, (draft, parent)) in drafts.iter_mut().zip(parents).enumerate() {
        match parent {
            Patch::Keep => {}
            Patch::Clear => draft.after.parent_id = None,
            Patch::Set(slug) => {
                draft.after.parent_id = Some(match drafted.get(&name::fold(slug)) {
                    Some(&id) => id,
                    None => stored.get(slug).on("parent").at(index)?.id,
                });
            }
        }
    }
    Ok(())
}

/// Guards the drafts and saves them. Others add people to a team by its slug or name, so a new one could lead them
/// into a stronger team. Any edit is therefore judged by all that a place in the team gives, before it and after.
pub fn store(tx: &mut Tx, tenant: &Tenant, drafts: Vec<Draft<Team>>) -> Result<()> {
    let edited = drafts.iter().enumerate().filter(|(_, draft)| draft.is_change());
    let places: Vec<(usize, Link)> = edited.map(|(index, draft)| (index, links::place(0, draft.after.id))).collect();
    let judge = |tx: &mut Tx| guards::no_escalation_by_any(tx, tenant, places.iter().copied());
    judge(tx)?;
    directory_guards::require_owner_for_teams(tx.db, tenant, &drafts)?;
    require_owner_for_defaults(tx.db, tenant, &drafts)?;
    let opened = places_opened_by(&drafts);
    save_in_place(tx, tenant, drafts)?;
    restricted::no_giving_by_any(tx, tenant, opened.into_iter())?;
    judge(tx)
}

/// The places that these drafts could lead people into, each with the index of its draft.
fn places_opened_by(drafts: &[Draft<Team>]) -> Vec<(usize, Link)> {
    let mut places = Vec::new();
    for (index, draft) in drafts.iter().enumerate() {
        let team = &draft.after;
        let is_opened = draft.alters(|team| (team.slug.clone(), team.name.clone(), team.external_id.clone()))
            || (team.is_default && draft.alters(|team| team.is_default));
        let parent = team.parent_id.filter(|_| draft.alters(|team| team.parent_id));
        places.extend(is_opened.then_some(team.id).into_iter().chain(parent).map(|id| (index, links::place(0, id))));
    }
    places
}

/// Whoever may add members may give a place in a default team, and so all that it and the teams above it will ever hold.
/// Only an owner decides which teams those are.
fn require_owner_for_defaults(db: &mut Db, tenant: &Tenant, drafts: &[Draft<Team>]) -> Result<()> {
    if !tenant.is_limited() {
        return Ok(());
    }
    if let Some(index) = drafts.iter().position(|draft| draft.after.is_default && draft.alters(|team| team.is_default))
    {
        return Err(Code::Forbidden.because("Only an owner can make a team a default team.").on("isDefault").at(index));
    }
    let defaults = Team::defaults(db, tenant.id)?;
    let above = team_closure::above(db, tenant.id, &defaults)?;
    let open_to_all: HashSet<Id> = above.iter().map(|descent| descent.ancestor_id).collect();
    let gains_parent = |draft: &Draft<Team>| draft.after.parent_id.is_some() && draft.alters(|team| team.parent_id);
    match drafts.iter().position(|draft| gains_parent(draft) && open_to_all.contains(&draft.after.id)) {
        Some(index) => {
            let message = "Only an owner can move a default team, or a team above one, into another team.";
            Err(Code::Forbidden.because(message).on("parent").at(index))
        }
        None => Ok(()),
    }
}

fn save_in_place(tx: &mut Tx, tenant: &Tenant, drafts: Vec<Draft<Team>>) -> Result<()> {
    let lineages = Lineages::after(tx.db, tenant.id, &drafts)?;
    let moving = drafts.iter().filter(|draft| draft.before.is_some() && draft.alters(|team| team.parent_id));
    let moving = Vec::from_iter(moving.map(|draft| draft.after.id));
    links::watch_teams(tx, tenant, &moving)?;
    demotion::before_moving_teams(tx, tenant.id, &moving)?;
    // An audit entry names the parent, which must be stored by then.
    let mut by_level: BTreeMap<usize, Vec<Draft<Team>>> = BTreeMap::new();
    for draft in drafts {
        by_level.entry(lineages.level(draft.after.id)).or_default().push(draft);
    }
    by_level.into_values().try_for_each(|drafts| save::save(tx, Some(tenant), drafts))?;
    lineages.store(tx.db, tenant.id)
}

pub fn create(tx: &mut Tx, tenant: &Tenant, input: &CreateTeamInput) -> Result<Touched> {
    save::require_new::<Team>(tx, tenant.id, "slug", &input.slug)?;
    let CreateTeamInput { slug, name, parent, is_default, .. } = input.clone();
    let entry = TeamEntry { slug, name, parent: Patch::or_keep(parent), is_default, members: None };
    put(tx, tenant, &[entry], Spelling::Keep)?;
    let team = Team::require(tx.db, tenant.id, &input.slug)?;
    let is_same = team.parent_id.is_some() == input.parent.is_some() && team.is_default == (is_default == Some(true));
    save::require_same(tx, |_| Ok(is_same)).map(|()| Touched::of(&team))
}

pub fn update(tx: &mut Tx, tenant: &Tenant, input: &UpdateTeamInput) -> Result<Touched> {
    let team = require(tx, tenant, &input.team)?;
    let mut draft = Draft::of(&team);
    relabel(&mut draft.after.name, input.name.as_ref()).on("name")?;
    if let Some(slug) = &input.slug {
        draft.after.slug = save::rename(tx.db, &team, slug).on("slug")?;
    }
    draft.after.is_default = input.is_default.unwrap_or(team.is_default);
    if let Some(is_managed) = input.managed_by_directory.filter(|&is_managed| is_managed != team.managed_by_directory) {
        tenant.require(Privilege::ManageOrganization).on("managedByDirectory")?;
        (draft.after.managed_by_directory, draft.after.external_id) = (is_managed, None);
    }
    let mut drafts = vec![draft];
    set_parents(tx.db, tenant, &mut drafts, &[&input.parent])?;
    store(tx, tenant, drafts).map(|()| Touched::of(&team))
}

pub fn delete(tx: &mut Tx, tenant: &Tenant, input: &DeleteTeamInput) -> Result<Touched> {
    let team = require(tx, tenant, &input.team)?;
    erase(tx, tenant, &team).map(|()| Touched::of(&team))
}

/// Its children are lifted to its parent, which gives nobody anything.
pub fn erase(tx: &mut Tx, tenant: &Tenant, team: &Team) -> Result<()> {
    tenant.require(Privilege::ManageTeams)?;
    let held = links::of(tx.db, team.key(), links::OF_TEAM)?;
    links::remove(tx, tenant, &held)?;
    // Pruning may have lifted it since it was read.
    let team = Team::require(tx.db, tenant.id, &team.slug)?;
    let lift = |child: Team| Draft { after: Team { parent_id: team.parent_id, ..child.clone() }, before: Some(child) };
    let children = Team::children(tx.db, team.key())?.into_iter().map(lift).collect();
    save_in_place(tx, tenant, children)?;
    save::delete(tx, Some(tenant), &team)
}

fn require(tx: &mut Tx, tenant: &Tenant, slug: &str) -> Result<Team> {
    Team::require(tx.db, tenant.id, slug).on("team")
}
