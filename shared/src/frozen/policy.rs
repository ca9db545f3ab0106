use serde::{Deserialize, Serialize};

use crate::{
    Patch,
    policy::{AssignmentEntry, GrantEntry, MemberEntry, ProfileEntry, RoleEntry, TeamEntry, UserEntry, is_left_out},
    v2,
};

/// A whole document.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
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
    /// Whether it says anything about the catalog or the accounts.
    pub fn has_global_entries(&self) -> bool {
        fn any<T>(list: &Option<Vec<T>>) -> bool {
            list.as_ref().is_some_and(|list| !list.is_empty())
        }
        any(&self.permissions) || any(&self.profiles) || any(&self.role_templates) || any(&self.users)
    }
}

impl From<Policy> for v2::Policy {
    fn from(old: Policy) -> Self {
        Self {
            version: old.version,
            permissions: old.permissions.map(each),
            profiles: old.profiles,
            role_templates: old.role_templates.map(each),
            users: old.users,
            organizations: old.organizations.map(each),
        }
    }
}

/// A permission.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct PermissionEntry {
    /// What checks call it, such as `posts.read`, `posts:read` or `MANAGE_USERS`. A `*` is an ordinary character.
    pub key: String,
    /// Its resource, together with `action`. Without them, the key is split at its last dot or else its last colon, or
    /// else is a resource with the action `use`.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub resource: Option<String>,
    /// Its action, together with `resource`. Neither changes once the permission exists.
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
}

impl From<PermissionEntry> for v2::PermissionEntry {
    fn from(old: PermissionEntry) -> Self {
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

/// A role that every organization can enable.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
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
}

impl From<TemplateEntry> for v2::TemplateEntry {
    fn from(old: TemplateEntry) -> Self {
        Self { name: old.name, label: old.label, profile: old.profile, permissions: old.permissions, ..Self::default() }
    }
}

/// A tenant.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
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
}

impl From<OrganizationEntry> for v2::OrganizationEntry {
    fn from(old: OrganizationEntry) -> Self {
        Self {
            slug: old.slug,
            name: old.name,
            projects: old.projects.map(each),
            members: old.members,
            teams: old.teams,
            roles: old.roles,
            assignments: old.assignments,
            grants: old.grants,
            ..Self::default()
        }
    }
}

/// A project.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct ProjectEntry {
    /// Its slug, unique in the organization.
    pub slug: String,
    /// Its display name.
    #[serde(default, skip_serializing_if = "is_left_out")]
    pub name: Option<String>,
}

impl From<ProjectEntry> for v2::ProjectEntry {
    fn from(old: ProjectEntry) -> Self {
        Self { slug: old.slug, name: old.name, ..Self::default() }
    }
}

fn each<Old: Into<New>, New>(entries: Vec<Old>) -> Vec<New> {
    entries.into_iter().map(Into::into).collect()
}
