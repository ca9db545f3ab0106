use chrono::{DateTime, Utc};

use crate::{Patch, input::ApiKeyLevel, v2};

/// A new permission.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct CreatePermissionInput {
    /// What checks call it, such as `posts.read`, `posts:read` or `MANAGE_USERS`. It has no comma and never changes.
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
}

impl From<CreatePermissionInput> for v2::CreatePermissionInput {
    fn from(old: CreatePermissionInput) -> Self {
        Self {
            key: old.key,
            resource: old.resource,
            action: old.action,
            description: old.description,
            module: old.module,
            implies: old.implies,
            ..Self::default()
        }
    }
}

/// Changes to a permission. What is left out stays, and null clears.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct UpdatePermissionInput {
    /// The permission's key.
    pub permission: String,
    /// A new description.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub description: Patch,
    /// A new module.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub module: Patch,
}

impl From<UpdatePermissionInput> for v2::UpdatePermissionInput {
    fn from(old: UpdatePermissionInput) -> Self {
        Self { permission: old.permission, description: old.description, module: old.module, ..Self::default() }
    }
}

/// A new role template.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct CreateRoleTemplateInput {
    /// Its unique name.
    pub name: String,
    /// Its display name. The default is the name.
    pub label: Option<String>,
    /// The key of the profile under which its roles count.
    pub profile: Option<String>,
    /// Keys of its default permissions.
    pub permissions: Option<Vec<String>>,
}

impl From<CreateRoleTemplateInput> for v2::CreateRoleTemplateInput {
    fn from(old: CreateRoleTemplateInput) -> Self {
        Self { name: old.name, label: old.label, profile: old.profile, permissions: old.permissions, ..Self::default() }
    }
}

/// Changes to a role template. What is left out stays, and null clears the profile.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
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
}

impl From<UpdateRoleTemplateInput> for v2::UpdateRoleTemplateInput {
    fn from(old: UpdateRoleTemplateInput) -> Self {
        Self {
            template: old.template,
            name: old.name,
            label: old.label,
            profile: old.profile,
            permissions: old.permissions,
            ..Self::default()
        }
    }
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

impl From<MemberInput> for v2::MemberInput {
    fn from(old: MemberInput) -> Self {
        Self {
            organization: old.organization,
            user: old.user,
            username: old.username,
            email: old.email,
            name: old.name,
            ..Self::default()
        }
    }
}

/// A new API key.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct ApiKeyInput {
    /// What the key is for.
    pub name: String,
    /// What it may do.
    pub level: ApiKeyLevel,
    /// The slug of the organization that it is bound to. From an instance caller, none means instance-wide.
    pub organization: Option<String>,
    /// When it stops working. A key that a key makes ends with that one at the latest.
    pub expires_at: Option<DateTime<Utc>>,
}

impl From<ApiKeyInput> for v2::ApiKeyInput {
    fn from(old: ApiKeyInput) -> Self {
        Self {
            name: old.name,
            level: old.level,
            organization: old.organization,
            expires_at: old.expires_at,
            ..Self::default()
        }
    }
}

/// Whom a token is for.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct UserTokenInput {
    /// The user's key.
    pub user: String,
    /// How long it lasts: 12 hours by default, 30 days at most.
    pub expires_in_seconds: Option<i32>,
}

impl From<UserTokenInput> for v2::UserTokenInput {
    fn from(old: UserTokenInput) -> Self {
        Self { user: old.user, expires_in_seconds: old.expires_in_seconds, ..Self::default() }
    }
}
