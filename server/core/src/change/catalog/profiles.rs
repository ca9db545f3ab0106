//! Profiles.

use grantbook_shared::{
    Code, Result,
    error::Blame,
    input::{ChangeProfilePermissionsInput, CreateProfileInput, DeleteProfileInput, UpdateProfileInput},
    name::{self, quoted},
    policy::ProfileEntry,
    v2::Privilege,
};
use grantbook_store::{
    rows::{Edited, Global, GlobalRow, Profile, Stored},
    sets,
    sets::Permissions,
    usage,
};

use super::templates;
use crate::change::{
    audited,
    audited::Audited,
    deprecated,
    outcome::Touched,
    profile_limits::outside,
    save,
    save::{Draft, relabel},
    tenant::{roles, template_roles},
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

/// Takes from stored profiles what their entries leave out. With `force`, it is also taken out of their roles.
pub fn narrow(tx: &mut Tx, entries: &[ProfileEntry], force: bool) -> Result<()> {
    for (index, entry) in entries.iter().enumerate() {
        let mut draft = Draft::of(&Profile::require(tx.db, &entry.key)?);
        if entry.label.is_none() {
            draft.after.label = draft.after.key.clone();
        }
        let allowed = tx.permissions(entry.permissions.as_deref().unwrap_or_default()).at(index)?;
        if force && allowed != sets::allowed_by(tx.db, draft.after.id)? {
            let mut own = usage::roles_under(tx.db, draft.after.id)?;
            own.retain(|role| !role.follows_template);
            template_roles::edit_each(tx, own, |tx, role| {
                let mut listed = Permissions::clone(&*tx.items(role.permission_set_id)?);
                listed.retain(|key, _| allowed.contains_key(key));
                tx.set(listed).map(|set| role.permission_set_id = set)
            })?;
        }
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
        if let Some((key, _)) = allowed.iter().find(|(_, id)| Privilege::with_id(**id).is_some()) {
            return Err(Code::Invalid
                .because(format!("{key} is built in, and no profile can allow it."))
                .on("permissions"));
        }
        // A file says what the catalog is, also where that has deprecated permissions.
        if !tx.is_importing {
            deprecated::no_listing(tx, &stored, &allowed)?;
        }
        if stored.keys().any(|key| !allowed.contains_key(key)) {
            require_roles_fit(tx, &profile, &allowed)?;
        }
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
    save::require_new::<Profile>(tx, Global, "key", &input.key)?;
    let CreateProfileInput { key, label, permissions } = input.clone();
    put(tx, &[ProfileEntry { key, label, permissions }])?;
    let profile = Profile::require(tx.db, &input.key)?;
    save::require_same(tx, |tx| {
        Ok(sets::allowed_by(tx.db, profile.id)? == tx.permissions(input.permissions.as_deref().unwrap_or_default())?)
    })?;
    Ok(Touched::of(&profile))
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
