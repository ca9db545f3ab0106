//! The one write path. Every change, from GraphQL, a file or the command line, is a [`Request`] that [`submit`]
//! carries out in one transaction: authorize, lock, apply, check the guards, append to the audit log.
//!
//! Imports point one way: `locking`, `dispatch` → `authorize`, `refusals` → `command`, `account`, `catalog` → `tenant` → `guards`,
//! `directory_guards`, `profile_limits`, `save` → `audited` → `tx` → `journal` → `outcome`, `tenant_handle`.

pub mod account;
pub mod audited;
pub mod catalog;
pub mod save;
pub mod tenant;
pub mod tenant_handle;
pub mod tx;

mod authorize;
mod command;
mod directory_guards;
mod dispatch;
mod guards;
mod journal;
mod locking;
mod outcome;
mod profile_limits;
mod refusals;

use std::{
    net::{IpAddr, Ipv4Addr},
    sync::Arc,
    time::Duration,
};

use grantbook_shared::{Code, Privilege, Result};
use grantbook_store::{Db, Deadline, Id, Store, WriteOptions, lock::Lock, rows::distinct, sets, usage};
use grantbook_support::fair_semaphore::{Priority, QuotaKey};

use self::{
    account::keys,
    journal::Journal,
    outcome::Touched,
    tenant::{confirmation, demotion},
    tx::Tx,
};
pub use self::{
    command::{Command, Import, Provision, Reach, Request},
    outcome::{Outcome, ProvisioningResult, Step},
    refusals::record as record_refusal,
};
use crate::auth::Credential;

/// The MiB of changed pages that SQLite keeps in memory during an import: a tenant's, and an instance caller's.
const IMPORT_CACHE: (usize, usize) = (16, 512);
/// After so many entries, a tenant's import is worth new statistics.
const MANY_ENTRIES: usize = 1_000;
const FALLBACK_TIME: Duration = Duration::from_secs(5);

/// Carries out a request. An error's `index` is that of the command at fault.
pub async fn submit(store: &Store, credential: Credential, request: Request) -> Result<Outcome> {
    submit_from(store, credential, request, Ipv4Addr::LOCALHOST.into()).await
}

/// Carries out a request of a caller at `address`, which is noted if a guard refuses.
pub async fn submit_from(store: &Store, credential: Credential, request: Request, address: IpAddr) -> Result<Outcome> {
    let suspension = request.fallback_suspension();
    let outcome = attempt(store, credential.clone(), request, address).await;
    let (Err(error), Some(suspension)) = (&outcome, suspension) else { return outcome };
    // A removal grows with all that the member has piled up, and can be too large to finish. A suspension does not.
    if matches!(error.code, Code::Unavailable | Code::LimitExceeded)
        && attempt(&with_fallback_time(store), credential, suspension, address).await.is_ok()
    {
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

async fn attempt(store: &Store, credential: Credential, request: Request, address: IpAddr) -> Result<Outcome> {
    let asked = Arc::new((credential, request));
    let copy = asked.clone();
    let preparing = move |db: &mut Db| locking::write_options(db, &copy.0, &copy.1);
    let (options, attempt) = match store.try_read_inline(&preparing) {
        Some(prepared) => prepared?,
        None => store.look_up(preparing).await?,
    };
    let cache = if options.preemptible { IMPORT_CACHE.0 } else { IMPORT_CACHE.1 };
    let copy = asked.clone();
    let work = move |db: &mut Db| {
        let (credential, request) = &*copy;
        let run = |db: &mut Db| execute(db, credential, request);
        if request.has_import() { db.in_bulk(cache, run) } else { run(db) }
    };
    let outcome = store.write(options.clone(), work).await;
    if let (Err(error), Some(attempt)) = (&outcome, attempt) {
        attempt.note(store, options.quota_key, address, &asked.1, error).await;
    }
    outcome
}

fn execute(db: &mut Db, credential: &Credential, request: &Request) -> Result<Outcome> {
    let mut has_all_locked = false;
    let work = |db: &mut Db| {
        let lock = locking::take(db, credential, request)?;
        has_all_locked = lock == Lock::Instance;
        // The credential may have been revoked while the request waited for its lock.
        let caller = request.caller(db, credential)?;
        if let Lock::Organization(id) = lock {
            db.restrict_to_tenant(Some(id))?;
        }
        let journal = Journal::new(request.dry_run, request.with_plan);
        let mut tx = Tx::new(db, caller, lock, journal, request.progress.clone(), request.with_impact);
        let steps = apply_all(&mut tx, request)?;
        finish(tx, request, steps)
    };
    let (outcome, released) = if request.dry_run { db.dry_run(work) } else { db.transaction(work) }?;
    if !request.dry_run {
        // The change has committed, so a failure here is only logged. The next start sweeps again.
        if !released.is_empty() {
            sets::sweep(db, Some(&released)).ok();
        }
        // A new organization has one entry, whatever its size.
        let entries = outcome.plan.added + outcome.plan.changed + outcome.plan.removed;
        if request.has_import() && (entries >= MANY_ENTRIES || (has_all_locked && entries > 0)) {
            usage::refresh_statistics(db).ok();
        }
    }
    Ok(outcome)
}

fn apply_all(tx: &mut Tx, request: &Request) -> Result<Vec<Step>> {
    let mut steps = Vec::with_capacity(request.commands.len());
    for (index, command) in request.commands.iter().enumerate() {
        let entries = tx.journal.len();
        let touched = dispatch::apply(tx, command).map_err(|error| error.at(index))?;
        // The rows of a dry run are rolled back, and their ids will go to others.
        let touched = if request.dry_run { Touched::default() } else { touched };
        steps.push(Step { changed: tx.journal.len() > entries, touched });
    }
    Ok(steps)
}

/// Runs what must hold for the request as a whole. Returns its outcome and the permission sets that are to be swept.
fn finish(mut tx: Tx, request: &Request, steps: Vec<Step>) -> Result<(Outcome, Vec<Id>)> {
    let tenants = tx.tenants();
    let may_see_people =
        request.is_about_caller() || tenants.iter().all(|tenant| tenant.privileges.has(Privilege::ViewAccess));
    if tx.journal.len() > 0 {
        tenants.iter().try_for_each(|tenant| directory_guards::no_keeping_of_directory_access(&mut tx, tenant))?;
    }
    if tx.journal.len() > 0 && !request.only_gives() {
        for tenant in &tenants {
            guards::no_lock_out(tx.db, tenant)?;
        }
        keys::end_those_of_former_owners(&mut tx)?;
        demotion::suspend_invitees(&mut tx)?;
        confirmation::suspend_invitees_of_leavers(&mut tx)?;
    }
    let impact = tx.take_impact()?;
    let mut released = distinct(std::mem::take(&mut tx.released));
    if !request.dry_run {
        released = sets::release(tx.db, released)?;
        tx.save_counters()?;
        tx.journal.write(tx.db, &tx.caller, tx.now)?;
        usage::delete_idle_accounts(tx.db, &tx.departed, false)?;
        usage::delete_idle_accounts(tx.db, &tx.superseded, true)?;
        tx.provisional_sets.settle(tx.db, tx.now)?;
    }
    let plan = tx.journal.into_plan();
    Ok((Outcome { steps, impact, may_see_people, plan, notes: tx.notes }, released))
}

/// Removes the permission sets that a crash left behind between a change and its sweep.
pub async fn tidy(store: &Store) -> Result<()> {
    store.write(WriteOptions::brief(QuotaKey::Instance, Priority::Idle), |db| sets::sweep(db, None)).await
}
