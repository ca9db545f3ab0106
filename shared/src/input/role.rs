use crate::Patch;

/// A new role.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct CreateRoleInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// Its name, unique in the organization.
    pub name: String,
    /// Its display name. The default is the name.
    pub label: Option<String>,
    /// What it is for.
    pub description: Option<String>,
    /// The key of the profile under which it counts.
    pub profile: Option<String>,
    /// A system role cannot be deleted. Only an instance caller sets this.
    pub system: Option<bool>,
    /// Keys of its permissions.
    pub permissions: Option<Vec<String>>,
}

/// A template to make a role from.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct EnableRoleTemplateInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The template's name, which the role gets too.
    pub template: String,
}

/// Changes to a role. What is left out stays, and null clears the description or the profile.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct UpdateRoleInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The role's name.
    pub role: String,
    /// A new name.
    pub name: Option<String>,
    /// A new display name.
    pub label: Option<String>,
    /// A new description.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub description: Patch,
    /// The key of a new profile.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub profile: Patch,
    /// Whether it is a system role. Only an instance caller changes this.
    pub system: Option<bool>,
    /// Keys of all the permissions that it is to have.
    pub permissions: Option<Vec<String>>,
}

/// A role and all its permissions.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct RolePermissionsInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The role's name.
    pub role: String,
    /// Keys of all the permissions that it is to have.
    pub permissions: Vec<String>,
}

/// Permissions to add to a role and to take out of it. The others stay as they are.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct ChangeRolePermissionsInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The role's name.
    pub role: String,
    /// Keys of the permissions that it is to list.
    pub add: Option<Vec<String>>,
    /// Keys of the permissions that it is not to list.
    pub remove: Option<Vec<String>>,
}

/// A role that is to follow its template again.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct ResetRoleInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The role's name.
    pub role: String,
}

/// A role to delete.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct DeleteRoleInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The role's name.
    pub role: String,
    /// Delete it even though it is assigned, and its assignments with it.
    pub force: Option<bool>,
}
