use crate::Patch;

/// A new organization.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct CreateOrganizationInput {
    /// Its unique slug.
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
    /// Its slug, unique in the organization.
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
    /// The slug of the team that it is part of. Its members have that team's access too.
    pub parent: Option<String>,
    /// Whether each new member of the organization is put into it.
    pub is_default: Option<bool>,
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
    /// The slug of a new parent. Null moves it to the top.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub parent: Patch,
    /// Whether each new member of the organization is put into it. Those who are members already are not.
    pub is_default: Option<bool>,
    /// Whether the organization's directory may rename it, delete it and decide who is in it. This needs an owner.
    pub managed_by_directory: Option<bool>,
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

/// How an organization's directory finds its people's accounts.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct DirectoryLinkingInput {
    /// The organization's slug.
    pub organization: String,
    /// Whether a User's `externalId` is taken for the key of their account.
    pub by_external_id: bool,
}

impl DirectoryLinkingInput {
    /// Turns linking by `externalId` on or off.
    pub fn new(organization: String, by_external_id: bool) -> Self {
        Self { organization, by_external_id }
    }
}

/// An organization's new slug.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct RenameOrganizationInput {
    /// The organization's slug.
    pub organization: Option<String>,
    /// The new slug.
    pub slug: String,
}

impl RenameOrganizationInput {
    /// Gives `organization` the slug `slug`.
    pub fn new(organization: Option<String>, slug: String) -> Self {
        Self { organization, slug }
    }
}

/// A project's new slug.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct RenameProjectInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The project's slug.
    pub project: String,
    /// The new slug.
    pub slug: String,
}

impl RenameProjectInput {
    /// Gives `project` the slug `slug`.
    pub fn new(organization: Option<String>, project: String, slug: String) -> Self {
        Self { organization, project, slug }
    }
}
