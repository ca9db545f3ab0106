//! What can be found wrong with an organization's access.

/// How urgent a finding is. The most urgent sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "server", derive(async_graphql::Enum))]
#[non_exhaustive]
pub enum Severity {
    /// Someone may have far more access than they should.
    High,
    /// Someone could keep or regain access that they should not.
    Medium,
    /// It is only untidy.
    Low,
}

/// What a finding says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "server", derive(async_graphql::Enum))]
#[cfg_attr(feature = "client", derive(cynic::Enum))]
#[cfg_attr(
    feature = "client",
    cynic(schema_path = "schema.graphql", schema_module = "crate::client::schema", non_exhaustive)
)]
#[non_exhaustive]
pub enum FindingKind {
    /// A role, new or not, could replace direct grants.
    SuggestedRole,
    /// A role or another grant already gives what a direct grant does.
    CoveredGrant,
    /// Other roles already give all that an assignment does.
    CoveredAssignment,
    /// A role gives the same as another.
    SameRoles,
    /// No member or team has a role.
    UnusedRole,
    /// Nobody is in a team, or in one below it.
    EmptyTeam,
    /// Nothing gives a member any permission.
    NoAccess,
    /// An inactive or suspended member still has roles or grants.
    DormantMember,
    /// The organization has one owner, or none.
    SingleOwner,
    /// An API key was never used, or not for 30 days. Only those who manage keys get these.
    UnusedKey,
    /// The directory has lost its key, so leavers keep their access.
    DirectoryStopped,
    /// The organization has a directory, which does not manage an active member.
    UnmanagedMember,
    /// A team with people in it stands below one of the directory's, and is not the directory's itself.
    UnmanagedTeam,
    /// Someone who is no owner chose a member's names or sign-in, and no owner has confirmed them.
    UnconfirmedMember,
    /// A default team, or a team above it, gives a built-in permission.
    PrivilegedDefaultTeam,
    /// Whoever invited or confirmed a member is no longer an owner or an instance administrator.
    FormerOwnerInvitee,
    /// Someone who is no longer an instance administrator made an API key. Only those who manage keys get these.
    FormerAdministratorKey,
    /// The organization has more than five owners.
    TooManyOwners,
    /// What a client calls a kind from a later release. The server never sends it.
    #[cfg_attr(feature = "client", cynic(fallback))]
    Unknown,
}

impl FindingKind {
    /// Each value that the server sends.
    pub const ALL: &[Self] = &[
        Self::SuggestedRole,
        Self::CoveredGrant,
        Self::CoveredAssignment,
        Self::SameRoles,
        Self::UnusedRole,
        Self::EmptyTeam,
        Self::NoAccess,
        Self::DormantMember,
        Self::SingleOwner,
        Self::UnusedKey,
        Self::DirectoryStopped,
        Self::UnmanagedMember,
        Self::UnmanagedTeam,
        Self::UnconfirmedMember,
        Self::PrivilegedDefaultTeam,
        Self::FormerOwnerInvitee,
        Self::FormerAdministratorKey,
        Self::TooManyOwners,
    ];

    /// How urgent findings of this kind are.
    pub fn severity(self) -> Severity {
        use FindingKind::*;
        match self {
            DirectoryStopped | PrivilegedDefaultTeam | FormerOwnerInvitee | FormerAdministratorKey | TooManyOwners => {
                Severity::High
            }
            DormantMember | SingleOwner | UnusedKey | UnmanagedMember | UnmanagedTeam | UnconfirmedMember | Unknown => {
                Severity::Medium
            }
            SuggestedRole | CoveredGrant | CoveredAssignment | SameRoles | UnusedRole | EmptyTeam | NoAccess => {
                Severity::Low
            }
        }
    }

    /// What findings of this kind are called.
    pub fn heading(self) -> &'static str {
        match self {
            Self::SuggestedRole => "Suggested roles",
            Self::CoveredGrant => "Needless grants",
            Self::CoveredAssignment => "Needless assignments",
            Self::SameRoles => "Duplicate roles",
            Self::UnusedRole => "Roles nobody has",
            Self::EmptyTeam => "Empty teams",
            Self::NoAccess => "People with no access",
            Self::DormantMember => "Dormant access",
            Self::SingleOwner => "Too few owners",
            Self::UnusedKey => "Unused keys",
            Self::DirectoryStopped => "Offboarding stopped",
            Self::UnmanagedMember => "Not in the directory",
            Self::UnmanagedTeam => "Unmanaged subteams",
            Self::UnconfirmedMember => "Unconfirmed people",
            Self::PrivilegedDefaultTeam => "Admins by default",
            Self::FormerOwnerInvitee => "Invited by a leaver",
            Self::FormerAdministratorKey => "Keys a leaver knows",
            Self::TooManyOwners => "Too many owners",
            Self::Unknown => "Other findings",
        }
    }
}
