//! Webhooks, and the leases by which only one server sends to each. Leases and retries go by the database's clock.

use diesel::{prelude::*, sql_types::BigInt};
use grantbook_shared::Result;

use crate::{
    Db, Id, RowKey, Time,
    rows::{Global, Kind, Row},
    schema::{api_keys, webhooks},
    sql::{Bind, PerDialect, Sql},
};

/// It has no `Debug`, which keeps its secrets out of logs.
#[derive(Clone, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = webhooks, treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct Webhook {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub url: String,
    /// Signing needs it in the clear.
    pub secret: String,
    /// The one before a rotation, with which deliveries are signed too for a while.
    pub former_secret: Option<String>,
    pub former_secret_expires_at: Option<Time>,
    pub enabled: bool,
    /// The instance administrator who answers for its address.
    pub administrator_id: Option<Id>,
    /// The API key that set it up, and with which it ends.
    pub api_key_id: Option<Id>,
    /// That of the last event that it has delivered or skipped.
    pub position: i64,
    /// How often in a row the next event has failed.
    pub failures: i64,
    pub last_error: Option<String>,
    pub next_attempt_at: Time,
    pub delivered_at: Option<Time>,
    pub lease: Option<String>,
    pub leased_until: Time,
    pub created_at: Time,
}

impl Row for Webhook {
    const KIND: Kind = Kind::Webhook;
    type Namespace = Global;

    fn key(&self) -> RowKey {
        RowKey::global(self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        db.load(webhooks::table.filter(webhooks::id.eq_any(keys.iter().map(|key| key.id))))
    }
}

impl Webhook {
    /// Oldest first. There are few.
    pub fn all(db: &mut Db) -> Result<Vec<Self>> {
        db.load(webhooks::table.order(webhooks::id))
    }

    /// Reads it, and keeps its sender from writing to it until this transaction ends.
    pub fn locked(db: &mut Db, id: Id) -> Result<Option<Self>> {
        db.execute(diesel::update(webhooks::table.find(id)).set(webhooks::enabled.eq(webhooks::enabled)))?;
        Self::get(db, RowKey::global(id))
    }

    /// Returns it with its id.
    pub fn insert(self, db: &mut Db) -> Result<Self> {
        db.execute(diesel::insert_into(webhooks::table).values(&self))?;
        Ok(db.first(webhooks::table.filter(webhooks::secret.eq(&self.secret)))?.unwrap_or(self))
    }

    /// Stores an edit, and takes the lease from whoever is sending. Nobody else begins before that one has stopped.
    pub fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(&Self { lease: None, ..self.clone() })).map(drop)
    }

    /// Whether it was set up with a key that has been revoked or has expired.
    pub fn has_lost_its_key(&self, db: &mut Db) -> Result<bool> {
        let key = webhooks::table.find(self.id).select(webhooks::api_key_id);
        let Some(id) = db.first::<Option<Id>, _>(key)?.flatten() else { return Ok(false) };
        let end = db.first::<Option<Time>, _>(api_keys::table.find(id).select(api_keys::expires_at))?;
        Ok(end.is_none_or(|end| end.is_some_and(|end| end <= crate::now())))
    }

    /// Has the webhooks of a rotated key end with its successor.
    pub fn pass_on(db: &mut Db, old_key: Id, new_key: Id) -> Result<()> {
        let own = webhooks::table.filter(webhooks::api_key_id.eq(old_key));
        db.execute(diesel::update(own).set(webhooks::api_key_id.eq(new_key))).map(drop)
    }

    pub fn delete(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::delete(webhooks::table.find(self.id))).map(drop)
    }
}

fn is_due(clock: &str) -> String {
    format!(
        "enabled AND next_attempt_at <= {clock} AND leased_until <= {clock} AND position < (SELECT MAX(position) FROM events)"
    )
}

/// The id of each enabled webhook, with whether it has an event to send now and no sender.
pub fn enabled(db: &mut Db) -> Result<Vec<(Id, bool)>> {
    static SQL: PerDialect = PerDialect::new(|dialect| {
        format!("SELECT id, COALESCE({}, FALSE) FROM webhooks WHERE enabled", is_due(dialect.clock()))
    });
    db.load(SQL.of(db.dialect()).query::<(BigInt, diesel::sql_types::Bool)>())
}

/// One server's right to send to one webhook.
#[derive(Clone)]
pub struct Lease {
    pub webhook: Id,
    /// A random text.
    pub token: String,
    pub length: Time,
}

/// How far a sender has come.
#[derive(Clone, Default)]
pub struct DeliveryProgress {
    pub position: i64,
    pub delivered_at: Option<Time>,
    pub failures: i64,
    pub last_error: Option<String>,
}

/// Why a sender gives up its lease.
#[derive(Clone, Copy)]
pub enum LeaseRelease {
    /// The next attempt is due after so long.
    Pause(Time),
    Disable,
}

impl Lease {
    /// Returns the webhook, unless it is not due or another server was first.
    pub fn take(&self, db: &mut Db) -> Result<Option<Webhook>> {
        let clock = db.dialect().clock();
        let is_taken =
            self.set(db, &format!("lease = :token, leased_until = {clock} + :length"), &is_due(clock), Vec::new())?;
        if is_taken { Webhook::get(db, RowKey::global(self.webhook)) } else { Ok(None) }
    }

    /// Stores the progress, and renews the lease or releases it. Returns whether the lease was still held.
    pub fn save(&self, db: &mut Db, progress: &DeliveryProgress, release: Option<LeaseRelease>) -> Result<bool> {
        let clock = db.dialect().clock();
        let lease = match release {
            None => format!("leased_until = {clock} + :length"),
            Some(LeaseRelease::Pause(time)) => {
                format!("lease = NULL, leased_until = 0, next_attempt_at = {clock} + {time}")
            }
            Some(LeaseRelease::Disable) => "lease = NULL, leased_until = 0, enabled = FALSE".to_owned(),
        };
        let values = vec![
            ("position", progress.position.into()),
            ("delivered_at", progress.delivered_at.into()),
            ("failures", progress.failures.into()),
            ("last_error", progress.last_error.as_deref().into()),
        ];
        let columns =
            "position = :position, delivered_at = :delivered_at, failures = :failures, last_error = :last_error";
        self.set(db, &format!("{columns}, {lease}"), "lease = :token", values)
    }

    /// Says that the sender has stopped, after an edit of the webhook took its lease.
    pub fn acknowledge_loss(&self, db: &mut Db) -> Result<()> {
        self.set(db, "leased_until = 0", "lease IS NULL", Vec::new()).map(drop)
    }

    fn set<'a>(
        &'a self,
        db: &mut Db,
        columns: &str,
        condition: &str,
        mut values: Vec<(&str, Bind<'a>)>,
    ) -> Result<bool> {
        values.extend([
            ("id", self.webhook.into()),
            ("token", self.token.as_str().into()),
            ("length", self.length.into()),
        ]);
        let text = format!("UPDATE webhooks SET {columns} WHERE id = :id AND {condition}");
        Ok(db.execute(Sql::once(db.dialect(), &text).with::<()>(&values))? == 1)
    }
}
