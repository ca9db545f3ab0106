//! The rows of the tables, and what can be done with any of them.

use std::{borrow::Cow, collections::HashMap};

use grantbook_shared::{Result, name::fold};

use super::{Db, Id, OrgId, RowKey, Time};

/// Declares a struct that is a whole row of `$table`, in the order of its columns.
macro_rules! row {
    ($(#[$meta:meta])* $name:ident in $table:ident $key:tt { $($fields:tt)* }) => {
        #[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
        #[diesel(table_name = $table, primary_key $key, treat_none_as_null = true, treat_none_as_default_value = false)]
        $(#[$meta])*
        pub struct $name { $($fields)* }
    };
}

/// Implements [`Row`] and [`Stored`] for a table that is keyed by `id` alone, or by organization and `$id`.
macro_rules! stored {
    ($name:ident in $table:ident, global, |$row:ident| $key:expr) => {
        stored!(@ $name, $table, |$row| $key, |keys, _| $table::id.eq_any(keys.iter().map(|key| key.id)));
    };
    ($name:ident in $table:ident, global, shown as $public:ident) => {
        stored!(@ $name, $table, |row| RowKey::global(row.id), |keys, _| $table::id.eq_any(keys.iter().map(|key| key.id)); $public);
    };
    ($name:ident in $table:ident, global) => {
        stored!($name in $table, global, |row| RowKey::global(row.id));
    };
    ($name:ident in $table:ident, by $id:ident $(, reborn at $born:ident)?) => {
        stored!(@ $name, $table, |row| RowKey::new(row.organization_id, row.$id), |keys, dialect| {
            sql::Among::new(dialect, stringify!($id), keys)
        } $(, $born)?);
    };
    (@ $name:ident, $table:ident, |$row:ident| $key:expr, |$keys:ident, $dialect:pat_param| $among:expr $(, $born:ident)? $(; $public:ident)?) => {
        impl Row for $name {
            const KIND: Kind = Kind::$name;

            fn key(&self) -> RowKey {
                let $row = self;
                $key
            }

            $(fn generation(&self) -> i64 {
                self.$born
            })?

            $(fn public_key(&self) -> RowKey {
                self.$public()
            })?

            fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
                let $dialect = db.dialect();
                let mut rows = Vec::with_capacity(keys.len());
                for $keys in keys.chunks(sql::LIST_CHUNK) {
                    rows.extend(db.load::<Self, _>($table::table.filter($among))?);
                }
                Ok(rows)
            }
        }

        impl Stored for $name {
            fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
                for chunk in rows.chunks(sql::WRITE_CHUNK) {
                    db.execute(diesel::insert_into($table::table).values(chunk))?;
                }
                Ok(())
            }

            fn update(&self, db: &mut Db) -> Result<()> {
                db.execute(diesel::update(self).set(self)).map(drop)
            }

            fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
                let $dialect = db.dialect();
                for $keys in keys.chunks(sql::LIST_CHUNK) {
                    db.execute(diesel::delete($table::table.filter($among)))?;
                }
                Ok(())
            }
        }
    };
}

/// Implements [`Named`] by a unique column, whose names are either `exact` or `folded`.
macro_rules! named {
    ($name:ident in $table:ident by $column:ident, $comparison:ident $(, within $organization:ident)?) => {
        impl Named for $name {
            const HAS_NAME: &str = concat!("item.", stringify!($column), " = :name");

            fn comparable(name: &str) -> std::borrow::Cow<'_, str> {
                super::$comparison(name)
            }

            fn unique_name(&self) -> &str {
                &self.$column
            }

            fn named(db: &mut Db, _organization: OrgId, names: &[&str]) -> Result<Vec<Self>> {
                let all = $table::table $(.filter($table::$organization.eq(_organization)))?;
                // Unlike a list, this stays prepared on SQLite.
                if let [name] = names {
                    return db.load(all.filter($table::$column.eq(name)));
                }
                let mut rows = Vec::new();
                for chunk in names.chunks(sql::LIST_CHUNK) {
                    rows.extend(db.load::<Self, _>(all.filter($table::$column.eq_any(chunk)))?);
                }
                Ok(rows)
            }
        }
    };
}

/// Implements [`Edited`]. The body fills the columns that derive from others.
macro_rules! edited {
    ($name:ident, |$row:ident| $derive:block) => {
        impl Edited for $name {
            fn touch(&mut self, now: Time) {
                let $row = self;
                $derive
                $row.updated_at = now;
                if $row.created_at == 0 {
                    $row.created_at = now;
                }
            }
        }
    };
}

mod account;
mod catalog;
mod index;
mod kind;
mod listed;
mod tenant;

pub use self::{account::*, catalog::*, index::Index, kind::Kind, listed::*, tenant::*};

/// A row that can be found by its key.
pub trait Row: Clone + Send + Sync + 'static {
    const KIND: Kind;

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

    /// The rows with these ids in one organization, by id.
    fn by_id(db: &mut Db, organization: OrgId, ids: impl IntoIterator<Item = Id>) -> Result<HashMap<Id, Self>> {
        let keys = distinct(ids.into_iter().map(|id| RowKey::new(organization, id)));
        Ok(Self::load(db, &keys)?.into_iter().map(|row| (row.key().id, row)).collect())
    }
}

/// A row that can be written. Inserting into a global table ignores the row's `id`: the database picks one.
pub trait Stored: Row {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()>;
    fn update(&self, db: &mut Db) -> Result<()>;
    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()>;
}

/// A row that changes over time.
pub trait Edited: Stored + PartialEq {
    /// Dates the row and recomputes its folded and search columns. Call it before each write.
    fn touch(&mut self, now: Time);
}

/// A row with a unique name. Global tables ignore `organization`.
pub trait Named: Row {
    /// A condition for lists: the row `item` has the name `:name`.
    const HAS_NAME: &str;

    /// The form in which names of this kind are compared.
    fn comparable(name: &str) -> Cow<'_, str>;

    /// The row's name, in that form.
    fn unique_name(&self) -> &str;

    /// The rows whose `unique_name` is one of `names`.
    fn named(db: &mut Db, organization: OrgId, names: &[&str]) -> Result<Vec<Self>>;

    fn find(db: &mut Db, organization: OrgId, name: &str) -> Result<Option<Self>> {
        Ok(Self::named(db, organization, &[&Self::comparable(name)])?.pop())
    }

    fn require(db: &mut Db, organization: OrgId, name: &str) -> Result<Self> {
        Self::find(db, organization, name)?.ok_or_else(|| Self::KIND.missing(name))
    }
}

fn exact(name: &str) -> Cow<'_, str> {
    super::sql::storable(name)
}

fn folded(name: &str) -> Cow<'_, str> {
    exact(&fold(name)).into_owned().into()
}

/// The text that a row is searched by.
pub fn search<'a>(texts: impl IntoIterator<Item = Option<&'a String>>) -> String {
    let mut folded: Vec<String> = texts.into_iter().flatten().map(|text| fold(text)).collect();
    folded.dedup();
    folded.join(" ")
}

/// `items` sorted, each once.
pub fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}
