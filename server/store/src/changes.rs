//! Audit entries by the change that made them. Within one stream, those of one change follow each other and share a time
//! that no others have.

use std::{collections::HashMap, fmt};

use diesel::{
    prelude::*,
    sql_types::{BigInt, Nullable},
};
use grantbook_shared::Result;

use crate::{
    Db, OrgId, RowKey, Time,
    audit::{AuditEntry, Verb},
    listing::Listing,
    page::{self, Page, Position, Statements, TenantFilter, Window},
    rows::{Kind, Order, Row, distinct},
    schema::audit_entries,
    sql::{Bind, Sql},
};

/// A change's id. Its entries are found by its time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ChangeId {
    pub time: Time,
    /// Tells apart the changes of two organizations in the same microsecond.
    pub nonce: u32,
}

impl ChangeId {
    pub fn parse(id: &str) -> Option<Self> {
        let (time, nonce) = id.strip_prefix("chg_")?.split_at_checked(14)?;
        let parsed = Self { time: Time::from_str_radix(time, 16).ok()?, nonce: u32::from_str_radix(nonce, 16).ok()? };
        (parsed.to_string() == id).then_some(parsed)
    }
}

impl fmt::Display for ChangeId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "chg_{:014x}{:08x}", self.time, self.nonce)
    }
}

/// A change's first entry in the lowest of its streams that is above `after`.
pub fn first_entry(db: &mut Db, change: ChangeId, after: OrgId) -> Result<Option<AuditEntry>> {
    use audit_entries::{change_id, created_at, organization_id, sequence, table};
    let own =
        table.filter(created_at.eq(change.time).and(organization_id.gt(after)).and(change_id.eq(change.to_string())));
    db.first(own.order((created_at, organization_id, sequence)).limit(1))
}

/// One entry for each kind of subject and each action that a change has in one stream.
pub fn entry_of_each_kind(db: &mut Db, stream: OrgId, change: ChangeId) -> Result<Vec<AuditEntry>> {
    let text = "SELECT organization_id, MIN(sequence) FROM audit_entries 
                WHERE created_at = :time AND organization_id = :stream GROUP BY organization_id, subject_kind, action";
    let values = [("time", change.time.into()), ("stream", stream.into())];
    let keys: Vec<(OrgId, i64)> = db.load(Sql::once(db.dialect(), text).with::<(BigInt, BigInt)>(&values))?;
    AuditEntry::load(db, &Vec::from_iter(keys.into_iter().map(|(stream, sequence)| RowKey::new(stream, sequence))))
}

/// A change's entries of one kind in one stream, oldest first.
pub fn entries(db: &mut Db, stream: OrgId, change: ChangeId, kind: Kind) -> Result<Vec<AuditEntry>> {
    let own = audit_entries::table.filter(audit_entries::created_at.eq(change.time));
    let own = own.filter(audit_entries::organization_id.eq(stream).and(audit_entries::subject_kind.eq(kind.name())));
    let mut entries: Vec<AuditEntry> = db.load(own)?;
    entries.sort_by_key(|entry| entry.sequence);
    Ok(entries)
}

/// What one change wrote to one stream.
pub struct EntryGroup {
    /// The entry that says best what the change was.
    pub headline: AuditEntry,
    pub size: i64,
}

/// A page of the changes that have an entry in `log`, newest first. Call it within a snapshot.
pub fn page(
    db: &mut Db,
    mut log: Listing<AuditEntry>,
    tenants: Option<&TenantFilter>,
    window: &Window,
) -> Result<Page<EntryGroup>> {
    let mut groups = Page::default();
    let mut next = Window { first: Some(1), count: false, ..window.clone() };
    // Each step looks for one entry, and then skips all the others of its change.
    while let Some(first) = window.first {
        let found = page::load(db, &log, &[page::ROOT], tenants, &next)?.into_values().next();
        let Some((_, entry)) = found.and_then(|page| page.rows.into_iter().next()) else { break };
        if groups.rows.len() == first {
            groups.has_more = true;
            break;
        }
        let (start, group) = group_of(db, entry)?;
        let sort = if matches!(log.order, Order::Newest("item.sequence")) { start } else { group.headline.created_at };
        let position = Position { sort: sort.to_string(), key: RowKey::new(group.headline.organization_id, start) };
        next.after = Some(position.clone());
        groups.rows.push((position, group));
    }
    if window.count {
        log.order = Order::Newest("item.created_at");
        let statements = Statements::new(db.dialect(), &log, &[page::ROOT], tenants, window);
        let text = format!(
            "SELECT COUNT(*) FROM (SELECT DISTINCT sort, organization_id FROM ({}) AS entry) AS change",
            statements.whole()
        );
        groups.total =
            db.first(Sql::once(db.dialect(), &text).with::<BigInt>(statements.values.as_slice()))?.unwrap_or(0);
    }
    Ok(groups)
}

