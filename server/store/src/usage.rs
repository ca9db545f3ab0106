//! What refers to what: the rows that a change must visit or refuse to orphan.

use diesel::{
    dsl::{exists, not},
    prelude::*,
    sql_types::{BigInt, Bool, Nullable, Text},
};
use grantbook_shared::{Result, v2::Privilege};

use crate::{
    Db, Id, OrgId, lock,
    rows::{DirectGrant, Member, Permission, Profile, Project, Role, RoleTemplate, Row, distinct},
    schema::*,
    sql::{Bind, PerDialect, Sql},
};

/// The sorted ids of the sets that list one of `permissions`.
pub fn sets_listing(db: &mut Db, permissions: &[Id]) -> Result<Vec<Id>> {
    use permission_set_items::{permission_id, permission_set_id, table};
    let sets =
        db.load_in_chunks(permissions, |ids| table.filter(permission_id.eq_any(ids)).select(permission_set_id))?;
    Ok(distinct(sets))
}

pub fn roles_listing(db: &mut Db, permissions: &[Id]) -> Result<Vec<Role>> {
    let sets = sets_listing(db, permissions)?;
    db.load_in_chunks(&sets, |ids| roles::table.filter(roles::permission_set_id.eq_any(ids))).map(by_key)
}

pub fn templates_listing(db: &mut Db, permissions: &[Id]) -> Result<Vec<RoleTemplate>> {
    let sets = sets_listing(db, permissions)?;
    db.load_in_chunks(&sets, |ids| role_templates::table.filter(role_templates::permission_set_id.eq_any(ids)))
        .map(by_key)
}

pub fn profiles_listing(db: &mut Db, permissions: &[Id]) -> Result<Vec<Profile>> {
    use profile_permissions::{permission_id, profile_id, table};
    let query =
        |ids| profiles::table.filter(profiles::id.eq_any(table.filter(permission_id.eq_any(ids)).select(profile_id)));
    db.load_in_chunks(permissions, query).map(by_key)
}

pub fn grants_of(db: &mut Db, permissions: &[Id]) -> Result<Vec<DirectGrant>> {
    db.load_in_chunks(permissions, |ids| direct_grants::table.filter(direct_grants::permission_id.eq_any(ids)))
        .map(by_key)
}

/// The rows in the order of their keys, each once.
fn by_key<R: Row>(mut rows: Vec<R>) -> Vec<R> {
    rows.sort_by_key(Row::key);
    rows.dedup_by_key(|row| row.key());
    rows
}

/// Runs a query for ids and their organizations: `in_one` for each of `organizations`, or else `everywhere`.
pub(crate) fn load_per_organization(
    db: &mut Db,
    organizations: Option<&[OrgId]>,
    everywhere: &PerDialect,
    in_one: &PerDialect,
) -> Result<Vec<(Id, OrgId)>> {
    let Some(organizations) = organizations else {
        return db.load(everywhere.of(db.dialect()).query::<(BigInt, BigInt)>());
    };
    let mut ids = Vec::new();
    for &id in organizations {
        let values = [("organization", id.into())];
        ids.extend(db.load::<(Id, OrgId), _>(in_one.of(db.dialect()).with::<(BigInt, BigInt)>(&values))?);
    }
    Ok(ids)
}

/// Deletes the sets that list one of `permissions`, which no role or template may still use.
pub fn delete_sets_listing(db: &mut Db, permissions: &[Id]) -> Result<()> {
    let sets = sets_listing(db, permissions)?;
    db.execute_in_chunks(&sets, |ids| diesel::delete(permission_sets::table.filter(permission_sets::id.eq_any(ids))))
}

/// Deletes the resources and actions that no permission has.
pub fn delete_unused_words(db: &mut Db) -> Result<()> {
    let has_resource = exists(permissions::table.filter(permissions::resource_id.eq(resources::id)));
    db.execute(diesel::delete(resources::table.filter(not(has_resource))))?;
    let has_action = exists(permissions::table.filter(permissions::action_id.eq(actions::id)));
    db.execute(diesel::delete(actions::table.filter(not(has_action))))?;
    Ok(())
}

pub fn permissions_on(db: &mut Db, resources: &[Id]) -> Result<Vec<Permission>> {
    db.load_in_chunks(resources, |resources| {
        permissions::table.filter(permissions::resource_id.eq_any(resources)).order(permissions::key)
    })
}

