//! The built-in permissions, with which Grantbook guards itself.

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
        match self {
            Self::ManageOrganization => "grantbook.organization.manage",
            Self::ViewAccess => "grantbook.access.view",
            Self::ManageMembers => "grantbook.members.manage",
            Self::ManageTeams => "grantbook.teams.manage",
            Self::ManageProjects => "grantbook.projects.manage",
            Self::ManageRoles => "grantbook.roles.manage",
            Self::ManageAssignments => "grantbook.assignments.manage",
            Self::ViewAudit => "grantbook.audit.view",
        }
    }
}
