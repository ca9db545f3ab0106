//! The built-in permissions, with which Grantbook guards itself.

/// A built-in permission. Its number is its id in every database.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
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
    /// Suspend any member who holds no built-in permission that the caller lacks. The application's own permissions
    /// start at 9, which leaves it this number.
    SuspendMembers = 0,
}

impl Privilege {
    /// Each of them.
    pub const ALL: &[Self] = &[
        Self::ManageOrganization,
        Self::ViewAccess,
        Self::ManageMembers,
        Self::ManageTeams,
        Self::ManageProjects,
        Self::ManageRoles,
        Self::ManageAssignments,
        Self::ViewAudit,
        Self::SuspendMembers,
    ];

    /// The one with this id, unless the id is of an application's permission.
    pub fn with_id(id: i64) -> Option<Self> {
        Self::ALL.iter().copied().find(|&privilege| privilege as i64 == id)
    }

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
            Self::SuspendMembers => "grantbook.members.suspend",
        }
    }
}
