//! The transaction of a request: lock, authorize, apply, check the guards, append to the audit log.

use grantbook_shared::{Privilege, Result};
use grantbook_store::{Db, Id, lock::Lock, rows::distinct, sets, usage};
use grantbook_support::fair_semaphore::Priority;

use super::{
    account::keys,
    directory_guards, dispatch, guards,
    journal::Journal,
    locking::LockPlan,
    outcome::{Outcome, Step, Touched},
    request::Request,
    tenant::invitees,
    tx::Tx,
};
use crate::auth::Credential;

/// After so many entries, a tenant's import is worth new statistics.
const MANY_ENTRIES: usize = 1_000;

pub fn execute(
    db: &mut Db,
    credential: &Credential,
    request: &Request,
    priority: Priority,
    with_impact: bool,
) -> Result<Outcome> {
    let mut has_all_locked = false;
    let work = |db: &mut Db| {
        let caller = request.caller(db, credential)?;
        let lock = LockPlan::of(db, &caller, request)?.take(db, priority)?;
        has_all_locked = lock == Lock::Instance;
        // The credential may have been revoked while the request waited for its lock.
        let caller = request.caller(db, credential)?;
        if let Lock::Organization(id) = lock {
            db.restrict_to_tenant(Some(id))?;
        }
        let journal = Journal::new(request.dry_run, request.with_plan);
        let mut tx = Tx::new(db, caller, lock, journal, request.progress.clone(), with_impact);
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
        if request.is_bulk() && (entries >= MANY_ENTRIES || (has_all_locked && entries > 0)) {
            usage::refresh_statistics(db).ok();
        }
    }
    Ok(outcome)
}

fn apply_all(tx: &mut Tx, request: &Request) -> Result<Vec<Step>> {
    let mut steps = Vec::with_capacity(request.commands.len());
    for (index, command) in request.commands.iter().enumerate() {
        let entries = tx.journal.count();
        let touched = dispatch::apply(tx, command).map_err(|error| error.at(index))?;
        // The rows of a dry run are rolled back, and their ids will go to others.
        let touched = if request.dry_run { Touched::default() } else { touched };
        steps.push(Step { changed: tx.journal.count() > entries, touched });
    }
    Ok(steps)
}

/// Runs what must hold for the request as a whole. Returns its outcome and the permission sets that are to be swept.
fn finish(mut tx: Tx, request: &Request, steps: Vec<Step>) -> Result<(Outcome, Vec<Id>)> {
    let tenants = tx.tenants();
    let may_see_people =
        request.is_about_caller() || tenants.iter().all(|tenant| tenant.privileges.has(Privilege::ViewAccess));
    if tx.journal.count() > 0 {
        tenants.iter().try_for_each(|tenant| directory_guards::no_keeping_of_directory_access(&mut tx, tenant))?;
    }
    if tx.journal.count() > 0 && !request.only_gives() {
        for tenant in &tenants {
            guards::no_lock_out(tx.db, tenant)?;
        }
        keys::end_those_of_former_owners(&mut tx)?;
        invitees::suspend_those_of_the_demoted(&mut tx)?;
        invitees::suspend_those_of_leavers(&mut tx)?;
    }
    let impact = tx.take_impact()?;
    let mut released = distinct(std::mem::take(&mut tx.released));
    if !request.dry_run {
        released = sets::release(tx.db, released)?;
        tx.save_counters()?;
        tx.write_journal()?;
        usage::delete_idle_accounts(tx.db, &tx.departed, false)?;
        usage::delete_idle_accounts(tx.db, &tx.superseded, true)?;
        tx.provisional_sets.settle(tx.db, tx.now)?;
    }
    let plan = tx.journal.into_plan();
    Ok((Outcome { steps, impact, is_impact_missing: false, may_see_people, plan, notes: tx.notes }, released))
}
