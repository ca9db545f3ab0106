//! What refers to what: the rows that a change must visit or refuse to orphan.

use diesel::{
    prelude::*,
    sql_types::{BigInt, Bool, Nullable, Text},
};
use grantbook_shared::{Privilege, Result};

use super::{
    Db, Id, OrgId,
    rows::{DirectGrant, Member, Permission, Profile, Project, Role, RoleTemplate},
    schema::*,
    sql::{self, Sql},
};

fn among(column: &str, query: String) -> diesel::expression::SqlLiteral<Bool> {
    diesel::dsl::sql(&format!("{column} IN ({query})"))
}

fn sets_listing(permissions: &[Id]) -> diesel::expression::SqlLiteral<Bool> {
    let ids = sql::numbers(permissions);
    among(
        "permission_set_id",
        format!("SELECT permission_set_id FROM permission_set_items WHERE permission_id IN ({ids})"),
    )
}

pub fn roles_listing(db: &mut Db, permissions: &[Id]) -> Result<Vec<Role>> {
    db.load(roles::table.filter(sets_listing(permissions)).order((roles::organization_id, roles::id)))
}

pub fn templates_listing(db: &mut Db, permissions: &[Id]) -> Result<Vec<RoleTemplate>> {
    db.load(role_templates::table.filter(sets_listing(permissions)).order(role_templates::id))
}

pub fn profiles_listing(db: &mut Db, permissions: &[Id]) -> Result<Vec<Profile>> {
    let listing =
        format!("SELECT profile_id FROM profile_permissions WHERE permission_id IN ({})", sql::numbers(permissions));
    db.load(profiles::table.filter(among("id", listing)).order(profiles::id))
}

pub fn grants_of(db: &mut Db, permissions: &[Id]) -> Result<Vec<DirectGrant>> {
    let order = (direct_grants::organization_id, direct_grants::id);
    db.load(direct_grants::table.filter(among("permission_id", sql::numbers(permissions))).order(order))
}

/// Deletes the sets that list one of `permissions`, which no role or template may still use.
pub fn delete_sets_listing(db: &mut Db, permissions: &[Id]) -> Result<()> {
    let listing = format!(
        "SELECT permission_set_id FROM permission_set_items WHERE permission_id IN ({})",
        sql::numbers(permissions)
    );
    db.execute(diesel::delete(permission_sets::table.filter(among("id", listing)))).map(drop)
}

/// Deletes the resources and actions that no permission has.
pub fn delete_unused_words(db: &mut Db) -> Result<()> {
    db.script(
        "DELETE FROM resources WHERE NOT EXISTS (SELECT 1 FROM permissions p WHERE p.resource_id = resources.id); \
         DELETE FROM actions WHERE NOT EXISTS (SELECT 1 FROM permissions p WHERE p.action_id = actions.id)",
    )
}

pub fn permissions_on(db: &mut Db, resource: Id) -> Result<Vec<Permission>> {
    db.load(permissions::table.filter(permissions::resource_id.eq(resource)).order(permissions::key))
}

pub fn permissions_to(db: &mut Db, action: Id) -> Result<Vec<Permission>> {
    db.load(permissions::table.filter(permissions::action_id.eq(action)).order(permissions::key))
}

/// Each module with its number of permissions, by name, and last the permissions that have none.
pub fn modules(db: &mut Db) -> Result<Vec<(Option<String>, i64)>> {
    let statement =
        Sql::reusable("SELECT module, COUNT(*) FROM permissions GROUP BY module ORDER BY module NULLS LAST");
    db.load(statement.with::<(Nullable<Text>, BigInt)>(&[]))
}

pub fn roles_under(db: &mut Db, profile: Id) -> Result<Vec<Role>> {
    db.load(roles::table.filter(roles::profile_id.eq(profile)).order((roles::organization_id, roles::id)))
}

pub fn templates_under(db: &mut Db, profile: Id) -> Result<Vec<RoleTemplate>> {
    db.load(role_templates::table.filter(role_templates::profile_id.eq(profile)).order(role_templates::id))
}

pub fn roles_from(db: &mut Db, template: Id) -> Result<Vec<Role>> {
    db.load(roles::table.filter(roles::template_id.eq(template)).order((roles::organization_id, roles::id)))
}

pub fn projects_in(db: &mut Db, organizations: &[OrgId]) -> Result<Vec<Project>> {
    db.load(projects::table.filter(among("organization_id", sql::numbers(organizations))))
}

pub fn memberships_of(db: &mut Db, users: &[Id]) -> Result<Vec<Member>> {
    let order = (memberships::organization_id, memberships::user_id);
    db.load(memberships::table.filter(among("user_id", sql::numbers(users))).order(order))
}

/// Whether there is no organization, user, profile, template or application permission.
pub fn is_empty(db: &mut Db) -> Result<bool> {
    let statement = Sql::once(&format!(
        "SELECT NOT EXISTS (SELECT 1 FROM organizations UNION ALL SELECT 1 FROM users UNION ALL SELECT 1 FROM profiles \
         UNION ALL SELECT 1 FROM role_templates UNION ALL SELECT 1 FROM permissions WHERE id > {})",
        Privilege::ALL.len()
    ));
    Ok(db.first(statement.with::<Bool>(&[]))?.unwrap_or(false))
}

/// Lets PostgreSQL plan for the rows that an import brought, without waiting for its background analysis.
pub fn refresh_statistics(db: &mut Db) -> Result<()> {
    if !db.is_postgres() {
        return Ok(());
    }
    db.script(
        "ANALYZE permissions, permission_closure, permission_sets, permission_set_items, users, organizations, \
         memberships, projects, teams, team_members, roles, user_role_assignments, team_role_assignments, direct_grants",
    )
}
