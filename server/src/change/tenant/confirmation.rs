//! Whoever may add members can invite any name and accept the invitation themselves. So a member whom a non-owner has
//! named or let in is unconfirmed, and may be that non-owner, until an owner confirms them.

use std::collections::{BTreeMap, HashMap};

use grantbook_shared::{
    Code, Privilege, Result,
    error::Blame,
    input::ConfirmMembersInput,
    limits::{CHANGES, UNCONFIRMED_INVITEES},
    name::{self, fold, quoted},
};

use super::members;
use crate::{
    change::{
        account::keys,
        outcome::Touched,
        save::{self, Draft},
        tenant_handle::Tenant,
        tx::Tx,
    },
    store::{
        Db, Id, OrgId, RowKey,
        rows::{Index, Kind, Member, Row, User, distinct},
    },
};

pub fn confirm(tx: &mut Tx, input: &ConfirmMembersInput) -> Result<Touched> {
    let tenant = tx.tenant(&input.organization)?;
    tenant.require(Privilege::ManageOrganization)?;
    if input.users.len() > CHANGES {
        return Err(Code::LimitExceeded.because(format!("One call confirms at most {CHANGES} members.")).on("users"));
    }
    let members = Index::<Member>::load(tx.db, tenant.id, input.users.iter().map(String::as_str))?;
    for key in distinct(&input.users) {
        mark_confirmed(tx, &tenant, members.get(key).on("users")?)?;
    }
    Ok(Touched::default().and(Kind::Organization, RowKey::of(tenant.id)))
}

fn mark_confirmed(tx: &mut Tx, tenant: &Tenant, member: &Member) -> Result<()> {
    let after = Member { unconfirmed: false, inviter_id: None, ..member.clone() };
    save::save(tx, Some(tenant), vec![Draft { before: Some(member.clone()), after }])
}

/// Marks the members whom a non-owner adds or gives an email, and decides on those who are restored without their inviter.
/// A refusal carries the index of a draft at fault.
pub fn track(tx: &mut Tx, tenant: &Tenant, drafts: &mut [Draft<Member>]) -> Result<()> {
    for (index, draft) in drafts.iter_mut().enumerate() {
        let is_restored = !draft.after.suspended && draft.alters(|member| member.suspended);
        draft.after.unconfirmed |= tenant.is_limited() && draft.alters(|member| member.email.clone());
        let member = &mut draft.after;
        let Some(inviter) = member.inviter_id.filter(|_| is_restored) else { continue };
        if is_in_good_standing(tx.db, tenant.key(inviter))? {
            continue;
        }
        if tenant.is_limited() {
            let name = quoted(member.display_name());
            let message = format!("Whoever invited {name} has lost their access, so only an owner can restore them.");
            return Err(Code::Forbidden.because(message).at(index));
        } else if tx.caller.is_directory() {
            member.suspended = true;
            member.disabled_scim_id = None;
        } else {
            (member.unconfirmed, member.inviter_id) = (false, None);
        }
    }
    Ok(())
}

/// Whether the caller is an unconfirmed non-owner, and so may be the second account of the member whom they remove or merge.
pub fn is_caller_unconfirmed(tx: &mut Tx, tenant: &Tenant) -> Result<bool> {
    let Some((caller, _)) = tx.caller.user().filter(|_| tenant.is_limited()) else { return Ok(false) };
    Ok(Member::get(tx.db, tenant.key(caller))?.is_none_or(|member| member.unconfirmed))
}

fn is_in_good_standing(db: &mut Db, member: RowKey) -> Result<bool> {
    Ok(Member::get(db, member)?.is_some_and(|member| !member.suspended)
        && User::get(db, RowKey::global(member.id))?.is_some_and(|account| account.active))
}

/// The invited member, as they are once `account` has accepted. `inviter` is the id of an inviter who is no owner.
pub fn accepted(db: &mut Db, invited: &Member, account: &User, inviter: Option<Id>) -> Result<Member> {
    // An account of the application's has someone else's word for who is behind it. One with only a password has none.
    let inviter_id = inviter.filter(|_| name::is_generated(&account.key));
    if inviter_id.is_some() && Member::with_inviters(db, invited.organization_id)?.len() >= UNCONFIRMED_INVITEES {
        return Err(Code::LimitExceeded.because(format!(
            "The organization has {UNCONFIRMED_INVITEES} unconfirmed members who sign in with a password, which is the \
             most. An owner must confirm some of them first."
        )));
    }
    Ok(Member { unconfirmed: inviter.is_some(), inviter_id, ..invited.clone() })
}

/// Confirms, for the directory, a member who cannot sign in yet. A non-owner's choice of their email is dropped, since an
/// invitation or a link by email would follow it. It stays if it is what the directory has found them by.
pub fn confirm_unclaimed(member: &mut Member) {
    member.unconfirmed = false;
    if member.username.as_deref().is_some_and(|username| Some(fold(username)) != member.email.as_deref().map(fold)) {
        member.email = None;
    }
}

/// Suspends the members with an `inviter_id` who has lost their access, and those whom they invited in turn, in all
/// organizations that are locked.
pub fn suspend_invitees_of_leavers(tx: &mut Tx) -> Result<()> {
    let mut by_organization: BTreeMap<OrgId, Vec<Id>> = BTreeMap::new();
    for (inviter, organization) in Member::departed_inviters(tx.db, tx.lock.organizations())? {
        by_organization.entry(organization).or_default().push(inviter);
    }
    for (organization, mut leavers) in by_organization {
        let tenant = tx.tenant_by_id(organization)?.without_limit();
        let mut invitees: HashMap<Option<Id>, Vec<Member>> = HashMap::new();
        for member in Member::with_inviters(tx.db, organization)?.into_iter().filter(|member| !member.suspended) {
            invitees.entry(member.inviter_id).or_default().push(member);
        }
        let mut drafts = Vec::new();
        while let Some(leaver) = leavers.pop() {
            for member in invitees.remove(&Some(leaver)).unwrap_or_default() {
                // Only an owner can have made them one, and no removal may take the last owner along.
                if keys::is_owner(tx.db, member.user_id, organization)? {
                    mark_confirmed(tx, &tenant, &member)?;
                    continue;
                }
                leavers.push(member.user_id);
                tx.notes.push(format!(
                    "{} is suspended too: whoever invited them loses their access, and no owner has confirmed them.",
                    quoted(member.display_name())
                ));
                drafts.push(Draft { after: Member { suspended: true, ..member.clone() }, before: Some(member) });
            }
        }
        members::store(tx, &tenant, drafts)?;
    }
    Ok(())
}
