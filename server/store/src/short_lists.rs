//! The lists that applications ask for on each page load, each as one statement that can be batched.
//!
//! A statement stops after [`MAX_ROWS`] paths and one more, so that no list holds up the others in its batch. Its items are in
//! no order, and may repeat.

use diesel::sql_types::Bool;
use grantbook_shared::Result;
use serde::Deserialize;

use crate::{
    Db, Id,
    batch::{self, Answer, Names, Statement},
    former_names::{self, OutdatedKey},
    questions::{self, ALL_KEYS},
    rule::{Paths, Scope, Target},
    sql::{Dialect, PerDialect},
};

pub const MAX_ROWS: usize = 1_000;
/// Asking about each member reads each of these once for each member.
const MAX_TEAM_ASSIGNMENTS: usize = 20;

/// The id of the organization, the items, and how its permission was named. A list that is too long has one item too many,
/// or is null.
#[derive(Deserialize)]
pub struct ShortList<Item>(Id, Option<Vec<Item>>, Option<OutdatedKey>);

/// The id of the organization, and all items.
pub type WholeList<Item> = (Id, Vec<Item>);

impl<Item> ShortList<Item> {
    /// A list that is too long is asked again as a question, which counts the key's use.
    fn outdated_key_if_whole(&self) -> Option<&OutdatedKey> {
        self.2.as_ref().filter(|_| self.1.as_ref().is_some_and(|items| items.len() <= MAX_ROWS))
    }

    pub fn whole(self) -> Option<WholeList<Item>> {
        Some((self.0, self.1.filter(|items| items.len() <= MAX_ROWS)?))
    }
}

/// The key and the former keys of a permission that a member has in one scope, one on each line.
#[derive(Deserialize)]
pub struct PermissionKeys(pub String);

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

/// A member who has a permission. An organization has no such list if it has many members, or many roles and assignments.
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
        Dialect::Sqlite => {
            items(dialect, &format!("(SELECT {ALL_KEYS} FROM permissions WHERE id = path.permission_id)"), &ids)
        }
        // One scan for all keys takes a quarter less time than a subquery for each path.
        Dialect::Postgres => format!(
            "(SELECT (SELECT {} FROM permissions WHERE id = ANY(found.ids))
FROM (SELECT ARRAY(\n{ids}\nLIMIT {}) AS ids OFFSET 0) AS found WHERE cardinality(found.ids) <= {MAX_ROWS})",
            dialect.json_list(ALL_KEYS),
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

/// It is quickest to look into each of an organization's roles once, unless it has many. PostgreSQL decides that within its
/// one statement.
static HOLDERS: Statement = Statement::about_everyone(|dialect, asked| {
    let has_many_roles = questions::has_many("roles", "organization.id");
    holders(
        dialect,
        asked,
        &format!("CASE WHEN {has_many_roles} THEN {} ELSE {} END", by_member(dialect), by_role(dialect)),
    )
});
static HOLDERS_BY_ROLE: Statement =
    Statement::about_everyone(|dialect, asked| holders(dialect, asked, &by_role(dialect)));
static HOLDERS_BY_MEMBER: Statement =
    Statement::about_everyone(|dialect, asked| holders(dialect, asked, &by_member(dialect)));

fn paths_of_holders() -> Paths {
    Paths::new("organization.id", Target::Permission("permission.id"), Scope::Project("project.id"))
}

fn by_role(dialect: Dialect) -> String {
    let is_holder = "member.organization_id = organization.id AND member.user_id = path.id";
    let member = dialect.look_up("memberships AS member", "member", is_holder);
    holder_items(dialect, &format!("FROM ({}) AS path\n{member}", paths_of_holders().holders(dialect)))
}

/// It is null for an organization with many assignments.
fn by_member(dialect: Dialect) -> String {
    let from = format!(
        "FROM memberships AS member
WHERE member.organization_id = organization.id AND (SELECT {} FROM users AS account WHERE account.id = member.user_id)",
        paths_of_holders().exist(dialect)
    );
    format!(
        "CASE WHEN NOT {} AND NOT {} THEN {} END",
        questions::has_more_than(MAX_TEAM_ASSIGNMENTS, "team_role_assignments", "organization.id"),
        questions::has_many("user_role_assignments", "organization.id"),
        holder_items(dialect, &from)
    )
}

