//! What a directory's writes do to a member. A name or an address that the member cannot have stays in the record.

use grantbook_core::change::{
    save::Draft,
    tenant::{confirmation, members, merging, merging::MergedNames},
    tenant_handle::Tenant,
    tx::Tx,
};
use grantbook_shared::{
    Code, Error, Result,
    name::{self, fold, quoted},
};
use grantbook_store::{
    Db, directory,
    rows::{Edited, GlobalRow, Member, Row, User},
};

use super::{INVALID_VALUE, invalid, operations, operations::Operation, record::Record, users, users::user_name};

/// Applies a POST. Returns the User's id and their member.
pub fn create(tx: &mut Tx, tenant: &Tenant, operations: &[Operation]) -> Result<(String, Member)> {
    let mut record = applied(Record::default(), operations)?;
    let active = *record.active.get_or_insert(true);
    let stored = existing_member(tx, tenant, &record)?;
    let member = match &stored {
        Some(member) => member.clone(),
        None => Member { created_at: tx.now, ..members::newcomer(tx, tenant)? },
    };
    let id = member.disabled_scim_id.clone().unwrap_or_else(|| directory::member_id(&member));
    let member = confirmed_if_unclaimed(tx.db, with_activity(member, &id, Some(active)))?;
    Ok((id, save(tx, tenant, Draft { before: stored, after: member }, record)?))
}

/// The member whom a POST is about after all: one whom a DELETE only suspended, a rehire, or the linked account's.
fn existing_member(tx: &mut Tx, tenant: &Tenant, record: &Record) -> Result<Option<Member>> {
    let namesakes = users::with_user_name(tx.db, tenant.id, &record.user_name)?;
    if let Some(deleted) =
        namesakes.into_iter().find(|member| !member.is_managed() && member.disabled_scim_id.is_some())
    {
        return Ok(Some(deleted));
    }
    let Some(id) = &record.external_id else { return Ok(None) };
    // Entra's `externalId` is a mail nickname, which can pass to a stranger. So the `userName` must agree too.
    let is_rehired = |member: &Member| {
        member.disabled_scim_id.is_some() && fold(&users::record(member).user_name) == fold(&record.user_name)
    };
    if let Some(member) = directory::members_with_external_id(tx.db, tenant.id, id)?.into_iter().find(is_rehired) {
        return Ok(Some(member));
    }
    let Some(account) = linked_account(tx.db, tenant, id)? else { return Ok(None) };
    Ok(Member::get(tx.db, tenant.key(account.id))?.filter(|member| member.external_id.is_none()))
}

/// Applies a PATCH, or with `is_whole` a PUT, which clears what it does not set.
pub fn update(
    tx: &mut Tx,
    tenant: &Tenant,
    id: &str,
    stored: Member,
    operations: &[Operation],
    is_whole: bool,
) -> Result<Member> {
    let member = confirmed_if_unclaimed(tx.db, with_activity(stored.clone(), id, operations::activity(operations)))?;
    let start = if is_whole { Record::blank() } else { users::record(&member) };
    let record = applied(start, operations)?;
    save(tx, tenant, Draft { before: Some(stored), after: member }, record)
}

/// Suspends the member, and changes nothing else.
pub fn disable(tx: &mut Tx, tenant: &Tenant, id: &str, stored: Member) -> Result<()> {
    let after = with_activity(stored.clone(), id, Some(false));
    store(tx, tenant, Draft { before: Some(stored), after })
}

fn confirmed_if_unclaimed(db: &mut Db, mut member: Member) -> Result<Member> {
    if member.unconfirmed && !member.can_sign_in(db)? {
        confirmation::confirm_unclaimed(&mut member);
    }
    Ok(member)
}

fn applied(mut record: Record, operations: &[Operation]) -> Result<Record> {
    operations.iter().try_for_each(|operation| record.apply(operation))?;
    if record.user_name.is_empty() {
        return Err(invalid(INVALID_VALUE, "The userName is required."));
    }
    Ok(record)
}

/// Providers repeat `active: true` with every update. So it restores only a member who was disabled under this very id,
/// and never undoes an admin's suspension.
fn with_activity(mut member: Member, id: &str, active: Option<bool>) -> Member {
    match active {
        Some(false) => {
            member.also_suspended_by_admin = member.is_suspended_by_admin();
            member.suspended = true;
            member.disabled_scim_id.get_or_insert_with(|| id.to_owned());
        }
        Some(true) if member.disabled_scim_id.as_deref() == Some(id) => {
            member.suspended = std::mem::take(&mut member.also_suspended_by_admin);
            member.disabled_scim_id = None;
        }
        _ => {}
    }
    member
}

