use std::borrow::Cow;

use diesel::prelude::*;
use grantbook_shared::Result;

use super::{Global, Kind, Listed, NO_ORGANIZATION, Named, Order, Row, Stored, exact, ids};
use crate::{Db, Id, RowKey, Time, schema::resources};

/// What permissions are about.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable)]
#[diesel(table_name = resources)]
#[diesel(treat_none_as_default_value = false)]
pub struct Resource {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub name: String,
    pub search: String,
    pub created_at: Time,
}

impl Row for Resource {
    const KIND: Kind = Kind::Resource;
    type Namespace = Global;

    fn key(&self) -> RowKey {
        RowKey::global(self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        db.load_in_chunks(keys, |keys| resources::table.filter(resources::id.eq_any(ids(keys))))
    }
}

impl Stored for Resource {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(resources::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        db.execute_in_chunks(keys, |keys| diesel::delete(resources::table.filter(resources::id.eq_any(ids(keys)))))
    }
}

impl Named for Resource {
    const HAS_NAME: &str = "item.name = :name";

    fn comparable(name: &str) -> Cow<'_, str> {
        exact(name)
    }

    fn unique_name(&self) -> &str {
        &self.name
    }

    fn named(db: &mut Db, _: Global, names: &[&str]) -> Result<Vec<Self>> {
        match names {
            [name] => db.load(resources::table.filter(resources::name.eq(name))),
            _ => db.load_in_chunks(names, |names| resources::table.filter(resources::name.eq_any(names))),
        }
    }
}

impl Listed for Resource {
    const TABLE: &str = "resources";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Text("item.name");
}
