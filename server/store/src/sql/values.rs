//! The values of placeholders.

use std::borrow::Cow;

use diesel::{
    serialize::{self, IsNull, Output, ToSql},
    sql_types::Text,
    sqlite::Sqlite,
};
use serde_json::json;

use super::Dialect;
use crate::{Id, OrgId, RowKey};

#[derive(Clone, Debug)]
pub enum Bind<'a> {
    Number(Option<i64>),
    Text(Option<Cow<'a, str>>),
    List(Numbers),
}

/// An array to PostgreSQL, and JSON to SQLite.
#[derive(Clone, Debug)]
pub struct Numbers(pub Vec<i64>);

impl ToSql<Text, Sqlite> for Numbers {
    fn to_sql<'a>(&'a self, out: &mut Output<'a, '_, Sqlite>) -> serialize::Result {
        out.set_value(serde_json::to_string(&self.0)?);
        Ok(IsNull::No)
    }
}

impl Bind<'_> {
    /// For [`Dialect::keys`].
    pub fn keys(keys: &[RowKey]) -> Self {
        let objects = keys.iter().map(|key| json!({ "organization_id": key.organization.0, "id": key.id }));
        serde_json::Value::from_iter(objects).to_string().into()
    }

    pub fn organizations(ids: &[OrgId]) -> Self {
        Self::list(ids.iter().map(|id| id.0))
    }

    pub fn list(numbers: impl IntoIterator<Item = Id>) -> Self {
        Self::List(Numbers(numbers.into_iter().collect()))
    }
}

impl From<i64> for Bind<'_> {
    fn from(number: i64) -> Self {
        Self::Number(Some(number))
    }
}

impl From<Option<i64>> for Bind<'_> {
    fn from(number: Option<i64>) -> Self {
        Self::Number(number)
    }
}

impl From<OrgId> for Bind<'_> {
    fn from(organization: OrgId) -> Self {
        organization.0.into()
    }
}

impl<'a> From<Option<&'a str>> for Bind<'a> {
    fn from(text: Option<&'a str>) -> Self {
        Self::Text(text.map(storable))
    }
}

impl<'a> From<&'a str> for Bind<'a> {
    fn from(text: &'a str) -> Self {
        Some(text).into()
    }
}

impl From<String> for Bind<'_> {
    fn from(text: String) -> Self {
        Self::Text(Some(storable(&text).into_owned().into()))
    }
}

/// PostgreSQL refuses NUL in text. No stored name has any control character, so another one finds as little.
pub fn storable(text: &str) -> Cow<'_, str> {
    if text.contains('\0') { text.replace('\0', "\u{1}").into() } else { text.into() }
}

/// The values of a statement that is put together piece by piece.
#[derive(Clone, Default)]
pub struct Values(Vec<(Cow<'static, str>, Bind<'static>)>);

impl Values {
    /// Returns the value's placeholder.
    pub fn add(&mut self, name: impl Into<Cow<'static, str>>, value: impl Into<Bind<'static>>) -> String {
        let name = name.into();
        debug_assert!(self.0.iter().all(|(taken, _)| *taken != name), ":{name} has a value already");
        let placeholder = format!(":{name}");
        self.0.push((name, value.into()));
        placeholder
    }

    /// A condition: `column` is one of `ids`. For a single one, an index can also give the order.
    pub fn is_one_of(&mut self, dialect: Dialect, column: &str, name: &'static str, ids: Vec<Id>) -> String {
        match ids[..] {
            [only] => format!("{column} = {}", self.add(name, only)),
            _ => dialect.is_one_of(column, &self.add(name, Bind::list(ids))),
        }
    }

    /// A condition: the two columns hold one of `keys`. Keys of one organization get a form that is quicker to plan.
    pub fn has_key(&mut self, dialect: Dialect, organization_column: &str, id_column: &str, keys: &[RowKey]) -> String {
        match keys {
            [first, others @ ..] if others.iter().all(|key| key.organization == first.organization) => {
                let organization = self.add("key_organization", first.organization);
                let has_id = self.is_one_of(dialect, id_column, "key_ids", keys.iter().map(|key| key.id).collect());
                format!("{organization_column} = {organization} AND {has_id}")
            }
            _ => format!(
                "({organization_column}, {id_column}) IN ({})",
                dialect.keys(&self.add("keys", Bind::keys(keys)))
            ),
        }
    }

    pub fn as_slice(&self) -> &[(Cow<'static, str>, Bind<'static>)] {
        &self.0
    }
}
