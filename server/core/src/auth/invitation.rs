//! What the secret of an invitation proves.

use grantbook_shared::{Code, Result};
use grantbook_store as store;
use grantbook_store::{
    Db, RowKey, Time, credentials,
    rows::{ApiKey, GlobalRow, Invitation, Member, Organization, Row, User},
};

use super::{Caller, secret};

/// An invitation that can still be accepted, with what it is for.
pub struct Offer {
    pub invitation: Invitation,
    pub organization: Organization,
    pub member: Member,
}

impl Offer {
    pub fn find(db: &mut Db, secret: &str) -> Result<Self> {
        let refused = |cause: &str| Code::NotFound.because(format!("{cause} Ask for a new one.")).on("secret");
        let unknown = || refused("This invitation is mistyped, or has been used, replaced or revoked.");
        let invitation = Invitation::with_secret(db, &secret::hash(secret.trim()))?.ok_or_else(unknown)?;
        if invitation.expires_at <= store::now() {
            return Err(refused("This invitation has expired."));
        }
        let organization = Organization::get(db, RowKey::of(invitation.organization_id))?.ok_or_else(unknown)?;
        let member = Member::get(db, invitation.member())?.ok_or_else(unknown)?;
        Ok(Self { invitation, organization, member })
    }

    /// Whoever made it, as they are now, unless they could no longer call.
    pub fn inviter(&self, db: &mut Db, now: Time) -> Result<Option<Caller>> {
        let mut inviter = Caller::ConfiguredKey;
        if let Some(id) = self.invitation.inviter_key_id {
            let Some(key) = ApiKey::by_id(db, [id])?.remove(&id) else { return Ok(None) };
            match credentials::key_holder(db, &key.secret_hash)? {
                Some(key) if !key.has_expired(now) => inviter = Caller::Key(key),
                _ => return Ok(None),
            }
        }
        match self.invitation.inviter_id {
            Some(id) => Ok(User::get(db, RowKey::global(id))?.filter(|user| user.active).map(Caller::from)),
            None => Ok(Some(inviter)),
        }
    }
}
