use std::{borrow::Cow, str::Lines};

use diesel::prelude::*;
use grantbook_shared::{Result, v2::Privilege};

use super::{
    Action, Edited, Global, GlobalRow, Kind, Listed, LoadAll, NO_ORGANIZATION, Named, Order, Resource, Row, Stored,
    date, exact, ids, search, with_renamed,
};
use crate::{
    Db, Id, RowKey, Time,
    former_names::{self, OutdatedKey},
    schema::permissions,
    sql::Among,
};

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
    /// One on each line.
    pub former_keys: String,
    /// It cannot be newly granted or listed.
    pub deprecated: bool,
    /// Only an instance caller can give it.
    pub restricted: bool,
}

impl Permission {
    pub fn is_built_in(&self) -> bool {
        Privilege::with_id(self.id).is_some()
    }

    /// The key by which it was found, if that is a former or a deprecated one.
    pub fn outdated_key(&self, given: &str) -> Option<OutdatedKey> {
        if self.former_names().any(|former| former == given) {
            return Some(OutdatedKey::Former(given.to_owned()));
        }
        self.deprecated.then(|| OutdatedKey::Deprecated(self.key.clone()))
    }

    /// The one that is this action on this resource, or whose former key was, or else the one whose key is the action's name.
    pub fn of_action(db: &mut Db, resource: &str, name: &str) -> Result<Option<Self>> {
        if let Some((resource, action)) = Resource::find(db, resource)?.zip(Action::find(db, name)?) {
            let is_it = permissions::resource_id.eq(resource.id).and(permissions::action_id.eq(action.id));
            if let Some(permission) = db.first(permissions::table.filter(is_it))? {
                return Ok(Some(permission));
            }
        }
        for former in ['.', ':'].map(|separator| format!("{resource}{separator}{name}")) {
            if let Some(renamed) = Self::find(db, &former)?.filter(|permission| permission.key != former) {
                return Ok(Some(renamed));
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
        let former = Some(&self.former_keys).filter(|keys| !keys.is_empty());
        self.search = search([Some(&self.key), self.description.as_ref(), self.module.as_ref(), former]);
        date(&mut self.created_at, &mut self.updated_at, now);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self))?;
        Ok(())
    }
}

impl Named for Permission {
    const HAS_NAME: &str = "item.id IN (SELECT id FROM permissions WHERE key = :name
        UNION ALL SELECT permission_id FROM former_permission_keys WHERE name = :name)";

    fn comparable(name: &str) -> Cow<'_, str> {
        exact(name)
    }

    fn unique_name(&self) -> &str {
        &self.key
    }

    fn former_names(&self) -> Lines<'_> {
        self.former_keys.lines()
    }

    fn named(db: &mut Db, _: Global, names: &[&str]) -> Result<Vec<Self>> {
        let found = match names {
            [name] => db.load(permissions::table.filter(permissions::key.eq(name))),
            _ => db.load_in_chunks(names, |names| permissions::table.filter(permissions::key.eq_any(names))),
        }?;
        with_renamed(db, Global, found, names, former_names::permissions)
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
