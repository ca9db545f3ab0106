//! Handing a membership to another account. If that is a member too, the two become one.

use grantbook_shared::{Code, Result, error::Blame, input::LinkMemberInput, name::quoted};
use grantbook_store as store;
use grantbook_store::{
    directory, history,
    rows::{Edited, GlobalRow, Member, ReviewItem, Row, Stored, TenantRow, User},
};

use super::{confirmation, former_members, links, members};
use crate::change::{
    audited, audited::Audited, directory_guards, guards, outcome::Touched, restricted, save::Draft,
    tenant_handle::Tenant, tx::Tx,
};

pub fn link(tx: &mut Tx, tenant: &Tenant, input: &LinkMemberInput) -> Result<Touched> {
    let may_merge = input.merge == Some(true);
    // No claiming accounts. The refusal is the same whether or not the account exists.
    let unites_members = may_merge && Member::find(tx.db, tenant.id, &input.account)?.is_some();
    if !tx.caller.is_instance() && !unites_members {
        let message = "Only an instance caller can hand a membership to an account. \
                       Invite the person instead, or pass merge to unite them with another member.";
        return Err(Code::Forbidden.because(message).on("account"));
    }
    let member = members::require(tx.db, tenant, &input.user, &input.username)?;
    let account = User::require(tx.db, &input.account).on("account")?;
    if member.user_id == account.id {
        return Ok(Touched::of(&member));
    }
    if !may_merge && !member.is_generated() {
        let name = quoted(member.display_name());
        let message = format!("The member {name} is linked to an account already. Pass merge to move them to another.");
        return Err(Code::Invalid.because(message).on("user"));
    }
    let other = Member::get(tx.db, tenant.key(account.id))?;
    if !may_merge && other.is_some() {
        let message = format!("{} is a member already. Pass merge to unite the two.", quoted(&account.key));
        return Err(Code::Conflict.because(message).on("account"));
    }
    judge(tx, tenant, &member, other.as_ref())?;
    // What a non-owner merges gives its names on their word alone.
    let member = Member { unconfirmed: member.unconfirmed || tenant.is_limited(), ..member };
    hand_over(tx, tenant, &member, &account, MergedNames::FillBlanks).map(|successor| Touched::of(&successor))
}

/// Guards the merging of `member` into `kept`. Only an instance caller hands a membership to an account without one.
fn judge(tx: &mut Tx, tenant: &Tenant, member: &Member, kept: Option<&Member>) -> Result<()> {
    let Some(kept) = kept.filter(|_| !tx.caller.is_instance()) else { return Ok(()) };
    let refuse = |message: &str| Err(Code::Forbidden.because(message).on("account"));
    // Each side's names come to stand for what the other holds, and a suspension passes either way.
    let held = links::of_all(tx.db, tenant.id, &[member.user_id, kept.user_id], links::OF_MEMBER)?;
    guards::no_escalation_through(tx, tenant, held.iter().copied())?;
    // A later removal by the key or the username that they had would find nobody.
    let caller = tx.caller.user().map(|(user, _)| user);
    if tx.caller.person() == Some(member.user_id) {
        return refuse("You cannot merge yourself into another member. Someone else must.");
    }
    if !tenant.is_limited() {
        return Ok(());
    }
    for either in [member, kept] {
        directory_guards::require_owner_for_member(tenant, either, "merge them")?;
    }
    links::require_owner_for_non_default_places(tx.db, tenant, &held)?;
    let is_caller_unconfirmed = confirmation::is_caller_unconfirmed(tx, tenant)?;
    if (kept.unconfirmed || is_caller_unconfirmed) && member.can_sign_in(tx.db)? {
        return refuse("To merge a member who can sign in, an owner must first confirm you and the member who stays.");
    }
    if is_caller_unconfirmed && would_rename(kept, member) && kept.can_sign_in(tx.db)? {
        return refuse(
            "An owner must confirm you before you can give a username or an email to a member who can sign in.",
        );
    }
    if caller == Some(kept.user_id) && would_rename(kept, member) {
        return refuse("This would give you the member's username or email, and only an owner can change their own.");
    }
    Ok(())
}

fn would_rename(kept: &Member, other: &Member) -> bool {
    (kept.username.is_none() && other.username.is_some()) || (kept.email.is_none() && other.email.is_some())
}