fn holder_items(dialect: Dialect, from: &str) -> String {
    let rows = format!("SELECT member.user_id, member.sort_key, member.user_key {from}");
    items(dialect, &dialect.json_array("path.user_id, path.sort_key, path.user_key"), &rows)
}

fn holders(dialect: Dialect, asked: &str, items: &str) -> String {
    format!(
        "SELECT {}\n{}\n  AND {} AND NOT {}",
        list(dialect, items, &batch::outdated_key(asked)),
        batch::from_organization(dialect, asked, "\nCROSS JOIN permissions AS permission"),
        batch::is_named_permission(asked),
        questions::has_many("memberships", "organization.id")
    )
}

impl Answer for ShortList<HolderItem> {
    fn statement<'a>(_: impl Iterator<Item = &'a Names<'a>>) -> &'static Statement {
        &HOLDERS
    }

    fn outdated_key(&self) -> Option<&OutdatedKey> {
        self.outdated_key_if_whole()
    }

    fn load(db: &mut Db, names: &Names) -> Result<Option<Self>> {
        static HAS_MANY_ROLES: PerDialect = PerDialect::new(|_| {
            let has_many = |table| questions::has_many(table, "organizations.id");
            format!(
                "SELECT {} FROM organizations WHERE id = {} AND NOT {}",
                has_many("roles"),
                former_names::organization_id(":organization"),
                has_many("memberships")
            )
        });
        match db.first(HAS_MANY_ROLES.of(db.dialect()).with::<Bool>(&names.values()))? {
            Some(true) => HOLDERS_BY_MEMBER.load(db, names),
            Some(false) => HOLDERS_BY_ROLE.load(db, names),
            None => Ok(None),
        }
    }
}

fn paths_of_account(dialect: Dialect, target: Target, scope: Scope) -> String {
    Paths::new("organization.id", target, scope).of_account(dialect)
}

fn about_account(dialect: Dialect, asked: &str, items: &str, has_permission: bool) -> String {
    let (tables, is_named_permission, outdated_key) = match has_permission {
        true => (
            "\nCROSS JOIN permissions AS permission",
            format!("\n  AND {}", batch::is_named_permission(asked)),
            batch::outdated_key(asked),
        ),
        false => ("", String::new(), "NULL".to_owned()),
    };
    format!(
        "SELECT {}\n{}\n  AND {}{is_named_permission}",
        list(dialect, items, &outdated_key),
        batch::from_organization(dialect, asked, &format!("\nCROSS JOIN users AS account{tables}")),
        batch::is_named_user(asked)
    )
}

/// An expression for a [`ShortList`].
fn list(dialect: Dialect, items: &str, outdated_key: &str) -> String {
    // SQLite forgets that a subquery's text is JSON.
    let items = if dialect == Dialect::Sqlite { format!("json({items})") } else { items.to_owned() };
    dialect.json_array(&format!("organization.id, {items}, {outdated_key}"))
}

/// An expression for a JSON array that has `item` for each row `path` of `rows`.
fn items(dialect: Dialect, item: &str, rows: &str) -> String {
    format!("(SELECT {} FROM (\n{rows}\nLIMIT {}) AS path)", dialect.json_list(item), MAX_ROWS + 1)
}

macro_rules! answered_by {
    ($($item:ty: $statement:ident),*) => {$(
        impl Answer for ShortList<$item> {
            fn statement<'a>(_: impl Iterator<Item = &'a Names<'a>>) -> &'static Statement {
                &$statement
            }

            fn outdated_key(&self) -> Option<&OutdatedKey> {
                self.outdated_key_if_whole()
            }
        }
    )*};
}

answered_by!(PermissionKeys: PERMISSIONS, ScopeSlug: SCOPES, ProjectItem: PROJECTS);
