//! How a list of rows is described, so that one pager can serve them all.

use std::marker::PhantomData;

use super::{audit::AuditEntry, rows::*, sql::Bind};

/// A row that can be listed. All strings are SQL, in which the row's table is aliased `x`.
pub trait Listed: Row {
    const TABLE: &str;
    /// The two halves of its key.
    const KEY: [&str; 2];
    const ORDER: Order;
    /// The folded text that it is searched by.
    const SEARCH: &str;
}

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

/// Stands for the organization of a row that has none.
pub(super) const GLOBAL: &str = "CAST(0 AS BIGINT)";
const TENANT: &str = "x.organization_id";

macro_rules! listed {
    ($($row:ident: $table:expr, $key:expr, $order:expr, $search:expr;)*) => {$(
        impl Listed for $row {
            const TABLE: &str = $table;
            const KEY: [&str; 2] = $key;
            const ORDER: Order = $order;
            const SEARCH: &str = $search;
        }
    )*};
}

/// The search text of the rows that a link refers to, by table and join condition.
macro_rules! searches {
    ($($table:literal),*) => {
        concat!("''" $(, " || COALESCE((SELECT search FROM ", $table, ") || ' ', '')")*)
    };
}

const ASSIGNMENTS: &str = "(SELECT organization_id, id, role_id, project_id, user_id, CAST(NULL AS BIGINT) AS team_id \
    FROM user_role_assignments UNION ALL \
    SELECT organization_id, id, role_id, project_id, CAST(NULL AS BIGINT), team_id FROM team_role_assignments)";

listed! {
    Resource: "resources", [GLOBAL, "x.id"], Order::Text("x.name"), "x.search";
    Action: "actions", [GLOBAL, "x.id"], Order::Text("x.name"), "x.search";
    Permission: "permissions", [GLOBAL, "x.id"], Order::Text("x.key"), "x.search";
    Implication: "implications", [GLOBAL, "x.id"], Order::Oldest,
        searches!("permissions WHERE id = x.permission_id", "permissions WHERE id = x.implied_id");
    PermissionSet: "permission_sets", [GLOBAL, "x.id"], Order::Text("x.hash"), "x.hash";
    Profile: "profiles", [GLOBAL, "x.id"], Order::Text("x.key_folded"), "x.search";
    RoleTemplate: "role_templates", [GLOBAL, "x.id"], Order::Text("x.name_folded"), "x.search";
    User: "users", [GLOBAL, "x.id"], Order::Text("x.key"), "x.search";
    ApiKey: "api_keys", ["COALESCE(x.organization_id, 0)", "x.id"], Order::Oldest, "x.search";
    Organization: "organizations", ["x.id", "x.id"], Order::Text("x.slug_folded"), "x.search";
    Member: "memberships", [TENANT, "x.user_id"], Order::Text("x.sort_key"), "x.search";
    Project: "projects", [TENANT, "x.id"], Order::Text("x.slug_folded"), "x.search";
    Team: "teams", [TENANT, "x.id"], Order::Text("x.slug_folded"), "x.search";
    Role: "roles", [TENANT, "x.id"], Order::Text("x.name_folded"), "x.search";
    UserRoleAssignment: "user_role_assignments", [TENANT, "x.id"], Order::Oldest, searches!(
        "memberships WHERE organization_id = x.organization_id AND user_id = x.user_id",
        "roles WHERE organization_id = x.organization_id AND id = x.role_id",
        "projects WHERE organization_id = x.organization_id AND id = x.project_id"
    );
    TeamRoleAssignment: "team_role_assignments", [TENANT, "x.id"], Order::Oldest, searches!(
        "teams WHERE organization_id = x.organization_id AND id = x.team_id",
        "roles WHERE organization_id = x.organization_id AND id = x.role_id",
        "projects WHERE organization_id = x.organization_id AND id = x.project_id"
    );
    RoleAssignment: ASSIGNMENTS, [TENANT, "x.id"], Order::Oldest, searches!(
        "memberships WHERE organization_id = x.organization_id AND user_id = x.user_id",
        "teams WHERE organization_id = x.organization_id AND id = x.team_id",
        "roles WHERE organization_id = x.organization_id AND id = x.role_id",
        "projects WHERE organization_id = x.organization_id AND id = x.project_id"
    );
    DirectGrant: "direct_grants", [TENANT, "x.id"], Order::Oldest, searches!(
        "memberships WHERE organization_id = x.organization_id AND user_id = x.user_id",
        "permissions WHERE id = x.permission_id",
        "projects WHERE organization_id = x.organization_id AND id = x.project_id"
    );
    AuditEntry: "audit_entries", [TENANT, "x.sequence"], Order::Newest("x.created_at"), "x.search";
}

/// The SQL for the key of the row that a list hangs from.
#[derive(Clone, Copy)]
pub(super) enum Parent {
    None,
    Global(&'static str),
    Organization(&'static str),
    /// A row of the organization that the first expression gives.
    Tenant(&'static str, &'static str),
}

/// Who, beside those who may see rows of its kind, has a say in a list that hangs from a user or a member.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    /// Nobody.
    ByPrivilege,
    /// That user may see it too.
    AlsoTheUser,
    /// It draws on all tenants, so only that user and instance callers may see it.
    OnlyTheUser,
}

/// A list of rows `R`, for each of any number of parents.
pub struct Listing<R> {
    pub(super) from: String,
    pub(super) parent: Parent,
    pub(super) filters: Vec<String>,
    pub(super) binds: Vec<Bind<'static>>,
    pub(super) order: Order,
    pub(super) search: &'static str,
    /// Its statements can stay prepared: it binds all its values, is ordered by number, and one plan suits them all.
    pub(super) reusable: bool,
    pub visibility: Visibility,
    pub(super) row: PhantomData<fn() -> R>,
}

impl<R: Listed> Listing<R> {
    pub fn all() -> Self {
        Self::under(Parent::None)
    }

    pub(super) fn under(parent: Parent) -> Self {
        Self {
            from: format!("{} x", R::TABLE),
            parent,
            filters: Vec::new(),
            binds: Vec::new(),
            order: R::ORDER,
            search: R::SEARCH,
            reusable: false,
            visibility: Visibility::ByPrivilege,
            row: PhantomData,
        }
    }

    /// The rows of an organization.
    pub fn of_organization() -> Self {
        Self::under(Parent::Organization(TENANT))
    }

    /// The rows that refer, by `column`, to a parent in their own organization.
    pub(super) fn by(column: &'static str) -> Self {
        Self::under(Parent::Tenant(TENANT, column))
    }

    /// Reaches the rows from `tables`, which are joined first.
    pub(super) fn through(mut self, tables: &str, join: &str) -> Self {
        self.from = format!("{tables} CROSS JOIN {}", self.from);
        self.only(join)
    }

    /// Adds a condition. `CONTAINS(text, part)` stands for the position of `part` in `text` on either database.
    pub(super) fn only(mut self, condition: &str) -> Self {
        self.filters.push(condition.to_owned());
        self
    }

    /// Adds a condition in which `?` stands for `value`.
    pub(super) fn only_with(mut self, condition: &str, value: impl Into<Bind<'static>>) -> Self {
        self.binds.push(value.into());
        let placeholder = format!("?{}", self.binds.len());
        self.only(&condition.replace('?', &placeholder))
    }

    pub(super) fn shown(self, visibility: Visibility) -> Self {
        Self { visibility, ..self }
    }

    /// Whether the rows belong to tenants.
    pub fn is_tenant_data(&self) -> bool {
        R::KEY[0] != GLOBAL
    }
}
