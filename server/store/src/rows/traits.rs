//! What can be done with a row.

use std::{borrow::Cow, collections::HashMap, str::Lines};

use grantbook_shared::Result;

use super::{Kind, distinct};
use crate::{Db, Id, OrgId, RowKey, Time};

/// What a row's id and name are unique in: an organization, or [`Global`].
pub trait Namespace: Copy {
    fn key(self, id: Id) -> RowKey;
    fn of(key: RowKey) -> Self;
}

/// The namespace of what all tenants share.
#[derive(Clone, Copy)]
pub struct Global;

impl Namespace for Global {
    fn key(self, id: Id) -> RowKey {
        RowKey::global(id)
    }

    fn of(_: RowKey) -> Self {
        Self
    }
}

impl Namespace for OrgId {
    fn key(self, id: Id) -> RowKey {
        RowKey::new(self, id)
    }

    fn of(key: RowKey) -> Self {
        key.organization
    }
}

/// A row that can be found by its key.
pub trait Row: Clone + Send + Sync + 'static {
    const KIND: Kind;
    type Namespace: Namespace;

    fn key(&self) -> RowKey;

    /// Where a key can come back after its row was deleted, what tells the two rows apart.
    fn generation(&self) -> i64 {
        0
    }

    /// What stands for the key in ids and cursors.
    fn public_key(&self) -> RowKey {
        self.key()
    }

    /// The rows that exist, in any order.
    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>>;

    fn get(db: &mut Db, key: RowKey) -> Result<Option<Self>> {
        Ok(Self::load(db, &[key])?.into_iter().find(|row| row.key() == key))
    }

    fn by_id_in(
        db: &mut Db,
        namespace: Self::Namespace,
        ids: impl IntoIterator<Item = Id>,
    ) -> Result<HashMap<Id, Self>> {
        let keys = distinct(ids.into_iter().map(|id| namespace.key(id)));
        Ok(Self::load(db, &keys)?.into_iter().map(|row| (row.key().id, row)).collect())
    }
}

/// A row that can be written. Inserting into a global table ignores the row's `id`: the database picks one.
pub trait Stored: Row {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()>;
    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()>;
}

/// A row that changes over time.
pub trait Edited: Stored + PartialEq {
    /// Dates the row and recomputes its folded and search columns. Call it before each write.
    fn touch(&mut self, now: Time);
    fn update(&self, db: &mut Db) -> Result<()>;
}

/// A row with a unique name.
pub trait Named: Row {
    /// A condition for lists: the row `item` has the name `:name`.
    const HAS_NAME: &str;

    /// The form in which names of this kind are compared.
    fn comparable(name: &str) -> Cow<'_, str>;

    /// The row's name, in that form.
    fn unique_name(&self) -> &str;

    /// The names that it had before and still answers to, as they were written.
    fn former_names(&self) -> Lines<'_> {
        "".lines()
    }

    /// The rows whose `unique_name`, or a former name in that form, is one of `names`. One name deserves a query of its own: unlike that for a list, it
    /// stays prepared on SQLite.
    fn named(db: &mut Db, namespace: Self::Namespace, names: &[&str]) -> Result<Vec<Self>>;

    fn find_in(db: &mut Db, namespace: Self::Namespace, name: &str) -> Result<Option<Self>> {
        Ok(Self::named(db, namespace, &[&Self::comparable(name)])?.pop())
    }
}

/// A row of which there are few enough to read them all.
pub trait LoadAll: Named {
    /// In the order of their unique names.
    fn all_in(db: &mut Db, namespace: Self::Namespace) -> Result<Vec<Self>>;
}

/// A row that can be listed. All strings are SQL, in which the row is `item`.
pub trait Listed: Row {
    const TABLE: &str;
    /// The first half of its key.
    const ORGANIZATION: &str;
    const ID: &str = "item.id";
    const ORDER: Order;
    /// The folded text that a search looks in.
    const SEARCH: &str = "item.search";
}

/// [`OrgId::INSTANCE`] in SQL.
pub const NO_ORGANIZATION: &str = "CAST(0 AS BIGINT)";

/// The order of a list. Ties are broken by key.
#[derive(Clone, Copy)]
pub enum Order {
    /// By the name that is shown, as people sort.
    Name,
    /// Bytewise, for keys.
    Text(&'static str),
    Oldest,
    /// Ascending by a number that no two rows of the list share.
    Number(&'static str),
    /// Descending by this number.
    Newest(&'static str),
}
