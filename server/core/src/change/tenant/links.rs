//! Adding and removing assignments, grants and places in teams. Every way of doing so ends here, a cascade too,
//! so here they are guarded, watched for their impact and audited.

use std::collections::HashMap;

use grantbook_shared::{Code, Error, Result, name::quoted};
pub use grantbook_store::links::place;
use grantbook_store::{
    Db, Id, OrgId, RowKey, links,
    links::{By, Link, LinkKind, StoredLink},
    rows::{Global, Kind, Member, Permission, Project, Role, Team, distinct},
    team_closure,
};
use serde_json::{Map, Value};

use super::{confirmation, demotion};
use crate::change::{audited::Audited, directory_guards, guards, journal::Event, tenant_handle::Tenant, tx::Tx};

/// Adds those of `wanted` that are missing. The guards judge all of them. Returns each with the id of its row.
pub fn add(tx: &mut Tx, tenant: &Tenant, wanted: &[Link]) -> Result<Vec<StoredLink>> {
    directory_guards::require_owner_for_places(tx.db, tenant, wanted)?;
    insert(tx, tenant, wanted)
}

/// Puts new members into a default team. An owner chose that, so the team may be the directory's.
pub fn join_default_team(tx: &mut Tx, tenant: &Tenant, users: &[Id], team: &Team) -> Result<()> {
    let places = Vec::from_iter(users.iter().map(|&user| place(user, team.id)));
    insert(tx, tenant, &places).map(drop).map_err(|mut error| {
        if error.code == Code::Escalation {
            let team = quoted(&team.name);
            error.message = format!(
                "New members join {team}, which gives a built-in permission that you do not hold. Only someone who holds it \
                 can add members."
            );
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

fn insert(tx: &mut Tx, tenant: &Tenant, wanted: &[Link]) -> Result<Vec<StoredLink>> {
    guards::no_escalation_by_giving(tx, tenant, wanted)?;
    let mut present = if tenant.is_bulk_import { Vec::new() } else { stored(tx.db, tenant.id, wanted)? };
    let missing =
        distinct(wanted.iter().filter(|&link| present.binary_search_by_key(link, |&(link, _)| link).is_err()));
    // A place in a team has no id.
    let mut number = |link: &Link| (*link, if link.kind == LinkKind::TeamMember { 0 } else { tx.next_id(tenant) });
    let new: Vec<StoredLink> = missing.into_iter().map(&mut number).collect();
    announce(tx, tenant, &new, true)?;
    if tx.is_importing && !tenant.is_bulk_import && !new.is_empty() {
        let users = new.iter().filter(|(link, _)| link.kind != LinkKind::TeamRole).map(|(link, _)| link.holder);
        confirmation::note_unconfirmed(tx, tenant, &users.collect())?;
    }
    links::insert(tx.db, tenant.id, &new, tx.now)?;
    present.extend(new);
    Ok(present)
}

/// Like [`add`], without judging those that are there already. A file repeats much that its importer could not give.
pub fn add_missing(tx: &mut Tx, tenant: &Tenant, wanted: &[Link]) -> Result<()> {
    let judged: Vec<Link> = to_be_judged(tx.db, tenant, wanted)?.into_iter().map(|(_, link)| link).collect();
    add(tx, tenant, &judged).map(drop)
}

/// Why [`add_missing`] would refuse some of `wanted`, by their indexes, for at most `most` of them.
pub fn refusals(tx: &mut Tx, tenant: &Tenant, wanted: &[Link], most: usize) -> Result<Vec<(usize, Error)>> {
    let judged = to_be_judged(tx.db, tenant, wanted)?;
    let mut refusals = Vec::from_iter(directory_guards::refused_places(tx.db, tenant, &judged)?.take(most));
    let is_free = guards::default_team_exemption(tx, tenant)?;
    refusals.extend(guards::escalating(tx, tenant, judged.into_iter().filter(|(_, link)| !is_free(link)), most)?);
    refusals.truncate(most);
    Ok(refusals)
}

/// `wanted` with their indexes, but for those that are there already where the caller has a limit.
fn to_be_judged(db: &mut Db, tenant: &Tenant, wanted: &[Link]) -> Result<Vec<(usize, Link)>> {
    let present = if tenant.is_limited() { stored(db, tenant.id, wanted)? } else { Vec::new() };
    let is_missing = |link: &Link| present.binary_search_by_key(link, |&(link, _)| link).is_err();
    Ok(wanted.iter().copied().enumerate().filter(|(_, link)| is_missing(link)).collect())
}

/// Removes those of `unwanted` that are there.
pub fn remove(tx: &mut Tx, tenant: &Tenant, unwanted: &[Link]) -> Result<()> {
    guards::no_escalation_through(tx, tenant, unwanted.iter().copied())?;
    let present = stored(tx.db, tenant.id, unwanted)?;
    if !present.is_empty() {
        demotion::before_revoking(tx, tenant.id, |_| Ok(present.iter().map(|&(link, _)| link).collect()))?;
    }
    announce(tx, tenant, &present, false)?;
    links::delete(tx.db, tenant.id, &present)
}

/// Where the links of a row are found.
pub type Ends = &'static [(LinkKind, By)];
pub const OF_MEMBER: Ends =
    &[(LinkKind::UserRole, By::Holder), (LinkKind::Grant, By::Holder), (LinkKind::TeamMember, By::Holder)];
pub const OF_TEAM: Ends = &[(LinkKind::TeamRole, By::Holder), (LinkKind::TeamMember, By::Held)];
pub const OF_ROLE: Ends = &[(LinkKind::UserRole, By::Held), (LinkKind::TeamRole, By::Held)];
pub const OF_PROJECT: Ends =
    &[(LinkKind::UserRole, By::Project), (LinkKind::TeamRole, By::Project), (LinkKind::Grant, By::Project)];

/// The links of one member, team, role or project.
pub fn of(db: &mut Db, key: RowKey, ends: Ends) -> Result<Vec<Link>> {
    of_all(db, key.organization, &[key.id], ends)
}

pub fn of_all(db: &mut Db, organization: OrgId, ids: &[Id], ends: Ends) -> Result<Vec<Link>> {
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
fn stored(db: &mut Db, organization: OrgId, links: &[Link]) -> Result<Vec<StoredLink>> {
    let links = distinct(links.iter().copied());
    let mut found = Vec::new();
    for same in links.chunk_by(|one, other| one.kind == other.kind) {
        let holders = distinct(same.iter().map(|link| link.holder));
        found.extend(links::find(db, organization, same[0].kind, By::Holder, &holders)?);
    }
    found.retain(|(link, _)| links.binary_search(link).is_ok());
    Ok(found)
}

fn announce(tx: &mut Tx, tenant: &Tenant, links: &[StoredLink], adding: bool) -> Result<()> {
    watch(tx, tenant, links.iter().map(|&(link, _)| link))?;
    if !tenant.is_bulk_import {
        let names = LinkLabels::load(tx.db, tenant.id, links)?;
        links.iter().try_for_each(|(link, _)| tx.record(Some(tenant), names.event(link, adding)))?;
    }
    Ok(())
}

/// The kind of each end of a link: its holder, what is held, and its project.
pub fn ends(link: &Link) -> impl Iterator<Item = (Kind, Id)> {
    let (holder, held) = match link.kind {
        LinkKind::TeamMember => (Kind::Member, Kind::Team),
        LinkKind::UserRole => (Kind::Member, Kind::Role),
        LinkKind::TeamRole => (Kind::Team, Kind::Role),
        LinkKind::Grant => (Kind::Member, Kind::Permission),
    };
    [(holder, link.holder), (held, link.held)].into_iter().chain(link.project.map(|id| (Kind::Project, id)))
}

pub fn row_kind(kind: LinkKind) -> Kind {
    match kind {
        LinkKind::TeamMember => Kind::TeamMember,
        LinkKind::UserRole => Kind::UserRoleAssignment,
        LinkKind::TeamRole => Kind::TeamRoleAssignment,
        LinkKind::Grant => Kind::DirectGrant,
    }
}

/// The subject and the title of each row at an end of some links.
#[derive(Default)]
struct LinkLabels(HashMap<(Kind, Id), (String, String)>);

impl LinkLabels {
    fn load(db: &mut Db, organization: OrgId, links: &[StoredLink]) -> Result<Self> {
        let mut names = Self::default();
        names.learn::<Member>(db, organization, links)?;
        names.learn::<Team>(db, organization, links)?;
        names.learn::<Role>(db, organization, links)?;
        names.learn::<Project>(db, organization, links)?;
        names.learn::<Permission>(db, Global, links)?;
        Ok(names)
    }

    fn learn<R: Audited>(&mut self, db: &mut Db, namespace: R::Namespace, links: &[StoredLink]) -> Result<()> {
        let ids = links.iter().flat_map(|(link, _)| ends(link)).filter(|&(kind, _)| kind == R::KIND).map(|(_, id)| id);
        for (id, row) in R::by_id_in(db, namespace, ids)? {
            self.0.insert((R::KIND, id), (row.subject().to_owned(), quoted(row.title())));
        }
        Ok(())
    }

    fn event(&self, link: &Link, adding: bool) -> Event {
        let named: Vec<_> = ends(link).filter_map(|end| self.0.get(&end).map(|names| (end.0, names))).collect();
        let [holder, held, project] = [0, 1, 2].map(|place| match named.get(place) {
            Some((Kind::Member | Kind::Permission, (_, title))) => title.clone(),
            Some((kind, (_, title))) => format!("{} {title}", kind.noun()),
            None => String::new(),
        });
        let scope = if link.project.is_some() { format!("on {project}") } else { "organization-wide".to_owned() };
        let summary = match (link.kind, adding) {
            (LinkKind::TeamMember, true) => format!("Added {holder} to {held}"),
            (LinkKind::TeamMember, false) => format!("Removed {holder} from {held}"),
            (LinkKind::Grant, true) => format!("Granted {held} to {holder} {scope}"),
            (_, true) => format!("Assigned {held} to {holder} {scope}"),
            (_, false) => format!("Revoked {held} from {holder} {scope}"),
        };
        let field = |kind: Kind| if kind == Kind::Member { "user" } else { kind.noun() }.to_owned();
        let state: Map<_, _> =
            named.iter().map(|(kind, (subject, _))| (field(*kind), subject.as_str().into())).collect();
        let mentions: Vec<_> = named.iter().map(|(kind, (subject, _))| (*kind, subject.clone())).collect();
        let state = Some(Value::Object(state));
        let (before, after) = if adding { (None, state) } else { (state, None) };
        let subject = mentions.first().map(|(_, holder)| holder.clone()).unwrap_or_default();
        Event { kind: row_kind(link.kind), subject, summary, before, after, mentions }
    }
}
