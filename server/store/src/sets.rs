//! Permission sets, which all roles with the same content share, and the permissions that a profile allows.

use std::{
    collections::{BTreeMap, HashMap},
    hash::{BuildHasher, RandomState},
};

use diesel::{
    dsl::{exists, not},
    prelude::*,
    sql_types::{BigInt, Text},
};
use grantbook_shared::{Code, Result};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::{
    Db, Id, Time, lock,
    rows::{PermissionSet, distinct},
    schema::{permission_set_items, permission_sets, permissions, profile_permissions, role_templates, roles},
    sql::{Bind, Dialect, Sql, WRITE_CHUNK},
    usage,
};

/// Permission ids by key.
pub type Permissions = BTreeMap<String, Id>;

fn hash(permissions: &Permissions) -> String {
    hash_of_sorted(&Vec::from_iter(permissions.keys().map(String::as_str)))
}

fn hash_of_sorted(keys: &[&str]) -> String {
    hex::encode(Sha256::digest(keys.join(",")))
}

/// Gives the sets that list one of `changed` the hashes of their keys as those are now. Every other writer must be locked out.
pub fn rehash(db: &mut Db, changed: &[Id]) -> Result<()> {
    let (list, rows) = match db.dialect() {
        Dialect::Sqlite => ("group_concat", "json_each(:rows)"),
        Dialect::Postgres => ("string_agg", "jsonb_array_elements(CAST(:rows AS jsonb))"),
    };
    let select = format!(
        "SELECT id, (SELECT {list}(CAST(permission_id AS text), ',') FROM permission_set_items WHERE permission_set_id = item.id)
         FROM permission_sets AS item WHERE {}",
        db.dialect().is_one_of("id", ":sets")
    );
    let update = format!(
        "UPDATE permission_sets SET hash = given.value ->> 1, size = CAST(given.value ->> 2 AS BIGINT) FROM {rows} AS given
         WHERE permission_sets.id = CAST(given.value ->> 0 AS BIGINT) AND hash <> given.value ->> 1"
    );
    let [select, update] = [select, update].map(|text| Sql::once(db.dialect(), &text));
    let keys = db.load::<(Id, String), _>(permissions::table.select((permissions::id, permissions::key)))?;
    let keys = HashMap::<Id, String>::from_iter(keys);
    for sets in usage::sets_listing(db, changed)?.chunks(WRITE_CHUNK) {
        let items: Vec<(Id, String)> =
            db.load(select.with::<(BigInt, Text)>(&[("sets", Bind::list(sets.iter().copied()))]))?;
        let rows = items.iter().map(|(set, ids)| {
            let keys = distinct(ids.split(',').filter_map(|id| keys.get(&id.parse().ok()?)).map(String::as_str));
            json!([set, hash_of_sorted(&keys), keys.len()])
        });
        db.execute(update.with::<()>(&[("rows", Value::from_iter(rows).to_string().into())]))?;
    }
    Ok(())
}

/// The id of the set with this hash, which cannot be swept away before the transaction ends.
fn hold(db: &mut Db, hash: &str) -> Result<Option<Id>> {
    let hold = if db.is_postgres() { " FOR KEY SHARE" } else { "" };
    let find = Sql::prepared(db.dialect(), &format!("SELECT id FROM permission_sets WHERE hash = :hash{hold}"));
    db.first(find.with::<BigInt>(&[("hash", hash.into())]))
}

/// The id of the set with exactly these permissions, which is stored if it is new.
pub fn intern(db: &mut Db, permissions: &Permissions, now: Time) -> Result<Id> {
    store(db, hash(permissions), permissions, now)
}

fn store(db: &mut Db, hash: String, permissions: &Permissions, now: Time) -> Result<Id> {
    let row = PermissionSet { id: 0, hash, size: permissions.len() as i64, created_at: now };
    let mut ours = false;
    // Another tenant may store the same set, and a sweep remove it again, between any two of these statements.
    for _ in 0..8 {
        if let Some(id) = hold(db, &row.hash)? {
            if ours {
                insert_items(db, id, permissions)?;
            }
            return Ok(id);
        }
        ours = db.execute(diesel::insert_into(permission_sets::table).values(&row).on_conflict_do_nothing())? == 1;
    }
    Err(Code::Unavailable.because("Other changes kept getting in the way. Try again."))
}

/// The new sets of a change beside which others run. On PostgreSQL, whoever stores the same hash waits until the first
/// has committed. So each is stored under a hash of its own, and gets its real one at the very end.
#[derive(Default)]
pub struct Provisional {
    /// By their real hashes, so that any two changes store those in the same order.
    sets: BTreeMap<String, Id>,
}

impl Provisional {
    /// Like [`intern`].
    pub fn intern(&mut self, db: &mut Db, permissions: &Permissions, now: Time) -> Result<Id> {
        if !db.is_postgres() {
            return intern(db, permissions, now);
        }
        let hash = hash(permissions);
        if let Some(&id) = self.sets.get(&hash) {
            return Ok(id);
        }
        if let Some(id) = hold(db, &hash)? {
            return Ok(id);
        }
        let id = store(db, format!("{hash} {}", RandomState::new().hash_one(())), permissions, now)?;
        self.sets.insert(hash, id);
        Ok(id)
    }