/// What becomes of the names of a member who is merged into another.
#[derive(Clone, Copy, PartialEq)]
pub enum MergedNames {
    FillBlanks,
    Drop,
}

/// Gives the account all that `member` is and has. The caller has judged that, but for restricted permissions. The rows keep their ids, and the log
/// gets one entry, so that it goes on crediting whoever made them.
pub fn hand_over(tx: &mut Tx, tenant: &Tenant, member: &Member, account: &User, names: MergedNames) -> Result<Member> {
    if restricted::limits_caller(tx, tenant)? {
        let held = links::of_all(tx.db, tenant.id, &[member.user_id, account.id], links::OF_MEMBER)?;
        restricted::no_giving(tx, tenant, &held)?;
    }
    tx.watch(|_| Ok(vec![member.key()]))?;
    // The database checks row by row, so the unique names are given up first.
    Member { username_folded: None, email_folded: None, ..member.clone() }.update(tx.db)?;
    let existing = Member::get(tx.db, tenant.key(account.id))?;
    let mut successor = match &existing {
        Some(existing) => united(existing.clone(), member.clone(), names),
        None => Member {
            user_id: account.id,
            user_key: account.key.clone(),
            directory_id: Some(directory::member_id(member)),
            ..member.clone()
        },
    };
    if existing.is_none() {
        let mut joining = [Draft::new(successor)];
        former_members::suspend_returning(tx, tenant, &mut joining)?;
        [Draft { after: successor, .. }] = joining;
    }
    successor.touch(tx.now);
    if existing.is_none() {
        Member::insert(tx.db, std::slice::from_ref(&successor))?;
        history::set_valid_from::<Member>(tx.db, &[successor.key()], tx.now)?;
    }
    tx.watch(|_| Ok(vec![successor.key()]))?;
    successor.update(tx.db)?;
    store::links::hand_over(tx.db, tenant.id, member.user_id, account.id)?;
    ReviewItem::follow_member(tx.db, member.key(), account.id)?;
    // A provider may have read the id, and would put whoever it leads to into this member's groups. That is not for a
    // non-owner to arrange.
    let removals_only = existing.is_some() && member.unconfirmed && !member.is_managed();
    directory::pass_on_ids(tx.db, member, account.id, removals_only)?;
    Member::delete(tx.db, &[member.key()])?;
    // Nor may a non-owner free their second account's invitees by merging it into a colleague.
    if tenant.is_limited() && member.inviter_id.is_some() {
        Member::orphan_invitees(tx.db, tenant.id, &[member.user_id])?;
    } else {
        Member::pass_on_invitees(tx.db, member.key(), account.id)?;
    }
    tx.merged_accounts.extend(member.is_generated().then_some(member.user_id));

    let mut event = audited::event(&successor, Some(member.state(tx)?), Some(successor.state(tx)?));
    let name = quoted(member.display_name());
    event.summary = match &existing {
        Some(existing) => format!("Merged member {name} into {}", quoted(existing.display_name())),
        None => format!("Linked member {name} to the account {}", quoted(&account.key)),
    };
    tx.record(Some(tenant), event)?;
    Ok(successor)
}

fn united(mut kept: Member, merged: Member, names: MergedNames) -> Member {
    let by_admin = kept.is_suspended_by_admin() || merged.is_suspended_by_admin();
    kept.suspended |= merged.suspended;
    kept.disabled_scim_id = kept.disabled_scim_id.or(merged.disabled_scim_id.clone());
    kept.also_suspended_by_admin = by_admin && kept.disabled_scim_id.is_some();
    kept.unconfirmed |= merged.unconfirmed && names == MergedNames::FillBlanks && would_rename(&kept, &merged);
    if kept.inviter_id == Some(merged.user_id) {
        kept.inviter_id = merged.inviter_id;
    }
    if !kept.is_managed() && merged.is_managed() {
        kept.directory_id = Some(directory::member_id(&merged));
        (kept.directory_record, kept.external_id) = (merged.directory_record, merged.external_id);
    }
    if names == MergedNames::FillBlanks {
        kept.username = kept.username.or(merged.username);
        kept.name = kept.name.or(merged.name);
        kept.email = kept.email.or(merged.email);
    }
    kept
}