/// Gives the member what the record says, and stores both. Returns the member as they then are.
fn save(tx: &mut Tx, tenant: &Tenant, mut draft: Draft<Member>, record: Record) -> Result<Member> {
    let is_leaver = draft.before.is_some() && draft.after.suspended;
    let member = &mut draft.after;
    adopt_external_id(tx.db, member, &record)?;
    adopt_user_name(tx.db, member, &record, is_leaver)?;
    adopt_address(tx.db, member, &record)?;
    // The directory has named their very account.
    if tenant.links_by_external_id && !member.is_generated() && member.external_id.as_ref() == Some(&member.user_key) {
        (member.unconfirmed, member.inviter_id) = (false, None);
    }
    match record.whole_name().as_deref().map(name::label) {
        Some(Ok(name)) => member.name = Some(name.to_owned()),
        Some(Err(_)) => {}
        None => member.name = None,
    }
    users::set_record(member, record, tx.now);
    let key = member.user_key.clone();
    store(tx, tenant, draft)?;
    let member = members::require(tx.db, tenant, &Some(key), &None)?;
    link(tx, tenant, member)
}

fn store(tx: &mut Tx, tenant: &Tenant, mut draft: Draft<Member>) -> Result<()> {
    // The audit log has no place for a change in what is only kept for the directory.
    let audited = |member: &Member| Member {
        directory_record: member.directory_record.as_ref().map(|_| String::new()),
        disabled_scim_id: None,
        also_suspended_by_admin: false,
        ..member.clone()
    };
    if draft.alters(audited) {
        return members::store(tx, tenant, vec![draft]);
    }
    if draft.is_change() {
        draft.after.touch(tx.now);
        draft.after.update(tx.db)?;
    }
    Ok(())
}

fn adopt_external_id(db: &mut Db, member: &mut Member, record: &Record) -> Result<()> {
    if let Some(id) = record.external_id.as_ref().filter(|&id| member.external_id.as_ref() != Some(id))
        && let Some(other) = directory::members_with_external_id(db, member.organization_id, id)?.first()
    {
        return Err(Code::Conflict.because(format!(
            "The User {} has the externalId {}.",
            quoted(user_name(other)),
            quoted(id)
        )));
    }
    member.external_id.clone_from(&record.external_id);
    Ok(())
}

/// Applications ask by username, so an active member must get the one that was sent. A leaver can do without,
/// unless the directory has given it to two of its Users.
fn adopt_user_name(db: &mut Db, member: &mut Member, record: &Record, is_leaver: bool) -> Result<()> {
    // The userName of a member without a username would change with their address.
    let would_drift = member.username.is_none() && record.address() != member.email.as_deref();
    if record.user_name.trim() == user_name(member) && !would_drift {
        return Ok(());
    }
    let refuse = |error: Error| if is_leaver { Ok(()) } else { Err(error) };
    let name = match name::name(&record.user_name) {
        Ok(name) => name,
        Err(error) => return refuse(error),
    };
    let is_other = |other: &Member| other.user_id != member.user_id;
    if let Some(other) = users::with_user_name(db, member.organization_id, name)?.into_iter().find(is_other) {
        let error = Code::Conflict.because(format!("Another User has the userName {}.", quoted(name)));
        return if other.is_managed() { Err(error) } else { refuse(error) };
    }
    // A member whom the directory does not know yet may be this very person, and would keep their access when it disables
    // the second.
    let holders = Member::with_emails(db, member.organization_id, &[name])?;
    if let Some(other) = holders.iter().find(|other| is_other(other) && !other.is_managed()) {
        return refuse(Code::Conflict.because(format!(
            "{} is the email of the User {}.",
            quoted(name),
            quoted(user_name(other))
        )));
    }
    member.username = Some(name.to_owned());
    Ok(())
}

/// An address that is malformed, or is another member's, leaves the member without one.
fn adopt_address(db: &mut Db, member: &mut Member, record: &Record) -> Result<()> {
    if record.address() == member.email.as_deref() {
        return Ok(());
    }
    let address = record.address().and_then(|address| name::email(address).ok());
    let holders = Member::with_emails(db, member.organization_id, address.as_slice())?;
    member.email = address.filter(|_| holders.iter().all(|holder| holder.user_id == member.user_id)).map(str::to_owned);
    Ok(())
}

/// The account whose key is this `externalId`, if an instance caller has turned that on.
fn linked_account(db: &mut Db, tenant: &Tenant, external_id: &str) -> Result<Option<User>> {
    if !tenant.links_by_external_id || name::is_generated(external_id) {
        return Ok(None);
    }
    User::find(db, external_id)
}

/// Hands the membership of someone who cannot sign in to their linked account, unless that is another User's.
fn link(tx: &mut Tx, tenant: &Tenant, member: Member) -> Result<Member> {
    let account = member.external_id.as_deref().map(|id| linked_account(tx.db, tenant, id)).transpose()?.flatten();
    let Some(account) = account else { return Ok(member) };
    let is_another_users = Member::get(tx.db, tenant.key(account.id))?.is_some_and(|other| other.is_managed());
    if is_another_users || User::require(tx.db, &member.user_key)?.is_claimed() {
        return Ok(member);
    }
    merging::hand_over(tx, tenant, &member, &account, MergedNames::FillBlanks)
}
