//! API keys.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    rc::Rc,
};

use chrono::{DateTime, Utc};
use grantbook_shared::{
    Code, Result,
    error::Blame,
    input::{ApiKeyLevel, TakeOverApiKeyInput, UpdateApiKeyInput},
    limits::ORGANIZATION_KEYS,
    name::{self, quoted},
    v2::{ApiKeyInput, Privilege},
};
use grantbook_store::{
    Db, Id, OrgId, RowKey, Time, credentials,
    node_id::NodeId,
    rows::{ApiKey, Edited, EndedScimKey, GlobalRow, Kind, Member, Row, Stored, TenantRow, User},
};
use serde_json::json;

use crate::{
    access::impact::EndedKey,
    auth::{self, Caller, Facts, Privileges, lacks, secret::Secret},
    change::{
        audited,
        outcome::Touched,
        save,
        save::{Draft, relabel},
        tenant_handle::Tenant,
        tx::Tx,
        webhooks,
    },
};

pub fn create(tx: &mut Tx, input: &ApiKeyInput, secret: &Secret) -> Result<Touched> {
    let instance_wide = input.organization.is_none() && tx.caller.is_instance();
    let tenant = if instance_wide { None } else { Some(tx.tenant(input.organization.as_deref())?) };
    let scim = input.level == ApiKeyLevel::Scim;
    if scim && instance_wide {
        return Err(Code::Invalid.because("A SCIM key is bound to one organization. Name it.").on("organization"));
    }
    let read_only = input.read_only == Some(true);
    if scim && read_only {
        return Err(Code::Invalid
            .because("A SCIM key is for a directory's changes, so it cannot be read-only.")
            .on("readOnly"));
    }
    if scim && tx.caller.is_bound_key() {
        return Err(Code::Forbidden.because("Only a signed-in owner or an instance caller can make a SCIM key."));
    }
    let (owner_id, parent) = match (&tx.caller, &tenant) {
        // An instance administrator may be an owner too.
        (Caller::User(user), Some(tenant)) if is_owner(tx.db, user.id, tenant.id)? => (Some(user.id), None),
        (Caller::User(user), _) if !user.instance_admin => return Err(lacks(Privilege::ManageOrganization)),
        (Caller::Key(key), Some(tenant)) if key.organization.is_some() => {
            (key.owner, ApiKey::get(tx.db, tenant.key(key.id))?)
        }
        _ => (None, None),
    };
    let key = ApiKey {
        organization_id: tenant.as_ref().map(|tenant| tenant.id),
        name: name::label(&input.name).on("name")?.to_owned(),
        owner_id,
        first_owner_id: parent.as_ref().and_then(|parent| parent.first_owner_id),
        parent_id: parent.map(|parent| parent.id),
        expires_at: sooner(end_date(tx, input.expires_at)?, own_end(tx)),
        read_only,
        ..ApiKey::with_level(input.level)
    };
    insert(tx, tenant.as_deref(), key, secret).map(|key| Touched::of(&key))
}

pub(super) fn insert(tx: &mut Tx, tenant: Option<&Tenant>, key: ApiKey, secret: &Secret) -> Result<ApiKey> {
    // An owner's keys end in the change that removes them, so enough keys could make that change too long to finish.
    if let Some(tenant) = tenant.filter(|_| !tx.caller.is_instance())
        && credentials::count_keys_in(tx.db, tenant.id)? >= ORGANIZATION_KEYS
    {
        let message =
            format!("An organization has at most {ORGANIZATION_KEYS} API keys, expired ones too. Revoke some.");
        return Err(Code::LimitExceeded.because(message));
    }
    // An administrator who is the key's owner is covered by that.
    let administrator_id = tx.caller.administrator().filter(|&user| Some(user) != key.owner_id);
    let mut key = ApiKey { secret_hash: secret.hash(), hint: secret.hint().to_owned(), administrator_id, ..key };
    key.touch(tx.now);
    ApiKey::insert(tx.db, &[key])?;
    let key = ApiKey::require(tx.db, &secret.hash())?;
    save::record_creation(tx, tenant, &key).map(|()| key)
}

