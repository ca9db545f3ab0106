//! Keys and invitations have no history, so their audit entries say what to undo. One that was made is ended. One that
//! was ended stays so, since its secret may have got out.

use grantbook_shared::{
    Code, Result,
    input::UpdateApiKeyInput,
    name::quoted,
    v2::{MemberInput, Privilege},
};
use grantbook_store::{
    audit::AuditEntry,
    changes::{self, ChangeId},
    rows::{Invitation, Kind, Member, Row, TenantRow},
};

use super::conflicts::changed_since;
use crate::change::{account::keys, audited::Audited, tenant::invitations, tenant_handle::Tenant, tx::Tx};

pub fn undo(tx: &mut Tx, tenant: &Tenant, change: ChangeId) -> Result<()> {
    let without_deletions =
        |entries: Vec<AuditEntry>| entries.into_iter().rev().filter(|entry| entry.state_after.is_some());
    for entry in without_deletions(changes::entries(tx.db, tenant.id, change, Kind::ApiKey)?) {
        undo_key(tx, &entry)?;
    }
    for entry in without_deletions(changes::entries(tx.db, tenant.id, change, Kind::Invitation)?) {
        tenant.require(Privilege::ManageMembers)?;
        let member = Member::find(tx.db, tenant.id, &entry.subject)?;
        let invitation = member.map(|member| Invitation::of(tx.db, member.key())).transpose()?.flatten();
        if invitation.is_none_or(|invitation| invitation.created_at != change.time) {
            return Err(changed_since("The invitation has been accepted, replaced or revoked"));
        }
        let mut input = MemberInput::default();
        input.user = Some(entry.subject);
        invitations::revoke(tx, tenant, &input)?;
    }
    Ok(())
}

fn undo_key(tx: &mut Tx, entry: &AuditEntry) -> Result<()> {
    let [mut before, after] = entry.states();
    let former_name = before["name"].as_str().map(str::to_owned);
    if former_name.is_some() {
        before["name"] = after["name"].clone();
    }
    let Some(id) = after["id"].as_str().filter(|_| before.is_null() || before == after) else {
        return Err(Code::Invalid
            .because("A key's rotation, its new owner or its new end cannot be undone. Change the key itself."));
    };
    let is_unchanged = match keys::find(tx.db, &tx.caller, id) {
        Ok(key) => key.state(tx)? == after,
        Err(error) if error.code == Code::NotFound => false,
        Err(error) => return Err(error),
    };
    if !is_unchanged {
        return Err(changed_since(&format!("The API key {} has been changed or revoked", quoted(&entry.subject))));
    }
    match former_name {
        Some(name) => keys::update(tx, &UpdateApiKeyInput { key: id.to_owned(), name }),
        None => keys::revoke(tx, id),
    }
    .map(drop)
}
