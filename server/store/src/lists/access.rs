//! The lists that the access rule decides.

use grantbook_shared::v2::Privilege;

use crate::{
    Id, OrgId, RowKey,
    listing::{Listing, Parent},
    page::project_members,
    questions::{self, PathScope},
    rows::*,
    rule::{Paths, Scope, Target},
    sql::Bind,
};

/// The members who have a permission. A page of a large organization costs only the members that it passes.
pub fn holders(organization: OrgId, is_large: bool, permission: Id, scope: PathScope) -> Listing<Member> {
    let paths = scope.paths(":organization", Target::Permission(":permission"));
    let members = Listing::of_organization()
        .with("organization", organization)
        .with("permission", permission)
        .with("project", scope.project());
    if is_large {
        // The plan that PostgreSQL keeps is made for the average tenant, so this one is planned each time.
        return members.filter_by_dialect(move |dialect| for_user("item.user_id", &paths.exist(dialect)));
    }
    Listing { stays_prepared: true, ..members }
        .filter_by_dialect(move |dialect| dialect.is_in("item.user_id", &paths.holders(dialect)))
}

/// The members who have any permission on a project.
pub fn members_reaching_project() -> Listing<Member> {
    let paths = Paths::new("parent.organization_id", Target::EachPermission, Scope::Project("parent.id"));
    let members = Listing::under(Parent::Tenant { organization: "parent.organization_id", id: "parent.id" });
    Listing { for_many_parents: Some(project_members::locate), is_of_project: true, ..members }
        .visible_with(&[Privilege::ManageAssignments])
        .through("projects AS parent")
        .filter("item.organization_id = parent.organization_id")
        .filter_by_dialect(move |dialect| for_user("item.user_id", &paths.exist(dialect)))
}

/// It starts from the owners' roles, since few of many members are owners.
pub fn owners() -> Listing<Member> {
    Listing::under(Parent::Organization { id: "owner.organization_id" })
        .through_by_dialect(|dialect| {
            format!(
                "(SELECT DISTINCT organization_id, user_id FROM ({}) AS path) AS owner",
                questions::ownerships(dialect)
            )
        })
        .filter("item.organization_id = owner.organization_id AND item.user_id = owner.user_id")
}

/// The projects of an organization that these scopes cover: all of them, if one is the organization itself.
pub fn projects_within(scopes: Vec<Option<Id>>) -> Listing<Project> {
    let all = Listing { stays_prepared: true, ..Listing::of_organization() };
    match scopes.into_iter().collect::<Option<Vec<Id>>>() {
        None => all,
        Some(ids) => {
            all.filter_by_dialect(|dialect| dialect.is_one_of("item.id", ":projects")).with("projects", Bind::list(ids))
        }
    }
}

/// The organizations in which a user has a permission: organization-wide, or else in any scope.
pub fn accessible_organizations(user: Id, permission: Id, any_scope: bool) -> Listing<Organization> {
    let scope = if any_scope { Scope::Anywhere } else { Scope::Organization };
    let paths = Paths::new("item.id", Target::Permission(":permission"), scope);
    Listing::all()
        .through("memberships AS member")
        .filter("member.user_id = :user AND item.id = member.organization_id")
        .filter_by_dialect(move |dialect| for_user("member.user_id", &paths.exist(dialect)))
        .with("user", user)
        .with("permission", permission)
}

/// The permissions that a member has in one scope.
pub fn effective_permissions(member: RowKey, project: Option<Id>) -> Listing<Permission> {
    Listing::all()
        .filter_by_dialect(|dialect| format!("item.id IN ({})", questions::permissions_of_user(dialect)))
        .with("organization", member.organization)
        .with("user", member.id)
        .with("project", project)
}

/// The permissions that a member has in any scope.
pub fn permissions_anywhere(member: RowKey) -> Listing<Permission> {
    let paths = Paths::new(":organization", Target::EachPermission, Scope::Anywhere);
    Listing::all()
        .filter_by_dialect(move |dialect| {
            let paths = paths.of_users(dialect, "users AS account", "account.id = :user");
            format!("item.id IN (SELECT permission_id FROM ({paths}) AS path)")
        })
        .with("organization", member.organization)
        .with("user", member.id)
}

/// Asks a condition on `account` about the user whose id is the SQL expression `id`.
pub(super) fn for_user(id: &str, condition: &str) -> String {
    format!("(SELECT {condition} FROM users AS account WHERE account.id = {id})")
}
