use std::borrow::Cow;

use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};
use grantbook_support::collation::sort_key;

use super::{
    Edited, Global, Kind, Listed, LoadAll, NO_ORGANIZATION, Named, Order, Row, Stored, date, folded, ids, search,
};
use crate::{Db, Id, RowKey, Time, schema::profiles};

/// A kind of user.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = profiles)]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct Profile {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub key: String,
    pub key_folded: String,
    pub label: String,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
    pub sort_key: String,
}

impl Row for Profile {
    const KIND: Kind = Kind::Profile;
    type Namespace = Global;

    fn key(&self) -> RowKey {
        RowKey::global(self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        db.load_in_chunks(keys, |keys| profiles::table.filter(profiles::id.eq_any(ids(keys))))
    }
}

impl Stored for Profile {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(profiles::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        db.execute_in_chunks(keys, |keys| diesel::delete(profiles::table.filter(profiles::id.eq_any(ids(keys)))))
    }
}

impl Edited for Profile {
    fn touch(&mut self, now: Time) {
        self.key_folded = fold(&self.key);
        self.search = search([Some(&self.key), Some(&self.label)]);
        self.sort_key = sort_key(&self.label);
        date(&mut self.created_at, &mut self.updated_at, now);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self))?;
        Ok(())
    }
}

impl Named for Profile {
    const HAS_NAME: &str = "item.key_folded = :name";

    fn comparable(name: &str) -> Cow<'_, str> {
        folded(name)
    }

    fn unique_name(&self) -> &str {
        &self.key_folded
    }

    fn named(db: &mut Db, _: Global, names: &[&str]) -> Result<Vec<Self>> {
        match names {
            [name] => db.load(profiles::table.filter(profiles::key_folded.eq(name))),
            _ => db.load_in_chunks(names, |names| profiles::table.filter(profiles::key_folded.eq_any(names))),
        }
    }
}

impl LoadAll for Profile {
    fn all_in(db: &mut Db, _: Global) -> Result<Vec<Self>> {
        db.load(profiles::table.order(profiles::key_folded))
    }
}

impl Listed for Profile {
    const TABLE: &str = "profiles";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Name;
}
