//! What someone could give who assigns only on some projects.

use grantbook_shared::{Result, limits::IMPACT_BYTES};
use grantbook_store::{
    Db, Id, RowKey,
    closure::PermissionSource,
    permission_flags::PermissionFlags,
    rows::{Role, Row, TenantRow, distinct},
};

use crate::access::holdings::{Bits, Expander};

pub struct ProjectAdmin {
    pub user: Id,
    /// The projects on which they assign, sorted. Organizations whose whole list they may see are left out.
    pub projects: Vec<RowKey>,
    /// Whether they may see the whole catalog through another organization.
    pub sees_catalog: bool,
}

impl ProjectAdmin {
    pub fn grantable_permissions(&self, db: &mut Db) -> Result<Vec<Id>> {
        let mut expander = Expander::with_limit(IMPACT_BYTES);
        let mut permissions = Vec::new();
        for projects in self.projects.chunk_by(|one, other| one.organization == other.organization) {
            permissions.extend(self.grantable_on(db, &mut expander, projects)?.iter().flat_map(Bits::ones));
        }
        Ok(distinct(permissions.into_iter().map(|id| id as Id)))
    }

    pub fn assignable_roles(&self, db: &mut Db) -> Result<Vec<RowKey>> {
        let mut expander = Expander::with_limit(IMPACT_BYTES);
        let mut assignable = Vec::new();
        for projects in self.projects.chunk_by(|one, other| one.organization == other.organization) {
            let limits = self.grantable_on(db, &mut expander, projects)?;
            let roles = Role::all(db, projects[0].organization)?;
            let source = |role: &Role| PermissionSource::Set(role.permission_set_id);
            expander.learn(db, roles.iter().map(source))?;
            let is_within = |role: &&Role| limits.iter().any(|limit| expander.conferred(source(role)).is_subset(limit));
            assignable.extend(roles.iter().filter(is_within).map(Row::key));
        }
        Ok(assignable)
    }

    /// The distinct sets of what they could grant on each of one organization's `projects`.
    fn grantable_on(&self, db: &mut Db, expander: &mut Expander, projects: &[RowKey]) -> Result<Vec<Bits>> {
        let held = expander.holdings_of(db, RowKey::new(projects[0].organization, self.user))?;
        let restricted = PermissionFlags::load(db)?.restricted;
        let grantable = |project: &RowKey| {
            held.at(Some(project.id)).ones().filter(|&id| !restricted.contains(&(id as Id))).collect::<Bits>()
        };
        Ok(distinct(projects.iter().map(grantable)))
    }
}
