use std::borrow::Cow;

use diesel::prelude::*;
use grantbook_shared::{Privilege, Result};

use super::{
    Action, Edited, Global, GlobalRow, Kind, Listed, LoadAll, NO_ORGANIZATION, Named, Order, Resource, Row, Stored,
    date, exact, ids, search,
};
use crate::{Db, Id, RowKey, Time, schema::permissions, sql::Among};

/// An action on a resource.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = permissions)]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct Permission {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub key: String,
    pub resource_id: Id,
    pub action_id: Id,
    pub description: Option<String>,
    pub module: Option<String>,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
}

impl Permission {
    pub fn is_built_in(&self) -> bool {
        self.id <= Privilege::ALL.len() as Id
    }

    /// The one that is this action on this resource, or else the one whose key is the action's name.
    pub fn of_action(db: &mut Db, resource: &str, name: &str) -> Result<Option<Self>> {
        if let Some((resource, action)) = Resource::find(db, resource)?.zip(Action::find(db, name)?) {
            let is_it = permissions::resource_id.eq(resource.id).and(permissions::action_id.eq(action.id));
            if let Some(permission) = db.first(permissions::table.filter(is_it))? {
                return Ok(Some(permission));
            }
        }
        Self::find(db, name)
    }
}

impl Row for Permission {
    const KIND: Kind = Kind::Permission;
    type Namespace = Global;

    fn key(&self) -> RowKey {
        RowKey::global(self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| permissions::table.filter(Among::global(dialect, keys)))
    }
}

impl Stored for Permission {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(permissions::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        db.execute_in_chunks(keys, |keys| diesel::delete(permissions::table.filter(permissions::id.eq_any(ids(keys)))))
    }
}

impl Edited for Permission {
    fn touch(&mut self, now: Time) {
        self.search = search([Some(&self.key), self.description.as_ref(), self.module.as_ref()]);
        date(&mut self.created_at, &mut self.updated_at, now);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self))?;
        Ok(())
    }
}

impl Named for Permission {
    const HAS_NAME: &str = "item.key = :name";

    fn comparable(name: &str) -> Cow<'_, str> {
        exact(name)
    }

    fn unique_name(&self) -> &str {
        &self.key
    }

    fn named(db: &mut Db, _: Global, names: &[&str]) -> Result<Vec<Self>> {
        match names {
            [name] => db.load(permissions::table.filter(permissions::key.eq(name))),
            _ => db.load_in_chunks(names, |names| permissions::table.filter(permissions::key.eq_any(names))),
        }
    }
}

impl LoadAll for Permission {
    fn all_in(db: &mut Db, _: Global) -> Result<Vec<Self>> {
        db.load(permissions::table.order(permissions::key))
    }
}

impl Listed for Permission {
    const TABLE: &str = "permissions";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Text("item.key");
}