    /// Moves the roles to the real sets. Call it last before the commit.
    pub fn settle(self, db: &mut Db, now: Time) -> Result<()> {
        for (hash, id) in self.sets {
            if unused(db, Some(&[id]))?.is_empty() {
                let permissions = items(db, id)?;
                let real = store(db, hash, &permissions, now)?;
                let having = roles::table.filter(roles::permission_set_id.eq(id));
                db.execute(diesel::update(having).set(roles::permission_set_id.eq(real)))?;
            }
            db.execute(diesel::delete(permission_sets::table.find(id)))?;
        }
        Ok(())
    }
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
    db.execute_in_chunks(&items, |items| diesel::insert_into(permission_set_items::table).values(items))
}

pub fn items(db: &mut Db, set: Id) -> Result<Permissions> {
    let query = permission_set_items::table
        .inner_join(permissions::table.on(permissions::id.eq(permission_set_items::permission_id)))
        .filter(permission_set_items::permission_set_id.eq(set))
        .select((permissions::key, permissions::id));
    Ok(db.load::<(String, Id), _>(query)?.into_iter().collect())
}

pub fn allowed_by(db: &mut Db, profile: Id) -> Result<Permissions> {
    let query = profile_permissions::table
        .inner_join(permissions::table.on(permissions::id.eq(profile_permissions::permission_id)))
        .filter(profile_permissions::profile_id.eq(profile))
        .select((permissions::key, permissions::id));
    Ok(db.load::<(String, Id), _>(query)?.into_iter().collect())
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
    db.execute_in_chunks(&rows, |rows| diesel::insert_into(profile_permissions::table).values(rows))
}

/// That no role and no template has the set.
#[diesel::dsl::auto_type(no_type_alias)]
fn is_unused() -> _ {
    not(exists(roles::table.filter(roles::permission_set_id.eq(permission_sets::id))))
        .and(not(exists(role_templates::table.filter(role_templates::permission_set_id.eq(permission_sets::id)))))
}

/// The sets that nothing uses: among `candidates`, or among all.
fn unused(db: &mut Db, candidates: Option<&[Id]>) -> Result<Vec<Id>> {
    let all = || permission_sets::table.filter(is_unused()).select(permission_sets::id);
    match candidates {
        Some(candidates) => db.load_in_chunks(candidates, |ids| all().filter(permission_sets::id.eq_any(ids))),
        None => db.load(all()),
    }
}

/// Deletes those of the sets which a change has released that nothing uses, if that can be done within the change.
/// Returns the rest, for a [`sweep`] after its commit.
///
/// On PostgreSQL it cannot: two tenants that drop the last two uses at once would each still see the other's, and
/// locking a shared set for a whole change would make tenants wait for each other.
pub fn release(db: &mut Db, released: Vec<Id>) -> Result<Vec<Id>> {
    if db.is_postgres() { Ok(released) } else { delete_unused(db, &released).map(|()| Vec::new()) }
}

/// Deletes the sets that nothing uses, but for those that a running change has taken up.
pub fn sweep(db: &mut Db, candidates: Option<&[Id]>) -> Result<()> {
    for ids in unused(db, candidates)?.chunks(WRITE_CHUNK) {
        db.transaction(|db| {
            lock::share_instance(db)?;
            let idle = lock::idle_permission_sets(db, ids)?;
            delete_unused(db, &idle)
        })?;
    }
    Ok(())
}

fn delete_unused(db: &mut Db, ids: &[Id]) -> Result<()> {
    db.execute_in_chunks(ids, |ids| {
        diesel::delete(permission_sets::table.filter(permission_sets::id.eq_any(ids)).filter(is_unused()))
    })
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
    let (uses, is_counted) = match organization {
        Some(_) => (
            "SELECT permission_set_id FROM roles WHERE organization_id = :organization",
            "id IN (SELECT permission_set_id FROM uses)",
        ),
        None => ("SELECT permission_set_id FROM roles UNION ALL SELECT permission_set_id FROM role_templates", "TRUE"),
    };
    let text = format!(
        "WITH uses AS ({uses})
         SELECT
           (SELECT COUNT(*) FROM uses) AS roles,
           COUNT(*) AS sets,
           CAST(COALESCE(SUM(size), 0) AS BIGINT) AS stored_items,
           (SELECT CAST(COALESCE(SUM(used.size), 0) AS BIGINT)
            FROM uses JOIN permission_sets AS used ON used.id = uses.permission_set_id) AS items_without_sharing
         FROM permission_sets WHERE {is_counted}"
    );
    let values = [("organization", organization.map(|id| id.0).into())];
    let counts = db.first(Sql::once(db.dialect(), &text).with::<(BigInt, BigInt, BigInt, BigInt)>(&values))?;
    counts.ok_or_else(|| crate::connection::failure::Fault::Other.refusal())
}
