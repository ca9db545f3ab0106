//! The grants and assignments that other rows make needless. All of them can go together: each is covered by rows that
//! stay, in every scope where it counts and under every profile.

use std::collections::{BTreeMap, HashMap};

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, OrgId,
    closure::PermissionSource,
    links,
    links::{By, Link, LinkKind},
    questions::Path,
    rows::{Role, distinct},
    team_closure,
};

use crate::access::holdings::{Bits, Expander};

/// An assignment or a grant.
#[derive(Clone, Copy)]
pub struct GrantSource {
    pub link: Link,
    pub row: Id,
    pub source: PermissionSource,
    profile: Option<Id>,
}

impl GrantSource {
    pub fn of_path(path: &Path) -> Option<Self> {
        let (kind, holder, held) = match (path.team, path.role) {
            (Some(team), Some(role)) => (LinkKind::TeamRole, team, role),
            (None, Some(role)) => (LinkKind::UserRole, path.user, role),
            _ => (LinkKind::Grant, path.user, path.listed?),
        };
        let link = Link { kind, holder, held, project: path.project };
        Some(Self { link, row: path.row, source: path.source()?, profile: path.profile })
    }
}

#[derive(Clone, Copy)]
pub struct Covered {
    pub grant_source: GrantSource,
    /// The one row that gives the same, unless it takes several.
    pub by: Option<Link>,
}

/// Some assignments and grants, by their scope.
#[derive(Default)]
pub struct SourcesByScope(BTreeMap<Option<Id>, Vec<GrantSource>>);

impl SourcesByScope {
    pub fn of(grant_sources: impl Iterator<Item = GrantSource>) -> Self {
        let mut scopes = Self(BTreeMap::new());
        for grant_source in grant_sources {
            scopes.0.entry(grant_source.link.project).or_default().push(grant_source);
        }
        scopes
    }

    /// Those that count in any scope of the `others`, and so could cover one of them.
    pub fn beside(&self, others: &[GrantSource]) -> Vec<GrantSource> {
        let scopes = distinct(others.iter().map(|other| other.link.project).chain([None]));
        scopes.iter().filter_map(|scope| self.0.get(scope)).flatten().copied().collect()
    }

    fn counting_at(&self, project: Option<Id>) -> impl Iterator<Item = &GrantSource> {
        let own = project.and_then(|_| self.0.get(&project));
        self.0.get(&None).into_iter().chain(own).flatten()
    }
}

/// Sorts one member's grants into those that are covered and those that are not.
pub fn grants(expander: &Expander, grant_sources: &[GrantSource]) -> (Vec<Covered>, Vec<Link>) {
    let is_grant = |grant_source: &GrantSource| grant_source.link.kind == LinkKind::Grant;
    // A role with a profile covers nothing, since its holder may act as another.
    let roles = SourcesByScope::of(
        grant_sources.iter().copied().filter(|grant_source| !is_grant(grant_source) && grant_source.profile.is_none()),
    );
    // Implications have no cycles, so no two grants cover each other.
    let mut implied: HashMap<(Option<Id>, Id), Link> = HashMap::new();
    let mut wide = HashMap::new();
    for &GrantSource { link, source, .. } in grant_sources.iter().filter(|grant_source| is_grant(grant_source)) {
        let weaker = expander.conferred(source).ones().map(|id| id as Id).filter(|&id| id != link.held);
        implied.extend(weaker.map(|id| ((link.project, id), link)));
        if link.project.is_none() {
            wide.insert(link.held, link);
        }
    }
    let (mut covered, mut needed) = (Vec::new(), Vec::new());
    for &grant_source in grant_sources.iter().filter(|grant_source| is_grant(grant_source)) {
        let Link { held, project, .. } = grant_source.link;
        let role = roles.counting_at(project).find(|role| expander.conferred(role.source).contains(held as usize));
        let grant = project.and(wide.get(&held)).or(implied.get(&(None, held))).or(implied.get(&(project, held)));
        match role.map(|role| role.link).or(grant.copied()) {
            Some(by) => covered.push(Covered { grant_source, by: Some(by) }),
            None => needed.push(grant_source.link),
        }
    }
    (covered, needed)
}

/// The assignments that `is_own` picks and that the other roles cover. Grants cover none, since those are the first to go.
/// A role with a profile also lets its holder choose that profile, so only roles with the same one cover it.
pub fn assignments(
    db: &mut Db,
    expander: &Expander,
    grant_sources: &[GrantSource],
    is_own: impl Fn(&GrantSource) -> bool,
) -> Result<Vec<Covered>> {
    let mut staying = SourcesByScope::of(
        grant_sources.iter().copied().filter(|grant_source| grant_source.link.kind != LinkKind::Grant),
    );
    let mut own = Vec::from_iter(staying.0.values().flatten().copied().filter(is_own));
    // Of two that cover each other, the older stays.
    own.sort_by_key(|grant_source| std::cmp::Reverse(grant_source.row));
    let mut covered = Vec::new();
    for grant_source in own {
        db.check_cancelled()?;
        let wanted = expander.conferred(grant_source.source);
        let is_other = |other: &&GrantSource| other.row != grant_source.row && other.profile == grant_source.profile;
        let (mut together, mut by) = (Bits::new(), None);
        for other in staying.counting_at(grant_source.link.project).filter(is_other) {
            together.union_with(expander.conferred(other.source));
            by = by.or(wanted.is_subset(expander.conferred(other.source)).then_some(other.link));
        }
        if !wanted.is_clear() && wanted.is_subset(&together) {
            staying.0.entry(grant_source.link.project).or_default().retain(|other| other.row != grant_source.row);
            covered.push(Covered { grant_source, by });
        }
    }
    Ok(covered)
}

/// The assignments of teams that the team's other roles cover, or those of the teams above it.
pub fn of_teams(
    db: &mut Db,
    expander: &Expander,
    organization: OrgId,
    roles: &HashMap<Id, Role>,
) -> Result<Vec<Covered>> {
    let mut by_team: BTreeMap<Id, Vec<GrantSource>> = BTreeMap::new();
    for (link, row) in links::find(db, organization, LinkKind::TeamRole, By::Organization, &[organization.0])? {
        let Some(role) = roles.get(&link.held) else { continue };
        let source = PermissionSource::Set(role.permission_set_id);
        by_team.entry(link.holder).or_default().push(GrantSource { link, row, source, profile: role.profile_id });
    }
    let descents = team_closure::above(db, organization, &Vec::from_iter(by_team.keys().copied()))?;
    let lineages = distinct(descents.iter().map(|descent| (descent.team_id, descent.ancestor_id)));
    let by_scope: HashMap<Id, SourcesByScope> =
        by_team.iter().map(|(&team, own)| (team, SourcesByScope::of(own.iter().copied()))).collect();
    let mut covered = Vec::new();
    for lineage in lineages.chunk_by(|one, other| one.0 == other.0) {
        let team = lineage[0].0;
        let teams = lineage.iter().filter_map(|(_, ancestor)| by_scope.get(ancestor));
        let sources = Vec::from_iter(teams.flat_map(|roles| roles.beside(&by_team[&team])));
        covered.extend(assignments(db, expander, &sources, |source| source.link.holder == team)?);
    }
    Ok(covered)
}
