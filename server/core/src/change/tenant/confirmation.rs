//! Whoever may add members can invite any name and accept the invitation themselves. So a member whom a non-owner has
//! named or let in is unconfirmed, and may be that non-owner, until an owner confirms them.

use std::collections::{BTreeMap, HashMap, HashSet};

use grantbook_shared::{
    Code, Result,
    error::Blame,
    input::ConfirmMembersInput,
    limits::{CHANGES, UNCONFIRMED_INVITEES},
    name::{fold, quoted},
};
use grantbook_store::{
    Db, Id, RowKey,
    rows::{Index, Kind, Member, Row, User},
};
use grantbook_support::wording::some_of;

use crate::change::{outcome::Touched, save, save::Draft, tenant_handle::Tenant, tx::Tx};

pub fn confirm(tx: &mut Tx, tenant: &Tenant, input: &ConfirmMembersInput) -> Result<Touched> {
    let [users, usernames] = [&input.users, &input.usernames].map(|names| names.as_deref().unwrap_or_default());
    match users.len() + usernames.len() {
        0 => return Err(Code::Invalid.because("Give users or usernames.").on("users")),
        count if count > CHANGES => {
            return Err(Code::LimitExceeded
                .because(format!("One call confirms at most {CHANGES} members."))
                .on("users"));
        }
        _ => {}
    }
    let by_key = Index::<Member>::load(tx.db, tenant.id, users.iter().map(String::as_str))?;
    let mut members = BTreeMap::new();
    for key in users {
        let member = by_key.get(key).on("users")?;
        members.insert(member.user_id, member.clone());
    }
    let named = Member::with_usernames(tx.db, tenant.id, &Vec::from_iter(usernames.iter().map(String::as_str)))?;
    let found = HashSet::<_>::from_iter(named.iter().filter_map(|member| member.username_folded.as_ref()));
    if let Some(unknown) = usernames.iter().find(|username| !found.contains(&fold(username))) {
        return Err(Kind::Member.missing(unknown).on("usernames"));
    }
    members.extend(named.into_iter().map(|member| (member.user_id, member)));
    let confirmer = Confirmer::load(tx, tenant)?;
    let drafts =
        members.into_values().map(|member| Draft { after: confirmer.confirmed(&member), before: Some(member) });
    save::save(tx, Some(tenant), drafts.collect())?;
    Ok(Touched::default().and(Kind::Organization, RowKey::of(tenant.id)))
}

/// The owner or instance caller who confirms members.
struct Confirmer {
    person: Option<Id>,
    /// They, their sponsor, and that one's sponsor and so on. Any of these may be the same person.
    sponsors: HashSet<Id>,
}

impl Confirmer {
    fn load(tx: &mut Tx, tenant: &Tenant) -> Result<Self> {
        let person = tx.caller.person().or(tx.caller.administrator());
        let all = Member::sponsors(tx.db, tenant.id)?.into_iter().map(|(member, sponsor, _)| (member, sponsor));
        let mut all: HashMap<Id, Id> = all.collect();
        Ok(Self { person, sponsors: std::iter::successors(person, |member| all.remove(member)).collect() })
    }

    /// The member once they are confirmed. The confirmer becomes their sponsor, unless the confirmer has no sponsor
    /// and did not invite them.
    fn confirmed(&self, member: &Member) -> Member {
        let sponsor_id = match member.inviter_id.or(member.sponsor_id) {
            Some(earlier) if self.sponsors.contains(&member.user_id) => Some(earlier),
            Some(earlier) if self.sponsors.len() > 1 || self.person == Some(earlier) => self.person,
            _ => None,
        };
        Member { unconfirmed: false, inviter_id: None, sponsor_id, ..member.clone() }
    }
}

/// Marks the members whom a non-owner adds or gives an email, and decides on those who are restored without their inviter.
/// A refusal carries the index of a draft at fault.
pub fn update_drafts(tx: &mut Tx, tenant: &Tenant, drafts: &mut [Draft<Member>]) -> Result<()> {
    for (index, draft) in drafts.iter_mut().enumerate() {
        let is_restored = !draft.after.suspended && draft.alters(|member| member.suspended);
        draft.after.unconfirmed |= tenant.is_limited() && draft.alters(|member| member.email.clone());
        let member = &mut draft.after;
        let Some(inviter) = member.inviter_id.filter(|_| is_restored) else { continue };
        if is_active_member(tx.db, tenant.key(inviter))? {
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
            *member = Confirmer::load(tx, tenant)?.confirmed(member);
        }
    }
    Ok(())
}

/// Whether the caller is an unconfirmed non-owner, and so may be the second account of a member whom they change.
pub fn is_caller_unconfirmed(tx: &mut Tx, tenant: &Tenant) -> Result<bool> {
    is_unconfirmed_non_owner(tx.db, tenant, tx.caller.user().map(|(user, _)| user))
}

/// Whether `user`, whose rights `tenant` has, is neither an owner nor a confirmed member.
pub fn is_unconfirmed_non_owner(db: &mut Db, tenant: &Tenant, user: Option<Id>) -> Result<bool> {
    let Some(user) = user.filter(|_| tenant.is_limited()) else { return Ok(false) };
    Ok(Member::get(db, tenant.key(user))?.is_none_or(|member| member.unconfirmed))
}

fn is_active_member(db: &mut Db, member: RowKey) -> Result<bool> {
    Ok(Member::get(db, member)?.is_some_and(|member| !member.suspended)
        && User::get(db, RowKey::global(member.id))?.is_some_and(|account| account.active))
}

/// The invited member, as they are once someone has accepted. `inviter_id` is that of an inviter who is no owner.
pub fn member_after_acceptance(db: &mut Db, invited: &Member, inviter_id: Option<Id>) -> Result<Member> {
    // They are suspended in the change that removes their inviter, so enough of them could keep that from finishing.
    if inviter_id.is_some() && Member::inviters(db, invited.organization_id)?.len() >= UNCONFIRMED_INVITEES {
        return Err(Code::LimitExceeded.because(format!(
            "The organization has {UNCONFIRMED_INVITEES} unconfirmed members whom non-owners invited, which is the most. \
             An owner must confirm some of them first."
        )));
    }
    Ok(Member { unconfirmed: inviter_id.is_some(), inviter_id, ..invited.clone() })
}

/// Says in an import's plan which of those to whom it gives access a non-owner invited, and no owner has confirmed.
pub fn note_unconfirmed(tx: &mut Tx, tenant: &Tenant, users: &HashSet<Id>) -> Result<()> {
    let mut invitees = Member::with_inviters(tx.db, tenant.id)?;
    invitees.retain(|member| users.contains(&member.user_id));
    if let Some(first) = invitees.first() {
        let names = some_of(&[&quoted(first.display_name())], invitees.len());
        tx.notes.push(format!(
            "This gives access to {names}, whom a non-owner invited and no owner has confirmed. Check who they are."
        ));
    }
    Ok(())
}

/// Confirms, for the directory, a member who cannot sign in yet. A non-owner's choice of their email is dropped, since an
/// invitation or a link by email would follow it. It stays if it is what the directory has found them by.
pub fn confirm_unclaimed(member: &mut Member) {
    member.unconfirmed = false;
    if member.username.as_deref().is_some_and(|username| Some(fold(username)) != member.email.as_deref().map(fold)) {
        member.email = None;
    }
}
