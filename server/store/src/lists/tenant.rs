//! The lists that hang from a member, a team, a project, a role or a user.

use grantbook_shared::{
    name::fold,
    v2::Privilege::{ManageAssignments, ManageRoles, ManageTeams},
};

use crate::{
    former_names,
    listing::{Listing, Parent, Visibility},
    questions,
    rows::*,
    rule::{Paths, Scope, Target},
    sql::storable,
};

const MEMBERSHIP: Parent = Parent::Tenant { organization: "parent.organization_id", id: "parent.user_id" };

pub fn by_member<R: Listed>() -> Listing<R> {
    Listing::by("item.user_id").shown(Visibility::AlsoTheUser).for_managers()
}

/// Narrows assignments or grants to those that count on the project with this slug, if one is given.
pub fn counting_on<R: Listed>(listing: Listing<R>, project: Option<String>) -> Listing<R> {
    let Some(slug) = project else { return listing };
    let scope = former_names::project_id("item.organization_id", ":scope");
    listing
        .filter(&format!("COALESCE(item.project_id, {scope}) = {scope}"))
        .with("scope", storable(&fold(&slug)).into_owned())
}

/// An organization's project that answers to this slug.
pub fn project_named(slug: &str) -> Listing<Project> {
    Listing::under(Parent::Organization { id: "parent.id" })
        .filter("item.organization_id = parent.id")
        .chosen_by("organizations AS parent", |_| format!("SELECT {}", former_names::project_id("parent.id", ":slug")))
        .with("slug", fold(slug))
        .for_managers()
}

pub fn by_team() -> Listing<TeamRoleAssignment> {
    Listing::by("item.team_id").visible_with(&[ManageAssignments, ManageTeams])
}

pub fn by_project<R: Listed>() -> Listing<R> {
    Listing { is_of_project: true, ..Listing::by("item.project_id").for_managers() }
}

pub fn by_role() -> Listing<RoleAssignment> {
    Listing::by("item.role_id").visible_with(&[ManageAssignments, ManageRoles])
}

pub fn teams_of_member() -> Listing<Team> {
    Listing::under(Parent::Tenant { organization: "link.organization_id", id: "link.user_id" })
        .through("team_members AS link")
        .filter("item.organization_id = link.organization_id AND item.id = link.team_id")
        .visible_with(&[ManageTeams])
        .shown(Visibility::AlsoTheUser)
}

pub fn members_of_team() -> Listing<Member> {
    Listing::under(Parent::Tenant { organization: "link.organization_id", id: "link.team_id" })
        .through("team_members AS link")
        .filter("item.organization_id = link.organization_id AND item.user_id = link.user_id")
        .visible_with(&[ManageTeams])
}

pub fn children_of_team() -> Listing<Team> {
    Listing::by("item.parent_id").visible_with(&[ManageTeams])
}

pub fn team_roles_of_member() -> Listing<TeamRoleAssignment> {
    // Ids come from one counter, so those of the member's other rows find nothing.
    on_paths_of_member("row_id")
}

pub fn roles_of_member() -> Listing<Role> {
    on_paths_of_member("role_id")
}

/// The rows whose id is in this column of a member's paths, whether or not those count today.
fn on_paths_of_member<R: Listed>(column: &'static str) -> Listing<R> {
    let counting = Paths::new("parent.organization_id", Target::Source, Scope::Anywhere);
    let held = Paths { any_profile: true, any_user: true, ..counting };
    Listing::under(MEMBERSHIP)
        .filter("item.organization_id = parent.organization_id")
        .chosen_by("memberships AS parent", move |dialect| {
            let paths = held.of_users(dialect, "users AS account", "account.id = parent.user_id");
            format!("SELECT {column} FROM ({paths}) AS path")
        })
        .shown(Visibility::AlsoTheUser)
}

pub fn profiles_of_member() -> Listing<Profile> {
    let is_parent = "member.organization_id = parent.organization_id AND member.user_id = parent.user_id";
    Listing::under(MEMBERSHIP)
        .chosen_by("memberships AS parent", |dialect| questions::held_profiles(dialect, is_parent))
        .shown(Visibility::AlsoTheUser)
}

pub fn permissions_of_role() -> Listing<Permission> {
    Listing::under(Parent::Tenant { organization: "parent.organization_id", id: "parent.id" })
        .through("roles AS parent CROSS JOIN permission_set_items AS listed")
        .filter("listed.permission_set_id = parent.permission_set_id AND item.id = listed.permission_id")
        .visible_with(&[ManageAssignments, ManageRoles])
}

pub fn memberships_of_user() -> Listing<Member> {
    let memberships = Listing::under(Parent::Global { id: "item.user_id" }).shown(Visibility::AlsoTheUser);
    Listing { order: Order::Number("item.organization_id"), ..memberships }
}

pub fn profiles_of_user() -> Listing<Profile> {
    let is_parent = "member.user_id = parent.id AND NOT member.suspended";
    Listing::under(Parent::Global { id: "parent.id" })
        .chosen_by("users AS parent", |dialect| questions::held_profiles(dialect, is_parent))
        .shown(Visibility::OnlyTheUser)
}
