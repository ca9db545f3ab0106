//! Permissions, their parts and implications, and profiles.

use async_graphql::SimpleObject;
use chrono::{DateTime, Utc};

use super::{
    assignment::DirectGrant,
    date,
    role::{Role, RoleTemplate},
};
use crate::store::{RowKey, lists, rows};

entity! {
    /// What a permission is about. It exists for as long as a permission has it.
    Resource(rows::Resource);
    values |it| {
        /// The part of a permission's key before the last dot.
        name: &str = &it.name;
        /// When it was first used.
        created_at: DateTime<Utc> = date(it.created_at);
    }
    lists {
        /// Its permissions, by key.
        permissions: Permission = lists::permissions_of_resource();
    }
}

entity! {
    /// What a permission lets one do. It exists for as long as a permission has it.
    Action(rows::Action);
    values |it| {
        /// The part of a permission's key after the last dot.
        name: &str = &it.name;
        /// When it was first used.
        created_at: DateTime<Utc> = date(it.created_at);
    }
    lists {
        /// Its permissions, by key.
        permissions: Permission = lists::permissions_of_action();
    }
}

entity! {
    /// An action on a resource.
    Permission(rows::Permission);
    values |it| {
        /// `resource.action`. It is case-sensitive and never changes.
        key: &str = &it.key;
        /// What it allows.
        description: Option<&str> = it.description.as_deref();
        /// The group that it is shown in.
        module: Option<&str> = it.module.as_deref();
        /// Whether it is one of Grantbook's own, which cannot be changed.
        built_in: bool = it.is_built_in();
        /// When it was created.
        created_at: DateTime<Utc> = date(it.created_at);
        /// When its description or module last changed.
        updated_at: DateTime<Utc> = date(it.updated_at);
    }
    parents {
        /// Its resource.
        resource: Resource = RowKey::global(it.resource_id);
        /// Its action.
        action: Action = RowKey::global(it.action_id);
    }
    lists {
        /// The permissions that it implies directly, by key.
        implies: Permission = lists::implied_by_parent(false);
        /// The permissions that imply it directly, by key.
        implied_by: Permission = lists::implying_parent(false);
        /// The permissions that it implies at any depth, by key.
        implies_transitively: Permission = lists::implied_by_parent(true);
        /// The permissions that imply it at any depth, by key.
        implied_by_transitively: Permission = lists::implying_parent(true);
        /// The roles that list it, in the organizations that the caller may see.
        roles: Role = lists::listing_permission();
        /// The templates that list it.
        role_templates: RoleTemplate = lists::listing_permission();
        /// The profiles that allow it.
        profiles: Profile = lists::profiles_of_permission();
        /// Its direct grants, in the organizations that the caller may see.
        grants: DirectGrant = lists::grants_of_permission();
    }
    abilities |access| {
        /// Whether the caller may edit and delete it.
        viewer_can_update = access.caller.is_instance() && !it.is_built_in();
    }
}

entity! {
    /// That whoever has one permission has another too.
    Implication(rows::Implication);
    values |it| {
        /// When it was added.
        created_at: DateTime<Utc> = date(it.created_at);
    }
    parents {
        /// The stronger permission.
        permission: Permission = RowKey::global(it.permission_id);
        /// The permission that comes with it.
        implies: Permission = RowKey::global(it.implied_id);
    }
}

entity! {
    /// A kind of user, such as client or staff. A role with a profile counts only while it is the active one.
    Profile(rows::Profile);
    values |it| {
        /// Its unique key.
        key: &str = &it.key;
        /// Its display name.
        label: &str = &it.label;
        /// When it was created.
        created_at: DateTime<Utc> = date(it.created_at);
        /// When it last changed.
        updated_at: DateTime<Utc> = date(it.updated_at);
    }
    lists {
        /// The permissions that its roles may list, by key. What those imply comes along.
        permissions: Permission = lists::permissions_of_profile();
        /// Its roles, in the organizations that the caller may see.
        roles: Role = lists::by_profile();
        /// Its templates.
        role_templates: RoleTemplate = lists::by_profile();
    }
    abilities |access| {
        /// Whether the caller may edit and delete it.
        viewer_can_update = access.caller.is_instance();
    }
}

/// A group of permissions. Pass its name to `permissions` to list them.
#[derive(SimpleObject)]
pub struct Module {
    /// Its name. The permissions that have no module are grouped under the empty name.
    pub name: String,
    /// How many permissions it has.
    pub permission_count: i64,
}
