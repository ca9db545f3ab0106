use diesel::prelude::*;
use grantbook_shared::Result;

use super::{Global, Kind, Listed, NO_ORGANIZATION, Order, Row, Stored, ids};
use crate::{Db, Id, RowKey, Time, schema::implications};

/// That whoever has one permission has another too.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable)]
#[diesel(table_name = implications)]
#[diesel(treat_none_as_default_value = false)]
pub struct Implication {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub permission_id: Id,
    pub implied_id: Id,
    pub created_at: Time,
}

impl Row for Implication {
    const KIND: Kind = Kind::Implication;
    type Namespace = Global;

    fn key(&self) -> RowKey {
        RowKey::global(self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        db.load_in_chunks(keys, |keys| implications::table.filter(implications::id.eq_any(ids(keys))))
    }
}

impl Stored for Implication {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(implications::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        db.execute_in_chunks(keys, |keys| {
            diesel::delete(implications::table.filter(implications::id.eq_any(ids(keys))))
        })
    }
}

impl Listed for Implication {
    const TABLE: &str = "implications";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Oldest;
    const SEARCH: &str = "
        COALESCE((SELECT search FROM permissions WHERE id = item.permission_id) || ' ', '')
        || COALESCE((SELECT search FROM permissions WHERE id = item.implied_id) || ' ', '')";
}
