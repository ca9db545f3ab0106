use crate::Patch;

/// A new permission.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct CreatePermissionInput {
    /// What checks call it, such as `posts.read`, `posts:read` or `MANAGE_USERS`. It has no comma.
    /// A `*` is an ordinary character, and covers no other key.
    pub key: String,
    /// Its resource, together with `action`. Without them, the key is split at its last dot or else its last colon, or
    /// else is a resource with the action `use`.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub resource: Option<String>,
    /// Its action, together with `resource`.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub action: Option<String>,
    /// What it allows.
    pub description: Option<String>,
    /// The group that it is shown in.
    pub module: Option<String>,
    /// Keys of the permissions that come with it.
    pub implies: Option<Vec<String>>,
    /// The key of a permission. Every role, template, profile and grant that lists that one gets the new one too.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub split_from: Option<String>,
    /// It still counts, and cannot be newly granted or listed.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub deprecated: Option<bool>,
    /// Only an instance caller can give it, by any path.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub restricted: Option<bool>,
}

impl CreatePermissionInput {
    /// A permission with nothing but its key.
    pub fn new(key: String) -> Self {
        Self { key, ..Self::default() }
    }
}

/// Changes to a permission. What is left out stays, and null clears.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct UpdatePermissionInput {
    /// The permission's key.
    pub permission: String,
    /// A new description.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub description: Patch,
    /// A new module.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub module: Patch,
    /// All the former keys that it is to answer to.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub former_keys: Option<Vec<String>>,
    /// It still counts, and cannot be newly granted or listed.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub deprecated: Option<bool>,
    /// Only an instance caller can give it, by any path.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub restricted: Option<bool>,
}

impl UpdatePermissionInput {
    /// No changes yet to the permission with this key.
    pub fn new(permission: String) -> Self {
        Self { permission, ..Self::default() }
    }
}

/// A new role template.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct CreateRoleTemplateInput {
    /// Its unique name.
    pub name: String,
    /// Its display name. The default is the name.
    pub label: Option<String>,
    /// The key of the profile under which its roles count.
    pub profile: Option<String>,
    /// Keys of its default permissions.
    pub permissions: Option<Vec<String>>,
    /// Tenants can assign the roles that follow it, and cannot edit or delete them.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub locked: Option<bool>,
    /// Every organization has a role from it, also one that is created later.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub is_default: Option<bool>,
}

impl CreateRoleTemplateInput {
    /// A template with nothing but its name.
    pub fn new(name: String) -> Self {
        Self { name, ..Self::default() }
    }
}

/// Changes to a role template. What is left out stays, and null clears the profile.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct UpdateRoleTemplateInput {
    /// The template's name.
    pub template: String,
    /// A new name. Roles made from it keep theirs.
    pub name: Option<String>,
    /// A new display name.
    pub label: Option<String>,
    /// The key of a new profile.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub profile: Patch,
    /// Keys of all its default permissions.
    pub permissions: Option<Vec<String>>,
    /// Tenants can assign the roles that follow it, and cannot edit or delete them.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub locked: Option<bool>,
    /// Every organization has a role from it, also one that is created later.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub is_default: Option<bool>,
    /// Keys of its permissions that the edited roles from it get too. Each is added once, when it joins this list.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub add_to_edited_roles: Option<Vec<String>>,
}

impl UpdateRoleTemplateInput {
    /// No changes yet to the template with this name.
    pub fn new(template: String) -> Self {
        Self { template, ..Self::default() }
    }
}
