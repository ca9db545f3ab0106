//! The audit entries of invitations, and ending one.

use grantbook_shared::{Result, name::quoted};
use grantbook_store::rows::{Invitation, Kind, Member, Row, Stored};
use serde_json::{Value, json};

use crate::change::{audited, journal::Event, tenant_handle::Tenant, tx::Tx};

/// Deletes an invitation. Its entry's summary begins with `start`.
pub fn end(tx: &mut Tx, tenant: &Tenant, start: &str, member: &Member, invitation: &Invitation) -> Result<()> {
    Invitation::delete(tx.db, &[invitation.key()])?;
    tx.record(Some(tenant), event(start, member, Some(invitation), None))
}

pub fn event(start: &str, member: &Member, before: Option<&Invitation>, after: Option<&Invitation>) -> Event {
    let state = |invitation: &Invitation| -> Value {
        json!({ "user": member.user_key, "invitedBy": invitation.invited_by, "expiresAt": audited::date(invitation.expires_at) })
    };
    Event {
        kind: Kind::Invitation,
        subject: member.user_key.clone(),
        summary: format!("{start} {}", quoted(member.display_name())),
        before: before.map(state),
        after: after.map(state),
        mentions: Vec::new(),
    }
}
