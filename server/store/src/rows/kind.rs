use serde::{Deserialize, Serialize};

/// The kinds of row. Their serialized names are part of ids and of stored audit entries, so they never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Kind {
    Organization,
    Project,
    Team,
    User,
    Member,
    Resource,
    Action,
    Permission,
    Implication,
    Profile,
    RoleTemplate,
    Role,
    PermissionSet,
    UserRoleAssignment,
    TeamRoleAssignment,
    DirectGrant,
    ApiKey,
    AuditEntry,
    TeamMember,
    UserToken,
    Invitation,
    SecurityEvent,
    Webhook,
    AccessRequest,
    Review,
    ReviewItem,
}

impl Kind {
    pub fn name(self) -> String {
        serde_json::to_value(self).ok().and_then(|name| name.as_str().map(str::to_owned)).unwrap_or_default()
    }

    pub fn from_name(name: &str) -> Option<Self> {
        serde_json::from_value(name.into()).ok()
    }

    /// Whether it is an assignment, a grant or a place in a team.
    pub fn is_link(self) -> bool {
        matches!(self, Self::UserRoleAssignment | Self::TeamRoleAssignment | Self::DirectGrant | Self::TeamMember)
    }

    /// What a message calls it.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Organization => "organization",
            Self::Project => "project",
            Self::Team => "team",
            Self::User => "user",
            Self::Member => "member",
            Self::Resource => "resource",
            Self::Action => "action",
            Self::Permission => "permission",
            Self::Implication => "implication",
            Self::Profile => "profile",
            Self::RoleTemplate => "role template",
            Self::Role => "role",
            Self::PermissionSet => "permission set",
            Self::UserRoleAssignment | Self::TeamRoleAssignment => "role assignment",
            Self::DirectGrant => "direct grant",
            Self::ApiKey => "API key",
            Self::AuditEntry => "audit entry",
            Self::TeamMember => "team member",
            Self::UserToken => "token",
            Self::Invitation => "invitation",
            Self::Webhook => "webhook",
            Self::AccessRequest => "request",
            Self::Review => "review",
            Self::ReviewItem => "review item",
            Self::SecurityEvent => "security event",
        }
    }

    /// The refusal for a name that nothing of this kind has, or that the caller may not see.
    pub fn missing(self, name: &str) -> grantbook_shared::Error {
        let message = format!("There is no {} {}.", self.noun(), grantbook_shared::name::quoted(name));
        grantbook_shared::Code::NotFound.because(message).with_missing(self.noun(), name)
    }
}
