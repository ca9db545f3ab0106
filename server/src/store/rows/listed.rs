//! How each row is listed.

use super::*;

/// A row that can be listed. All strings are SQL, in which the row is `item`.
pub trait Listed: Row {
    const TABLE: &str;
    /// The first half of its key.
    const ORGANIZATION: &str;
    const ID: &str = "item.id";
    const ORDER: Order;
    /// The folded text that a search looks in.
    const SEARCH: &str = "item.search";
}

/// [`OrgId::INSTANCE`] in SQL.
pub const NO_ORGANIZATION: &str = "CAST(0 AS BIGINT)";

/// The order of a list. Ties are broken by key.
#[derive(Clone, Copy)]
pub enum Order {
    Text(&'static str),
    Oldest,
    /// Ascending by a number that no two rows of the list share.
    Number(&'static str),
    /// Descending by this number.
    Newest(&'static str),
}

impl Listed for Action {
    const TABLE: &str = "actions";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Text("item.name");
}

impl Listed for ApiKey {
    const TABLE: &str = "api_keys";
    const ORGANIZATION: &str = "COALESCE(item.organization_id, 0)";
    const ORDER: Order = Order::Oldest;
}

impl Listed for UserRoleAssignment {
    const TABLE: &str = "user_role_assignments";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Oldest;
    const SEARCH: &str = "
        COALESCE((SELECT search FROM memberships
                     WHERE organization_id = item.organization_id AND user_id = item.user_id) || ' ', '')
        || COALESCE((SELECT search FROM roles
                     WHERE organization_id = item.organization_id AND id = item.role_id) || ' ', '')
        || COALESCE((SELECT search FROM projects
                     WHERE organization_id = item.organization_id AND id = item.project_id) || ' ', '')";
}

impl Listed for TeamRoleAssignment {
    const TABLE: &str = "team_role_assignments";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Oldest;
    const SEARCH: &str = "
        COALESCE((SELECT search FROM teams
                     WHERE organization_id = item.organization_id AND id = item.team_id) || ' ', '')
        || COALESCE((SELECT search FROM roles
                     WHERE organization_id = item.organization_id AND id = item.role_id) || ' ', '')
        || COALESCE((SELECT search FROM projects
                     WHERE organization_id = item.organization_id AND id = item.project_id) || ' ', '')";
}

impl Listed for RoleAssignment {
    const TABLE: &str = "(
        SELECT organization_id, id, role_id, project_id, user_id, CAST(NULL AS BIGINT) AS team_id
        FROM user_role_assignments
        UNION ALL
        SELECT organization_id, id, role_id, project_id, CAST(NULL AS BIGINT), team_id
        FROM team_role_assignments)";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Oldest;
    const SEARCH: &str = "
        COALESCE((SELECT search FROM memberships
                     WHERE organization_id = item.organization_id AND user_id = item.user_id) || ' ', '')
        || COALESCE((SELECT search FROM teams
                     WHERE organization_id = item.organization_id AND id = item.team_id) || ' ', '')
        || COALESCE((SELECT search FROM roles
                     WHERE organization_id = item.organization_id AND id = item.role_id) || ' ', '')
        || COALESCE((SELECT search FROM projects
                     WHERE organization_id = item.organization_id AND id = item.project_id) || ' ', '')";
}

impl Listed for DirectGrant {
    const TABLE: &str = "direct_grants";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Oldest;
    const SEARCH: &str = "
        COALESCE((SELECT search FROM memberships
                     WHERE organization_id = item.organization_id AND user_id = item.user_id) || ' ', '')
        || COALESCE((SELECT search FROM permissions WHERE id = item.permission_id) || ' ', '')
        || COALESCE((SELECT search FROM projects
                     WHERE organization_id = item.organization_id AND id = item.project_id) || ' ', '')";
}

impl Listed for Implication {
    const TABLE: &str = "implications";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Oldest;
    const SEARCH: &str = "
        COALESCE((SELECT search FROM permissions WHERE id = item.permission_id) || ' ', '')
        || COALESCE((SELECT search FROM permissions WHERE id = item.implied_id) || ' ', '')";
}

impl Listed for Member {
    const TABLE: &str = "memberships";
    const ORGANIZATION: &str = "item.organization_id";
    const ID: &str = "item.user_id";
    const ORDER: Order = Order::Text("item.sort_key");
}

impl Listed for Organization {
    const TABLE: &str = "organizations";
    const ORGANIZATION: &str = "item.id";
    const ORDER: Order = Order::Text("item.slug_folded");
}

impl Listed for Permission {
    const TABLE: &str = "permissions";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Text("item.key");
}

impl Listed for PermissionSet {
    const TABLE: &str = "permission_sets";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Text("item.hash");
    const SEARCH: &str = "item.hash";
}

impl Listed for Profile {
    const TABLE: &str = "profiles";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Text("item.key_folded");
}

impl Listed for Project {
    const TABLE: &str = "projects";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Text("item.slug_folded");
}

impl Listed for Resource {
    const TABLE: &str = "resources";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Text("item.name");
}

impl Listed for Role {
    const TABLE: &str = "roles";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Text("item.name_folded");
}

impl Listed for RoleTemplate {
    const TABLE: &str = "role_templates";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Text("item.name_folded");
}

impl Listed for Team {
    const TABLE: &str = "teams";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Text("item.slug_folded");
}

impl Listed for User {
    const TABLE: &str = "users";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Text("item.key");
}
