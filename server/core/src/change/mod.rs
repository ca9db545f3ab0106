//! The one write path. Every change, from GraphQL, a file or the command line, is a [`Request`] that [`submit`] hands
//! to `scheduling` and then, in one transaction, to `execution`.
//!
//! Imports point one way: `scheduling`, `execution` → `locking`, `dispatch`, `refusals`, `repeats` → `request` →
//! `classification` → `command` → `undo`, `erasure`, `reviews` → `account`, `catalog` → `webhooks`, `tenant`, `tenant_entries` →
//! `restricted`, `deprecated`, `renaming` → `guards`,
//! `directory_guards`, `profile_limits`, `save` → `audited` → `tx` → `journal` → `outcome`, `tenant_handle`.

pub mod account;
pub mod audited;
pub mod catalog;
pub mod save;
pub mod tenant;
pub mod tenant_handle;
pub mod tx;
pub mod webhooks;

mod classification;
mod command;
mod deprecated;
mod directory_guards;
mod dispatch;
mod erasure;
mod execution;
mod guards;
mod journal;
mod locking;
mod outcome;
mod profile_limits;
mod refusals;
mod renaming;
mod repeats;
mod request;
mod restricted;
mod reviews;
mod scheduling;
mod tenant_entries;
mod undo;

use std::{
    net::{IpAddr, Ipv4Addr},
    sync::Arc,
    time::Duration,
};

use grantbook_shared::{Code, Error, Result, v2::ChangeInput};
use grantbook_store::{Db, Deadline, OrgId, Store, WriteOptions, sets};
use grantbook_support::fair_semaphore::{Priority, QuotaKey};

pub use self::{
    command::{Command, CommandScope, Import, Provision},
    outcome::{Outcome, ProvisioningResult, Step},
    refusals::record as record_refusal,
    request::Request,
};
use self::{request::URGENT_CHANGES, scheduling::Schedule};
use crate::auth::Credential;

/// The MiB of changed pages that SQLite keeps in memory during an import: at least, and at most.
const IMPORT_CACHE: (usize, usize) = (16, 512);
const FALLBACK_TIME: Duration = Duration::from_secs(5);

/// Carries out a request. An error's `index` is that of the command at fault.
pub async fn submit(store: &Store, credential: Credential, request: Request) -> Result<Outcome> {
    submit_from(store, credential, request, Ipv4Addr::LOCALHOST.into()).await
}

/// Carries out a request of a caller at `address`, which is recorded if it is refused.
pub async fn submit_from(
    store: &Store,
    credential: Credential,
    mut request: Request,
    address: IpAddr,
) -> Result<Outcome> {
    request.tidy_reason()?;
    let erasures = erasure::prepare(store, &credential, &mut request.commands).await?;
    let submission = Arc::new(Submission { credential, request, address });
    let outcome = match submission.run_even_without_impact(store).await {
        Err(error) if is_too_large(&error) => Err(submission.suspend_anyway(store, error).await),
        outcome => outcome,
    }?;
    if !submission.request.dry_run && !erasures.is_empty() {
        erasure::finish(store, erasures).await?;
    }
    Ok(outcome)
}

/// The store for what is still to be taken away after a request has failed, which may have used up its time.
pub fn with_fallback_time(store: &Store) -> Store {
    let mut store = store.clone();
    store.context.deadline = store.context.deadline.map(|_| Deadline::after(FALLBACK_TIME));
    store
}

/// Whether a request may have failed for the time or the memory that it takes.
fn is_too_large(error: &Error) -> bool {
    matches!(error.code, Code::Unavailable | Code::LimitExceeded)
}

struct Submission {
    credential: Credential,
    request: Request,
    address: IpAddr,
}

