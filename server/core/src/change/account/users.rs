//! Accounts. Apart from switching one's own profile and accepting an invitation, only instance callers get here.

use grantbook_shared::{
    Code, Patch, Result,
    error::Blame,
    input::{CreateUserInput, ProfileInput, UpdateUserInput, UserActiveInput},
    name::{self, quoted},
    policy::UserEntry,
};
use grantbook_store::{
    Id, credentials, questions,
    rows::{Edited, Global, GlobalRow, Kind, Profile, Row, Stored, User},
    usage,
};
use serde_json::json;

use super::keys;
use crate::{
    auth,
    change::{
        audited::{self, Audited},
        journal::Event,
        outcome::Touched,
        profile_limits, save,
        save::{Draft, patch},
        tenant::departures,
        tenant_entries,
        tx::Tx,
    },
};

/// More new accounts than this get one audit entry together. An administrator's always gets its own.
const AUDITED_ONE_BY_ONE: usize = 1_000;

pub fn put(tx: &mut Tx, entries: &[UserEntry]) -> Result<()> {
    let mut drafts = save::drafts(tx, Global, entries, ("key", |entry| &entry.key), |tx, entry, stored| {
        if stored.is_none() && !name::is_generated(&entry.key) {
            name::user_key(&entry.key).on("key")?;
        }
        let mut user =
            stored.cloned().unwrap_or_else(|| User { key: entry.key.clone(), active: true, ..User::default() });
        patch(&mut user.email, &entry.email, name::email).on("email")?;
        patch(&mut user.name, &entry.name, name::label).on("name")?;
        profile_limits::patch(tx, &mut user.active_profile_id, &entry.active_profile).on("activeProfile")?;
        user.active = entry.active.unwrap_or(user.active);
        user.instance_admin = entry.instance_admin.unwrap_or(user.instance_admin);
        Ok(user)
    })?;
    let with_emails = |all: &[&str]| User::with_emails(tx.db, all);
    for user in save::require_unique(&drafts, "email", |user| user.email.as_deref(), with_emails)? {
        User { email: None, email_folded: None, ..user }.update(tx.db)?;
    }
    let edits = || drafts.iter().filter(|draft| draft.before.is_some());
    let changing: Vec<Id> = edits()
        .filter(|draft| draft.alters(|user| (user.active, user.active_profile_id)))
        .map(|draft| draft.after.id)
        .collect();
    if !changing.is_empty() {
        tx.watch(|db| Ok(usage::memberships_of(db, &changing)?.iter().map(Row::key).collect()))?;
    }
    for Draft { after: user, .. } in edits().filter(|draft| draft.alters(|user| user.active)) {
        credentials::delete_tokens_of(tx.db, user)?;
        // A tenant sees whether its members are active, so its log says when that changed.
        for member in usage::memberships_of(tx.db, &[user.id])? {
            let tenant = tx.tenant_by_id(member.organization_id)?;
            let [before, after] = [!user.active, user.active].map(|active| Some(json!({ "active": active })));
            tx.record(Some(&tenant), audited::event(&member, before, after))?;
        }
    }
    for Draft { before, after } in edits().filter(|draft| draft.alters(|user| user.active_profile_id)) {
        tenant_entries::record_profile_switch(tx, after, before.as_ref().and_then(|user| user.active_profile_id))?;
    }
    let administers = |user: &User| user.active && user.instance_admin;
    for draft in edits().filter(|draft| draft.alters(administers) && !administers(&draft.after)) {
        keys::end_those_of_former_administrator(tx, draft.after.id)?;
    }
    let is_plain = |draft: &Draft<User>| draft.before.is_none() && !draft.after.instance_admin;
    if drafts.iter().filter(|draft| is_plain(draft)).count() <= AUDITED_ONE_BY_ONE {
        return save::save(tx, None, drafts);
    }
    let others = drafts.extract_if(.., |draft| !is_plain(draft)).collect();
    save::save(tx, None, others)?;
    let mut plain: Vec<User> = drafts.into_iter().map(|draft| draft.after).collect();
    plain.iter_mut().for_each(|user| user.touch(tx.now));
    let summary = format!("Created {} users by import", plain.len());
    let after = Some(json!({ "users": plain.len() }));
    tx.record(
        None,
        Event { kind: Kind::User, subject: "import".to_owned(), summary, before: None, after, mentions: Vec::new() },
    )?;
    User::insert(tx.db, &plain)
}

/// Edits an account that exists.
fn edit(tx: &mut Tx, entry: UserEntry) -> Result<Touched> {
    let user = User::require(tx.db, &entry.key).on("user")?;
    put(tx, &[entry]).map(|()| Touched::of(&user))
}

pub fn create(tx: &mut Tx, input: &CreateUserInput) -> Result<Touched> {
    name::user_key(&input.key).on("key")?;
    save::require_new::<User>(tx, Global, "key", &input.key)?;
    let CreateUserInput { key, email, name, instance_admin } = input.clone();
    let email = Patch::or_keep(email);
    let name = Patch::or_keep(name);
    put(tx, &[UserEntry { key, email, name, instance_admin, ..UserEntry::default() }])?;
    let user = User::require(tx.db, &input.key)?;
    let is_same = user.active && user.instance_admin == (instance_admin == Some(true));
    save::require_same(tx, |_| Ok(is_same)).map(|()| Touched::of(&user))
}

pub fn update(tx: &mut Tx, input: &UpdateUserInput) -> Result<Touched> {
    let UpdateUserInput { user: key, email, name, instance_admin } = input.clone();
    edit(tx, UserEntry { key, email, name, instance_admin, ..UserEntry::default() })
}

pub fn set_active(tx: &mut Tx, input: &UserActiveInput) -> Result<Touched> {
    edit(tx, UserEntry { key: input.user.clone(), active: Some(input.active), ..UserEntry::default() })
}

pub fn switch_profile(tx: &mut Tx, input: &ProfileInput) -> Result<Touched> {
    let key = auth::account_key(input.user.as_deref(), &tx.caller)?.to_owned();
    let user = User::require(tx.db, &key).on("user")?;
    let profile = Profile::require(tx.db, &input.profile).on("profile")?;
    if user.active_profile_id != Some(profile.id) && !questions::has_profile(tx.db, user.id, profile.id)? {
        let message = format!("{} holds no role with the profile {}.", quoted(user.title()), quoted(&profile.key));
        return Err(Code::Invalid.because(message).on("profile"));
    }
    edit(tx, UserEntry { key, active_profile: Patch::Set(profile.key), ..UserEntry::default() })
}

pub fn delete(tx: &mut Tx, key: &str) -> Result<Touched> {
    let user = User::require(tx.db, key).on("user")?;
    for member in usage::memberships_of(tx.db, &[user.id])? {
        let tenant = tx.tenant_by_id(member.organization_id)?;
        departures::erase(tx, &tenant, &member)?;
    }
    keys::end_those_of_former_owners(tx)?;
    credentials::delete_tokens_of(tx.db, &user)?;
    if user.instance_admin {
        keys::end_those_of_former_administrator(tx, user.id)?;
    }
    save::delete(tx, None, &user).map(|()| Touched::default())
}
