//! One pass over all of an organization's members, by the access rule.

use std::collections::{HashMap, HashSet};

use grantbook_shared::{Privilege, Result};
use grantbook_store::{
    Db, Id, OrgId, RowKey,
    closure::PermissionSource,
    links::LinkKind,
    questions,
    questions::{Path, PathScope},
    rows::{Member, Role, TenantRow},
};

use super::{
    covers,
    covers::{Covered, GrantSource},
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
}

impl Survey {
    pub fn take(db: &mut Db, expander: &mut Expander, organization: OrgId) -> Result<Self> {
        let roles: HashMap<Id, Role> = Role::all(db, organization)?.into_iter().map(|role| (role.id, role)).collect();
        expander.learn(db, roles.values().map(|role| PermissionSource::Set(role.permission_set_id)))?;
        let ownership = expander.keys.iter().find(|(_, key)| *key == Privilege::ManageOrganization.key());
        let mut survey = Self {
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
        questions::visit_sources(db, &members, PathScope::Stored, |db, _, paths| {
            expander.learn(db, paths.iter().filter_map(Path::source))?;
            paths.chunk_by(|one, other| one.user == other.user).try_for_each(|own| survey.add(db, expander, own))
        })?;
        let ownership = survey.ownership;
        survey.covered_assignments.retain(|covered| !makes_an_owner(expander, ownership, covered.grant_source.source));
        survey.holdings.sort_by_key(|holding| (holding.user, holding.project));
        Ok(survey)
    }

    fn add(&mut self, db: &mut Db, expander: &Expander, paths: &[Path]) -> Result<()> {
        db.check_cancelled()?;
        let user = paths[0].user;
        if paths.iter().filter_map(Path::source).any(|source| !expander.conferred(source).is_clear()) {
            self.with_access.insert(user);
        }
        let grant_sources = Vec::from_iter(paths.iter().filter_map(GrantSource::of_path));
        let is_own = |grant_source: &GrantSource| grant_source.link.kind == LinkKind::UserRole;
        self.covered_assignments.extend(covers::assignments(db, expander, &grant_sources, is_own)?);
        let (mut covered, mut needed) = covers::grants(expander, &grant_sources);
        self.grant_count += covered.len() + needed.len();
        covered.retain(|covered| !makes_an_owner(expander, self.ownership, covered.grant_source.source));
        needed.retain(|grant| !makes_an_owner(expander, self.ownership, PermissionSource::Permission(grant.held)));
        self.covered_grants.extend(covered);
        needed.sort_by_key(|grant| (grant.project, grant.held));
        for same in needed.chunk_by(|one, other| one.project == other.project) {
            let permissions = same.iter().map(|grant| grant.held).collect();
            self.holdings.push(Holding { user, project: same[0].project, permissions });
        }
        Ok(())
    }
}

/// Such a row is left alone. An owner in their own right stays one, with their API keys, when their teams change.
fn makes_an_owner(expander: &Expander, ownership: Option<Id>, source: PermissionSource) -> bool {
    ownership.is_some_and(|id| expander.conferred(source).contains(id as usize))
}