impl Submission {
    /// An impact can cost far more than its change. A revocation tries for it in half of its time, and then goes without.
    async fn run_even_without_impact(self: &Arc<Self>, store: &Store) -> Result<Outcome> {
        if !(self.request.with_impact && self.request.only_takes()) {
            return self.run(store, self.request.with_impact).await;
        }
        let mut hurried = store.clone();
        hurried.context.deadline = store.context.deadline.map(Deadline::halved);
        match self.run(&hurried, true).await {
            Err(failure) if is_too_large(&failure) => {
                self.run(store, false).await.map(|outcome| Outcome { is_impact_missing: true, ..outcome })
            }
            outcome => outcome,
        }
    }

    /// A removal or a sync can be too large to finish, and a suspension cannot. This suspends those whom it was about, and
    /// says so in its `error`.
    async fn suspend_anyway(&self, store: &Store, mut error: Error) -> Error {
        if let Some(suspension) = self.request.fallback_suspension()
            && self.run_instead(&with_fallback_time(store), suspension).await.is_ok()
        {
            error.message += " Those whom it was to remove are suspended instead, and have no access.";
        }
        let Some(preview) = self.request.preview_of_sync() else { return error };
        let mut anew = store.clone();
        anew.context.deadline = store.context.deadline.map(|deadline| Deadline::after(deadline.allowed()));
        let unlisted = self.run_instead(&anew, preview).await.map(|outcome| outcome.unlisted).unwrap_or_default();
        let mut suspended = 0;
        for members in unlisted.chunks(URGENT_CHANGES) {
            let commands = members.iter().map(|it| Command::Change(ChangeInput::SuspendMember(it.clone()))).collect();
            let outcome =
                self.run_instead(&with_fallback_time(store), Request { commands, ..Request::default() }).await;
            suspended += outcome.map_or(0, |outcome| outcome.steps.len());
        }
        if unlisted.is_empty() {
            return error;
        }
        let message = format!(
            "The sync was too large to finish now. {suspended} of the {} members that it does not list are suspended \
             anyway. Nothing else of it is stored, so send it again.",
            unlisted.len()
        );
        Code::Unavailable.because(message).retry_in(10)
    }

    async fn run_instead(&self, store: &Store, request: Request) -> Result<Outcome> {
        let request =
            Request { reason: self.request.reason.clone(), request_id: self.request.request_id.clone(), ..request };
        Arc::new(Self { credential: self.credential.clone(), request, address: self.address }).run(store, false).await
    }

    async fn run(self: &Arc<Self>, store: &Store, with_impact: bool) -> Result<Outcome> {
        let this = self.clone();
        let scheduling = move |db: &mut Db| scheduling::schedule(db, &this.credential, &this.request);
        let Schedule { options, organization, attempt } = match store.try_read_inline(&scheduling) {
            Some(schedule) => schedule?,
            None => store.look_up(scheduling).await?,
        };
        let outcome = match options {
            Ok(options) => self.clone().write(store, options, organization, with_impact).await,
            Err(refusal) => Err(refusal),
        };
        if let (Err(error), Some(attempt)) = (&outcome, attempt) {
            attempt.note(store, self.address, &self.request, error).await;
        }
        outcome
    }

    async fn write(
        self: Arc<Self>,
        store: &Store,
        options: WriteOptions,
        organization: Option<OrgId>,
        with_impact: bool,
    ) -> Result<Outcome> {
        // SQLite's cache is outside the memory budget, so it stays small beside that.
        let cache = (store.context.memory.limit() >> 20) / 16;
        let (cache, priority) = (cache.clamp(IMPORT_CACHE.0, IMPORT_CACHE.1), options.priority);
        let work = move |db: &mut Db| {
            let run = |db: &mut Db| {
                execution::execute(db, &self.credential, &self.request, organization, priority, with_impact)
            };
            if self.request.is_bulk() { db.in_bulk(cache, run) } else { run(db) }
        };
        store.write(options, work).await
    }
}

/// Removes the permission sets that a crash left behind between a change and its sweep.
pub async fn sweep_permission_sets(store: &Store) -> Result<()> {
    store.write(WriteOptions::brief(QuotaKey::Instance, Priority::Background), |db| sets::sweep(db, None)).await
}
