//! Sign-ins and refusals. Anyone can cause them, so like ones share a row and the oldest are forgotten.

use std::net::IpAddr;

use diesel::prelude::*;
use grantbook_shared::{
    Result,
    limits::{SECURITY_EVENTS, SECURITY_EVENTS_OF_ACTOR},
};
use grantbook_support::collation::searchable;
use sha2::{Digest, Sha256};

use crate::{
    Db, Id, OrgId, RowKey, Time, now,
    rows::{Kind, Listed, Order, Row},
    schema::security_events,
    sql::{Among, Sql},
};

const DAY: Time = 24 * 60 * 60 * 1_000_000;

/// A longer summary is cut.
const SUMMARY_LENGTH: usize = 500;

/// The names are stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EventKind {
    SignedIn,
    SignInFailed,
    Refused,
    DirectoryRefused,
}

impl EventKind {
    pub const ALL: [Self; 4] = [Self::SignedIn, Self::SignInFailed, Self::Refused, Self::DirectoryRefused];

    pub fn name(self) -> &'static str {
        match self {
            Self::SignedIn => "SignedIn",
            Self::SignInFailed => "SignInFailed",
            Self::Refused => "Refused",
            Self::DirectoryRefused => "DirectoryRefused",
        }
    }
}

/// What one actor did in one way, from one address, on one day in UTC.
#[derive(Clone, Debug, Queryable, Insertable)]
#[diesel(table_name = security_events)]
pub struct SecurityEvent {
    /// [`OrgId::INSTANCE`] for a sign-in that named no organization.
    pub organization_id: OrgId,
    pub id: Id,
    pub kind: String,
    /// Empty for a login that leads to nobody. What was typed is not kept, since it may be a password.
    pub actor: String,
    pub summary: String,
    pub address: String,
    pub times: i64,
    pub search: String,
    pub first_at: Time,
    pub last_at: Time,
}

impl SecurityEvent {
    pub fn new(organization_id: OrgId, kind: EventKind, actor: &str, summary: &str, address: IpAddr) -> Self {
        let now = now();
        let summary: String = summary.chars().filter(|character| *character != '\0').take(SUMMARY_LENGTH).collect();
        let hash = Sha256::digest(format!("{}\n{actor}\n{summary}\n{address}\n{}", kind.name(), now / DAY));
        Self {
            organization_id,
            id: hash.iter().take(7).fold(0, |id, &byte| id << 8 | Id::from(byte)),
            kind: kind.name().to_owned(),
            actor: actor.to_owned(),
            search: searchable(&format!("{actor} {summary} {address}")),
            summary,
            address: address.to_string(),
            times: 1,
            first_at: now,
            last_at: now,
        }
    }

    pub fn newest(db: &mut Db, organization: OrgId, kind: EventKind) -> Result<Option<Self>> {
        let own = security_events::table.filter(security_events::organization_id.eq(organization));
        db.first(own.filter(security_events::kind.eq(kind.name())).order(security_events::last_at.desc()).limit(1))
    }

    /// Stores it, or counts it once more. One actor cannot push out the events of others, nor one kind another.
    pub fn record(&self, db: &mut Db) -> Result<()> {
        use security_events::{id, last_at, organization_id, table, times};
        let again = (times.eq(times + 1), last_at.eq(self.last_at));
        db.execute(diesel::insert_into(table).values(self).on_conflict((organization_id, id)).do_update().set(again))?;
        self.keep_newest(db, "actor = :actor", SECURITY_EVENTS_OF_ACTOR)?;
        self.keep_newest(db, "TRUE", SECURITY_EVENTS)
    }

    fn keep_newest(&self, db: &mut Db, condition: &str, count: usize) -> Result<()> {
        let alike = format!("organization_id = :organization AND kind = :kind AND {condition}");
        let text = format!(
            "DELETE FROM security_events WHERE {alike}
               AND last_at <= (SELECT last_at FROM security_events WHERE {alike} ORDER BY last_at DESC LIMIT 1 OFFSET {count})"
        );
        let values = [
            ("organization", self.organization_id.into()),
            ("kind", self.kind.as_str().into()),
            ("actor", self.actor.as_str().into()),
        ];
        db.execute(Sql::planned_for_values(db.dialect(), &text).with::<()>(&values)).map(drop)
    }
}

pub fn delete_of(db: &mut Db, organization: OrgId) -> Result<()> {
    db.execute(diesel::delete(security_events::table.filter(security_events::organization_id.eq(organization))))
        .map(drop)
}

impl Row for SecurityEvent {
    const KIND: Kind = Kind::SecurityEvent;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| security_events::table.filter(Among::new(dialect, "id", keys)))
    }
}

impl Listed for SecurityEvent {
    const TABLE: &str = "security_events";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Newest("item.last_at");
}
