use std::borrow::Cow;

use diesel::prelude::*;
use grantbook_shared::Result;

use super::{Global, Kind, Listed, NO_ORGANIZATION, Named, Order, Row, Stored, exact, ids};
use crate::{Db, Id, RowKey, Time, schema::permission_sets};

/// A set of permissions, which roles and templates share. Only a rename or a split changes it, and then also its hash.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable)]
#[diesel(table_name = permission_sets)]
#[diesel(treat_none_as_default_value = false)]
pub struct PermissionSet {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub hash: String,
    pub size: i64,
    pub created_at: Time,
}

impl PermissionSet {
    /// Above every stored id, so that a cursor with it lies behind its own row.
    const FROM_HASH: Id = 1 << 62;

    /// Tenants share sets, so a set's own number would tell one whether another had that set before.
    fn key_from_hash(&self) -> RowKey {
        let start = self.hash.get(..15).and_then(|digits| Id::from_str_radix(digits, 16).ok());
        RowKey::global(Self::FROM_HASH + start.unwrap_or_default())
    }

    /// The start of the hash that a public key was made from.
    pub fn hash_start(key: RowKey) -> Option<String> {
        (key.id >= Self::FROM_HASH).then(|| format!("{:015x}", key.id - Self::FROM_HASH))
    }
}

impl Row for PermissionSet {
    const KIND: Kind = Kind::PermissionSet;
    type Namespace = Global;

    fn key(&self) -> RowKey {
        RowKey::global(self.id)
    }

    fn public_key(&self) -> RowKey {
        self.key_from_hash()
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        db.load_in_chunks(keys, |keys| permission_sets::table.filter(permission_sets::id.eq_any(ids(keys))))
    }
}

impl Stored for PermissionSet {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(permission_sets::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        db.execute_in_chunks(keys, |keys| {
            diesel::delete(permission_sets::table.filter(permission_sets::id.eq_any(ids(keys))))
        })
    }
}

impl Named for PermissionSet {
    const HAS_NAME: &str = "item.hash = :name";

    fn comparable(name: &str) -> Cow<'_, str> {
        exact(name)
    }

    fn unique_name(&self) -> &str {
        &self.hash
    }

    fn named(db: &mut Db, _: Global, names: &[&str]) -> Result<Vec<Self>> {
        match names {
            [name] => db.load(permission_sets::table.filter(permission_sets::hash.eq(name))),
            _ => db.load_in_chunks(names, |names| permission_sets::table.filter(permission_sets::hash.eq_any(names))),
        }
    }
}

impl Listed for PermissionSet {
    const TABLE: &str = "permission_sets";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Text("item.hash");
    const SEARCH: &str = "item.hash";
}
