//! The versions of rows that have ended. The triggers of migration 0007 write them, dated by the change that ends them.
//!
//! A version holds from the time of the change that began it until just before that of the change that ended it.

pub mod changed;
pub mod periods;

mod past_copy;
mod schema;

use diesel::{
    prelude::*,
    sql_types::{BigInt, Text},
};
use grantbook_shared::{Result, name::fold};

pub use self::past_copy::PastCopy;
use crate::{
    Db, OrgId, RowKey, SECOND, Time,
    rows::{Listed, Named, Organization},
    schema::{milestones, organizations},
    sql::{Dialect, PerDialect, Sql, Values},
};

/// The tables with the column `organization_id` whose rows have versions.
pub(crate) const TENANT_TABLES: [&str; 8] = [
    "memberships",
    "projects",
    "teams",
    "roles",
    "team_members",
    "user_role_assignments",
    "team_role_assignments",
    "direct_grants",
];
const CATALOG_TABLES: [&str; 3] = ["permissions", "implications", "profiles"];
/// The milestone from which history is whole.
pub(crate) const START: &str = "history";
/// An expression for when a version began.
const VERSION_START: &str = "COALESCE(valid_from, created_at)";
/// By so much, the clocks of two servers may differ.
const CLOCK_SKEW: Time = 60 * SECOND;

/// The names of all tables of history.
pub(crate) fn tables() -> impl Iterator<Item = String> {
    let others = ["organizations", "users", "permission_set_items", "former_ids"];
    TENANT_TABLES.into_iter().chain(CATALOG_TABLES).chain(others).map(|table| format!("{table}_history"))
}

/// The earliest time that can be asked about.
pub fn start(db: &mut Db) -> Result<Time> {
    Ok(db.first(milestones::table.find(START).select(milestones::created_at))?.unwrap_or(Time::MAX))
}

/// The time of a change that follows one of the time `latest`, which a server with a faster clock may have made.
/// A time that is far ahead is a mistake, and must not spread.
pub fn change_time(clock: Time, latest: Time) -> Time {
    if (clock..clock + CLOCK_SKEW).contains(&latest) { latest + 1 } else { clock }
}

/// Tells the triggers the time of this transaction's change. On PostgreSQL, `known` may be the one that they have already.
pub fn begin_change(db: &mut Db, time: Time, known: Option<Time>) -> Result<()> {
    static SQL: PerDialect = PerDialect::new(|_| "INSERT INTO current_change VALUES (:time, FALSE)".to_owned());
    match db.dialect() {
        Dialect::Sqlite => db.execute(SQL.of(Dialect::Sqlite).with::<()>(&[("time", time.into())])).map(drop),
        Dialect::Postgres if known == Some(time) => Ok(()),
        Dialect::Postgres => db.script(&format!("SET LOCAL grantbook.change_time = '{time}'")),
    }
}

/// Call it last in a transaction that called [`begin_change`].
pub fn end_change(db: &mut Db) -> Result<()> {
    static SQL: PerDialect = PerDialect::new(|_| "DELETE FROM current_change".to_owned());
    if db.is_postgres() { Ok(()) } else { db.execute(SQL.of(Dialect::Sqlite).query::<()>()).map(drop) }
}

/// Has rows that were just inserted with an earlier `created_at` hold only from `now` on.
pub fn set_valid_from<R: Listed>(db: &mut Db, keys: &[RowKey], now: Time) -> Result<()> {
    for keys in keys.chunks(crate::sql::WRITE_CHUNK) {
        let mut values = Values::default();
        let is_meant = values.has_key(db.dialect(), R::ORGANIZATION, R::ID, keys);
        let text = format!("UPDATE {} AS item SET valid_from = {} WHERE {is_meant}", R::TABLE, values.add("now", now));
        db.execute(Sql::once(db.dialect(), &text).with::<()>(values.as_slice()))?;
    }
    Ok(())
}

/// A query for `columns` of the versions that held at any moment from `:from` to `:to` and meet `filter`, and then for their
/// `valid_from` and `valid_to`.
pub(crate) fn versions(table: &str, columns: &str, filter: &str) -> String {
    let wanted = format!("{filter} AND {VERSION_START} <= :to");
    format!(
        "SELECT {columns}, {VERSION_START} AS valid_from, {} AS valid_to FROM {table} WHERE {wanted}
         UNION ALL SELECT {columns}, {VERSION_START}, valid_to FROM {table}_history WHERE {wanted} AND valid_to > :from",
        Time::MAX
    )
}

/// A query for the items that meet `filter`, of the permission sets that exist or once did.
pub(crate) fn set_items(filter: &str) -> String {
    let select = |table| format!("SELECT permission_set_id, permission_id FROM {table} WHERE {filter}");
    format!("{} UNION ALL {}", select("permission_set_items"), select("permission_set_items_history"))
}

/// The organization that answered to a slug at `time`. If none did, it is the one that does now, or else that did last.
pub fn organization_called(db: &mut Db, slug: &str, time: Time) -> Result<Option<OrgId>> {
    let text =
        versions("organizations", &schema::columns("organizations")?, "(slug_folded = :slug OR former_slugs <> '')");
    let slug = fold(slug);
    let values = [("slug", slug.as_str().into()), ("from", 0.into()), ("to", Time::MAX.into())];
    let mut all: Vec<(Organization, Time, Time)> =
        db.load(Sql::once(db.dialect(), &text).with::<(organizations::SqlType, BigInt, BigInt)>(&values))?;
    all.retain(|(row, ..)| row.slug_folded == slug || row.former_names().any(|former| fold(former) == slug));
    let best = all.into_iter().max_by_key(|&(_, from, to)| ((from..to).contains(&time), to));
    Ok(best.map(|(row, ..)| OrgId(row.id)))
}

/// The key, folded username and folded email of each member who has gone, with the time at which they last did.
pub fn departures(db: &mut Db, organization: OrgId) -> Result<Vec<(String, Time)>> {
    let text = ["user_key", "username_folded", "email_folded"].map(|name| {
        format!(
            "SELECT {name}, MAX(valid_to) FROM memberships_history AS past WHERE organization_id = :organization AND {name} IS NOT NULL
             AND NOT EXISTS (SELECT 1 FROM memberships WHERE organization_id = :organization AND user_id = past.user_id)
             GROUP BY {name}"
        )
    });
    let values = [("organization", organization.into())];
    db.load(Sql::once(db.dialect(), &text.join(" UNION ALL ")).with::<(Text, BigInt)>(&values))
}
