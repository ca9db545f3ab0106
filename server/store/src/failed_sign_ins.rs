//! Counts of failed sign-ins, each under a name and with a date.

use diesel::prelude::*;
use grantbook_shared::Result;

use crate::{
    Db, Time,
    schema::sign_in_attempts::{attempts, created_at, login_hash, table},
};

/// A count and its date, or zeros if it is from before `since`.
pub fn count(db: &mut Db, name: &str, since: Time) -> Result<(i64, Time)> {
    let query = table.find(name).filter(created_at.ge(since)).select((attempts, created_at));
    Ok(db.first(query)?.unwrap_or_default())
}

/// Adds one to a count. A new one gets the date `now`.
pub fn add(db: &mut Db, name: &str, now: Time) -> Result<()> {
    let first = diesel::insert_into(table).values((login_hash.eq(name), attempts.eq(1), created_at.eq(now)));
    db.execute(first.on_conflict(login_hash).do_update().set(attempts.eq(attempts + 1))).map(drop)
}

pub fn date(db: &mut Db, name: &str, now: Time) -> Result<()> {
    db.execute(diesel::update(table.find(name)).set(created_at.eq(now))).map(drop)
}

pub fn forget_before(db: &mut Db, time: Time) -> Result<()> {
    db.execute(diesel::delete(table.filter(created_at.lt(time)))).map(drop)
}

/// Forgets the counts whose names are `start`, or that and a space and more.
pub fn forget(db: &mut Db, start: &str) -> Result<()> {
    db.execute(diesel::delete(table.filter(login_hash.ge(start).and(login_hash.lt(format!("{start}!")))))).map(drop)
}
