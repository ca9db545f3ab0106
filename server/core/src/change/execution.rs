//! The transaction of a request: lock, authorize, apply, check the guards, append to the audit log.

use grantbook_shared::{Result, v2::Privilege};
use grantbook_store::{
    self as store, Db, Id, OrgId, RowKey, Time, audit, change_start, history,
    lock::{self, Lock},
    rows::{Kind, Row, User, distinct},
    sets, usage,
};
use grantbook_support::fair_semaphore::Priority;

use super::{
    account::keys,
    directory_guards, dispatch, guards,
    journal::Journal,
    locking::LockPlan,
    outcome::{Outcome, Step, Touched},
    repeats,
    request::Request,
    tenant::invitees,
    tenant_entries,
    tx::Tx,
};
use crate::auth::{Caller, Credential};

/// After so many entries, a tenant's import is worth new statistics.
const MANY_ENTRIES: usize = 1_000;

/// `organization` is that of [`Request::only_slug`], whose locks need no look at the database.
pub fn execute(
    db: &mut Db,
    credential: &Credential,
    request: &Request,
    organization: Option<OrgId>,
    priority: Priority,
    with_impact: bool,
) -> Result<Outcome> {
    let opening = organization.map(|id| lock::opening_for(id, priority)).unwrap_or_default();
    let mut has_all_locked = false;
    let work = |db: &mut Db| {
        let mut tx = match organization {
            Some(id) => start_within(db, credential, request, id, with_impact)?,
            None => lock_and_start(db, credential, request, priority, with_impact)?,
        };
        has_all_locked = tx.lock == Lock::Instance;
        let steps = apply_all(&mut tx, request)?;
        finish(tx, request, steps)
    };
    let (outcome, released) =
        if request.dry_run { db.dry_run(&opening, work) } else { db.transaction_after(&opening, work) }?;
    if !request.dry_run {
        // The change has committed, so a failure here is only logged. The next start sweeps again.
        if !released.is_empty() {
            sets::sweep(db, Some(&released)).ok();
        }
        // A plan has one line for a new organization, whatever its size.
        let entries = outcome.plan.added + outcome.plan.changed + outcome.plan.removed;
        if request.is_bulk() && (entries >= MANY_ENTRIES || (has_all_locked && entries > 0)) {
            usage::refresh_statistics(db).ok();
        }
    }
    Ok(outcome)
}

/// Starts a change whose organization is locked already. The credential may have ended during the wait for that.
fn start_within<'t, 'c>(
    db: &'t mut Db<'c>,
    credential: &Credential,
    request: &Request,
    locked: OrgId,
    with_impact: bool,
) -> Result<Tx<'t, 'c>> {
    let slug = request.only_slug().flatten();
    let start = change_start::load(db, credential.presented()?, slug, Some(locked))?;
    let caller = credential.caller(start.identity)?;
    let Some(organization) = start.organization.filter(|organization| organization.id == locked.0) else {
        return Err(Kind::Organization.missing(caller.slug(slug)?).on("organization").at(0));
    };
    let time = history::change_time(start.clock, start.last_entry.1);
    let mut tx = start_as(db, caller, Lock::Organization(locked), request, (time, Some(start.clock)), with_impact)?;
    tx.journal.actor_names.extend(start.member_name.map(|name| (locked, name)));
    tx.journal.continue_stream(locked, start.last_entry);
    tx.only_organization = Some(organization.into());
    tx.permission_flags = Some(start.flags.into());
    Ok(tx)
}

fn lock_and_start<'t, 'c>(
    db: &'t mut Db<'c>,
    credential: &Credential,
    request: &Request,
    priority: Priority,
    with_impact: bool,
) -> Result<Tx<'t, 'c>> {
    let caller = request.caller(db, credential)?;
    let lock = LockPlan::of(db, &caller, request)?.take(db, &caller, priority)?;
    // The credential may have ended during the wait for the locks.
    let caller = request.caller(db, credential)?;
    let time = history::change_time(store::now(), audit::latest_time(db)?);
    let account = caller.user().map(|(id, _)| User::get(db, RowKey::global(id))).transpose()?.flatten();
    if let Lock::Organization(id) = lock {
        db.restrict_to_tenant(Some(id))?;
    }
    let mut tx = start_as(db, caller, lock, request, (time, None), with_impact)?;
    tx.journal.actor_names.extend(account.and_then(|account| account.name).map(|name| (OrgId::INSTANCE, name)));
    Ok(tx)
}

