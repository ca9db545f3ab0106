use crate::Patch;

/// A new organization.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct CreateOrganizationInput {
    /// Its unique slug, which never changes.
    pub slug: String,
    /// Its display name. The default is the slug.
    pub name: Option<String>,
    /// The key of a user who becomes its first member and owner.
    pub owner: Option<String>,
}

/// An organization's new name.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct UpdateOrganizationInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The new display name.
    pub name: String,
}

/// An organization to delete.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct DeleteOrganizationInput {
    /// Its slug.
    pub organization: String,
}

/// A new project.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct CreateProjectInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// Its slug, which is unique in the organization and never changes.
    pub slug: String,
    /// Its display name. The default is the slug.
    pub name: Option<String>,
}

/// A project's new name.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct UpdateProjectInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The project's slug.
    pub project: String,
    /// The new display name.
    pub name: String,
}

/// A project to delete.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct DeleteProjectInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// Its slug.
    pub project: String,
}

/// A new team.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct CreateTeamInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// Its slug, unique in the organization.
    pub slug: String,
    /// Its display name. The default is the slug.
    pub name: Option<String>,
}

/// Changes to a team. What is left out stays.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct UpdateTeamInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The team's slug.
    pub team: String,
    /// A new slug.
    pub slug: Option<String>,
    /// A new display name.
    pub name: Option<String>,
}

/// A team to delete.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct DeleteTeamInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// Its slug.
    pub team: String,
}

/// A person in an organization, found by `user`, else by `username`, else by `email`.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct MemberInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The key of an account. Only an instance caller can add a member by it.
    pub user: Option<String>,
    /// A username, unique in the organization.
    pub username: Option<String>,
    /// The email address that the organization knows them by, unique there.
    pub email: Option<String>,
    /// The name that the organization knows them by. Only adding uses it.
    pub name: Option<String>,
}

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

/// A person whom an organization added itself, and the account that they turned out to be.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct LinkMemberInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The member's generated key.
    pub user: Option<String>,
    /// The member's username, in place of `user`.
    pub username: Option<String>,
    /// The key of the account that takes over the membership.
    pub account: String,
}
