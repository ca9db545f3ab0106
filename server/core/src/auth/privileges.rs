//! The built-in permissions that a caller holds in one organization.

use std::collections::{BTreeMap, BTreeSet};

use grantbook_shared::{Result, v2::Privilege};
use grantbook_store::{Db, Id, OrgId, questions, questions::HeldPrivilege};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Privileges {
    /// A bit for each, by its number.
    organization_wide: u16,
    /// The projects on which the caller manages assignments without doing so everywhere.
    assigns_on: BTreeSet<Id>,
}

impl Privileges {
    pub fn full() -> Self {
        Self::of(Privilege::ALL)
    }

    pub fn of_directory() -> Self {
        Self::of(&[Privilege::ManageMembers, Privilege::ManageTeams])
    }

    fn of(held: &[Privilege]) -> Self {
        let mut privileges = Self::default();
        held.iter().for_each(|&privilege| privileges.add(privilege, None));
        privileges
    }

    /// A user's privileges in each organization that they are a member of, or only in one.
    pub fn of_user(db: &mut Db, user: Id, only: Option<OrgId>) -> Result<BTreeMap<OrgId, Self>> {
        let mut by_organization: BTreeMap<OrgId, Self> = BTreeMap::new();
        for HeldPrivilege { organization, project, permission } in questions::privileges(db, user, only)? {
            let privileges = by_organization.entry(organization).or_default();
            if let Some(held) = permission.and_then(Privilege::with_id) {
                privileges.add(held, project);
            }
        }
        Ok(by_organization)
    }

    /// On a single project, only `assignments.manage` has an effect.
    pub(super) fn add(&mut self, privilege: Privilege, project: Option<Id>) {
        match project {
            None => self.organization_wide |= 1 << privilege as u16,
            Some(_) => self.assigns_on.extend(project.filter(|_| privilege == Privilege::ManageAssignments)),
        }
    }

    pub fn has(&self, privilege: Privilege) -> bool {
        self.organization_wide & (1 << privilege as u16) != 0
    }

    /// Whether the caller manages assignments on a project, or with `None` organization-wide.
    pub fn assigns_on(&self, project: Option<Id>) -> bool {
        self.has(Privilege::ManageAssignments) || project.is_some_and(|project| self.assigns_on.contains(&project))
    }

    /// The projects on which the caller was given `assignments.manage`.
    pub fn administered_projects(&self) -> impl Iterator<Item = Id> {
        self.assigns_on.iter().copied()
    }

    pub fn assigns_anywhere(&self) -> bool {
        self.assigns_on(None) || !self.assigns_on.is_empty()
    }
}