/// `known_time` is the time of change that the database has been told already.
fn start_as<'t, 'c>(
    db: &'t mut Db<'c>,
    caller: Caller,
    lock: Lock,
    request: &Request,
    (time, known_time): (Time, Option<Time>),
    with_impact: bool,
) -> Result<Tx<'t, 'c>> {
    // Giving access ends no version of a row.
    if !request.only_gives() {
        history::begin_change(db, time, known_time)?;
    }
    let journal = Journal::new(request.dry_run, request.with_plan, request.details(time)?);
    let mut tx = Tx::new(db, caller, lock, journal, request.progress.clone(), with_impact);
    (tx.only_gives, tx.is_repeatable) = (request.only_gives(), request.repeatable);
    tx.has_one_command = request.commands.len() == 1;
    Ok(tx)
}

fn apply_all(tx: &mut Tx, request: &Request) -> Result<Vec<Step>> {
    let mut steps = Vec::with_capacity(request.commands.len());
    for (index, command) in request.commands.iter().enumerate() {
        let entries = tx.journal.count();
        let touched = dispatch::apply(tx, command)
            .or_else(|error| repeats::pass_over(tx, command, &request.commands[index + 1..], error))
            .map_err(|error| error.at(index))?;
        if let Some(refusal) = &mut tx.deferred_refusal {
            refusal.index.get_or_insert(index);
        }
        // The rows of a dry run are rolled back, and their ids will go to others.
        let touched = if request.dry_run { Touched::default() } else { touched };
        steps.push(Step { changed: tx.journal.count() > entries, touched });
    }
    tx.deferred_refusal.take().filter(|_| tx.journal.count() > 0).map_or(Ok(steps), Err)
}

/// Runs what must hold for the request as a whole. Returns its outcome and the permission sets that are to be swept.
fn finish(mut tx: Tx, request: &Request, steps: Vec<Step>) -> Result<(Outcome, Vec<Id>)> {
    let tenants = tx.tenants();
    let may_see_people =
        request.is_about_caller() || tenants.iter().all(|tenant| tenant.privileges.has(Privilege::ViewAccess));
    if tx.journal.count() > 0 {
        for tenant in &tenants {
            directory_guards::no_keeping_of_directory_access(&mut tx, tenant)?;
            guards::no_gain_for_impersonator(&mut tx, tenant)?;
        }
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
    let mut released = distinct(std::mem::take(&mut tx.released_sets));
    if !request.dry_run {
        released = sets::release(tx.db, released)?;
        tx.save_counters()?;
        tenant_entries::record_catalog_edits(&mut tx)?;
        tx.write_journal()?;
        usage::delete_idle_accounts(tx.db, &tx.removed_accounts, false)?;
        usage::delete_idle_accounts(tx.db, &tx.merged_accounts, true)?;
        tx.provisional_sets.settle(tx.db, tx.now)?;
        if !tx.only_gives {
            history::end_change(tx.db)?;
        }
    }
    let caller = tx.caller.user().map(|(_, key)| key);
    tx.unlisted.sort_by_key(|member| member.user.as_deref() == caller);
    let change_id = Some(tx.journal.change.id).filter(|_| !request.dry_run && tx.journal.count() > 0);
    let (plan, notes, people, unlisted) = (tx.journal.into_plan(), tx.notes, tx.people, tx.unlisted);
    Ok((
        Outcome { change_id, steps, impact, is_impact_missing: false, may_see_people, plan, notes, people, unlisted },
        released,
    ))
}
