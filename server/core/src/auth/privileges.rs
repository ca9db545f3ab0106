//! The built-in permissions that a caller holds in one organization.

use std::collections::{HashMap, HashSet};

use grantbook_shared::{Privilege, Result};
use grantbook_store::{Db, Id, OrgId, questions, questions::HeldPrivilege};

#[derive(Clone, Debug, Default)]
pub struct Privileges {
    organization_wide: HashSet<Id>,
    /// The projects on which the caller manages assignments without doing so everywhere.
    assigns_on: HashSet<Id>,
}

impl Privileges {
    pub fn full() -> Self {
        Self { organization_wide: Privilege::ALL.map(|privilege| privilege as Id).into(), ..Self::default() }
    }

    pub fn of_directory() -> Self {
        let held = [Privilege::ManageMembers, Privilege::ManageTeams];
        Self { organization_wide: held.map(|privilege| privilege as Id).into(), ..Self::default() }
    }

    /// A user's privileges in each organization that they are a member of, or only in one.
    pub fn of_user(db: &mut Db, user: Id, only: Option<OrgId>) -> Result<HashMap<OrgId, Self>> {
        let mut privileges_by_tenant: HashMap<OrgId, Self> = HashMap::new();
        for HeldPrivilege { organization, project, permission } in questions::privileges(db, user, only)? {
            let privileges = privileges_by_tenant.entry(organization).or_default();
            match project {
                None => privileges.organization_wide.extend(permission),
                Some(_) if permission == Some(Privilege::ManageAssignments as Id) => {
                    privileges.assigns_on.extend(project)
                }
                Some(_) => {}
            }
        }
        Ok(privileges_by_tenant)
    }

    pub fn has(&self, privilege: Privilege) -> bool {
        self.organization_wide.contains(&(privilege as Id))
    }

    /// Whether the caller manages assignments on a project, or with `None` organization-wide.
    pub fn assigns_on(&self, project: Option<Id>) -> bool {
        self.has(Privilege::ManageAssignments) || project.is_some_and(|project| self.assigns_on.contains(&project))
    }

    pub fn assigns_anywhere(&self) -> bool {
        self.assigns_on(None) || !self.assigns_on.is_empty()
    }
}
