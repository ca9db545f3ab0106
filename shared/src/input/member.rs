use crate::Patch;

/// Changes to what an organization holds about a member. What is left out stays, and null clears.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct UpdateMemberInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The member's user key.
    pub user: Option<String>,
    /// The member's present username, in place of `user`.
    pub username: Option<String>,
    /// A new username. Changing it needs an owner.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub new_username: Patch,
    /// A new name.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub name: Patch,
    /// A new email address.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub email: Patch,
}

/// A member, and the account that they turned out to be.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct LinkMemberInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The member's user key.
    pub user: Option<String>,
    /// The member's username, in place of `user`.
    pub username: Option<String>,
    /// The key of the account that takes over the membership.
    pub account: String,
    /// Go on if the account is a member too, or if the member has an account already. Of two members, the account's
    /// keeps its names and fills in its blanks. If either is suspended, the result is.
    pub merge: Option<bool>,
}

/// An organization to leave.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct LeaveInput {
    /// Its slug.
    pub organization: String,
}

/// An invitation, and who accepts it. A signed-in user gives the secret alone.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct AcceptInvitationInput {
    /// What `inviteMember` returned.
    pub secret: String,
    /// The key of the account for which an instance caller accepts.
    pub user: Option<String>,
    /// For someone without an account: 8 to 1,024 characters. They then sign in by organization and username.
    pub password: Option<String>,
}

/// Which members to list. One must match all that is given.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct MemberFilter {
    /// A team's slug. The members of the teams below it count too.
    pub team: Option<String>,
    /// The name of a role that they hold in any scope, themselves or through a team.
    pub role: Option<String>,
    /// Whether they are suspended.
    pub suspended: Option<bool>,
    /// Whether they can sign in: they are linked to an account, or have a password.
    pub accepted: Option<bool>,
}

/// Members of whom an owner says that they are who their names say.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct ConfirmMembersInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The members' user keys. One call takes at most 1,000 members.
    pub users: Option<Vec<String>>,
    /// The members' usernames, in place of `users` or beside them.
    pub usernames: Option<Vec<String>>,
}

impl ConfirmMembersInput {
    /// The members with the keys `users`.
    pub fn new(organization: Option<String>, users: Vec<String>) -> Self {
        Self { organization, users: Some(users), usernames: None }
    }
}
