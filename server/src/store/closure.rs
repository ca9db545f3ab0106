//! Implications and their transitive closure.

use std::collections::HashMap;

use diesel::{
    prelude::*,
    sql_types::{BigInt, Text},
};
use grantbook_shared::Result;

use super::{
    Db, Id,
    rows::Implication,
    schema::{implications, permission_closure},
    sql::{self, Sql},
};

/// That `permission_id` leads to `implied_id`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Queryable, Insertable)]
#[diesel(table_name = permission_closure, treat_none_as_default_value = false)]
pub struct Pair {
    pub permission_id: Id,
    pub implied_id: Id,
}

pub fn implications(db: &mut Db) -> Result<Vec<Implication>> {
    db.load(implications::table.order(implications::id))
}

/// The keys that each permission implies directly, in any order.
pub fn implied_keys(db: &mut Db) -> Result<HashMap<Id, Vec<String>>> {
    let statement =
        Sql::once("SELECT e.permission_id, p.key FROM implications e JOIN permissions p ON p.id = e.implied_id");
    let mut implied: HashMap<Id, Vec<String>> = HashMap::new();
    for (permission, key) in db.load(statement.with::<(BigInt, Text)>(&[]))? {
        implied.entry(permission).or_default().push(key);
    }
    Ok(implied)
}

/// The direct implications on any way to one of `permissions`.
pub fn implications_toward(db: &mut Db, permissions: &[Id]) -> Result<Vec<Pair>> {
    let statement = Sql::once(&format!(
        "SELECT permission_id, implied_id FROM implications WHERE implied_id IN \
         (SELECT permission_id FROM permission_closure WHERE implied_id IN ({})) ORDER BY id",
        sql::numbers(permissions)
    ));
    db.load(statement.with::<(BigInt, BigInt)>(&[]))
}

/// Replaces the closure's rows for `permissions`.
pub fn replace(db: &mut Db, permissions: &[Id], pairs: &[Pair]) -> Result<()> {
    for chunk in permissions.chunks(sql::LIST_CHUNK) {
        db.execute(diesel::delete(permission_closure::table.filter(permission_closure::permission_id.eq_any(chunk))))?;
    }
    for chunk in pairs.chunks(sql::INSERT_CHUNK) {
        db.execute(diesel::insert_into(permission_closure::table).values(chunk))?;
    }
    Ok(())
}

/// Something that confers permissions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum PermissionSource {
    Set(Id),
    Permission(Id),
}

/// The id and key of each permission that each bundle confers, implied ones included. There may be repeats.
pub fn expand(db: &mut Db, sources: &[PermissionSource]) -> Result<Vec<(PermissionSource, Id, String)>> {
    let (mut sets, mut permissions, mut found) = (Vec::new(), Vec::new(), Vec::new());
    for source in sources {
        match *source {
            PermissionSource::Set(id) => sets.push(id),
            PermissionSource::Permission(id) => permissions.push(id),
        }
    }
    let through_items = "permission_set_items i JOIN permission_closure c ON c.permission_id = i.permission_id";
    for (ids, source, from, owner) in [
        (sets, PermissionSource::Set as fn(Id) -> PermissionSource, through_items, "i.permission_set_id"),
        (permissions, PermissionSource::Permission, "permission_closure c", "c.permission_id"),
    ] {
        for chunk in ids.chunks(sql::LIST_CHUNK) {
            let statement = Sql::once(&format!(
                "SELECT {owner}, p.id, p.key FROM {from} JOIN permissions p ON p.id = c.implied_id WHERE {owner} IN ({})",
                sql::numbers(chunk)
            ));
            let rows: Vec<(Id, Id, String)> = db.load(statement.with::<(BigInt, BigInt, Text)>(&[]))?;
            found.extend(rows.into_iter().map(|(owner, id, key)| (source(owner), id, key)));
        }
    }
    Ok(found)
}
