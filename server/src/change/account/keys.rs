//! API keys.

use std::rc::Rc;

use grantbook_shared::{
    Privilege, Result,
    error::Blame,
    input::{ApiKeyInput, ApiKeyLevel, UpdateApiKeyInput},
    name,
};

use crate::{
    auth::{Caller, secret::Secret},
    change::{
        Touched,
        save::{self, Draft, relabel},
        tx::{Tenant, Tx},
    },
    node_id::NodeId,
    store::{
        Db, Id, OrgId, credentials,
        rows::{ApiKey, Edited, Kind, Named, Row, Stored},
    },
};

pub fn create(tx: &mut Tx, input: &ApiKeyInput, secret: &Secret) -> Result<Touched> {
    let instance_wide = input.organization.is_none() && tx.caller.is_instance();
    let tenant = if instance_wide { None } else { Some(tx.tenant(&input.organization)?) };
    tenant.iter().try_for_each(|tenant| tenant.require(Privilege::ManageOrganization))?;
    let (owner_id, parent_id) = match &tx.caller {
        Caller::User { id, instance_admin: false, .. } => (Some(*id), None),
        Caller::Key(key) if key.organization.is_some() => (key.owner, Some(key.id)),
        _ => (None, None),
    };
    let mut key = ApiKey {
        organization_id: tenant.as_ref().map(|tenant| tenant.id),
        name: name::label(&input.name).on("name")?.to_owned(),
        admin: input.level == ApiKeyLevel::Admin,
        secret_hash: secret.hash(),
        hint: secret.hint().to_owned(),
        owner_id,
        parent_id,
        ..ApiKey::default()
    };
    key.touch(tx.now);
    ApiKey::insert(tx.db, &[key])?;
    let key = ApiKey::require(tx.db, OrgId::NONE, &secret.hash())?;
    save::record_creation(tx, tenant.as_deref(), &key).map(|()| Touched::of(&key))
}

/// The key with this `id`, if it is in an organization of the caller's or they are an instance caller.
pub fn find(db: &mut Db, caller: &Caller, id: &str) -> Result<ApiKey> {
    let wanted = NodeId::parse(id).filter(|id| id.kind == Kind::ApiKey);
    let key = wanted.map(|id| ApiKey::get(db, id.key)).transpose()?.flatten();
    let visible = match key.as_ref().and_then(|key| key.organization_id) {
        Some(organization) => caller.standing(db, organization)?.is_some(),
        None => caller.is_instance(),
    };
    key.filter(|_| visible).ok_or_else(|| Kind::ApiKey.missing(id).on("key"))
}

fn open(tx: &mut Tx, id: &str) -> Result<(ApiKey, Option<Rc<Tenant>>)> {
    let key = find(tx.db, &tx.caller, id)?;
    let tenant = key.organization_id.map(|id| tx.tenant_by_id(id)).transpose()?;
    tenant.iter().try_for_each(|tenant| tenant.require(Privilege::ManageOrganization))?;
    Ok((key, tenant))
}

pub fn update(tx: &mut Tx, input: &UpdateApiKeyInput) -> Result<Touched> {
    let (key, tenant) = open(tx, &input.key)?;
    let mut draft = Draft::of(&key);
    relabel(&mut draft.after.name, Some(&input.name)).on("name")?;
    save::save(tx, tenant.as_deref(), vec![draft]).map(|()| Touched::of(&key))
}

pub fn revoke(tx: &mut Tx, id: &str) -> Result<Touched> {
    match open(tx, id)? {
        (key, Some(tenant)) => end(tx, &tenant, vec![key.id])?,
        (key, None) => save::delete(tx, None, &key)?,
    }
    Ok(Touched::default())
}

/// Ends the keys of those who are no longer owners: in one organization, or in all.
pub fn end_those_of_former_owners(tx: &mut Tx, organization: Option<OrgId>) -> Result<()> {
    for (key, organization) in credentials::keys_of_former_owners(tx.db, organization)? {
        let tenant = tx.tenant_by_id(organization)?;
        end(tx, &tenant, vec![key])?;
    }
    Ok(())
}

/// Deletes keys and all that descend from them.
fn end(tx: &mut Tx, tenant: &Tenant, mut ids: Vec<Id>) -> Result<()> {
    let mut ending = Vec::new();
    // A key is younger than its parent, so one pass in order of age finds them all.
    for key in credentials::keys_in(tx.db, tenant.id)? {
        if ids.contains(&key.id) || key.parent_id.is_some_and(|parent| ids.contains(&parent)) {
            ids.push(key.id);
            ending.push(key);
        }
    }
    ending.iter().rev().try_for_each(|key| save::delete(tx, Some(tenant), key))
}
