//! Accepting an invitation. The inviter's rights, as they are now, stand behind it.

use grantbook_shared::{
    Code, Error, Result, error::Blame, input::AcceptInvitationInput, name::quoted, policy::UserEntry,
};
use grantbook_store::{
    lock,
    rows::{Edited, GlobalRow, Invitation, Member, Row, User},
    usage,
};

use super::{secrets, users};
use crate::{
    auth::{self, Caller, invitation::Offer},
    change::{
        directory_guards, guards,
        outcome::Touched,
        restricted,
        tenant::{confirmation, invitation_entries, invitations, links, members, merging, merging::MergedNames},
        tenant_handle::Tenant,
        tx::Tx,
    },
};

/// `password_hash` is that of the input's password.
pub fn accept(tx: &mut Tx, input: &AcceptInvitationInput, password_hash: Option<&str>) -> Result<Touched> {
    let offer = Offer::find(tx.db, &input.secret)?;
    let Offer { invitation, organization, member } = &offer;
    invitations::require_unclaimed(tx.db, member).on("secret")?;
    let maker = offer.inviter(tx.db, tx.now)?.ok_or_else(outdated)?;
    let inviter = Tenant::of(tx.db, &mut tx.expander, &maker, organization)?.ok_or_else(outdated)?;
    if !passes(invitations::judge(tx, &inviter, member))? {
        return Err(outdated());
    }
    let tenant = tx.invited_to(organization)?;
    let account = account(tx, input, member, password_hash.is_some())?;
    if !account.active {
        return Err(Code::Invalid.because(format!("The user {} is inactive.", quoted(&account.key))).on("user"));
    }
    if let Caller::Visitor { .. } = tx.caller {
        tx.caller = Caller::from(account.clone());
    }
    invitation_entries::end(tx, &tenant, "Accepted the invitation of", member, invitation)?;
    let non_owner = invitation.inviter_id.filter(|_| inviter.is_limited());
    let mut member = confirmation::member_after_acceptance(tx.db, member, non_owner)?;
    member.sponsor_id = maker.person().or(maker.administrator()).filter(|_| non_owner.is_none());
    if account.id == member.user_id {
        member.update(tx.db)?;
    } else {
        member = join(tx, &tenant, &inviter, invitation, &member, &account)?;
    }
    if let Some(hash) = password_hash {
        secrets::set_password(tx, &account.key, hash)?;
    }
    Ok(Touched::of(&member))
}

/// The account that is to have the membership.
fn account(tx: &mut Tx, input: &AcceptInvitationInput, member: &Member, has_password: bool) -> Result<User> {
    let own_key = match (&tx.caller, &input.user, has_password) {
        (Caller::Visitor { subject: None }, Some(_), _) | (Caller::Visitor { subject: None }, None, false) => {
            let message = "To accept, either sign in or give a password and no user.";
            return Err(Code::Unauthenticated.because(message).on("password"));
        }
        (Caller::Visitor { subject: None }, None, true) => return own_account(tx, member),
        (caller, None, true) if caller.is_instance() && caller.user().is_none() => return own_account(tx, member),
        (_, _, true) => {
            let message = "A password is for someone who has no account. Leave it out to accept for a user, \
                           or send it without a user and without signing in.";
            return Err(Code::Invalid.because(message).on("password"));
        }
        (Caller::Visitor { subject: Some(key) }, user, false) => {
            if user.as_ref().is_some_and(|user| user != key) {
                return Err(Code::Forbidden.because("Only that user and instance callers can do this.").on("user"));
            }
            let key = key.clone();
            users::put(tx, &[UserEntry { key: key.clone(), ..UserEntry::default() }])?;
            key
        }
        (caller, user, false) => auth::account_key(user.as_deref(), caller)?.to_owned(),
    };
    User::require(tx.db, &own_key).on("user")
}

/// The account that the organization made for the member. Where a password to that would open more than this one
/// membership, they get a new one.
fn own_account(tx: &mut Tx, member: &Member) -> Result<User> {
    if member.username.is_none() && member.email.is_none() {
        let message = "The member has no username or email to sign in with. Ask an admin to give them one.";
        return Err(Code::Invalid.because(message).on("password"));
    }
    lock::account(tx.db, member.user_id)?;
    let account = User::require(tx.db, &member.user_key)?;
    if !account.active || (!account.instance_admin && usage::memberships_of(tx.db, &[account.id])?.len() == 1) {
        return Ok(account);
    }
    let key = members::generate_accounts(tx, 1)?.concat();
    User::require(tx.db, &key)
}

/// An account that is a member already may hold more than the inviter, who must then decide nothing about it.
fn join(
    tx: &mut Tx,
    tenant: &Tenant,
    inviter: &Tenant,
    invitation: &Invitation,
    member: &Member,
    account: &User,
) -> Result<Member> {
    let own = Member::get(tx.db, tenant.key(account.id))?;
    let held = links::of(tx.db, tenant.key(account.id), links::OF_MEMBER)?;
    if member.suspended
        && own.as_ref().is_some_and(|own| !own.suspended)
        && !passes(guards::no_escalation_through(tx, inviter, held.iter().copied()))?
    {
        let message = "This invitation is for a suspended member. Accepting it would suspend an account that holds \
                       more than whoever made it.";
        return Err(Code::Escalation.because(message).on("secret"));
    }
    // Applications ask by username, so the inviter's choice of one would stand for all that the account holds.
    // And only an owner chooses their own, or those of a member whom the directory manages. An unconfirmed inviter may be
    // this member's second account.
    let is_second_account =
        own.is_some() && confirmation::is_unconfirmed_non_owner(tx.db, inviter, invitation.inviter_id)?;
    let needs_owner =
        invitation.inviter_id == Some(account.id) || is_second_account || own.as_ref().is_some_and(Member::is_managed);
    let may_name = passes(guards::no_escalation_by_giving(tx, inviter, &held))?
        && passes(restricted::no_giving(tx, inviter, &held))?
        && !(needs_owner && inviter.is_limited());
    // A default team may be the directory's, which may have taken this member out of it.
    if own.is_some() {
        let offered = Vec::from_iter(links::of(tx.db, member.key(), links::OF_MEMBER)?.into_iter().enumerate());
        let refused = directory_guards::refused_places(tx.db, inviter, &offered)?;
        links::remove(tx, tenant, &Vec::from_iter(refused.map(|(index, _)| offered[index].1)))?;
    }
    let names = if may_name { MergedNames::FillBlanks } else { MergedNames::Drop };
    let successor = merging::hand_over(tx, tenant, member, account, names)?;
    if own.is_some() && !passes(directory_guards::no_keeping_of_directory_access(tx, inviter))? {
        return Err(outdated());
    }
    Ok(successor)
}

/// Whether a guard let it pass. A failure of the database stays one.
fn passes(verdict: Result<()>) -> Result<bool> {
    match verdict {
        Err(refusal) if matches!(refusal.code, Code::Escalation | Code::Forbidden) => Ok(false),
        verdict => verdict.map(|()| true),
    }
}

/// It names no permission, since whoever accepts may not see them.
fn outdated() -> Error {
    let message = "Whoever made this invitation could not make it now. Ask an owner for a new one.";
    Code::Escalation.because(message).on("secret")
}
