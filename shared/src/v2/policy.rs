use serde::{Deserialize, Serialize};

use crate::{
    Patch,
    policy::{
        AssignmentEntry, GrantEntry, MemberEntry, ProfileEntry, RoleEntry, TeamEntry, UserEntry, VERSION, is_left_out,
    },
};

/// A whole document.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Policy {
    /// The format's version, which is 1.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub version: Option<u32>,
    /// The permissions of the catalog.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub permissions: Option<Vec<PermissionEntry>>,
    /// The kinds of user.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub profiles: Option<Vec<ProfileEntry>>,
    /// Roles that every organization can enable.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub role_templates: Option<Vec<TemplateEntry>>,
    /// The accounts.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub users: Option<Vec<UserEntry>>,
    /// The tenants.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub organizations: Option<Vec<OrganizationEntry>>,
}

impl Policy {
    /// An empty document of today's version.
    pub fn new() -> Self {
        Self { version: Some(VERSION), ..Self::default() }
    }

    /// Whether it has a list of permissions, profiles or templates, even an empty one.
    pub fn has_catalog(&self) -> bool {
        self.permissions.is_some() || self.profiles.is_some() || self.role_templates.is_some()
    }

    /// Whether it says anything about the catalog or the accounts.
    pub fn has_global_entries(&self) -> bool {
        fn any<T>(list: &Option<Vec<T>>) -> bool {
            list.as_ref().is_some_and(|list| !list.is_empty())
        }
        any(&self.permissions) || any(&self.profiles) || any(&self.role_templates) || any(&self.users)
    }
}

/// A permission.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct PermissionEntry {
    /// What checks call it, such as `posts.read`, `posts:read` or `MANAGE_USERS`. A `*` is an ordinary character.
    pub key: String,
    /// Its resource, together with `action`. Without them, the key is split at its last dot or else its last colon, or
    /// else is a resource with the action `use`.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub resource: Option<String>,
    /// Its action, together with `resource`. Both change only with the key.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub action: Option<String>,
    /// What it allows.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub description: Patch,
    /// The group that it is shown in.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub module: Patch,
    /// Keys of the permissions that come with it.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub implies: Option<Vec<String>>,
    /// Keys that it had before. The permission with one of them is renamed, and goes on answering to each.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub former_keys: Option<Vec<String>>,
    /// A key. When this permission is created, every role, template, profile and grant that lists that one gets it too.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub split_from: Option<String>,
    /// It still counts, and cannot be newly granted or listed.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub deprecated: Option<bool>,
    /// Only an instance caller can give it, by any path.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub restricted: Option<bool>,
}

impl PermissionEntry {
    /// An entry with nothing but its key.
    pub fn new(key: String) -> Self {
        Self { key, ..Self::default() }
    }
}

/// A role that every organization can enable.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct TemplateEntry {
    /// Its unique name.
    pub name: String,
    /// Its display name.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub label: Option<String>,
    /// The key of the profile under which its roles count.
    #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keep_if_blank"))]
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub profile: Patch,
    /// Keys of its default permissions.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub permissions: Option<Vec<String>>,
    /// Tenants can assign the roles that follow it, and cannot edit or delete them.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub locked: Option<bool>,
    /// Every organization has a role from it, also one that is created later.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub is_default: Option<bool>,
    /// Keys of its permissions that the edited roles from it get too. Each is added once, when it joins this list.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub add_to_edited_roles: Option<Vec<String>>,
}

impl TemplateEntry {
    /// An entry with nothing but its name.
    pub fn new(name: String) -> Self {
        Self { name, ..Self::default() }
    }
}

/// A tenant.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct OrganizationEntry {
    /// Its unique slug.
    pub slug: String,
    /// Its display name.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub name: Option<String>,
    /// Its projects.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub projects: Option<Vec<ProjectEntry>>,
    /// Its people.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub members: Option<Vec<MemberEntry>>,
    /// Its teams.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub teams: Option<Vec<TeamEntry>>,
    /// Its roles.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub roles: Option<Vec<RoleEntry>>,
    /// Who has which role.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub assignments: Option<Vec<AssignmentEntry>>,
    /// Who has which permission without a role.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub grants: Option<Vec<GrantEntry>>,
    /// Slugs that it had before. The one with one of them is renamed, and goes on answering to each.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub former_slugs: Option<Vec<String>>,
}

impl OrganizationEntry {
    /// An entry with nothing but its slug.
    pub fn new(slug: String) -> Self {
        Self { slug, ..Self::default() }
    }
}

/// A project.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct ProjectEntry {
    /// Its slug, unique in the organization.
    pub slug: String,
    /// Its display name.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub name: Option<String>,
    /// Slugs that it had before. The one with one of them is renamed, and goes on answering to each.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub former_slugs: Option<Vec<String>>,
}

impl ProjectEntry {
    /// An entry with nothing but its slug.
    pub fn new(slug: String) -> Self {
        Self { slug, ..Self::default() }
    }
}
