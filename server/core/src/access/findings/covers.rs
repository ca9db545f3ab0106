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

use crate::access::holdings::{Bits, Expander, minus};

/// Among so many roles, one that covers another by itself is looked for. It is only needed for the wording.
const ROLES_SEARCHED: usize = 200;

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

    /// Those in any of these sorted scopes.
    pub fn within(&self, scopes: &[Option<Id>]) -> Vec<GrantSource> {
        if self.0.len() < scopes.len() {
            let wanted = self.0.iter().filter(|(scope, _)| scopes.binary_search(scope).is_ok());
            return wanted.flat_map(|(_, sources)| sources).copied().collect();
        }
        scopes.iter().filter_map(|scope| self.0.get(scope)).flatten().copied().collect()
    }

    /// For each of the `permissions` that any source in exactly this scope confers, the first that does.
    fn first_to_confer(&self, expander: &Expander, project: Option<Id>, mut permissions: Bits) -> HashMap<Id, Link> {
        let mut found = HashMap::new();
        for role in self.0.get(&project).into_iter().flatten() {
            let conferred = expander.conferred(role.source);
            found.extend(permissions.intersection(conferred).map(|id| (id as Id, role.link)));
            permissions.difference_with(conferred);
        }
        found
    }
}

/// The sorted scopes whose rows could cover one of these.
pub fn scopes(grant_sources: &[GrantSource]) -> Vec<Option<Id>> {
    distinct(grant_sources.iter().map(|it| it.link.project).chain([None]))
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
    let by_scope = SourcesByScope::of(grant_sources.iter().copied().filter(is_grant));
    let granted =
        |grants: &[GrantSource]| grants.iter().filter(|it| is_grant(it)).map(|it| it.link.held as usize).collect();
    let by_wide_role = roles.first_to_confer(expander, None, granted(grant_sources));
    let by_role: HashMap<_, _> = by_scope
        .0
        .iter()
        .map(|(&scope, grants)| (scope, roles.first_to_confer(expander, scope, granted(grants))))
        .collect();
    let (mut covered, mut needed) = (Vec::new(), Vec::new());
    for &grant_source in grant_sources.iter().filter(|grant_source| is_grant(grant_source)) {
        let Link { held, project, .. } = grant_source.link;
        let role = by_wide_role.get(&held).or(by_role[&project].get(&held));
        let grant = project.and(wide.get(&held)).or(implied.get(&(None, held))).or(implied.get(&(project, held)));
        match role.or(grant).copied() {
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
    let mut roles = Vec::from_iter(grant_sources.iter().copied().filter(|it| it.link.kind != LinkKind::Grant));
    // Organization-wide roles come first, since they count on each project. Of two that cover each other, the older stays.
    roles.sort_by_key(|role| (role.profile, role.link.project, role.row));
    let mut covered = Vec::new();
    for of_profile in roles.chunk_by(|one, other| one.profile == other.profile) {
        let (mut wide, mut wide_permissions) = (Vec::new(), Bits::new());
        for of_scope in of_profile.chunk_by(|one, other| one.link.project == other.link.project) {
            db.check_cancelled()?;
            let (needless, staying) = split_needless(expander, of_scope, wide_permissions.clone(), &is_own);
            covered.extend(needless.into_iter().map(|grant_source| {
                let wanted = expander.conferred(grant_source.source);
                let mut others = wide.iter().chain(&staying).take(ROLES_SEARCHED);
                let by = others.find(|other| wanted.is_subset(expander.conferred(other.source)));
                Covered { grant_source, by: by.map(|other| other.link) }
            }));
            if of_scope[0].link.project.is_none() {
                staying.iter().for_each(|role| wide_permissions.union_with(expander.conferred(role.source)));
                wide = staying;
            }
        }
    }
    covered.sort_by_key(|it| std::cmp::Reverse(it.grant_source.row));
    Ok(covered)
}

/// Splits one scope's `roles`, which are oldest first, into those that can go and those that stay. `given` is held anyway.
fn split_needless(
    expander: &Expander,
    roles: &[GrantSource],
    mut given: Bits,
    is_own: impl Fn(&GrantSource) -> bool,
) -> (Vec<GrantSource>, Vec<GrantSource>) {
    let (own, mut staying): (Vec<GrantSource>, Vec<GrantSource>) = roles.iter().partition(|role| is_own(role));
    staying.iter().for_each(|role| given.union_with(expander.conferred(role.source)));
    // What each role adds to the older ones. It can go if the newer ones that stay give that.
    let mut additions = Vec::new();
    for role in &own {
        additions.push(minus(expander.conferred(role.source), &given));
        given.union_with(expander.conferred(role.source));
    }
    let (mut needless, mut newer) = (Vec::new(), Bits::new());
    for (role, added) in own.into_iter().zip(additions).rev() {
        let conferred = expander.conferred(role.source);
        if !conferred.is_clear() && added.is_subset(&newer) {
            needless.push(role);
        } else {
            newer.union_with(conferred);
            staying.push(role);
        }
    }
    staying.sort_by_key(|role| role.row);
    (needless, staying)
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
        let scopes = scopes(&by_team[&team]);
        let sources = Vec::from_iter(teams.flat_map(|roles| roles.within(&scopes)));
        covered.extend(assignments(db, expander, &sources, |source| source.link.holder == team)?);
    }
    Ok(covered)
}
