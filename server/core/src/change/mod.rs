//! The one write path. Every change, from GraphQL, a file or the command line, is a [`Request`] that [`submit`] hands
//! to `scheduling` and then, in one transaction, to `execution`.
//!
//! Imports point one way: `scheduling`, `execution` → `locking`, `dispatch`, `refusals` → `request` → `classification` →
//! `command`, `account`, `catalog` → `tenant` → `guards`, `directory_guards`, `profile_limits`, `save` → `audited` → `tx` →
//! `journal` → `outcome`, `tenant_handle`.

pub mod account;
pub mod audited;
pub mod catalog;
pub mod save;
pub mod tenant;
pub mod tenant_handle;
pub mod tx;

mod classification;
mod command;
mod directory_guards;
mod dispatch;
mod execution;
mod guards;
mod journal;
mod locking;
mod outcome;
mod profile_limits;
mod refusals;
mod request;
mod scheduling;

use std::{
    net::{IpAddr, Ipv4Addr},
    sync::Arc,
    time::Duration,
};

use grantbook_shared::{Code, Error, Result};
use grantbook_store::{Db, Deadline, Store, WriteOptions, sets};
use grantbook_support::fair_semaphore::{Priority, QuotaKey};

use self::scheduling::Schedule;
pub use self::{
    command::{Command, CommandScope, Import, Provision},
    outcome::{Outcome, ProvisioningResult, Step},
    refusals::record as record_refusal,
    request::Request,
};
use crate::auth::Credential;

/// The MiB of changed pages that SQLite keeps in memory during an import: at least, and at most.
const IMPORT_CACHE: (usize, usize) = (16, 512);
const FALLBACK_TIME: Duration = Duration::from_secs(5);

/// Carries out a request. An error's `index` is that of the command at fault.
pub async fn submit(store: &Store, credential: Credential, request: Request) -> Result<Outcome> {
    submit_from(store, credential, request, Ipv4Addr::LOCALHOST.into()).await
}

/// Carries out a request of a caller at `address`, which is recorded if it is refused.
pub async fn submit_from(store: &Store, credential: Credential, request: Request, address: IpAddr) -> Result<Outcome> {
    let suspension = request.fallback_suspension();
    let submission = Arc::new(Submission { credential: credential.clone(), request, address });
    let outcome = submission.run_even_without_impact(store).await;
    let (Err(error), Some(request)) = (&outcome, suspension) else { return outcome };
    // A removal grows with all that the member has piled up, and can be too large to finish. A suspension does not.
    let suspension = Arc::new(Submission { credential, request, address });
    if is_too_large(error) && suspension.run(&with_fallback_time(store), false).await.is_ok() {
        let mut error = error.clone();
        error.message += " Those whom it was to remove are suspended instead, and have no access.";
        return Err(error);
    }
    outcome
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

    async fn run(self: &Arc<Self>, store: &Store, with_impact: bool) -> Result<Outcome> {
        let this = self.clone();
        let scheduling = move |db: &mut Db| scheduling::schedule(db, &this.credential, &this.request);
        let Schedule { options, attempt } = match store.try_read_inline(&scheduling) {
            Some(schedule) => schedule?,
            None => store.look_up(scheduling).await?,
        };
        let outcome = match options {
            Ok(options) => self.clone().write(store, options, with_impact).await,
            Err(refusal) => Err(refusal),
        };
        if let (Err(error), Some(attempt)) = (&outcome, attempt) {
            attempt.note(store, self.address, &self.request, error).await;
        }
        outcome
    }

    async fn write(self: Arc<Self>, store: &Store, options: WriteOptions, with_impact: bool) -> Result<Outcome> {
        // SQLite's cache is outside the memory budget, so it stays small beside that.
        let cache = (store.context.memory.limit() >> 20) / 16;
        let (cache, priority) = (cache.clamp(IMPORT_CACHE.0, IMPORT_CACHE.1), options.priority);
        let work = move |db: &mut Db| {
            let run = |db: &mut Db| execution::execute(db, &self.credential, &self.request, priority, with_impact);
            if self.request.is_bulk() { db.in_bulk(cache, run) } else { run(db) }
        };
        store.write(options, work).await
    }
}

/// Removes the permission sets that a crash left behind between a change and its sweep.
pub async fn tidy(store: &Store) -> Result<()> {
    store.write(WriteOptions::brief(QuotaKey::Instance, Priority::Background), |db| sets::sweep(db, None)).await
}
