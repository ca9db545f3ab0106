//! Who may change a member's names, and suspend or restore them.

use std::collections::HashMap;

use grantbook_shared::{
    Code, Result,
    error::Blame,
    name::{fold, quoted},
    v2::Privilege,
};
use grantbook_store::{
    Db, Id,
    links::Link,
    rows::{Member, distinct},
};

use super::{confirmation, links};
use crate::change::{directory_guards, guards, restricted, save::Draft, tenant_handle::Tenant, tx::Tx};

/// A refusal carries the index of a draft at fault.
pub fn judge(tx: &mut Tx, tenant: &Tenant, drafts: &[Draft<Member>]) -> Result<()> {
    judge_restricted(tx, tenant, drafts)?;
    if !tenant.is_limited() {
        return Ok(());
    }
    // The members whose access is taken or given, each with the index of their draft.
    let (mut taken, mut given) = (HashMap::new(), HashMap::new());
    for (index, draft) in drafts.iter().enumerate() {
        let (Some(before), after) = (&draft.before, &draft.after) else { continue };
        judge_names(tx, tenant, before, after).at(index)?;
        if before.email != after.email {
            given.insert(before.user_id, index);
        }
        if !draft.alters(|member| (member.suspended, member.also_suspended_by_admin)) {
            continue;
        }
        if after.suspended {
            taken.insert(before.user_id, index);
        } else {
            require_not_disabled(before).at(index)?;
            given.insert(before.user_id, index);
        }
    }
    judge_taking(tx, tenant, &taken)?;
    judge_giving(tx, tenant, &given)?;
    judge_logins(tx.db, tenant, drafts)
}

/// Restoring a member gives what they hold, and a new username or email decides who gets that.
fn judge_restricted(tx: &mut Tx, tenant: &Tenant, drafts: &[Draft<Member>]) -> Result<()> {
    if !restricted::limits_caller(tx, tenant)? {
        return Ok(());
    }
    let mut members = HashMap::new();
    for (index, Draft { before, after }) in drafts.iter().enumerate() {
        let Some(before) = before else { continue };
        if (before.suspended && !after.suspended) || before.username != after.username || before.email != after.email {
            members.insert(before.user_id, index);
        }
    }
    let held = numbered_links(tx.db, tenant, &members)?;
    restricted::no_giving_by_any(tx, tenant, held.into_iter())
}

/// Applications ask by username and link by email, so either decides who gets the member's access.
fn judge_names(tx: &mut Tx, tenant: &Tenant, before: &Member, after: &Member) -> Result<()> {
    if before.username != after.username {
        return Err(Code::Forbidden.because("Only an owner can change a username.").on("username"));
    }
    if before.name != after.name {
        directory_guards::require_owner_for_member(tenant, before, "rename them").on("name")?;
    }
    if before.email == after.email {
        return Ok(());
    }
    directory_guards::require_owner_for_member(tenant, before, "change their email").on("email")?;
    if tx.caller.user().is_some_and(|(user, _)| user == before.user_id) {
        return Err(Code::Forbidden.because("You cannot change your own email address. An owner can.").on("email"));
    }
    if confirmation::is_caller_unconfirmed(tx, tenant)? && before.can_sign_in(tx.db)? {
        let message = "An owner must confirm you before you can change the email of a member who can sign in.";
        return Err(Code::Forbidden.because(message).on("email"));
    }
    Ok(())
}

fn require_not_disabled(member: &Member) -> Result<()> {
    if member.disabled_scim_id.is_none() {
        return Ok(());
    }
    let name = quoted(member.display_name());
    let message = format!("The directory disabled {name}, so only the directory or an owner can restore them.");
    Err(Code::Forbidden.because(message))
}

/// Suspending members is judged like removing them. A help desk needs none of their application permissions.
fn judge_taking(tx: &mut Tx, tenant: &Tenant, members: &HashMap<Id, usize>) -> Result<()> {
    if members.is_empty() {
        return Ok(());
    }
    let held = numbered_links(tx.db, tenant, members)?;
    let mut tenant = guards::with_default_team_access(tx, tenant)?;
    tenant.ignores_application_permissions = tenant.privileges.has(Privilege::SuspendMembers);
    guards::no_escalation_by_any(tx, &tenant, held.into_iter())
}

/// Restoring members, or changing their emails, is judged like assigning all that they hold.
fn judge_giving(tx: &mut Tx, tenant: &Tenant, members: &HashMap<Id, usize>) -> Result<()> {
    if members.is_empty() {
        return Ok(());
    }
    let held = numbered_links(tx.db, tenant, members)?;
    let is_free = guards::default_team_exemption(tx, tenant)?;
    guards::no_escalation_by_any(tx, tenant, held.into_iter().filter(|(_, link)| !is_free(link)))
}

/// The links of these members, each with its member's number and sorted by it.
fn numbered_links(db: &mut Db, tenant: &Tenant, members: &HashMap<Id, usize>) -> Result<Vec<(usize, Link)>> {
    let held = links::of_all(db, tenant.id, &distinct(members.keys().copied()), links::OF_MEMBER)?;
    Ok(distinct(held.into_iter().map(|link| (members[&link.holder], link))))
}

/// A sign-in looks for a username first, so one that is another member's email would keep that member out.
fn judge_logins(db: &mut Db, tenant: &Tenant, drafts: &[Draft<Member>]) -> Result<()> {
    let given = || {
        let renamed = drafts.iter().enumerate().filter(|(_, draft)| draft.alters(|member| member.username.clone()));
        renamed.filter_map(|(index, draft)| Some((index, draft.after.user_id, draft.after.username.as_deref()?)))
    };
    let addresses: Vec<&str> = given().map(|(.., username)| username).filter(|name| name.contains('@')).collect();
    let owners: HashMap<_, _> = (Member::with_emails(db, tenant.id, &addresses)?.into_iter())
        .filter_map(|member| Some((member.email_folded?, member.user_id)))
        .collect();
    match given().find(|(_, user, username)| owners.get(&fold(username)).is_some_and(|owner| owner != user)) {
        Some((index, ..)) => {
            let message = "This is another member's email. Only an owner can make it a username.";
            Err(Code::Conflict.because(message).on("username").at(index))
        }
        None => Ok(()),
    }
}
