//! The lists that hang from something in the catalog.

use crate::{
    listing::{Listing, Parent},
    rows::*,
};

pub fn permissions_of_resource() -> Listing<Permission> {
    Listing::under(Parent::Global { id: "item.resource_id" })
}

pub fn permissions_of_action() -> Listing<Permission> {
    Listing::under(Parent::Global { id: "item.action_id" })
}

pub fn permissions_in(module: Option<String>) -> Listing<Permission> {
    match module {
        Some(module) => Listing::all().filter("COALESCE(item.module, '') = :module").with("module", module),
        None => Listing::all(),
    }
}

pub fn permissions_of_set() -> Listing<Permission> {
    Listing::under(Parent::Global { id: "listed.permission_set_id" })
        .through("permission_set_items AS listed")
        .filter("item.id = listed.permission_id")
}

pub fn permissions_of_template() -> Listing<Permission> {
    Listing::under(Parent::Global { id: "parent.id" })
        .through("role_templates AS parent CROSS JOIN permission_set_items AS listed")
        .filter("listed.permission_set_id = parent.permission_set_id AND item.id = listed.permission_id")
}

pub fn permissions_of_profile() -> Listing<Permission> {
    Listing::under(Parent::Global { id: "link.profile_id" })
        .through("profile_permissions AS link")
        .filter("item.id = link.permission_id")
}

pub fn profiles_of_permission() -> Listing<Profile> {
    Listing::under(Parent::Global { id: "link.permission_id" })
        .through("profile_permissions AS link")
        .filter("item.id = link.profile_id")
}

pub fn implied_by_parent(transitive: bool) -> Listing<Permission> {
    Listing::under(Parent::Global { id: "edge.permission_id" })
        .through(edges(transitive))
        .filter("item.id = edge.implied_id AND edge.permission_id <> edge.implied_id")
}

pub fn implying_parent(transitive: bool) -> Listing<Permission> {
    Listing::under(Parent::Global { id: "edge.implied_id" })
        .through(edges(transitive))
        .filter("item.id = edge.permission_id AND edge.permission_id <> edge.implied_id")
}

fn edges(transitive: bool) -> &'static str {
    if transitive { "permission_closure AS edge" } else { "implications AS edge" }
}

/// The roles or templates that list a permission.
pub fn listing_permission<R: Listed>() -> Listing<R> {
    Listing::under(Parent::Global { id: "listed.permission_id" })
        .through("permission_set_items AS listed")
        .filter("item.permission_set_id = listed.permission_set_id")
}

pub fn grants_of_permission() -> Listing<DirectGrant> {
    Listing::under(Parent::Global { id: "item.permission_id" })
}

pub fn by_profile<R: Listed>() -> Listing<R> {
    Listing::under(Parent::Global { id: "item.profile_id" })
}

pub fn by_set<R: Listed>() -> Listing<R> {
    Listing::under(Parent::Global { id: "item.permission_set_id" })
}

pub fn roles_of_template() -> Listing<Role> {
    Listing::under(Parent::Global { id: "item.template_id" })
}
