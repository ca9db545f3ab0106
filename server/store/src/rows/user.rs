use std::borrow::Cow;

use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};
use grantbook_support::collation::sort_key;

use super::{
    Edited, Global, Kind, Listed, LoadAll, NO_ORGANIZATION, Named, Order, Row, Stored, date, exact, folded, ids, search,
};
use crate::{Db, Id, RowKey, Time, schema::users, sql::Among};

/// An account.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = users)]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct User {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub key: String,
    pub email: Option<String>,
    pub email_folded: Option<String>,
    pub name: Option<String>,
    pub active: bool,
    pub instance_admin: bool,
    pub password_hash: Option<String>,
    pub active_profile_id: Option<Id>,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
    pub sort_key: String,
}

impl User {
    /// Whether somebody can sign in to it: it is one of the application's, or has a password.
    pub fn is_claimed(&self) -> bool {
        !grantbook_shared::name::is_generated(&self.key) || self.password_hash.is_some()
    }

    /// [`Self::is_claimed`] as a condition on a row of `users`.
    pub fn is_claimed_sql() -> String {
        let prefix = grantbook_shared::name::GENERATED_KEY_PREFIX;
        format!("(substr(key, 1, {}) <> '{prefix}' OR password_hash IS NOT NULL)", prefix.len())
    }

    /// The first `count` of those whose key comes after `key`.
    pub fn after(db: &mut Db, key: &str, count: usize) -> Result<Vec<Self>> {
        db.load(users::table.filter(users::key.gt(key)).order(users::key).limit(count as i64))
    }

    pub fn with_emails(db: &mut Db, emails: &[&str]) -> Result<Vec<Self>> {
        let emails: Vec<Cow<str>> = emails.iter().map(|email| folded(email)).collect();
        db.load_in_chunks(&emails, |emails| users::table.filter(users::email_folded.eq_any(emails)))
    }
}

impl Row for User {
    const KIND: Kind = Kind::User;
    type Namespace = Global;

    fn key(&self) -> RowKey {
        RowKey::global(self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| users::table.filter(Among::global(dialect, keys)))
    }
}

impl Stored for User {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(users::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        db.execute_in_chunks(keys, |keys| diesel::delete(users::table.filter(users::id.eq_any(ids(keys)))))
    }
}

impl Edited for User {
    fn touch(&mut self, now: Time) {
        self.email_folded = self.email.as_deref().map(fold);
        self.search = search([Some(&self.key), self.name.as_ref(), self.email.as_ref()]);
        self.sort_key = sort_key(self.name.as_ref().unwrap_or(&self.key));
        date(&mut self.created_at, &mut self.updated_at, now);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self))?;
        Ok(())
    }
}

impl Named for User {
    const HAS_NAME: &str = "item.key = :name";

    fn comparable(name: &str) -> Cow<'_, str> {
        exact(name)
    }

    fn unique_name(&self) -> &str {
        &self.key
    }

    fn named(db: &mut Db, _: Global, names: &[&str]) -> Result<Vec<Self>> {
        match names {
            [name] => db.load(users::table.filter(users::key.eq(name))),
            _ => db.load_in_chunks(names, |names| users::table.filter(users::key.eq_any(names))),
        }
    }
}

impl LoadAll for User {
    fn all_in(db: &mut Db, _: Global) -> Result<Vec<Self>> {
        db.load(users::table.order(users::key))
    }
}

impl Listed for User {
    const TABLE: &str = "users";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Text("item.key");
}