pub fn permissions_to(db: &mut Db, action: Id) -> Result<Vec<Permission>> {
    db.load(permissions::table.filter(permissions::action_id.eq(action)).order(permissions::key))
}

/// Each module with its number of permissions, by name, and last the permissions that have none.
pub fn modules(db: &mut Db) -> Result<Vec<(Option<String>, i64)>> {
    let text = "SELECT module, COUNT(*) FROM permissions GROUP BY module ORDER BY module NULLS LAST";
    db.load(Sql::prepared(db.dialect(), text).query::<(Nullable<Text>, BigInt)>())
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
    db.load_in_chunks(organizations, |ids| projects::table.filter(projects::organization_id.eq_any(ids)))
}

pub fn memberships_of(db: &mut Db, users: &[Id]) -> Result<Vec<Member>> {
    db.load_in_chunks(users, |ids| memberships::table.filter(memberships::user_id.eq_any(ids))).map(by_key)
}

/// Deletes those of these accounts that have no membership and administer nothing. It must see every tenant's members,
/// so it ends the transaction's confinement.
pub fn delete_idle_accounts(db: &mut Db, ids: &[Id], also_with_password: bool) -> Result<()> {
    if ids.is_empty() {
        return Ok(());
    }
    db.lift_tenant_restriction()?;
    lock::accounts(db, ids)?;
    let is_member = exists(memberships::table.filter(memberships::user_id.eq(users::id)));
    let is_unwanted = users::password_hash.is_null().or(also_with_password.into_sql::<Bool>());
    let idle = users::table.filter(not(is_member).and(not(users::instance_admin)).and(is_unwanted));
    db.execute_in_chunks(ids, |ids| diesel::delete(idle.filter(users::id.eq_any(ids))))
}

/// Whether there is no organization, user, profile, template or application permission.
pub fn is_empty(db: &mut Db) -> Result<bool> {
    let has_anything = exists(organizations::table.select(organizations::id))
        .or(exists(users::table.select(users::id)))
        .or(exists(profiles::table.select(profiles::id)))
        .or(exists(role_templates::table.select(role_templates::id)));
    Ok(db.first(diesel::select(not(has_anything)))?.unwrap_or(false) && !has_permissions(db)?)
}

/// Whether the catalog has a permission that is not built in.
pub fn has_permissions(db: &mut Db) -> Result<bool> {
    let own = permissions::table.filter(permissions::id.ne_all(Privilege::ALL.iter().map(|&it| it as Id)));
    Ok(db.first(diesel::select(exists(own)))?.unwrap_or(false))
}

/// Lets PostgreSQL plan for the rows that an import brought, without waiting for its background analysis.
pub fn refresh_statistics(db: &mut Db) -> Result<()> {
    if !db.is_postgres() {
        return Ok(());
    }
    db.script(
        "ANALYZE (SKIP_LOCKED) permissions, permission_closure, permission_sets, permission_set_items, users, organizations, \
         memberships, projects, teams, team_closure, team_members, roles, user_role_assignments, team_role_assignments, \
         direct_grants",
    )
}

/// For each organization with an assignment or a grant that names one of `permissions`, each of those that it names.
pub fn organizations_giving(db: &mut Db, permissions: &[Id]) -> Result<Vec<(OrgId, Id)>> {
    let is_wanted = db.dialect().is_one_of("permission_id", ":permissions");
    let [to_user, to_team] = ["user_role_assignments", "team_role_assignments"].map(|table| {
        format!("(SELECT 1 FROM {table} WHERE organization_id = role.organization_id AND role_id = role.id LIMIT 1) IS NOT NULL")
    });
    let text = format!(
        "SELECT role.organization_id, permission_id FROM permission_set_items AS listed
         JOIN roles AS role ON role.permission_set_id = listed.permission_set_id WHERE {is_wanted} AND ({to_user} OR {to_team})
         UNION SELECT organization_id, permission_id FROM direct_grants WHERE {is_wanted}"
    );
    let values = [("permissions", Bind::list(permissions.iter().copied()))];
    db.load(Sql::once(db.dialect(), &text).with::<(BigInt, BigInt)>(&values))
}
