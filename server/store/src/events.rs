//! The audit entries of all streams in one order. An entry gets its position only once it is committed, so a reader who
//! has seen one position can never be passed by a lower one. Each stream's entries keep their order.

use diesel::sql_types::{BigInt, Bool};
use grantbook_shared::Result;
use grantbook_support::fair_semaphore::{Priority, QuotaKey};

use crate::{
    Db, OrgId, RowKey, Store, Time, WriteOptions,
    audit::AuditEntry,
    lock,
    rows::Row,
    sql::{Dialect, PerDialect, Sql},
};

/// How many entries get their positions in one statement.
const BATCH: usize = 10_000;

/// Gives positions to the entries that are committed by now. SQLite has one writer, and does that as it writes them.
pub async fn publish(store: &Store) -> Result<()> {
    static HAS_PENDING: PerDialect =
        PerDialect::new(|_| "SELECT (SELECT id FROM pending_events ORDER BY id LIMIT 1) IS NOT NULL".to_owned());
    let has_pending = |db: &mut Db| db.first(HAS_PENDING.of(Dialect::Postgres).query::<Bool>());
    if store.is_embedded() || store.look_up(has_pending).await? != Some(true) {
        return Ok(());
    }
    let options = WriteOptions::brief(QuotaKey::Instance, Priority::Urgent);
    while store.write(options.clone(), |db| db.transaction(publish_batch)).await? {}
    Ok(())
}

/// Returns whether more may be waiting.
fn publish_batch(db: &mut Db) -> Result<bool> {
    lock::events(db)?;
    let text = format!(
        "WITH taken AS (DELETE FROM pending_events WHERE id = ANY(ARRAY(SELECT id FROM pending_events ORDER BY id LIMIT {BATCH}))
                        RETURNING id, organization_id, sequence)
         INSERT INTO events SELECT (SELECT COALESCE(MAX(position), 0) FROM events) + ROW_NUMBER() OVER (ORDER BY id),
             organization_id, sequence FROM taken"
    );
    Ok(db.execute(Sql::once(Dialect::Postgres, &text).query::<()>())? == BATCH)
}

/// The position before the first event that is kept, and that of the last one. Positions have no gaps.
#[derive(Clone, Copy, Default)]
pub struct EventRange {
    pub start: i64,
    pub end: i64,
}

pub fn range(db: &mut Db) -> Result<EventRange> {
    static SQL: PerDialect = PerDialect::new(|_| {
        "SELECT COALESCE((SELECT MIN(position) FROM events), 1) - 1, COALESCE((SELECT MAX(position) FROM events), 0)"
            .to_owned()
    });
    let (start, end) = db.first(SQL.of(db.dialect()).query::<(BigInt, BigInt)>())?.unwrap_or_default();
    Ok(EventRange { start, end })
}

/// The entries after a position, each with its own. Call it within a snapshot.
pub fn after(db: &mut Db, position: i64, limit: usize) -> Result<Vec<(i64, AuditEntry)>> {
    static SQL: PerDialect = PerDialect::new(|_| {
        "SELECT position, organization_id, sequence FROM events WHERE position > :after AND position <= :last"
            .to_owned()
    });
    let values = [("after", position.into()), ("last", position.saturating_add(limit as i64).into())];
    let places: Vec<(i64, OrgId, i64)> = db.load(SQL.of(db.dialect()).with::<(BigInt, BigInt, BigInt)>(&values))?;
    let positions = places.into_iter().map(|(position, stream, sequence)| (RowKey::new(stream, sequence), position));
    let positions = std::collections::BTreeMap::from_iter(positions);
    let entries = AuditEntry::load(db, &Vec::from_iter(positions.keys().copied()))?;
    let mut events =
        Vec::from_iter(entries.into_iter().filter_map(|entry| Some((*positions.get(&entry.key())?, entry))));
    events.sort_by_key(|&(position, _)| position);
    Ok(events)
}

/// The position before the first event of this time or later, or else the last position.
pub fn position_before(db: &mut Db, time: Time) -> Result<i64> {
    let entry = db.dialect().look_up(
        "audit_entries AS entry",
        "entry",
        "entry.organization_id = events.organization_id AND entry.sequence = events.sequence",
    );
    // A slow change can commit long after its time, so the search goes by position.
    let text =
        format!("SELECT position - 1 FROM events {entry} WHERE entry.created_at >= :time ORDER BY position LIMIT 1");
    match db.first(Sql::once(db.dialect(), &text).with::<BigInt>(&[("time", time.into())]))? {
        Some(position) => Ok(position),
        None => Ok(range(db)?.end),
    }
}
