//! Authorizes a request before it queues, and decides on its quota and its priority. A request that is refused here has
//! waited for nothing and preempted nothing.

use grantbook_shared::{Result, error::Blame, name::fold, v2::Privilege, wording};
use grantbook_store::{Db, OrgId, PrivateCopy, WriteOptions, change_start};
use grantbook_support::fair_semaphore::{Priority, QuotaKey};

use super::{classification::Classification, command::Command, locking::LockPlan, refusals::Attempt, request::Request};
use crate::auth::{Credential, Facts, Requirement, Right, authorize, invitation::Offer};

pub struct Schedule {
    /// How the request queues, or its refusal within an organization.
    pub options: Result<WriteOptions>,
    /// The organization of [`Request::only_slug`].
    pub organization: Option<OrgId>,
    /// Where a refusal is recorded.
    pub attempt: Option<Attempt>,
}

/// The one organization that a request is for.
struct Target {
    id: OrgId,
    quota_key: QuotaKey,
    /// Whether the caller is a user and no owner.
    is_limited: bool,
    verdict: Result<()>,
}

pub fn schedule(db: &mut Db, credential: &Credential, request: &Request) -> Result<Schedule> {
    let (caller, organization) = match request.only_slug() {
        Some(slug) => {
            let start = change_start::load(db, credential.presented()?, slug, None)?;
            (credential.caller(start.identity)?, start.organization.map(|organization| OrgId(organization.id)))
        }
        None => (request.caller(db, credential)?, None),
    };
    let plan = LockPlan::of(db, &caller, request)?;
    let acceptance = request.commands.first().and_then(Command::acceptance).filter(|_| request.is_acceptance());
    let target = match (acceptance, plan.only_organization()) {
        (Some(input), _) => {
            let organization = Offer::find(db, &input.secret)?.organization;
            let quota_key = QuotaKey::Organization(organization.slug_folded.into());
            Some(Target { id: OrgId(organization.id), quota_key, is_limited: true, verdict: Ok(()) })
        }
        (None, Some(slug)) => {
            let change = |right| Requirement::Change { organization: Some(slug), right };
            let facts = match organization {
                Some(id) => Facts::fetch_for(db, &caller, id)?,
                None => Facts::fetch(db, &caller, change(Right::Membership))?,
            };
            let member = authorize(&facts, change(Right::Membership)).at(0)?;
            let verdict = request.commands.iter().enumerate().try_for_each(|(index, command)| {
                authorize(&facts, change(Classification::of(command).right)).map(drop).at(index)
            });
            let is_limited = caller.user().is_some() && !member.holds(Privilege::ManageOrganization);
            let quota_key = QuotaKey::Organization(fold(slug).into());
            Some(Target { id: member.organization()?, quota_key, is_limited, verdict })
        }
        (None, None) => None,
    };
    let quota_key = match (&target, caller.user(), plan.users(db)?.first()) {
        (Some(target), ..) => target.quota_key.clone(),
        (None, Some((user, _)), _) if !caller.is_instance() => QuotaKey::User(user),
        (None, _, Some(account)) if !plan.needs_instance => QuotaKey::User(account.id),
        (None, ..) => QuotaKey::Instance,
    };
    let is_limited = target.as_ref().is_some_and(|target| target.is_limited);
    // Issuing a token or creating an account does not queue behind the instance's imports.
    let is_one_addition =
        plan.writes_instance_audit_log && caller.is_instance() && request.commands.len() == 1 && !request.dry_run;
    let priority = match request.is_revocation() {
        true if is_limited => Priority::Urgent,
        true => Priority::Critical,
        false if is_one_addition => Priority::Urgent,
        false => Priority::Ordinary,
    };
    let private_copy =
        target.as_ref().filter(|_| request.dry_run && !plan.writes_instance_audit_log && !request.has_undo());
    let options = WriteOptions {
        quota_key: quota_key.clone(),
        priority,
        preemptible: target.is_some() || !caller.is_instance() || request.is_preemptible_preview(),
        // An admin whom an owner's sync is about to suspend must not stop it with revocations of their own.
        not_preempted_up_to: if request.is_sync() && !is_limited { Priority::Urgent } else { priority },
        is_preview: request.dry_run,
        private_copy: private_copy
            .map(|it| PrivateCopy { organization: it.id, has_all_accounts: caller.is_instance() }),
    };
    // The SCIM routes record all of their refusals themselves.
    let attempt = target.as_ref().filter(|_| !caller.is_directory());
    let actor = wording::actor(caller.name(), caller.impersonator());
    let attempt = attempt.map(|target| Attempt { organization: target.id, quota_key, actor });
    Ok(Schedule { options: target.map_or(Ok(()), |target| target.verdict).map(|()| options), organization, attempt })
}
