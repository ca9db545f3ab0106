//! How rows are identified and dated.

use std::fmt;

use chrono::{DateTime, Utc};
use diesel::{
    backend::Backend,
    deserialize::{self, FromSql, FromSqlRow},
    expression::AsExpression,
    serialize::{self, Output, ToSql},
    sql_types::BigInt,
};

/// A row's id: unique in its table if the table is global, and otherwise unique in its organization.
pub type Id = i64;

/// Microseconds since 1970 in UTC.
pub type Time = i64;

pub fn now() -> Time {
    Utc::now().timestamp_micros()
}

pub fn date(time: Time) -> DateTime<Utc> {
    DateTime::from_timestamp_micros(time).unwrap_or_default()
}

/// The time in RFC 3339, with all of its digits.
pub fn timestamp(time: Time) -> String {
    date(time).to_rfc3339_opts(chrono::SecondsFormat::AutoSi, true)
}

/// An organization's id. It has a type of its own so that it cannot trade places with another id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, AsExpression, FromSqlRow)]
#[diesel(sql_type = BigInt)]
pub struct OrgId(pub Id);

impl OrgId {
    /// Stands where a row belongs to the instance and to no organization.
    pub const INSTANCE: Self = Self(0);
}

impl fmt::Display for OrgId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl<B: Backend> ToSql<BigInt, B> for OrgId
where
    i64: ToSql<BigInt, B>,
{
    fn to_sql<'a>(&'a self, out: &mut Output<'a, '_, B>) -> serialize::Result {
        self.0.to_sql(out)
    }
}

impl<B: Backend> FromSql<BigInt, B> for OrgId
where
    i64: FromSql<BigInt, B>,
{
    fn from_sql(value: B::RawValue<'_>) -> deserialize::Result<Self> {
        i64::from_sql(value).map(Self)
    }
}

/// All that it takes to find a row in its table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RowKey {
    pub organization: OrgId,
    pub id: Id,
}

impl RowKey {
    pub fn new(organization: OrgId, id: Id) -> Self {
        Self { organization, id }
    }

    pub fn global(id: Id) -> Self {
        Self::new(OrgId::INSTANCE, id)
    }

    /// The key of the organization's own row.
    pub fn of(organization: OrgId) -> Self {
        Self::new(organization, organization.0)
    }
}

pub const SECOND: Time = 1_000_000;