/// The field `expiresAt`.
pub(super) fn end_date(tx: &Tx, given: Option<DateTime<Utc>>) -> Result<Option<Time>> {
    match given.map(|date| date.timestamp_micros()) {
        Some(end) if end <= tx.now => {
            Err(Code::Invalid.because("This date has passed. To end a key now, revoke it.").on("expiresAt"))
        }
        end => Ok(end),
    }
}

/// When the caller's own key ends.
pub(super) fn own_end(tx: &Tx) -> Option<Time> {
    if let Caller::Key(key) = &tx.caller { key.expires_at } else { None }
}

/// The sooner of two end dates, where none means never.
pub(super) fn sooner(one: Option<Time>, other: Option<Time>) -> Option<Time> {
    one.into_iter().chain(other).min()
}

pub(super) fn is_owner(db: &mut Db, user: Id, organization: OrgId) -> Result<bool> {
    let privileges_by_tenant = Privileges::of_user(db, user, Some(organization))?;
    Ok(privileges_by_tenant.get(&organization).is_some_and(|privileges| privileges.has(Privilege::ManageOrganization)))
}

/// The key with this `id`, if it is in an organization of the caller's or they are an instance caller.
pub fn find(db: &mut Db, caller: &Caller, id: &str) -> Result<ApiKey> {
    let wanted = NodeId::parse(id).filter(|id| id.kind == Kind::ApiKey);
    let key = wanted.map(|id| ApiKey::get(db, id.key)).transpose()?.flatten();
    let visible = match key.as_ref().and_then(|key| key.organization_id) {
        Some(organization) => Facts::fetch_for(db, caller, organization)?.privileges(organization).is_some(),
        None => caller.is_instance(),
    };
    key.filter(|_| visible).ok_or_else(|| Kind::ApiKey.missing(id).on("key"))
}

