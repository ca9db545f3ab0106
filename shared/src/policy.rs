//! The policy document: a catalog, users and organizations, as YAML or JSON.
//!
//! Whatever an entry leaves out is left untouched, which is why its lists are optional rather than empty.

use serde::{Deserialize, Serialize};

use crate::Patch;

/// The only version of the document.
pub const VERSION: u32 = 1;

/// Declares an entry: its identifying fields, then those that may be left out.
macro_rules! entry {
    (
        $(#[$doc:meta])* $name:ident
        { $($(#[$required_doc:meta])* $required:ident,)* }
        { $($(#[$optional_doc:meta])* $optional:ident: $kind:ty,)* }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
        #[serde(deny_unknown_fields, rename_all = "camelCase")]
        pub struct $name {
            $($(#[$required_doc])* pub $required: String,)*
            $($(#[$optional_doc])* #[serde(default, skip_serializing_if = "is_left_out")] pub $optional: $kind,)*
        }
    };
}

fn is_left_out<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

entry! {
    /// A whole document.
    Policy {} {
        /// The format's version, which is 1.
        version: Option<u32>,
        /// The permissions of the catalog.
        permissions: Option<Vec<PermissionEntry>>,
        /// The kinds of user.
        profiles: Option<Vec<ProfileEntry>>,
        /// Roles that every organization can enable.
        role_templates: Option<Vec<TemplateEntry>>,
        /// The accounts.
        users: Option<Vec<UserEntry>>,
        /// The tenants.
        organizations: Option<Vec<OrganizationEntry>>,
    }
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

/// The document's JSON Schema, for editors.
#[cfg(feature = "server")]
pub fn json_schema() -> schemars::Schema {
    schemars::generate::SchemaSettings::draft07().into_generator().into_root_schema_for::<Policy>()
}

entry! {
    /// A permission.
    PermissionEntry {
        /// `resource.action`.
        key,
    } {
        /// What it allows.
        #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keeps"))]
        description: Patch,
        /// The group that it is shown in.
        #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keeps"))]
        module: Patch,
        /// Keys of the permissions that come with it.
        implies: Option<Vec<String>>,
    }
}

entry! {
    /// A kind of user.
    ProfileEntry {
        /// Its unique key.
        key,
    } {
        /// Its display name.
        label: Option<String>,
        /// Keys of the permissions that its roles may list.
        permissions: Option<Vec<String>>,
    }
}

entry! {
    /// A role that every organization can enable.
    TemplateEntry {
        /// Its unique name.
        name,
    } {
        /// Its display name.
        label: Option<String>,
        /// The key of the profile under which its roles count.
        #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keeps"))]
        profile: Patch,
        /// Keys of its default permissions.
        permissions: Option<Vec<String>>,
    }
}

entry! {
    /// An account.
    UserEntry {
        /// The application's own id for the user.
        key,
    } {
        /// A unique email address.
        #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keeps"))]
        email: Patch,
        /// A display name.
        #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keeps"))]
        name: Patch,
        /// An inactive user has no access.
        active: Option<bool>,
        /// The key of the profile that the user acts as.
        #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keeps"))]
        active_profile: Patch,
        /// Whether the user administers the whole instance.
        instance_admin: Option<bool>,
    }
}

entry! {
    /// A tenant.
    OrganizationEntry {
        /// Its unique slug.
        slug,
    } {
        /// Its display name.
        name: Option<String>,
        /// Its projects.
        projects: Option<Vec<ProjectEntry>>,
        /// Its people.
        members: Option<Vec<MemberEntry>>,
        /// Its teams.
        teams: Option<Vec<TeamEntry>>,
        /// Its roles.
        roles: Option<Vec<RoleEntry>>,
        /// Who has which role.
        assignments: Option<Vec<AssignmentEntry>>,
        /// Who has which permission without a role.
        grants: Option<Vec<GrantEntry>>,
    }
}

entry! {
    /// A project.
    ProjectEntry {
        /// Its slug, unique in the organization.
        slug,
    } {
        /// Its display name.
        name: Option<String>,
    }
}

entry! {
    /// A user in an organization.
    MemberEntry {
        /// The user's key.
        user,
    } {
        /// A username, unique in the organization.
        #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keeps"))]
        username: Patch,
        /// The name that the organization knows them by.
        #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keeps"))]
        name: Patch,
        /// The email address that the organization knows them by, unique there.
        #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keeps"))]
        email: Patch,
    }
}

entry! {
    /// A team.
    TeamEntry {
        /// Its slug, unique in the organization.
        slug,
    } {
        /// Its display name.
        name: Option<String>,
        /// Keys of its members.
        members: Option<Vec<String>>,
    }
}

entry! {
    /// A role.
    RoleEntry {
        /// Its name, unique in the organization.
        name,
    } {
        /// The template that it comes from. It follows the template unless it has its own permissions or profile.
        template: Option<String>,
        /// Its display name.
        label: Option<String>,
        /// What it is for.
        #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keeps"))]
        description: Patch,
        /// The key of the profile under which it counts.
        #[cfg_attr(feature = "server", serde(deserialize_with = "crate::blank::keeps"))]
        profile: Patch,
        /// A system role cannot be deleted.
        system: Option<bool>,
        /// Keys of its permissions.
        permissions: Option<Vec<String>>,
    }
}

entry! {
    /// A role given to a user or to a team.
    AssignmentEntry {
        /// The role's name.
        role,
    } {
        /// The user's key.
        user: Option<String>,
        /// The team's slug.
        team: Option<String>,
        /// The project's slug. Left out, the assignment is organization-wide; null or empty, it is an error.
        project: Patch,
    }
}

entry! {
    /// A permission given to a user without a role.
    GrantEntry {
        /// The user's key.
        user,
        /// The permission's key.
        permission,
    } {
        /// The project's slug. Left out, the grant is organization-wide; null or empty, it is an error.
        project: Patch,
    }
}