/// The number of the first entry of this one's change, and its group.
fn group_of(db: &mut Db, entry: AuditEntry) -> Result<(i64, EntryGroup)> {
    const OWN: &str = "FROM audit_entries WHERE created_at = :time AND organization_id = :stream";
    let values = [("time", entry.created_at.into()), ("stream", entry.organization_id.into())];
    // The whole order of the index is given, or PostgreSQL may go through the stream from its start.
    let end = |order| {
        format!(
            "(SELECT sequence {OWN} ORDER BY created_at {order}, organization_id {order}, sequence {order} LIMIT 1)"
        )
    };
    let ends = Sql::prepared(db.dialect(), &format!("SELECT {}, {}", end("ASC"), end("DESC")));
    let (first, last): (i64, i64) = db.first(ends.with::<(BigInt, BigInt)>(&values))?.unwrap_or_default();
    let (stream, mut headline) = (entry.organization_id, entry);
    if headline.sequence != first {
        headline = AuditEntry::get(db, RowKey::new(stream, first))?.unwrap_or(headline);
    }
    // A deletion comes after the links that go with it.
    if first < last && headline.action == Verb::Deleted.name() && headline.kind().is_some_and(Kind::is_link) {
        let text = "SELECT sequence FROM audit_entries
             WHERE organization_id = :stream AND sequence BETWEEN :first AND :last AND action = 'Deleted'
               AND subject_kind IN ('Member', 'Team', 'Role', 'Project') ORDER BY sequence LIMIT 1";
        let values = [("stream", stream.into()), ("first", first.into()), ("last", last.into())];
        if let Some(sequence) = db.first(Sql::prepared(db.dialect(), text).with::<BigInt>(&values))? {
            headline = AuditEntry::get(db, RowKey::new(stream, sequence))?.unwrap_or(headline);
        }
    }
    Ok((first, EntryGroup { headline, size: last - first + 1 }))
}

/// Whether one of a stream's newest entries is part of an undo of this change.
pub fn was_undone_recently(db: &mut Db, stream: OrgId, change: ChangeId) -> Result<bool> {
    use audit_entries::{organization_id, sequence, table, undoes};
    const NEWEST: i64 = 10_000;
    let last = crate::audit::last(db, stream)?.map_or(0, |(last, _)| last);
    let own =
        table.filter(organization_id.eq(stream).and(sequence.gt(last - NEWEST)).and(undoes.eq(change.to_string())));
    Ok(db.first::<i64, _>(own.select(sequence).limit(1))?.is_some())
}

/// An entry of the change that an organization had at this time.
pub fn entry_at(db: &mut Db, stream: OrgId, time: Time) -> Result<Option<AuditEntry>> {
    use audit_entries::{created_at, organization_id, sequence, table};
    let own = table.filter(created_at.eq(time).and(organization_id.eq(stream)));
    db.first(own.order((created_at, organization_id, sequence)).limit(1))
}

/// An entry of each change that an organization had at one of these times, by that time.
pub fn entries_at(db: &mut Db, stream: OrgId, times: &[Time]) -> Result<HashMap<Time, AuditEntry>> {
    let text = format!(
        "SELECT (SELECT sequence FROM audit_entries WHERE created_at = moment.id AND organization_id = moment.organization_id
                 ORDER BY created_at, organization_id, sequence LIMIT 1)
         FROM ({}) AS moment",
        db.dialect().keys(":moments")
    );
    let values = [("moments", Bind::keys(&distinct(times.iter().map(|&time| RowKey::new(stream, time)))))];
    let found: Vec<Option<i64>> = db.load(Sql::once(db.dialect(), &text).with::<Nullable<BigInt>>(&values))?;
    let entries = AuditEntry::by_id_in(db, stream, found.into_iter().flatten())?;
    Ok(entries.into_values().map(|entry| (entry.created_at, entry)).collect())
}
