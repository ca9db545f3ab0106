//! Deletes old audit entries and history, in transactions so short that nobody waits long for one.

use std::{collections::BTreeMap, time::Duration};

use diesel::prelude::*;
use grantbook_shared::Result;
use grantbook_support::fair_semaphore::{Priority, QuotaKey};

use crate::{
    Db, OrgId, SECOND, Store, Time, WriteOptions, audit, events, history,
    schema::{milestones, security_events},
    sql::{Dialect, Sql},
};

const BATCH: usize = 2_000;
const INTERVAL: Duration = Duration::from_secs(60 * 60);

pub async fn keep_deleting(store: Store, days: u16) {
    loop {
        if let Err(error) = delete_before(&store, crate::now() - Time::from(days) * 24 * 60 * 60 * SECOND).await {
            tracing::warn!(cause = error.message, "cannot delete old audit entries and history");
        }
        tokio::time::sleep(INTERVAL).await;
    }
}

/// Deletes what is from before `cutoff`. Each stream keeps its newest entry, from which its numbers go on.
async fn delete_before(store: &Store, cutoff: Time) -> Result<()> {
    // History must not be asked about once any of it is gone.
    edit_log_in_steps(store, move |db| {
        let start = milestones::table.find(history::START).filter(milestones::created_at.lt(cutoff));
        db.execute(diesel::update(start).set(milestones::created_at.eq(cutoff)))?;
        db.execute(diesel::delete(security_events::table.filter(security_events::last_at.lt(cutoff)))).map(|_| false)
    })
    .await?;
    for table in history::tables() {
        edit_log_in_steps(store, move |db| {
            // On SQLite the oldest versions come first, so its one writer need not look at the others.
            let old = match db.dialect() {
                Dialect::Sqlite => {
                    format!("valid_to < {cutoff} AND rowid < (SELECT MIN(rowid) FROM {table}) + {BATCH}")
                }
                Dialect::Postgres => format!("valid_to < {cutoff}"),
            };
            delete_batch(db, &table, &old)
        })
        .await?;
    }
    edit_log_in_steps(store, move |db| delete_requests_and_reviews(db, cutoff)).await?;
    events::publish(store).await?;
    edit_log_in_steps(store, move |db| delete_entries(db, cutoff)).await
}

/// Runs `step` in one transaction after another, for as long as it returns true. It may edit the audit log.
pub async fn edit_log_in_steps(
    store: &Store,
    step: impl Fn(&mut Db) -> Result<bool> + Clone + Send + Sync + 'static,
) -> Result<()> {
    loop {
        let (options, step) = (WriteOptions::brief(QuotaKey::Instance, Priority::Background), step.clone());
        if !store.write(options, move |db| audit::editing(db, &step)).await? {
            return Ok(());
        }
    }
}

/// Deletes some of the rows that meet a condition. Returns whether there were any.
pub(crate) fn delete_batch(db: &mut Db, table: &str, condition: &str) -> Result<bool> {
    let row = if db.is_postgres() { "ctid" } else { "rowid" };
    let is_chosen = db.dialect().is_in(row, &format!("SELECT {row} FROM {table} WHERE {condition} LIMIT {BATCH}"));
    Ok(db.execute(Sql::once(db.dialect(), &format!("DELETE FROM {table} WHERE {is_chosen}")).query::<()>())? > 0)
}

/// Deletes some of the requests that were closed, and of the reviews that were finished, before `cutoff`.
fn delete_requests_and_reviews(db: &mut Db, cutoff: Time) -> Result<bool> {
    let old_items = format!(
        "(organization_id, review_id) IN (SELECT organization_id, id FROM reviews WHERE finished_at < {cutoff})"
    );
    // A review's items go first, since it may have too many for one step.
    for (table, is_old) in [
        ("access_requests", format!("closed_at < {cutoff}")),
        ("review_items", old_items),
        ("reviews", format!("finished_at < {cutoff}")),
    ] {
        let text = format!(
            "DELETE FROM {table} WHERE (organization_id, id) IN (SELECT organization_id, id FROM {table} WHERE {is_old} LIMIT {BATCH})"
        );
        if db.execute(Sql::once(db.dialect(), &text).query::<()>())? > 0 {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Deletes the oldest events with their entries. The newest event stays, so that positions go on from it.
fn delete_entries(db: &mut Db, cutoff: Time) -> Result<bool> {
    let range = events::range(db)?;
    let oldest = events::after(db, range.start, BATCH)?;
    let old = oldest.iter().take_while(|(position, entry)| entry.created_at < cutoff && *position < range.end);
    let Some((last, _)) = old.clone().last() else { return Ok(false) };
    let streams: BTreeMap<OrgId, i64> = old.map(|(_, entry)| (entry.organization_id, entry.sequence)).collect();
    let entries = Sql::prepared(
        db.dialect(),
        "DELETE FROM audit_entries WHERE organization_id = :stream AND sequence <= :sequence
           AND sequence < (SELECT MAX(sequence) FROM audit_entries WHERE organization_id = :stream)",
    );
    for (stream, sequence) in streams {
        db.execute(entries.with::<()>(&[("stream", stream.into()), ("sequence", sequence.into())]))?;
    }
    let events = Sql::once(db.dialect(), "DELETE FROM events WHERE position <= :last");
    db.execute(events.with::<()>(&[("last", (*last).into())])).map(|_| true)
}
