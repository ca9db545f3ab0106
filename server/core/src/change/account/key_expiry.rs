//! End dates of API keys, and rotation. No key outlasts the key that made it.

use std::rc::Rc;

use grantbook_shared::{
    Code, Result,
    input::{ApiKeyExpiryInput, RotateApiKeyInput},
    limits::LONGEST_OVERLAP_SECONDS,
    name::quoted,
};
use grantbook_store::{
    RowKey, SECOND, Time, credentials,
    rows::{ApiKey, Edited, Invitation, Member, Row},
    webhooks::Webhook,
};

use super::{keys, keys::sooner};
use crate::{
    auth::secret::Secret,
    change::{outcome::Touched, save, save::Draft, tenant_handle::Tenant, tx::Tx},
};

pub fn set(tx: &mut Tx, input: &ApiKeyExpiryInput) -> Result<Touched> {
    let (key, tenant) = open(tx, &input.key)?;
    if input.expires_at.is_some() == (input.never == Some(true)) {
        return Err(Code::Invalid.because("Give exactly one of expiresAt and never.").on("expiresAt"));
    }
    if key.has_expired(tx.now) {
        return Err(Code::Invalid.because("This key has expired, and stays so. Rotate it for a new one.").on("key"));
    }
    let end = keys::end_date(tx, input.expires_at)?;
    if sooner(end, key.expires_at) != end && sooner(end, keys::own_end(tx)) != end {
        return Err(Code::Forbidden.because("A key cannot put off an end beyond its own.").on("expiresAt"));
    }
    if let Some(parent) = parent(tx, &key)?.filter(|parent| sooner(end, parent.expires_at) != end) {
        let message = format!("It cannot outlast the key {}, which made it. Take it over first.", quoted(&parent.name));
        return Err(Code::Invalid.because(message).on("expiresAt"));
    }
    let family = match &tenant {
        Some(tenant) => keys::with_descendants(tx.db, tenant.id, key.id)?,
        None => vec![key.clone()],
    };
    let mut drafts: Vec<Draft<ApiKey>> = family.iter().map(Draft::of).collect();
    for Draft { after, .. } in &mut drafts {
        after.expires_at = if after.id == key.id { end } else { sooner(after.expires_at, end) };
    }
    save::save(tx, tenant.as_deref(), drafts).map(|()| Touched::of(&key))
}

pub fn rotate(tx: &mut Tx, input: &RotateApiKeyInput, secret: &Secret) -> Result<Touched> {
    let (old, tenant) = open(tx, &input.key)?;
    if !(0..=LONGEST_OVERLAP_SECONDS).contains(&input.overlap_seconds) {
        let message = format!("An overlap lasts 0 to {LONGEST_OVERLAP_SECONDS} seconds.");
        return Err(Code::Invalid.because(message).on("overlapSeconds"));
    }
    // Whoever rotates a key knows the new secret, so an owner's must end with them.
    let owner = match (tx.caller.user(), &tenant) {
        (Some((user, _)), Some(tenant)) if keys::is_owner(tx.db, user, tenant.id)? => {
            Member::get(tx.db, tenant.key(user))?
        }
        _ => None,
    };
    let parent = if owner.is_some() { None } else { parent(tx, &old)? };
    let same_lifetime = old.expires_at.map(|end| tx.now + (end - old.created_at));
    let end = sooner(keys::end_date(tx, input.expires_at)?.or(same_lifetime), keys::own_end(tx));
    let new = ApiKey {
        organization_id: old.organization_id,
        name: old.name.clone(),
        owner_id: owner.as_ref().map(|owner| owner.user_id).or(old.owner_id),
        parent_id: parent.as_ref().map(|parent| parent.id),
        expires_at: sooner(end, parent.and_then(|parent| parent.expires_at)),
        read_only: old.read_only,
        ..ApiKey::with_level(old.level())
    };
    let new = keys::insert(tx, tenant.as_deref(), new, secret)?;
    // A former administrator may know the secrets of its invitations, so those end with the old key.
    if old.administrator_id != Some(ApiKey::FORMER_ADMINISTRATOR) {
        Invitation::pass_on(tx.db, old.id, new.id, old.first_owner_id.or(old.owner_id).or(old.administrator_id))?;
    }
    if tenant.is_none() {
        Webhook::pass_on(tx.db, old.id, new.id)?;
    }
    let mut drafts = Vec::new();
    if let Some(tenant) = &tenant {
        for child in credentials::keys_in(tx.db, tenant.id)?.into_iter().filter(|key| key.parent_id == Some(old.id)) {
            ApiKey { parent_id: Some(new.id), ..child }.update(tx.db)?;
        }
        owner.iter().try_for_each(|owner| keys::depend_on(tx, tenant, new.id, owner))?;
        drafts.extend(keys::with_descendants(tx.db, tenant.id, new.id)?.iter().map(Draft::of));
        drafts.iter_mut().for_each(|draft| draft.after.expires_at = sooner(draft.after.expires_at, new.expires_at));
    }
    let mut ending = Draft::of(&old);
    ending.after.expires_at = sooner(old.expires_at, Some(tx.now + Time::from(input.overlap_seconds) * SECOND));
    drafts.push(ending);
    save::save(tx, tenant.as_deref(), drafts).map(|()| Touched::of(&new))
}

/// A bound key could otherwise put off its own end.
fn open(tx: &mut Tx, id: &str) -> Result<(ApiKey, Option<Rc<Tenant>>)> {
    let opened = keys::open(tx, id)?;
    if tx.caller.is_bound_key() {
        return Err(Code::Forbidden.because("Only a signed-in owner or an instance caller can change when a key ends."));
    }
    Ok(opened)
}

fn parent(tx: &mut Tx, key: &ApiKey) -> Result<Option<ApiKey>> {
    match key.parent_id {
        Some(id) => ApiKey::get(tx.db, RowKey::new(key.key().organization, id)),
        None => Ok(None),
    }
}
