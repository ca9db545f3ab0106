//! Roles, the templates that they come from, and the permission sets that they share.

use async_graphql::SimpleObject;
use chrono::{DateTime, Utc};
use grantbook_shared::{Privilege::ManageRoles, name::OWNER_ROLE};

use super::{
    assignment::RoleAssignment,
    catalog::{Permission, Profile},
    date,
    organization::Organization,
};
use crate::store::{RowKey, lists, rows, sets::Sharing};

entity! {
    /// A named set of permissions in one organization.
    Role(rows::Role);
    values |it| {
        /// Its name, unique in the organization.
        name: &str = &it.name;
        /// Its display name.
        label: &str = &it.label;
        /// What it is for.
        description: Option<&str> = it.description.as_deref();
        /// A system role cannot be deleted.
        system: bool = it.system;
        /// Whether edits to its template change it.
        follows_template: bool = it.follows_template;
        /// When it was created.
        created_at: DateTime<Utc> = date(it.created_at);
        /// When it last changed.
        updated_at: DateTime<Utc> = date(it.updated_at);
    }
    parents {
        /// The organization that it belongs to.
        organization: Organization = RowKey::of(it.organization_id);
        /// Its content, which it shares with all roles that list the same permissions.
        permission_set: PermissionSet = RowKey::global(it.permission_set_id);
    }
    references {
        /// It counts only for users whose active profile this is.
        profile: Profile = it.profile_id.map(RowKey::global);
        /// The template that it comes from.
        template: RoleTemplate = it.template_id.map(RowKey::global);
    }
    lists {
        /// The permissions that it lists, without those that they imply, by key.
        permissions: Permission = lists::permissions_of_role();
        /// Its assignments to members and teams, oldest first.
        assignments: RoleAssignment = lists::by_role();
    }
    abilities |access| {
        /// Whether the caller manages it. The escalation guard may still refuse a change, as a dry run shows.
        viewer_can_update = access.holds(it.organization_id, ManageRoles) && it.name != OWNER_ROLE;
        /// Whether the caller manages it and it is no system role.
        viewer_can_delete = access.holds(it.organization_id, ManageRoles) && !it.system;
    }
}

entity! {
    /// A role that every organization can enable.
    RoleTemplate(rows::RoleTemplate);
    values |it| {
        /// Its unique name.
        name: &str = &it.name;
        /// Its display name.
        label: &str = &it.label;
        /// When it was created.
        created_at: DateTime<Utc> = date(it.created_at);
        /// When it last changed.
        updated_at: DateTime<Utc> = date(it.updated_at);
    }
    parents {
        /// Its content.
        permission_set: PermissionSet = RowKey::global(it.permission_set_id);
    }
    references {
        /// The profile under which its roles count.
        profile: Profile = it.profile_id.map(RowKey::global);
    }
    lists {
        /// Its default permissions, by key.
        permissions: Permission = lists::permissions_of_template();
        /// The roles that come from it, in the organizations that the caller may see.
        roles: Role = lists::roles_of_template();
    }
    abilities |access| {
        /// Whether the caller may edit and delete it.
        viewer_can_update = access.caller.is_instance();
    }
}

entity! {
    /// An unchanging set of permissions, stored once for all roles and templates that list exactly these.
    PermissionSet(rows::PermissionSet);
    values |it| {
        /// The SHA-256, in hex, of its sorted keys joined with commas.
        hash: &str = &it.hash;
        /// How many permissions it has.
        size: i64 = it.size;
    }
    lists {
        /// Its permissions, by key.
        permissions: Permission = lists::permissions_of_set();
        /// The roles that use it, in the organizations that the caller may see.
        roles: Role = lists::by_set();
        /// The templates that use it.
        role_templates: RoleTemplate = lists::by_set();
    }
}

/// What sharing permission sets saves.
#[derive(SimpleObject)]
pub struct PermissionSetStatistics {
    /// How many roles there are. Counted over the instance, templates are among them.
    roles: i64,
    /// How many sets are stored for them.
    sets: i64,
    /// How many items those sets have.
    stored_items: i64,
    /// How many items there would be if each role stored its own.
    items_without_sharing: i64,
    /// The difference between the two.
    items_saved: i64,
}

impl From<Sharing> for PermissionSetStatistics {
    fn from(Sharing { roles, sets, stored_items, items_without_sharing }: Sharing) -> Self {
        Self { roles, sets, stored_items, items_without_sharing, items_saved: items_without_sharing - stored_items }
    }
}
