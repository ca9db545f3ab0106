use diesel::prelude::*;
use grantbook_shared::{Result, input::ApiKeyLevel};

use super::{ApiKey, GlobalRow};
use crate::{Db, OrgId, Time, schema::ended_scim_keys};

/// A SCIM key that no longer works. It is remembered so that a provider which still calls with it is noticed.
#[derive(Clone, Debug, Queryable, Insertable)]
#[diesel(table_name = ended_scim_keys)]
pub struct EndedScimKey {
    pub secret_hash: String,
    pub organization_id: OrgId,
    pub name: String,
    pub hint: String,
    pub ended_at: Time,
    /// When a call with it was last refused.
    pub refused_at: Option<Time>,
}

impl EndedScimKey {
    /// What is kept of a key that ends `now`, or has expired by then. Nothing is kept of a key of another level.
    pub fn of(key: &ApiKey, now: Time) -> Option<Self> {
        Some(Self {
            secret_hash: key.secret_hash.clone(),
            organization_id: key.organization_id.filter(|_| key.level() == ApiKeyLevel::Scim)?,
            name: key.name.clone(),
            hint: key.hint.clone(),
            ended_at: key.expires_at.map_or(now, |end| end.min(now)),
            refused_at: None,
        })
    }

    /// The SCIM key with this secret, if it was revoked or has expired.
    pub fn with_secret(db: &mut Db, hash: &str) -> Result<Option<Self>> {
        let now = crate::now();
        match ApiKey::find(db, hash)? {
            Some(key) => Ok(Self::of(&key, now).filter(|_| key.has_expired(now))),
            None => db.first(ended_scim_keys::table.find(hash)),
        }
    }

    pub fn last_ended(db: &mut Db, organization: OrgId) -> Result<Option<Self>> {
        let own = ended_scim_keys::table.filter(ended_scim_keys::organization_id.eq(organization));
        db.first(own.order(ended_scim_keys::ended_at.desc()).limit(1))
    }

    pub fn last_refused(db: &mut Db, organization: OrgId) -> Result<Option<Self>> {
        let own = ended_scim_keys::table.filter(ended_scim_keys::organization_id.eq(organization));
        db.first(
            own.filter(ended_scim_keys::refused_at.is_not_null()).order(ended_scim_keys::refused_at.desc()).limit(1),
        )
    }

    /// Stores it, unless it is stored.
    pub fn insert(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::insert_into(ended_scim_keys::table).values(self).on_conflict_do_nothing()).map(drop)
    }

    pub fn mark_refused(&self, db: &mut Db, time: Time) -> Result<()> {
        self.insert(db)?;
        let stored = ended_scim_keys::table.find(&self.secret_hash);
        db.execute(diesel::update(stored).set(ended_scim_keys::refused_at.eq(time))).map(drop)
    }
}
