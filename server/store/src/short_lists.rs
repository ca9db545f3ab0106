//! The lists that applications ask for on each page load, each as one statement that can be batched.
//!
//! A statement stops after [`MAX_ROWS`] paths and one more, so that no list holds up the others in its batch. Its items are in
//! no order, and may repeat.

use serde::Deserialize;

use crate::{
    Id,
    batch::{self, Answer, Names, Statement},
    questions,
    rule::{Paths, Scope, Target},
    sql::Dialect,
};

pub const MAX_ROWS: usize = 1_000;

/// The id of the organization, and the items. A list that is too long has one too many, or is null.
#[derive(Deserialize)]
pub struct ShortList<Item>(Id, Option<Vec<Item>>);

/// The id of the organization, and all items.
pub type WholeList<Item> = (Id, Vec<Item>);

impl<Item> ShortList<Item> {
    pub fn whole(self) -> Option<WholeList<Item>> {
        Some((self.0, self.1.filter(|items| items.len() <= MAX_ROWS)?))
    }
}

/// The key of a permission that a member has in one scope.
#[derive(Deserialize)]
pub struct PermissionKey(pub String);

/// Where a member is given a permission: on the project with this slug, or organization-wide.
#[derive(Deserialize)]
pub struct ScopeSlug(pub Option<String>);

/// A project on which a member has a permission.
#[derive(Deserialize)]
pub struct ProjectItem {
    pub id: Id,
    pub sort_key: String,
    pub slug: String,
    pub name: String,
}

/// A member who has a permission. An organization with many members or roles has no such list.
#[derive(Deserialize)]
pub struct HolderItem {
    pub id: Id,
    pub sort_key: String,
    pub key: String,
}

pub(crate) static PERMISSIONS: Statement = Statement::about_one_user(|dialect, asked| {
    let paths = paths_of_account(dialect, Target::EachPermission, Scope::Project("project.id"));
    let ids = format!("SELECT permission_id FROM ({paths}) AS path");
    let keys = match dialect {
        Dialect::Sqlite => items(dialect, "(SELECT key FROM permissions WHERE id = path.permission_id)", &ids),
        // One scan for all keys takes a quarter less time than a subquery for each path.
        Dialect::Postgres => format!(
            "(SELECT (SELECT {} FROM permissions WHERE id = ANY(found.ids))
FROM (SELECT ARRAY(\n{ids}\nLIMIT {}) AS ids OFFSET 0) AS found WHERE cardinality(found.ids) <= {MAX_ROWS})",
            dialect.json_list("key"),
            MAX_ROWS + 1
        ),
    };
    about_account(dialect, asked, &keys, false)
});

pub(crate) static SCOPES: Statement = Statement::about_one_user(|dialect, asked| {
    let paths = paths_of_account(dialect, Target::Permission("permission.id"), Scope::Anywhere);
    // A null is the organization itself, which it is only for a row without a project.
    let rows = format!(
        "SELECT CASE WHEN path.project_id IS NOT NULL THEN COALESCE(
  (SELECT slug FROM projects WHERE organization_id = organization.id AND id = path.project_id), '') END AS slug
FROM ({paths}) AS path"
    );
    about_account(dialect, asked, &items(dialect, "path.slug", &rows), true)
});

static PROJECTS: Statement = Statement::about_one_user(|dialect, asked| {
    let paths = paths_of_account(dialect, Target::Permission("permission.id"), Scope::Anywhere);
    // A path reaches one project, or all of them.
    let ranges = format!(
        "SELECT COALESCE(project_id, 0) AS low, COALESCE(project_id, {}) AS high FROM ({paths}) AS path LIMIT {}",
        Id::MAX,
        MAX_ROWS + 1
    );
    let is_reached = "reached.organization_id = organization.id AND reached.id BETWEEN path.low AND path.high";
    let rows = format!(
        "SELECT reached.id, reached.sort_key, reached.slug, reached.name FROM ({ranges}) AS path\n{}",
        dialect.look_up("projects AS reached", "reached", is_reached)
    );
    let item = dialect.json_array("path.id, path.sort_key, path.slug, path.name");
    about_account(dialect, asked, &items(dialect, &item, &rows), true)
});

static HOLDERS: Statement = Statement::about_everyone(|dialect, asked| {
    let paths = Paths::new("organization.id", Target::Permission("permission.id"), Scope::Project("project.id"));
    let is_holder = "member.organization_id = organization.id AND member.user_id = path.id";
    let rows = format!(
        "SELECT member.user_id, member.sort_key, member.user_key FROM ({}) AS path\n{}",
        paths.holders(dialect),
        dialect.look_up("memberships AS member", "member", is_holder)
    );
    format!(
        "SELECT {}\n{}\n  AND permission.key = {asked}permission AND NOT ({})",
        list(dialect, &items(dialect, &dialect.json_array("path.user_id, path.sort_key, path.user_key"), &rows)),
        batch::from_organization(asked, "\nCROSS JOIN permissions AS permission"),
        questions::is_large_sql("organization.id")
    )
});

fn paths_of_account(dialect: Dialect, target: Target, scope: Scope) -> String {
    Paths::new("organization.id", target, scope).of_account(dialect)
}

fn about_account(dialect: Dialect, asked: &str, items: &str, has_permission: bool) -> String {
    let (tables, is_named_permission) = match has_permission {
        true => ("\nCROSS JOIN permissions AS permission", format!("\n  AND permission.key = {asked}permission")),
        false => ("", String::new()),
    };
    format!(
        "SELECT {}\n{}\n  AND {}{is_named_permission}",
        list(dialect, items),
        batch::from_organization(asked, &format!("\nCROSS JOIN users AS account{tables}")),
        batch::is_named_user(asked)
    )
}

/// An expression for a [`ShortList`].
fn list(dialect: Dialect, items: &str) -> String {
    dialect.json_array(&format!("organization.id, {items}"))
}

/// An expression for a JSON array that has `item` for each row `path` of `rows`.
fn items(dialect: Dialect, item: &str, rows: &str) -> String {
    let items = format!("(SELECT {} FROM (\n{rows}\nLIMIT {}) AS path)", dialect.json_list(item), MAX_ROWS + 1);
    // SQLite forgets that a subquery's text is JSON.
    if dialect == Dialect::Sqlite { format!("json({items})") } else { items }
}

macro_rules! answered_by {
    ($($item:ty: $statement:ident),*) => {$(
        impl Answer for ShortList<$item> {
            fn statement<'a>(_: impl Iterator<Item = &'a Names<'a>>) -> &'static Statement {
                &$statement
            }
        }
    )*};
}

answered_by!(PermissionKey: PERMISSIONS, ScopeSlug: SCOPES, ProjectItem: PROJECTS, HolderItem: HOLDERS);
