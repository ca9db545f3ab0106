/// A permission for each pair of a resource and an action.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct CreatePermissionsInput {
    /// Names of resources.
    pub resources: Vec<String>,
    /// Names of actions.
    pub actions: Vec<String>,
    /// The group that the new permissions are shown in.
    pub module: Option<String>,
}

/// A permission to delete.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct DeletePermissionInput {
    /// Its key.
    pub permission: String,
    /// Delete it even though it is in use, taking it out of roles, templates, profiles, grants and implications.
    pub force: Option<bool>,
}

/// A resource whose permissions are all to be deleted.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct DeleteResourceInput {
    /// Its name.
    pub resource: String,
    /// Delete them even though they are in use.
    pub force: Option<bool>,
}

/// An action whose permissions are all to be deleted.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct DeleteActionInput {
    /// Its name.
    pub action: String,
    /// Delete them even though they are in use.
    pub force: Option<bool>,
}

/// That whoever has one permission has another too.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct ImplicationInput {
    /// The key of the stronger permission.
    pub permission: String,
    /// The key of the permission that comes with it.
    pub implies: String,
}

/// A new profile.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct CreateProfileInput {
    /// Its unique key.
    pub key: String,
    /// Its display name. The default is the key.
    pub label: Option<String>,
    /// Keys of the permissions that its roles may list.
    pub permissions: Option<Vec<String>>,
}

/// Changes to a profile. What is left out stays.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct UpdateProfileInput {
    /// The profile's key.
    pub profile: String,
    /// A new key.
    pub key: Option<String>,
    /// A new display name.
    pub label: Option<String>,
    /// Keys of all the permissions that its roles may list.
    pub permissions: Option<Vec<String>>,
}

/// Permissions to add to a profile and to take out of it. The others stay as they are.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct ChangeProfilePermissionsInput {
    /// The profile's key.
    pub profile: String,
    /// Keys of the permissions that it is to allow.
    pub add: Option<Vec<String>>,
    /// Keys of the permissions that it is not to allow.
    pub remove: Option<Vec<String>>,
}

/// A profile to delete.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct DeleteProfileInput {
    /// Its key.
    pub profile: String,
    /// Delete it even though it is in use, and its roles and templates with it.
    pub force: Option<bool>,
}

/// Permissions to add to a role template and to take out of it. The others stay as they are.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct ChangeRoleTemplatePermissionsInput {
    /// The template's name.
    pub template: String,
    /// Keys of the permissions that it is to list.
    pub add: Option<Vec<String>>,
    /// Keys of the permissions that it is not to list.
    pub remove: Option<Vec<String>>,
}

/// A role template to delete.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct DeleteRoleTemplateInput {
    /// Its name.
    pub template: String,
    /// Delete it even though roles come from it. They stay as they are.
    pub force: Option<bool>,
}

/// A permission's new key.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct RenamePermissionInput {
    /// The permission's key.
    pub permission: String,
    /// The new key.
    pub key: String,
}

impl RenamePermissionInput {
    /// Renames `permission` to `key`.
    pub fn new(permission: String, key: String) -> Self {
        Self { permission, key }
    }
}
