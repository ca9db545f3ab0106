//! The audit entries of all tenants behind one cursor, and the webhooks that follow it. Both are for instance callers.

use std::fmt;

use grantbook_shared::{Code, Error, Result};
use grantbook_store::{
    Db, Time,
    audit::AuditEntry,
    events::{self, EventRange},
    webhooks::Webhook,
};

use super::Question;
use crate::auth::{Authorized, Requirement};

/// The place after an event.
#[derive(Clone, Copy, Default)]
pub struct EventCursor {
    position: i64,
    /// That event's time. After a restore, the same position can come to mean another event.
    time: Time,
}

impl EventCursor {
    pub fn parse(text: &str) -> Result<Self> {
        let numbers = text.strip_prefix("evt_").and_then(|rest| rest.split_once('_'));
        let parsed = numbers.and_then(|(position, time)| {
            Some(Self {
                position: position.parse().ok().filter(|&it| it >= 0)?,
                time: Time::from_str_radix(time, 16).ok()?,
            })
        });
        parsed.ok_or_else(|| Code::Invalid.because("This is not a cursor of the events.").on("after"))
    }

    pub fn after(position: i64, entry: &AuditEntry) -> Self {
        Self { position, time: entry.created_at }
    }

    /// The cursor of a position, whose event may no longer be kept.
    fn at(db: &mut Db, position: i64) -> Result<Self> {
        let event = events::after(db, position - 1, 1)?.pop();
        Ok(event.map_or(Self { position, time: 0 }, |(_, entry)| Self::after(position, &entry)))
    }

    /// Refuses a cursor from which a reader would miss events.
    fn require_within(self, db: &mut Db, range: EventRange) -> Result<()> {
        let refusal = |cause: &str| -> Error {
            Code::Conflict.because(format!("{cause} Read again from the start, without a cursor.")).on("after")
        };
        if self.position < range.start {
            return Err(refusal("Retention has deleted events that follow this cursor."));
        }
        if self.position > range.end || (self.position > range.start && Self::at(db, self.position)?.time != self.time)
        {
            return Err(refusal("This database has no such event. It may have been restored from a backup."));
        }
        Ok(())
    }
}

impl fmt::Display for EventCursor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "evt_{}_{:x}", self.position, self.time)
    }
}

#[derive(Clone, Copy)]
pub enum EventsFrom {
    Oldest,
    Now,
    After(EventCursor),
}

#[derive(Clone, Copy)]
pub struct Events {
    pub from: EventsFrom,
    pub first: usize,
}

pub struct EventPage {
    pub events: Vec<(EventCursor, AuditEntry)>,
    /// Where to go on, also if there are none.
    pub end: EventCursor,
    pub has_more: bool,
    /// How many events are kept.
    pub total: i64,
}

impl Question for Events {
    type Answer = EventPage;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::InstanceCaller
    }

    fn answer(&self, db: &mut Db, _: &Authorized) -> Result<EventPage> {
        let range = events::range(db)?;
        let start = match self.from {
            EventsFrom::Oldest => EventCursor::at(db, range.start)?,
            EventsFrom::Now => EventCursor::at(db, range.end)?,
            EventsFrom::After(cursor) => cursor.require_within(db, range).map(|()| cursor)?,
        };
        let found = events::after(db, start.position, self.first)?.into_iter();
        let events = Vec::from_iter(found.map(|(position, entry)| (EventCursor::after(position, &entry), entry)));
        let end = events.last().map_or(start, |&(cursor, _)| cursor);
        Ok(EventPage { events, end, has_more: end.position < range.end, total: range.end - range.start })
    }
}

/// All webhooks, each with the number of events that it has yet to deliver.
pub struct Webhooks;

impl Question for Webhooks {
    type Answer = Vec<(Webhook, i64)>;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::InstanceCaller
    }

    fn answer(&self, db: &mut Db, _: &Authorized) -> Result<Self::Answer> {
        let end = events::range(db)?.end;
        Ok(Webhook::all(db)?.into_iter().map(|webhook| (webhook.clone(), end - webhook.position)).collect())
    }
}
