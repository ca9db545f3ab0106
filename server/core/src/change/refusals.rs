//! Keeps a record of the changes that were refused within an organization.

use std::{net::IpAddr, time::Duration};

use grantbook_shared::{Code, Error, Result};
use grantbook_store::{
    Db, OrgId, Store, WriteOptions,
    security_events::{EventKind, SecurityEvent},
};
use grantbook_support::fair_semaphore::{Priority, QuotaKey};

use super::{classification::Classification, request::Request};

/// The refusal waits so long for its record, which is otherwise written after it.
const RECORD_WAIT: Duration = Duration::from_millis(200);

/// Who tries to change which organization.
pub struct Attempt {
    pub organization: OrgId,
    pub quota_key: QuotaKey,
    pub actor: String,
}

impl Attempt {
    /// Records `error` if it is a guard's, or says that the caller lacks a permission.
    pub async fn note(self, store: &Store, address: IpAddr, request: &Request, error: &Error) {
        let is_guards = |error: &Error| matches!(error.code, Code::Escalation | Code::LastOwner | Code::Forbidden);
        let Some(refusal) = error.clone().into_all().into_iter().find(is_guards) else { return };
        let command = request.commands.get(refusal.index.unwrap_or(0)).or(request.commands.last());
        let name = command.map_or("", |command| Classification::of(command).name);
        let preview = if request.dry_run { "a preview of " } else { "" };
        let summary = format!("Refused {preview}{}: {}", name, refusal.message);
        let event = SecurityEvent::new(self.organization, EventKind::Refused, &self.actor, &summary, address);
        record(store, self.quota_key, move |db| event.record(db)).await;
    }
}

/// Runs `write`, which records a refusal, when nothing else waits.
pub async fn record(store: &Store, quota_key: QuotaKey, write: impl Fn(&mut Db) -> Result<()> + Send + Sync + 'static) {
    let store = store.clone();
    let writing = tokio::spawn(async move {
        let options = WriteOptions::brief(quota_key, Priority::Background);
        store.write(options, move |db| db.transaction(&write)).await
    });
    tokio::time::timeout(RECORD_WAIT, writing).await.ok();
}
