//! A directory's requests. What one takes away is applied whatever becomes of the rest, and each refusal is recorded.

use std::sync::Arc;

use grantbook_core::{
    auth::{Caller, Credential},
    change,
    change::{Command, ProvisioningResult},
};
use grantbook_shared::{Code, Error, Result};
use grantbook_store::{
    Db,
    rows::EndedScimKey,
    security_events::{EventKind, SecurityEvent},
};
use serde_json::Value;

use super::Session;
use crate::scim::edit::{Edit, EditCommand, EditScope, TakesAway};

impl Session {
    /// Applies an edit. Returns the resource to answer with, if there is one.
    pub async fn provision(&self, edit: Edit) -> Result<Option<Value>> {
        let edit = Arc::new(edit);
        // Only a request that takes something away goes first and passes the rate limit. In doubt, it does.
        let takes_away = match edit.takes_away() {
            Some(takes_away) => takes_away,
            None => self.ask(TakesAway(edit.clone())).await.unwrap_or_else(|error| error.code != Code::NotFound),
        };
        let outcome = match edit.require_readable() {
            Ok(()) => self.submit(request(&edit, EditScope::Everything, takes_away)).await,
            Err(refusal) => Err(refusal),
        };
        match outcome.map(|mut outcome| outcome.steps.pop().and_then(|step| step.touched.provisioned)) {
            Ok(Some(ProvisioningResult::Complete(resource))) => Ok(resource),
            Ok(Some(ProvisioningResult::Conflict(conflict))) => Err(conflict),
            Ok(None) => Ok(None),
            Err(refusal) if takes_away => Err(self.apply_removals_after(refusal, &edit).await),
            Err(refusal) => Err(refusal),
        }
    }

    /// Applies what a refused edit takes away. Returns the refusal, with a remark on that.
    async fn apply_removals_after(&self, refusal: Error, edit: &Arc<Edit>) -> Error {
        let store = change::with_fallback_time(&self.store);
        let submit =
            |scope| change::submit_from(&store, self.credential.clone(), request(edit, scope, true), self.address);
        match submit(EditScope::Removals).await {
            Ok(_) => with_remark(refusal, "What the request takes away was applied all the same."),
            Err(last_owner) if last_owner.code == Code::LastOwner => {
                match submit(EditScope::RemovalsButLastOwner).await {
                    Ok(outcome) if outcome.steps.iter().any(|step| step.changed) => {
                        with_remark(last_owner, "The other members were taken out.")
                    }
                    _ => last_owner,
                }
            }
            // The provider is to try again, whatever else was wrong.
            Err(failure) if failure.code == Code::Unavailable => failure,
            Err(_) => refusal,
        }
    }

    /// Keeps a directory's refused request for the organization's owners to see.
    pub async fn note_directory_refusal(&self, caller: &Caller, summary: &str) {
        let Some(organization) = caller.bound() else { return };
        let event = SecurityEvent::new(organization, EventKind::DirectoryRefused, caller.name(), summary, self.address);
        change::record_refusal(&self.store, self.quota_key().clone(), move |db| event.record(db)).await;
    }

    /// Keeps a refused request whose credential is a SCIM key that has ended. Its organization's offboarding has stopped.
    pub async fn note_ended_directory_key(&self, summary: &str) {
        let Credential::Directory { hash } = self.credential.clone() else { return };
        let Ok(Some(key)) = self.store.look_up(move |db| EndedScimKey::with_secret(db, &hash)).await else { return };
        let event =
            SecurityEvent::new(key.organization_id, EventKind::DirectoryRefused, &key.name, summary, self.address);
        let record = move |db: &mut Db| key.mark_refused(db, event.last_at).and_then(|()| event.record(db));
        change::record_refusal(&self.store, self.quota_key().clone(), record).await;
    }
}

fn request(edit: &Arc<Edit>, scope: EditScope, takes_away: bool) -> change::Request {
    Command::Provision(Box::new(EditCommand { edit: edit.clone(), scope, takes_away })).into()
}

fn with_remark(mut refusal: Error, remark: &str) -> Error {
    refusal.message = format!("{} {remark}", refusal.message);
    refusal
}
