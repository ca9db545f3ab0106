//! A directory's requests. What one takes away is applied whatever becomes of the rest, and each refusal is recorded.

use std::sync::Arc;

use grantbook_shared::{Code, Error, Result};
use serde_json::Value;

use super::Session;
use crate::{
    auth::{Caller, Credential},
    change::{self, Command, Outcome, Provisioned},
    scim::edit::{Edit, EditCommand, Extent},
    store::{
        Db,
        rows::EndedScimKey,
        security_events::{EventKind, SecurityEvent},
    },
};

impl Session {
    /// Applies an edit. Returns the resource to answer with, if there is one.
    pub async fn provision(&self, edit: Edit) -> Result<Option<Value>> {
        let edit = Arc::new(edit);
        // Removals go first and pass the rate limit, which additions beside them do not.
        let mut removed = false;
        if edit.has_removals() && !edit.only_removes() {
            match self.submit(command(&edit, Extent::Removals)).await.map(provisioned) {
                Ok(Provisioned::Complete(resource)) => return Ok(resource),
                outcome => removed = outcome.is_ok(),
            }
        }
        let outcome = match edit.require_readable() {
            Ok(()) => self.submit(command(&edit, Extent::Everything)).await.map(provisioned),
            Err(refusal) => Err(refusal),
        };
        match outcome {
            Ok(Provisioned::Complete(resource)) => Ok(resource),
            Ok(Provisioned::Conflict(conflict)) => Err(conflict),
            Ok(Provisioned::RemovalsOnly) => Err(Code::Internal.because("The request was applied only in part.")),
            Err(refusal) if removed => Err(with_remark(refusal, APPLIED)),
            Err(refusal) if edit.has_removals() => self.remove_despite(&edit, refusal).await,
            Err(refusal) => Err(refusal),
        }
    }

    /// Applies what a refused edit takes away, and returns the refusal with a remark on that.
    async fn remove_despite(&self, edit: &Arc<Edit>, refusal: Error) -> Result<Option<Value>> {
        let store = change::with_fallback_time(&self.store);
        let submit = |extent| change::submit_from(&store, self.credential.clone(), command(edit, extent), self.address);
        match submit(Extent::Removals).await.map(provisioned) {
            Ok(Provisioned::Complete(resource)) => Ok(resource),
            Ok(_) => Err(with_remark(refusal, APPLIED)),
            Err(last_owner) if last_owner.code == Code::LastOwner => {
                let others_went =
                    submit(Extent::RemovalsButLastOwner).await.is_ok_and(|it| it.steps.iter().any(|step| step.changed));
                Err(if others_went { with_remark(last_owner, "The other members were taken out.") } else { last_owner })
            }
            // The provider is to try again, whatever else was wrong.
            Err(failure) if failure.code == Code::Unavailable => Err(failure),
            Err(_) => Err(refusal),
        }
    }

    /// Keeps a directory's refused request for the organization's owners to see.
    pub async fn note_directory_refusal(&self, caller: &Caller, summary: &str) {
        let Some(organization) = caller.bound() else { return };
        let event = SecurityEvent::new(organization, EventKind::DirectoryRefused, caller.name(), summary, self.address);
        change::record_refusal(&self.store, self.share().clone(), move |db| event.record(db)).await;
    }

    /// Keeps a refused request whose credential is a SCIM key that has ended. Its organization's offboarding has stopped.
    pub async fn note_ended_directory_key(&self, summary: &str) {
        let Credential::Directory { hash } = self.credential.clone() else { return };
        let Ok(Some(key)) = self.store.look_up(move |db| EndedScimKey::with_secret(db, &hash)).await else { return };
        let event =
            SecurityEvent::new(key.organization_id, EventKind::DirectoryRefused, &key.name, summary, self.address);
        let record = move |db: &mut Db| key.mark_refused(db).and_then(|()| event.record(db));
        change::record_refusal(&self.store, self.share().clone(), record).await;
    }
}

const APPLIED: &str = "What the request takes away was applied all the same.";

fn command(edit: &Arc<Edit>, extent: Extent) -> change::Request {
    Command::Provision(Box::new(EditCommand(edit.clone(), extent))).into()
}

fn provisioned(mut outcome: Outcome) -> Provisioned {
    outcome.steps.pop().and_then(|step| step.touched.provisioned).unwrap_or(Provisioned::RemovalsOnly)
}

fn with_remark(mut refusal: Error, remark: &str) -> Error {
    refusal.message = format!("{} {remark}", refusal.message);
    refusal
}
