//! Permission sets, which all roles with the same content share, and the permissions that a profile allows.

use std::collections::BTreeMap;

use diesel::{
    prelude::*,
    sql_types::{BigInt, Text},
};
use grantbook_shared::{Code, Result};
use sha2::{Digest, Sha256};

use super::{
    Db, Id, Time, lock,
    rows::PermissionSet,
    schema::{permission_set_items, permission_sets, profile_permissions},
    sql::{self, Sql},
};

/// Permission ids by key.
pub type Permissions = BTreeMap<String, Id>;

/// The id of the set with exactly these permissions, which is stored if it is new.
/// The set cannot be swept away before the transaction ends.
pub fn intern(db: &mut Db, permissions: &Permissions, now: Time) -> Result<Id> {
    let keys: Vec<&str> = permissions.keys().map(String::as_str).collect();
    let hash = hex::encode(Sha256::digest(keys.join(",")));
    let hold = if db.is_postgres() { " FOR KEY SHARE" } else { "" };
    let find = Sql::reusable(&format!("SELECT id FROM permission_sets WHERE hash = ?1{hold}"));
    let row = PermissionSet { id: 0, hash, size: permissions.len() as i64, created_at: now };
    let mut ours = false;
    // Another tenant may store the same set, and a sweep remove it again, between any two of these statements.
    for _ in 0..8 {
        if let Some(id) = db.first::<Id, _>(find.with::<BigInt>(&[row.hash.as_str().into()]))? {
            if ours {
                insert_items(db, id, permissions)?;
            }
            return Ok(id);
        }
        ours = db.execute(diesel::insert_into(permission_sets::table).values(&row).on_conflict_do_nothing())? == 1;
    }
    Err(Code::Unavailable.because("Other changes kept getting in the way. Try again."))
}

#[derive(Insertable)]
#[diesel(table_name = permission_set_items, treat_none_as_default_value = false)]
struct Item {
    permission_set_id: Id,
    permission_id: Id,
}

fn insert_items(db: &mut Db, permission_set_id: Id, permissions: &Permissions) -> Result<()> {
    let items: Vec<Item> =
        permissions.values().map(|&permission_id| Item { permission_set_id, permission_id }).collect();
    for chunk in items.chunks(sql::INSERT_CHUNK) {
        db.execute(diesel::insert_into(permission_set_items::table).values(chunk))?;
    }
    Ok(())
}

pub fn items(db: &mut Db, set: Id) -> Result<Permissions> {
    listed(db, "permission_set_items", "permission_set_id", set)
}

pub fn allowed_by(db: &mut Db, profile: Id) -> Result<Permissions> {
    listed(db, "profile_permissions", "profile_id", profile)
}

fn listed(db: &mut Db, table: &str, owner: &str, id: Id) -> Result<Permissions> {
    let statement = Sql::reusable(&format!(
        "SELECT p.key, p.id FROM {table} l JOIN permissions p ON p.id = l.permission_id WHERE l.{owner} = ?1"
    ));
    Ok(db.load::<(String, Id), _>(statement.with::<(Text, BigInt)>(&[id.into()]))?.into_iter().collect())
}

#[derive(Insertable)]
#[diesel(table_name = profile_permissions, treat_none_as_default_value = false)]
struct Allowance {
    profile_id: Id,
    permission_id: Id,
}

/// Replaces what a profile allows.
pub fn allow(db: &mut Db, profile_id: Id, permissions: &Permissions) -> Result<()> {
    db.execute(diesel::delete(profile_permissions::table.filter(profile_permissions::profile_id.eq(profile_id))))?;
    let rows: Vec<_> = permissions.values().map(|&permission_id| Allowance { profile_id, permission_id }).collect();
    for chunk in rows.chunks(sql::INSERT_CHUNK) {
        db.execute(diesel::insert_into(profile_permissions::table).values(chunk))?;
    }
    Ok(())
}

const UNUSED: &str = "NOT EXISTS (SELECT 1 FROM roles r WHERE r.permission_set_id = permission_sets.id) \
    AND NOT EXISTS (SELECT 1 FROM role_templates t WHERE t.permission_set_id = permission_sets.id)";

/// The sets that nothing uses: among `candidates`, or among all.
fn unused(db: &mut Db, candidates: Option<&[Id]>) -> Result<Vec<Id>> {
    let among = candidates.map(|ids| format!(" AND id IN ({})", sql::numbers(ids))).unwrap_or_default();
    db.load(Sql::once(&format!("SELECT id FROM permission_sets WHERE {UNUSED}{among}")).with::<BigInt>(&[]))
}

/// Deletes the sets that nothing uses. It runs after the change that released them has committed: two tenants
/// that drop the last two uses at once would each still see the other's, and locking a shared set for a whole
/// change would make tenants wait for each other.
pub fn sweep(db: &mut Db, candidates: Option<&[Id]>) -> Result<()> {
    for id in unused(db, candidates)? {
        db.transaction(true, |db| {
            lock::share_instance(db)?;
            lock::permission_set(db, id)?;
            db.script(&format!("DELETE FROM permission_sets WHERE id = {id} AND {UNUSED}"))
        })?;
    }
    Ok(())
}

/// What sharing saves.
#[derive(Clone, Debug, Queryable)]
pub struct Sharing {
    pub roles: i64,
    pub sets: i64,
    pub stored_items: i64,
    pub items_without_sharing: i64,
}

/// Counts over one organization's roles, or over all roles and templates and every stored set.
pub fn sharing(db: &mut Db, organization: Option<super::OrgId>) -> Result<Sharing> {
    let (users, stored) = match organization {
        Some(id) => (
            format!("SELECT permission_set_id FROM roles WHERE organization_id = {id}"),
            "WHERE id IN (SELECT permission_set_id FROM uses)",
        ),
        None => {
            ("SELECT permission_set_id FROM roles UNION ALL SELECT permission_set_id FROM role_templates".into(), "")
        }
    };
    let statement = Sql::once(&format!(
        "WITH uses AS ({users}) SELECT (SELECT COUNT(*) FROM uses), COUNT(*), CAST(COALESCE(SUM(size), 0) AS BIGINT), \
         (SELECT CAST(COALESCE(SUM(s.size), 0) AS BIGINT) FROM uses JOIN permission_sets s ON s.id = permission_set_id) \
         FROM permission_sets {stored}"
    ));
    let counts = db.first(statement.with::<(BigInt, BigInt, BigInt, BigInt)>(&[]))?;
    counts.ok_or_else(|| super::failure::Fault::Other.refusal())
}
