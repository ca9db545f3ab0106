//! The policy document: a catalog, users and organizations, as YAML or JSON. Its root is [`crate::v2::Policy`].
//!
//! Whatever an entry leaves out is left untouched, which is why its lists are optional rather than empty.
//! A [`Patch`] is cleared only by a written `null`. In YAML, a field with nothing after it is left out.

use serde::{Deserialize, Serialize};

use crate::Patch;
pub use crate::frozen::policy::*;

/// The only version of the document.
pub const VERSION: u32 = 1;

pub(crate) fn is_left_out<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The document's JSON Schema, for editors.
#[cfg(feature = "server")]
pub fn json_schema() -> schemars::Schema {
    schemars::generate::SchemaSettings::draft07().into_generator().into_root_schema_for::<crate::v2::Policy>()
}

/// A kind of user.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct ProfileEntry {
    /// Its unique key.
    pub key: String,
    /// Its display name.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub label: Option<String>,
    /// Keys of the permissions that its roles may list.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub permissions: Option<Vec<String>>,
}

/// An account.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct UserEntry {
    /// The application's own id for the user.
    pub key: String,
    /// A unique email address.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub email: Patch,
    /// A display name.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub name: Patch,
    /// An inactive user has no access.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub active: Option<bool>,
    /// The key of the profile that the user acts as.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub active_profile: Patch,
    /// Whether the user administers the whole instance.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub instance_admin: Option<bool>,
}

/// A user in an organization.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct MemberEntry {
    /// The user's key.
    pub user: String,
    /// A username, unique in the organization.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub username: Patch,
    /// The name that the organization knows them by.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub name: Patch,
    /// The email address that the organization knows them by, unique there.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub email: Patch,
    /// A suspended member keeps their teams, assignments and grants, and has no access in the organization.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub suspended: Option<bool>,
}

/// A team.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct TeamEntry {
    /// Its slug, unique in the organization.
    pub slug: String,
    /// Its display name.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub name: Option<String>,
    /// The slug of the team that it is part of. Its members have that team's access too.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub parent: Patch,
    /// Whether each new member is put into it. Where the entry lists `members`, that list decides instead.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub is_default: Option<bool>,
    /// Keys of its members.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub members: Option<Vec<String>>,
}

/// A role.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct RoleEntry {
    /// Its name, unique in the organization.
    pub name: String,
    /// The template that it comes from. It follows the template unless it has its own permissions or profile.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub template: Option<String>,
    /// Its display name.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub label: Option<String>,
    /// What it is for.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub description: Patch,
    /// The key of the profile under which it counts.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub profile: Patch,
    /// A system role cannot be deleted.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub system: Option<bool>,
    /// Keys of its permissions.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub permissions: Option<Vec<String>>,
}

/// A role given to a user or to a team.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct AssignmentEntry {
    /// The role's name.
    pub role: String,
    /// The user's key.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub user: Option<String>,
    /// The team's slug.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub team: Option<String>,
    /// The project's slug. Left out, the assignment is organization-wide; null or empty, it is an error.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub project: Patch,
}

/// A permission given to a user without a role.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct GrantEntry {
    /// The user's key.
    pub user: String,
    /// The permission's key.
    pub permission: String,
    /// The project's slug. Left out, the grant is organization-wide; null or empty, it is an error.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub project: Patch,
}
