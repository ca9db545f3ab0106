//! Profiles.

use grantbook_shared::{
    Code, Privilege, Result,
    error::Blame,
    input::{ChangeProfilePermissionsInput, CreateProfileInput, DeleteProfileInput, UpdateProfileInput},
    name::{self, quoted},
    policy::ProfileEntry,
};
use grantbook_store::{
    Id,
    rows::{Edited, Global, GlobalRow, Profile, Stored},
    sets,
    sets::Permissions,
    usage,
};

use super::templates;
use crate::change::{
    audited,
    audited::Audited,
    outcome::Touched,
    profile_limits::outside,
    save,
    save::{Draft, relabel},
    tenant::roles,
    tx::Tx,
};

/// Creates profiles, or adds to those that exist.
pub fn put(tx: &mut Tx, entries: &[ProfileEntry]) -> Result<()> {
    let drafts = save::drafts(tx, Global, entries, ("key", |entry| &entry.key), |_, entry, stored| {
        let key = name::name(&entry.key).on("key")?.to_owned();
        let mut profile = stored.cloned().unwrap_or_else(|| Profile { label: key.clone(), key, ..Profile::default() });
        relabel(&mut profile.label, entry.label.as_ref()).on("label").map(|()| profile)
    })?;
    for (index, (draft, entry)) in drafts.into_iter().zip(entries).enumerate() {
        let mut allowed = sets::allowed_by(tx.db, draft.after.id)?;
        allowed.extend(tx.permissions(entry.permissions.as_deref().unwrap_or_default()).at(index)?);
        store(tx, draft, Some(allowed)).at(index)?;
    }
    Ok(())
}

/// Stores a profile, and all that it is to allow if that is given.
pub fn store(tx: &mut Tx, draft: Draft<Profile>, allowed: Option<Permissions>) -> Result<()> {
    let stored = sets::allowed_by(tx.db, draft.after.id)?;
    let allowed = allowed.filter(|allowed| *allowed != stored);
    if !draft.is_change() && allowed.is_none() {
        return Ok(());
    }
    let before = draft.before.as_ref().map(|profile| profile.state(tx)).transpose()?;
    let mut profile = draft.after;
    profile.touch(tx.now);
    if before.is_some() {
        profile.update(tx.db)?;
    } else {
        Profile::insert(tx.db, std::slice::from_ref(&profile))?;
        profile = Profile::require(tx.db, &profile.key)?;
    }
    if let Some(allowed) = allowed {
        if let Some((key, _)) = allowed.iter().find(|(_, id)| **id <= Privilege::ALL.len() as Id) {
            return Err(Code::Invalid
                .because(format!("{key} is built in, and no profile can allow it."))
                .on("permissions"));
        }
        require_roles_fit(tx, &profile, &allowed)?;
        sets::allow(tx.db, profile.id, &allowed)?;
    }
    let after = profile.state(tx)?;
    tx.record(None, audited::event(&profile, before, Some(after)))?;
    Ok(())
}

fn require_roles_fit(tx: &mut Tx, profile: &Profile, allowed: &Permissions) -> Result<()> {
    let templates =
        usage::templates_under(tx.db, profile.id)?.into_iter().map(|t| (t.permission_set_id, "role template", t.name));
    let roles =
        usage::roles_under(tx.db, profile.id)?.into_iter().map(|role| (role.permission_set_id, "role", role.name));
    for (set, noun, name) in templates.chain(roles) {
        if let Some(key) = outside(tx, set, allowed)? {
            return Err(Code::InUse
                .because(format!("The {noun} {} still lists {key}.", quoted(&name)))
                .on("permissions"));
        }
    }
    Ok(())
}

pub fn create(tx: &mut Tx, input: &CreateProfileInput) -> Result<Touched> {
    save::require_free::<Profile>(tx.db, Global, &input.key, None).on("key")?;
    let CreateProfileInput { key, label, permissions } = input.clone();
    put(tx, &[ProfileEntry { key, label, permissions }])?;
    Ok(Touched::of(&Profile::require(tx.db, &input.key)?))
}

pub fn update(tx: &mut Tx, input: &UpdateProfileInput) -> Result<Touched> {
    let profile = Profile::require(tx.db, &input.profile).on("profile")?;
    let mut draft = Draft::of(&profile);
    if let Some(key) = &input.key {
        draft.after.key = save::rename(tx.db, &profile, key).on("key")?;
    }
    relabel(&mut draft.after.label, input.label.as_ref()).on("label")?;
    let allowed = input.permissions.as_deref().map(|keys| tx.permissions(keys)).transpose()?;
    store(tx, draft, allowed).map(|()| Touched::of(&profile))
}

pub fn change_permissions(tx: &mut Tx, input: &ChangeProfilePermissionsInput) -> Result<Touched> {
    let profile = Profile::require(tx.db, &input.profile).on("profile")?;
    let allowed = sets::allowed_by(tx.db, profile.id)?;
    let amended = tx.amended(&allowed, input.add.as_deref(), input.remove.as_deref())?;
    store(tx, Draft::of(&profile), Some(amended))?;
    Ok(Touched::of(&profile))
}

pub fn delete(tx: &mut Tx, input: &DeleteProfileInput) -> Result<Touched> {
    let profile = Profile::require(tx.db, &input.profile).on("profile")?;
    let roles = usage::roles_under(tx.db, profile.id)?;
    let templates = usage::templates_under(tx.db, profile.id)?;
    let uses = [(roles.len(), "role"), (templates.len(), "role template")];
    save::require_unused(&format!("The profile {}", quoted(&profile.key)), input.force, &uses)?;
    // A role that only lost its profile would count for everyone who holds it.
    for role in roles {
        let tenant = tx.tenant_by_id(role.organization_id)?;
        roles::erase(tx, &tenant, &role, input.force)?;
    }
    templates.iter().try_for_each(|template| templates::erase(tx, template, input.force))?;
    save::delete(tx, None, &profile).map(|()| Touched::default())
}