pub(super) fn open(tx: &mut Tx, id: &str) -> Result<(ApiKey, Option<Rc<Tenant>>)> {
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

/// Makes an owner answer for a key. It does not save the key from ending with its first owner, who knows its secret.
pub fn take_over(tx: &mut Tx, input: &TakeOverApiKeyInput) -> Result<Touched> {
    let (key, Some(tenant)) = open(tx, &input.key)? else {
        return Err(Code::Invalid.because("An instance-wide key has no owner.").on("key"));
    };
    if tx.caller.user().is_none() && !tx.caller.is_instance() {
        return Err(Code::Forbidden.because("Only a signed-in owner or an instance caller can take over a key."));
    }
    let member = Member::require(tx.db, tenant.id, auth::account_key(input.user.as_deref(), &tx.caller)?).on("user")?;
    if !is_owner(tx.db, member.user_id, tenant.id)? {
        let message = format!("{} is not an owner of {}.", quoted(member.display_name()), quoted(&tenant.name));
        return Err(Code::Invalid.because(message).on("user"));
    }
    depend_on(tx, &tenant, key.id, &member).map(|()| Touched::of(&key))
}

/// Makes a key, and all that descend from it, end with this owner's ownership, as well as with their first owner's.
pub(super) fn depend_on(tx: &mut Tx, tenant: &Tenant, key: Id, member: &Member) -> Result<()> {
    for before in with_descendants(tx.db, tenant.id, key)? {
        let parent_id = before.parent_id.filter(|_| before.id != key);
        let first_owner_id = before.first_owner_id.or(before.owner_id).filter(|&first| first != member.user_id);
        let mut after = ApiKey { owner_id: Some(member.user_id), first_owner_id, parent_id, ..before.clone() };
        if after == before {
            continue;
        }
        after.touch(tx.now);
        after.update(tx.db)?;
        let former = before.owner_id.map(|id| User::get(tx.db, RowKey::global(id))).transpose()?.flatten();
        let states = (json!({ "owner": former.map(|user| user.key) }), json!({ "owner": member.user_key }));
        let mut event = audited::event(&after, Some(states.0), Some(states.1));
        event.summary = format!("Made API key {} depend on {}", quoted(&after.name), quoted(member.display_name()));
        tx.record(Some(tenant), event)?;
    }
    Ok(())
}

pub fn revoke(tx: &mut Tx, id: &str) -> Result<Touched> {
    let (key, tenant) = open(tx, id)?;
    let family = match &tenant {
        Some(tenant) => with_descendants(tx.db, tenant.id, key.id)?,
        None => vec![key],
    };
    delete(tx, tenant.as_deref(), family).map(|()| Touched::default())
}

/// Ends the keys of those who are no longer owners, in all organizations that are locked.
pub fn end_those_of_former_owners(tx: &mut Tx) -> Result<()> {
    let mut by_organization: BTreeMap<OrgId, HashSet<Id>> = BTreeMap::new();
    for (user, organization) in credentials::former_owners(tx.db, tx.lock.organizations())? {
        by_organization.entry(organization).or_default().insert(user);
    }
    for (organization, users) in by_organization {
        let tenant = tx.tenant_by_id(organization)?;
        let is_theirs = |key: &ApiKey| key.owner_id.iter().chain(&key.first_owner_id).any(|user| users.contains(user));
        let keys = select_with_descendants(tx.db, organization, is_theirs)?;
        delete(tx, Some(&tenant), keys)?;
    }
    Ok(())
}

/// Ends the instance-wide keys of someone who stops being an instance administrator, the tokens that they issued, and their webhooks.
/// Their bound keys serve the organizations' own programs, so those are marked for the owners to rotate.
pub fn end_those_of_former_administrator(tx: &mut Tx, user: Id) -> Result<()> {
    credentials::delete_tokens_issued_by(tx.db, user)?;
    webhooks::disable_those_of(tx, user)?;
    let keys = credentials::keys_of_administrator(tx.db, user)?;
    let (bound, instance_wide): (Vec<_>, Vec<_>) = keys.into_iter().partition(|key| key.organization_id.is_some());
    for key in bound {
        ApiKey { administrator_id: Some(ApiKey::FORMER_ADMINISTRATOR), ..key }.update(tx.db)?;
    }
    delete(tx, None, instance_wide)
}

/// Deletes keys that are listed each after its parent.
fn delete(tx: &mut Tx, tenant: Option<&Tenant>, mut keys: Vec<ApiKey>) -> Result<()> {
    keys.reverse();
    save::delete_all(tx, tenant, &keys)?;
    for key in keys {
        if let Some(ended) = EndedScimKey::of(&key, tx.now) {
            ended.insert(tx.db)?;
        }
        tx.ended_keys.push(EndedKey { key, organization: tenant.map(|tenant| tenant.slug.clone()) });
    }
    Ok(())
}

/// A key, if it still exists, and all that descend from it, each after its parent.
pub(super) fn with_descendants(db: &mut Db, organization: OrgId, id: Id) -> Result<Vec<ApiKey>> {
    select_with_descendants(db, organization, |key| key.id == id)
}

/// The keys that are wanted and all that descend from them, each after its parent.
fn select_with_descendants(
    db: &mut Db,
    organization: OrgId,
    is_wanted: impl Fn(&ApiKey) -> bool,
) -> Result<Vec<ApiKey>> {
    let mut children: HashMap<Option<Id>, Vec<ApiKey>> = HashMap::new();
    for key in credentials::keys_in(db, organization)? {
        children.entry(key.parent_id).or_default().push(key);
    }
    let mut all = children.remove(&None).unwrap_or_default();
    let mut next = 0;
    while let Some(parent) = all.get(next).map(|key| key.id) {
        all.extend(children.remove(&Some(parent)).unwrap_or_default());
        next += 1;
    }
    let mut kept = HashSet::new();
    all.retain(|key| {
        let is_kept = is_wanted(key) || key.parent_id.is_some_and(|parent| kept.contains(&parent));
        is_kept && kept.insert(key.id)
    });
    Ok(all)
}
