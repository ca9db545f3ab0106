//! Keeps a record of the changes that were refused within an organization.

use std::{net::IpAddr, time::Duration};

use grantbook_shared::{Code, Error, Result};
use grantbook_store::{
    Db, OrgId, Store, WriteOptions,
    security_events::{EventKind, SecurityEvent},
};
use grantbook_support::fair_semaphore::{Priority, QuotaKey};

use super::{Command, Request};

/// The refusal waits so long for its record, which is otherwise written after it.
const RECORD_WAIT: Duration = Duration::from_millis(200);

/// Who tries to change which organization.
pub struct Attempt {
    pub organization: OrgId,
    pub actor: String,
}

impl Attempt {
    /// Records `error` if it is a guard's, or says that the caller lacks a permission.
    pub async fn note(self, store: &Store, quota_key: QuotaKey, address: IpAddr, request: &Request, error: &Error) {
        let is_guards = |error: &Error| matches!(error.code, Code::Escalation | Code::LastOwner | Code::Forbidden);
        let Some(refusal) = error.clone().into_all().into_iter().find(is_guards) else { return };
        let command = request.commands.get(refusal.index.unwrap_or(0)).or(request.commands.last());
        let preview = if request.dry_run { "a preview of " } else { "" };
        let summary = format!("Refused {preview}{}: {}", command.map(name).unwrap_or_default(), refusal.message);
        let event = SecurityEvent::new(self.organization, EventKind::Refused, &self.actor, &summary, address);
        record(store, quota_key, move |db| event.record(db)).await;
    }
}

/// Runs `write`, which records a refusal, when nothing else waits.
pub async fn record(store: &Store, quota_key: QuotaKey, write: impl Fn(&mut Db) -> Result<()> + Send + Sync + 'static) {
    let store = store.clone();
    let writing = tokio::spawn(async move {
        let options = WriteOptions::brief(quota_key, Priority::Idle);
        store.write(options, move |db| db.transaction(&write)).await
    });
    tokio::time::timeout(RECORD_WAIT, writing).await.ok();
}

/// What the API calls it.
fn name(command: &Command) -> String {
    let name = match command {
        Command::Change(change) => {
            let text = format!("{change:?}");
            let variant = text.split('(').next().unwrap_or_default();
            return variant[..1].to_lowercase() + &variant[1..];
        }
        Command::Import(_) => "an import",
        Command::ConfirmMembers(_) => "confirmMembers",
        Command::CreateKey(..) => "createApiKey",
        Command::RotateKey(..) => "rotateApiKey",
        Command::Invite(..) => "inviteMember",
        Command::AcceptWithPassword(..) => "acceptInvitation",
        _ => "a change",
    };
    name.to_owned()
}
