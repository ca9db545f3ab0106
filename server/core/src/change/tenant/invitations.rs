//! Making and revoking invitations. Whoever has the secret gets what the member holds.

use grantbook_shared::{
    Code, Result,
    limits::INVITATION_DAYS,
    name::quoted,
    v2::{MemberInput, Privilege},
};
use grantbook_store::{
    Db, RowKey, SECOND,
    rows::{Invitation, Member, Row, Stored, User},
};

use super::{invitation_entries, links, members};
use crate::{
    auth::{Caller, secret::Secret},
    change::{directory_guards, guards, outcome::Touched, restricted, tenant_handle::Tenant, tx::Tx},
};

/// Adds the person if they are new. An invitation that they have already is replaced.
pub fn invite(tx: &mut Tx, tenant: &Tenant, input: &MemberInput, secret: &Secret) -> Result<Touched> {
    let member = members::find_or_add(tx, tenant, input)?;
    require_unclaimed(tx.db, &member)?;
    judge(tx, tenant, &member)?;
    let former = Invitation::of(tx.db, member.key())?;
    Invitation::delete(tx.db, &Vec::from_iter(former.iter().map(Row::key)))?;
    let invitation = Invitation {
        organization_id: tenant.id,
        id: tx.next_id(tenant),
        user_id: member.user_id,
        secret_hash: secret.hash(),
        inviter_id: tx.caller.user().map(|(id, _)| id),
        inviter_key_id: if let Caller::Key(key) = &tx.caller { Some(key.id) } else { None },
        invited_by: tx.caller.name().to_owned(),
        created_at: tx.now,
        expires_at: tx.now + INVITATION_DAYS * 24 * 60 * 60 * SECOND,
    };
    Invitation::insert(tx.db, std::slice::from_ref(&invitation))?;
    let start = if former.is_some() { "Replaced the invitation of" } else { "Invited" };
    tx.record(Some(tenant), invitation_entries::event(start, &member, former.as_ref(), Some(&invitation)))?;
    Ok(Touched { expires_at: Some(invitation.expires_at), ..Touched::of(&member) })
}

pub fn revoke(tx: &mut Tx, tenant: &Tenant, input: &MemberInput) -> Result<Touched> {
    let member = members::require_same(tx.db, tenant, input)?;
    let held = links::of(tx.db, member.key(), links::OF_MEMBER)?;
    guards::no_escalation_by_giving(tx, tenant, &held)?;
    if let Some(invitation) = Invitation::of(tx.db, member.key())? {
        invitation_entries::end(tx, tenant, "Revoked the invitation of", &member, &invitation)?;
    }
    Ok(Touched::of(&member))
}

/// Refuses unless the caller whose rights these are could assign all that the member holds.
pub fn judge(tx: &mut Tx, tenant: &Tenant, member: &Member) -> Result<()> {
    tenant.require(Privilege::ManageMembers)?;
    directory_guards::require_owner_for_member(tenant, member, "invite them")?;
    // The application may issue tokens to a member who has no password. An acceptance would take that person's place.
    if tenant.is_limited() && member.can_sign_in(tx.db)? {
        let message = format!(
            "{} signs in through your application, so only an owner can invite them.",
            quoted(member.display_name())
        );
        return Err(Code::Forbidden.because(message));
    }
    let held = links::of(tx.db, member.key(), links::OF_MEMBER)?;
    links::require_owner_for_non_default_places(tx.db, tenant, &held)?;
    restricted::no_giving(tx, tenant, &held)?;
    guards::no_escalation_by_giving(tx, tenant, &held)
}

/// An invitation for someone who can sign in would hand their place to whoever holds it.
pub fn require_unclaimed(db: &mut Db, member: &Member) -> Result<()> {
    if User::get(db, RowKey::global(member.user_id))?.is_some_and(|account| account.is_claimed()) {
        let name = quoted(member.display_name());
        return Err(Code::Conflict.because(format!("{name} has an account already, and needs no invitation.")));
    }
    Ok(())
}
