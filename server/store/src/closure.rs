//! Implications and their transitive closure.

use std::collections::HashMap;

use diesel::prelude::*;
use grantbook_shared::Result;

use crate::{
    Db, Id,
    rows::{Implication, distinct},
    schema::{implications, permission_closure, permission_set_items, permissions},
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
    let query = implications::table
        .inner_join(permissions::table.on(permissions::id.eq(implications::implied_id)))
        .select((implications::permission_id, permissions::key));
    let mut implied: HashMap<Id, Vec<String>> = HashMap::new();
    for (permission, key) in db.load(query)? {
        implied.entry(permission).or_default().push(key);
    }
    Ok(implied)
}

/// The direct implications on any way to one of `permissions`.
pub fn implications_toward(db: &mut Db, permissions: &[Id]) -> Result<Vec<Pair>> {
    let edges: Vec<(Id, Pair)> = db.load_in_chunks(permissions, |goals| {
        let on_the_way = permission_closure::table
            .filter(permission_closure::implied_id.eq_any(goals))
            .select(permission_closure::permission_id);
        implications::table
            .filter(implications::implied_id.eq_any(on_the_way))
            .select((implications::id, (implications::permission_id, implications::implied_id)))
    })?;
    Ok(distinct(edges).into_iter().map(|(_, pair)| pair).collect())
}

/// These permissions and all that imply one of them, at any depth.
pub fn leading_to(db: &mut Db, permissions: &[Id]) -> Result<Vec<Id>> {
    use permission_closure::{implied_id, permission_id, table};
    db.load_in_chunks(permissions, |ids| table.filter(implied_id.eq_any(ids)).select(permission_id)).map(distinct)
}

/// Each of these permissions with itself, and with each that implies it at any depth.
pub fn pairs_toward(db: &mut Db, permissions: &[Id]) -> Result<Vec<Pair>> {
    db.load_in_chunks(permissions, |ids| permission_closure::table.filter(permission_closure::implied_id.eq_any(ids)))
}

/// Replaces the closure's rows for `permissions`.
pub fn replace(db: &mut Db, permissions: &[Id], pairs: &[Pair]) -> Result<()> {
    db.execute_in_chunks(permissions, |ids| {
        diesel::delete(permission_closure::table.filter(permission_closure::permission_id.eq_any(ids)))
    })?;
    db.execute_in_chunks(pairs, |pairs| diesel::insert_into(permission_closure::table).values(pairs))
}

/// Something that confers permissions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum PermissionSource {
    Set(Id),
    Permission(Id),
}

/// A permission that a set or another permission confers.
pub struct Conferred {
    pub source: PermissionSource,
    /// The permission that the source names.
    pub listed: Id,
    pub permission: Id,
    pub key: String,
}

/// So many sets are expanded at once, where there may be thousands of large ones.
const SETS_AT_ONCE: usize = 50;

/// Hands `visit` all that each source confers, implied permissions included. There may be repeats.
pub fn visit_conferred(db: &mut Db, sources: &[PermissionSource], mut visit: impl FnMut(Conferred)) -> Result<()> {
    let (sets, single): (Vec<_>, Vec<_>) =
        sources.iter().partition(|source| matches!(source, PermissionSource::Set(_)));
    for batch in sets.chunks(SETS_AT_ONCE).chain([&single[..]]) {
        expand(db, batch)?.into_iter().for_each(&mut visit);
    }
    Ok(())
}

fn expand(db: &mut Db, sources: &[PermissionSource]) -> Result<Vec<Conferred>> {
    use self::{permission_closure as closure, permission_set_items as items};
    let mut sets = Vec::new();
    let mut single = Vec::new();
    for source in sources {
        match *source {
            PermissionSource::Set(id) => sets.push(id),
            PermissionSource::Permission(id) => single.push(id),
        }
    }
    let by_sets: Vec<(Id, Id, Id, String)> = db.load_in_chunks(&sets, |ids| {
        items::table
            .inner_join(closure::table.on(closure::permission_id.eq(items::permission_id)))
            .inner_join(permissions::table.on(permissions::id.eq(closure::implied_id)))
            .filter(items::permission_set_id.eq_any(ids))
            .select((items::permission_set_id, items::permission_id, permissions::id, permissions::key))
    })?;
    let by_permissions: Vec<(Id, Id, String)> = db.load_in_chunks(&single, |ids| {
        closure::table
            .inner_join(permissions::table.on(permissions::id.eq(closure::implied_id)))
            .filter(closure::permission_id.eq_any(ids))
            .select((closure::permission_id, permissions::id, permissions::key))
    })?;
    let mut all = Vec::new();
    for (set, listed, permission, key) in by_sets {
        all.push(Conferred { source: PermissionSource::Set(set), listed, permission, key });
    }
    for (id, permission, key) in by_permissions {
        all.push(Conferred { source: PermissionSource::Permission(id), listed: id, permission, key });
    }
    Ok(all)
}
