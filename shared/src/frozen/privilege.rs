use crate::v2;

/// A built-in permission. Its number is its id in every database.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Privilege {
    /// Everything in the organization. Whoever holds it organization-wide is an owner.
    ManageOrganization = 1,
    /// See members, teams, projects, roles and who has which access.
    ViewAccess = 2,
    /// Add, edit and remove members.
    ManageMembers = 3,
    /// Create, edit and delete teams, and change who is in them.
    ManageTeams = 4,
    /// Create, edit and delete projects.
    ManageProjects = 5,
    /// Create, edit and delete roles.
    ManageRoles = 6,
    /// Assign and revoke roles and direct grants. The only one that has an effect on a single project.
    ManageAssignments = 7,
    /// Read the audit log.
    ViewAudit = 8,
}

impl Privilege {
    /// Each of them.
    pub const ALL: [Self; 8] = [
        Self::ManageOrganization,
        Self::ViewAccess,
        Self::ManageMembers,
        Self::ManageTeams,
        Self::ManageProjects,
        Self::ManageRoles,
        Self::ManageAssignments,
        Self::ViewAudit,
    ];

    /// The permission's key.
    pub fn key(self) -> &'static str {
        v2::Privilege::from(self).key()
    }
}

impl From<Privilege> for v2::Privilege {
    fn from(old: Privilege) -> Self {
        match old {
            Privilege::ManageOrganization => Self::ManageOrganization,
            Privilege::ViewAccess => Self::ViewAccess,
            Privilege::ManageMembers => Self::ManageMembers,
            Privilege::ManageTeams => Self::ManageTeams,
            Privilege::ManageProjects => Self::ManageProjects,
            Privilege::ManageRoles => Self::ManageRoles,
            Privilege::ManageAssignments => Self::ManageAssignments,
            Privilege::ViewAudit => Self::ViewAudit,
        }
    }
}
