//! Handing a membership to another account. If that is a member too, the two become one.

use grantbook_shared::{Code, Privilege, Result, error::Blame, input::LinkMemberInput, name::quoted};

use super::{confirmation, former_members, links, members};
use crate::{
    auth::Caller,
    change::{
        audited::{self, Audited},
        directory_guards, guards,
        outcome::Touched,
        save::Draft,
        tenant_handle::Tenant,
        tx::Tx,
    },
    store::{
        self, directory,
        rows::{Edited, GlobalRow, Member, Row, Stored, TenantRow, User},
    },
};

pub fn link(tx: &mut Tx, input: &LinkMemberInput) -> Result<Touched> {
    let tenant = tx.tenant(&input.organization)?;
    tenant.require(Privilege::ManageMembers)?;
    let may_merge = input.merge == Some(true);
    // No claiming accounts. The refusal is the same whether or not the account exists.
    let unites_members = may_merge && Member::find(tx.db, tenant.id, &input.account)?.is_some();
    if !tx.caller.is_instance() && !unites_members {
        let message = "Only an instance caller can hand a membership to an account. \
                       Invite the person instead, or pass merge to unite them with another member.";
        return Err(Code::Forbidden.because(message).on("account"));
    }
    let member = members::require(tx.db, &tenant, &input.user, &input.username)?;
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
    judge(tx, &tenant, &member, other.as_ref())?;
    // What a non-owner merges gives its names on their word alone.
    let member = Member { unconfirmed: member.unconfirmed || tenant.is_limited(), ..member };
    hand_over(tx, &tenant, &member, &account, Names::FillBlanks).map(|successor| Touched::of(&successor))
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
    let key_owner = if let Caller::Key(key) = &tx.caller { key.owner } else { None };
    if caller.or(key_owner) == Some(member.user_id) {
        return refuse("You cannot merge yourself into another member. Someone else must.");
    }
    if !tenant.is_limited() {
        return Ok(());
    }
    for either in [member, kept] {
        directory_guards::require_owner_for_member(tenant, either, "merge them")?;
    }
    links::require_owner_for_non_default_places(tx.db, tenant, &held)?;
    if (kept.unconfirmed || confirmation::is_caller_unconfirmed(tx, tenant)?) && confirmation::is_in_use(tx.db, member)?
    {
        return refuse("To merge a member who can sign in, an owner must first confirm you and the member who stays.");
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
pub enum Names {
    FillBlanks,
    Drop,
}

/// Gives the account all that `member` is and has. The caller has judged that. The rows keep their ids, and the log
/// gets one entry, so that it goes on crediting whoever made them.
pub fn hand_over(tx: &mut Tx, tenant: &Tenant, member: &Member, account: &User, names: Names) -> Result<Member> {
    tx.watch(|_| Ok(vec![member.key()]))?;
    // The database checks row by row, so the unique names are given up first.
    Member { username_folded: None, email_folded: None, ..member.clone() }.update(tx.db)?;
    let other = Member::get(tx.db, tenant.key(account.id))?;
    let mut successor = match &other {
        Some(other) => united(other.clone(), member.clone(), names),
        None => Member {
            user_id: account.id,
            user_key: account.key.clone(),
            directory_id: Some(directory::member_id(member)),
            ..member.clone()
        },
    };
    if other.is_none() {
        let mut joining = [Draft::new(successor)];
        former_members::suspend_returning(tx, tenant, &mut joining)?;
        [Draft { after: successor, .. }] = joining;
    }
    successor.touch(tx.now);
    if other.is_none() {
        Member::insert(tx.db, std::slice::from_ref(&successor))?;
    }
    tx.watch(|_| Ok(vec![successor.key()]))?;
    successor.update(tx.db)?;
    store::links::hand_over(tx.db, tenant.id, member.user_id, account.id)?;
    // A provider may have read the id, and would put whoever it leads to into this member's groups. That is not for a
    // non-owner to arrange.
    if other.is_none() || member.is_managed() || !member.unconfirmed {
        directory::pass_on_ids(tx.db, member, account.id)?;
    }
    Member::delete(tx.db, &[member.key()])?;
    if !tenant.is_limited() {
        Member::pass_on_invitees(tx.db, member.key(), account.id)?;
    }
    tx.superseded.extend(member.is_generated().then_some(member.user_id));

    let mut event = audited::event(&successor, Some(member.state(tx)?), Some(successor.state(tx)?));
    let name = quoted(member.display_name());
    event.summary = match &other {
        Some(other) => format!("Merged member {name} into {}", quoted(other.display_name())),
        None => format!("Linked member {name} to the account {}", quoted(&account.key)),
    };
    tx.record(Some(tenant), event)?;
    Ok(successor)
}

fn united(mut kept: Member, other: Member, names: Names) -> Member {
    let by_admin = kept.is_suspended_by_admin() || other.is_suspended_by_admin();
    kept.suspended |= other.suspended;
    kept.disabled_scim_id = kept.disabled_scim_id.or(other.disabled_scim_id.clone());
    kept.also_suspended_by_admin = by_admin && kept.disabled_scim_id.is_some();
    kept.unconfirmed |= other.unconfirmed && names == Names::FillBlanks && would_rename(&kept, &other);
    if kept.inviter_id == Some(other.user_id) {
        kept.inviter_id = other.inviter_id;
    }
    if !kept.is_managed() && other.is_managed() {
        kept.directory_id = Some(directory::member_id(&other));
        (kept.directory_record, kept.external_id) = (other.directory_record, other.external_id);
    }
    if names == Names::FillBlanks {
        kept.username = kept.username.or(other.username);
        kept.name = kept.name.or(other.name);
        kept.email = kept.email.or(other.email);
    }
    kept
}
