//! The ways in which a member loses all access: suspension, removal and leaving.

use grantbook_shared::{Code, Result, error::Blame, input::LeaveInput, name, v2::MemberInput};
use grantbook_store::{
    Id, RowKey,
    rows::{GlobalRow, Kind, Member, Row, User},
};

use super::{former_members, links, members};
use crate::change::{guards, outcome::Touched, save, save::Draft, tenant_handle::Tenant, tx::Tx};

pub fn set_suspended(tx: &mut Tx, tenant: &Tenant, input: &MemberInput, suspended: bool) -> Result<Touched> {
    if suspended && members::find_same(tx.db, tenant, input)?.is_none() && former_members::suspend(tx, tenant, input)? {
        return Ok(Touched::default().and(Kind::Organization, RowKey::of(tenant.id)));
    }
    let member = members::require_same(tx.db, tenant, input)?;
    let mut draft = Draft::of(&member);
    draft.after.suspended = suspended;
    draft.after.also_suspended_by_admin = suspended && member.disabled_scim_id.is_some();
    members::store(tx, tenant, vec![draft])?;
    Ok(Touched::of(&member))
}

pub fn remove(tx: &mut Tx, tenant: &Tenant, input: &MemberInput) -> Result<Touched> {
    match (members::find_same(tx.db, tenant, input)?, &input.user) {
        (Some(member), _) => erase(tx, tenant, &member)?,
        // A misspelt key must not pass for a removal. A tenant, though, may not learn which accounts exist, and a
        // generated one went with its member.
        (None, Some(key)) if tx.caller.is_instance() && !name::is_generated(key) => {
            User::require(tx.db, key).on("user")?;
        }
        (None, _) => {}
    }
    Ok(Touched::default().and(Kind::Organization, RowKey::of(tenant.id)))
}

pub fn leave(tx: &mut Tx, input: &LeaveInput) -> Result<Touched> {
    let Some((user, _)) = tx.caller.user() else {
        return Err(Code::Forbidden.because("Only a signed-in user can leave. To take someone out, use removeMember."));
    };
    let tenant = tx.tenant(Some(&input.organization))?;
    if let Some(member) = Member::get(tx.db, tenant.key(user))? {
        // They may give up what does not count for them today, too.
        erase(tx, &tenant.without_limit(), &member)?;
    }
    Ok(Touched::default())
}

/// Removes a member and all their links.
pub fn erase(tx: &mut Tx, tenant: &Tenant, member: &Member) -> Result<()> {
    erase_all(tx, tenant, std::slice::from_ref(member)).map_err(|mut error| {
        error.index = None;
        error
    })
}

/// Removes any number of members. A guard's refusal carries the index of a member at fault.
pub fn erase_all(tx: &mut Tx, tenant: &Tenant, members: &[Member]) -> Result<()> {
    let ids: Vec<Id> = members.iter().map(|member| member.user_id).collect();
    let held = links::of_all(tx.db, tenant.id, &ids, links::OF_MEMBER)?;
    let tenant = &guards::with_default_team_access(tx, tenant)?;
    if let Some((index, refusal)) = guards::escalating(tx, tenant, held.iter().copied().enumerate(), 1)?.pop() {
        return Err(refusal.at(ids.iter().position(|&id| id == held[index].holder).unwrap_or_default()));
    }
    links::remove(tx, tenant, &held)?;
    former_members::remember(tx, tenant, members)?;
    Member::orphan_invitees(tx.db, tenant.id, &ids)?;
    tx.removed_accounts.extend(members.iter().filter(|member| member.is_generated()).map(|member| member.user_id));
    save::delete_all(tx, Some(tenant), members)
}
