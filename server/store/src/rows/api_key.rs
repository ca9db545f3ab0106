use std::borrow::Cow;

use diesel::prelude::*;
use grantbook_shared::{Result, input::ApiKeyLevel};

use super::{Edited, Global, Kind, Listed, Named, Order, Row, Stored, date, exact, ids, search};
use crate::{Db, Id, OrgId, RowKey, Time, schema::api_keys};

/// A credential for a program. It is found by the hash of its secret.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = api_keys)]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct ApiKey {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub organization_id: Option<OrgId>,
    pub name: String,
    /// Read it by [`Self::level`].
    pub admin: bool,
    pub secret_hash: String,
    /// The last characters of the secret.
    pub hint: String,
    pub owner_id: Option<Id>,
    pub parent_id: Option<Id>,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
    pub expires_at: Option<Time>,
    #[diesel(skip_update)]
    pub last_used_at: Option<Time>,
    /// Read it by [`Self::level`].
    pub scim: bool,
    /// Its first owner, if it has another now. They know its secret, so it ends with either.
    pub first_owner_id: Option<Id>,
    /// The instance administrator who made it, or made the key that made it. They know its secret.
    pub administrator_id: Option<Id>,
    pub read_only: bool,
}

impl ApiKey {
    /// The `administrator_id` of a key whose administrator is none any more.
    pub const FORMER_ADMINISTRATOR: Id = 0;

    pub fn has_expired(&self, now: Time) -> bool {
        self.expires_at.is_some_and(|end| end <= now)
    }

    /// A key that is yet to be named and stored.
    pub fn with_level(level: ApiKeyLevel) -> Self {
        Self { admin: level == ApiKeyLevel::Admin, scim: level == ApiKeyLevel::Scim, ..Self::default() }
    }

    pub fn level(&self) -> ApiKeyLevel {
        LevelColumns { admin: self.admin, scim: self.scim }.into()
    }
}

/// The two columns in which a key's level is stored.
#[derive(Queryable)]
pub struct LevelColumns {
    admin: bool,
    scim: bool,
}

impl From<LevelColumns> for ApiKeyLevel {
    fn from(columns: LevelColumns) -> Self {
        match (columns.admin, columns.scim) {
            (true, _) => Self::Admin,
            (false, true) => Self::Scim,
            (false, false) => Self::Check,
        }
    }
}

impl Row for ApiKey {
    const KIND: Kind = Kind::ApiKey;
    type Namespace = Global;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id.unwrap_or(OrgId::INSTANCE), self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        db.load_in_chunks(keys, |keys| api_keys::table.filter(api_keys::id.eq_any(ids(keys))))
    }
}

impl Stored for ApiKey {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(api_keys::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        db.execute_in_chunks(keys, |keys| diesel::delete(api_keys::table.filter(api_keys::id.eq_any(ids(keys)))))
    }
}

impl Edited for ApiKey {
    fn touch(&mut self, now: Time) {
        self.search = search([Some(&self.name), Some(&self.hint)]);
        date(&mut self.created_at, &mut self.updated_at, now);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self))?;
        Ok(())
    }
}

impl Named for ApiKey {
    const HAS_NAME: &str = "item.secret_hash = :name";

    fn comparable(name: &str) -> Cow<'_, str> {
        exact(name)
    }

    fn unique_name(&self) -> &str {
        &self.secret_hash
    }

    fn named(db: &mut Db, _: Global, names: &[&str]) -> Result<Vec<Self>> {
        match names {
            [name] => db.load(api_keys::table.filter(api_keys::secret_hash.eq(name))),
            _ => db.load_in_chunks(names, |names| api_keys::table.filter(api_keys::secret_hash.eq_any(names))),
        }
    }
}

impl Listed for ApiKey {
    const TABLE: &str = "api_keys";
    const ORGANIZATION: &str = "COALESCE(item.organization_id, 0)";
    const ORDER: Order = Order::Oldest;
}
