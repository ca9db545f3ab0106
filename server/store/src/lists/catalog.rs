//! The lists that hang from something in the catalog.

use grantbook_shared::v2::Privilege;

use crate::{
    listing::{Listing, Parent},
    rows::*,
};

/// A list that says nothing of who has access. Roles are made from the catalog, so their managers see it.
fn of_catalog<R: Listed>(id: &'static str) -> Listing<R> {
    Listing::under(Parent::Global { id }).visible_with(&[Privilege::ManageRoles])
}

pub fn permissions_of_resource() -> Listing<Permission> {
    of_catalog("item.resource_id")
}

pub fn permissions_of_action() -> Listing<Permission> {
    of_catalog("item.action_id")
}

pub fn permissions_in(module: Option<String>) -> Listing<Permission> {
    match module {
        Some(module) => Listing::all().filter("COALESCE(item.module, '') = :module").with("module", module),
        None => Listing::all(),
    }
}

pub fn permissions_of_set() -> Listing<Permission> {
    of_catalog("listed.permission_set_id")
        .through("permission_set_items AS listed")
        .filter("item.id = listed.permission_id")
}

pub fn permissions_of_template() -> Listing<Permission> {
    of_catalog("parent.id")
        .through("role_templates AS parent CROSS JOIN permission_set_items AS listed")
        .filter("listed.permission_set_id = parent.permission_set_id AND item.id = listed.permission_id")
}

pub fn permissions_of_profile() -> Listing<Permission> {
    of_catalog("link.profile_id").through("profile_permissions AS link").filter("item.id = link.permission_id")
}

pub fn profiles_of_permission() -> Listing<Profile> {
    of_catalog("link.permission_id").through("profile_permissions AS link").filter("item.id = link.profile_id")
}

pub fn implied_by_parent(transitive: bool) -> Listing<Permission> {
    of_catalog("edge.permission_id")
        .through(edges(transitive))
        .filter("item.id = edge.implied_id AND edge.permission_id <> edge.implied_id")
}

pub fn implying_parent(transitive: bool) -> Listing<Permission> {
    of_catalog("edge.implied_id")
        .through(edges(transitive))
        .filter("item.id = edge.permission_id AND edge.permission_id <> edge.implied_id")
}

fn edges(transitive: bool) -> &'static str {
    if transitive { "permission_closure AS edge" } else { "implications AS edge" }
}

/// The roles or templates that list a permission.
pub fn listing_permission<R: Listed>() -> Listing<R> {
    of_catalog("listed.permission_id")
        .through("permission_set_items AS listed")
        .filter("item.permission_set_id = listed.permission_set_id")
}

pub fn grants_of_permission() -> Listing<DirectGrant> {
    Listing::under(Parent::Global { id: "item.permission_id" })
}

pub fn by_profile<R: Listed>() -> Listing<R> {
    of_catalog("item.profile_id")
}

pub fn by_set<R: Listed>() -> Listing<R> {
    of_catalog("item.permission_set_id")
}

pub fn roles_of_template() -> Listing<Role> {
    of_catalog("item.template_id")
}
