//! One pass over all of an organization's members, by the access rule.

use std::collections::{HashMap, HashSet};

use grantbook_shared::{Result, v2::Privilege};
use grantbook_store::{
    Db, Id, OrgId, RowKey,
    closure::{self, PermissionSource},
    links::LinkKind,
    permission_flags::PermissionFlags,
    questions::{Path, PathScope, Ways},
    rows::{Member, Role, TenantRow},
    sources::{self, TeamRoles},
};

use super::{
    covers,
    covers::{Covered, GrantSource, SourcesByScope},
};
use crate::access::holdings::Expander;

/// The grants of one member in one scope that nothing covers.
pub struct Holding {
    pub user: Id,
    pub project: Option<Id>,
    /// Sorted.
    pub permissions: Vec<Id>,
}

pub struct Survey {
    pub organization: OrgId,
    pub members: Vec<Id>,
    pub roles: HashMap<Id, Role>,
    pub covered_grants: Vec<Covered>,
    pub covered_assignments: Vec<Covered>,
    pub holdings: Vec<Holding>,
    pub grant_count: usize,
    /// Those whose rows give them anything, under some profile, while they are in good standing.
    pub with_access: HashSet<Id>,
    /// The permission that makes an owner.
    ownership: Option<Id>,
    /// The permissions that a tenant cannot put into a new role: deprecated ones, and those that lead to a restricted one.
    unlistable: HashSet<Id>,
}

impl Survey {
    pub fn take(db: &mut Db, expander: &mut Expander, organization: OrgId) -> Result<Self> {
        let roles: HashMap<Id, Role> = Role::all(db, organization)?.into_iter().map(|role| (role.id, role)).collect();
        expander.learn(db, roles.values().map(|role| PermissionSource::Set(role.permission_set_id)))?;
        let ownership = expander.keys.iter().find(|(_, key)| *key == Privilege::ManageOrganization.key());
        let PermissionFlags { restricted, deprecated } = PermissionFlags::load(db)?;
        let mut survey = Self {
            unlistable: closure::leading_to(db, &restricted)?.into_iter().chain(deprecated).collect(),
            ownership: ownership.map(|(&id, _)| id),
            grant_count: 0,
            organization,
            members: Member::keys(db, organization)?.into_iter().map(|(user, _)| user).collect(),
            covered_grants: Vec::new(),
            covered_assignments: covers::of_teams(db, expander, organization, &roles)?,
            roles,
            holdings: Vec::new(),
            with_access: HashSet::new(),
        };
        let members = Vec::from_iter(survey.members.iter().map(|&user| RowKey::new(organization, user)));
        let TeamRoles { lists, by_member } = sources::team_roles(db, &members, PathScope::Stored)?;
        let give_anything = Vec::from_iter(lists.iter().map(|paths| gives_anything(expander, paths)));
        let with_team_access =
            by_member.iter().filter(|(_, indexes)| indexes.iter().any(|&index| give_anything[index]));
        survey.with_access.extend(with_team_access.map(|(member, _)| member.id));
        let by_scope = |paths: Vec<Path>| SourcesByScope::of(paths.iter().filter_map(GrantSource::of_path));
        let team_roles = Vec::from_iter(lists.into_iter().map(by_scope));
        sources::visit(db, &members, PathScope::Stored, Ways::Own, |db, _, paths| {
            expander.learn(db, paths.iter().filter_map(Path::source))?;
            for own in paths.chunk_by(|one, other| one.user == other.user) {
                let of_teams = by_member.get(&own[0].member()).into_iter().flatten().map(|&index| &team_roles[index]);
                survey.add(db, expander, own, of_teams)?;
            }
            Ok(())
        })?;
        let ownership = survey.ownership;
        survey.covered_assignments.retain(|covered| !makes_an_owner(expander, ownership, covered.grant_source.source));
        survey.holdings.sort_by_key(|holding| (holding.user, holding.project));
        Ok(survey)
    }

    /// Adds one member by their own `paths` and the roles of their teams.
    fn add<'a>(
        &mut self,
        db: &mut Db,
        expander: &Expander,
        paths: &[Path],
        of_teams: impl Iterator<Item = &'a SourcesByScope>,
    ) -> Result<()> {
        db.check_cancelled()?;
        let user = paths[0].user;
        self.with_access.extend(gives_anything(expander, paths).then_some(user));
        let mut grant_sources = Vec::from_iter(paths.iter().filter_map(GrantSource::of_path));
        let scopes = covers::scopes(&grant_sources);
        grant_sources.extend(of_teams.flat_map(|roles| roles.within(&scopes)));
        grant_sources.sort_by_key(|it| it.row);
        let is_own = |grant_source: &GrantSource| grant_source.link.kind == LinkKind::UserRole;
        self.covered_assignments.extend(covers::assignments(db, expander, &grant_sources, is_own)?);
        let (mut covered, mut needed) = covers::grants(expander, &grant_sources);
        self.grant_count += covered.len() + needed.len();
        covered.retain(|covered| !makes_an_owner(expander, self.ownership, covered.grant_source.source));
        needed.retain(|grant| !makes_an_owner(expander, self.ownership, PermissionSource::Permission(grant.held)));
        needed.retain(|grant| !self.unlistable.contains(&grant.held));
        self.covered_grants.extend(covered);
        needed.sort_by_key(|grant| (grant.project, grant.held));
        for same in needed.chunk_by(|one, other| one.project == other.project) {
            let permissions = same.iter().map(|grant| grant.held).collect();
            self.holdings.push(Holding { user, project: same[0].project, permissions });
        }
        Ok(())
    }
}

fn gives_anything(expander: &Expander, paths: &[Path]) -> bool {
    paths.iter().filter_map(Path::source).any(|source| !expander.conferred(source).is_clear())
}

/// Such a row is left alone. An owner in their own right stays one, with their API keys, when their teams change.
fn makes_an_owner(expander: &Expander, ownership: Option<Id>, source: PermissionSource) -> bool {
    ownership.is_some_and(|id| expander.conferred(source).contains(id as usize))
}
