//! Going by oneself is no way around being kept out. The organization remembers who went, and they come back suspended.

use std::collections::HashMap;

use grantbook_shared::{
    Code, Result,
    name::{self, quoted},
    v2::{MemberInput, Privilege},
};
use grantbook_store::rows::{FormerMember, Kind, Member, distinct};
use serde_json::json;

use super::confirmation;
use crate::change::{journal::Event, save::Draft, tenant_handle::Tenant, tx::Tx};

/// Remembers those of these members who leave. To remove oneself is to leave, also from a second account. It also
/// remembers the directory's members, unless an owner removes them, so that no file and no non-owner brings them back.
pub fn remember(tx: &mut Tx, tenant: &Tenant, members: &[Member]) -> Result<()> {
    let caller = tx.caller.user().map(|(user, _)| user);
    let may_be_their_second_account = confirmation::is_caller_unconfirmed(tx, tenant)?;
    let is_owner = tenant.privileges.has(Privilege::ManageOrganization);
    let members = Vec::from_iter(members.iter().filter(|member| {
        Some(member.user_id) == caller
            || may_be_their_second_account
            || (!is_owner && FormerMember::of(member).managed_by_directory)
    }));
    let earlier = FormerMember::matching(tx.db, tenant.id, &members)?;
    let earlier: HashMap<&str, &FormerMember> = earlier.iter().map(|former| (&*former.user_key, former)).collect();
    let mut rows = Vec::from_iter(members.into_iter().map(FormerMember::of));
    for row in &mut rows {
        row.managed_by_directory |= earlier.get(&*row.user_key).is_some_and(|former| former.managed_by_directory);
    }
    FormerMember::replace(tx.db, tenant.id, &rows)
}

/// Suspends the former members whom an input names. Returns whether there are any.
pub fn suspend(tx: &mut Tx, tenant: &Tenant, input: &MemberInput) -> Result<bool> {
    let MemberInput { user, username, email, .. } = input.clone();
    let named = Member { user_key: user.unwrap_or_default(), username, email, ..Member::default() };
    let found = FormerMember::matching(tx.db, tenant.id, &[&named])?;
    let by_key: HashMap<&str, &FormerMember> = found.iter().map(|former| (&*former.user_key, former)).collect();
    for former in by_key.into_values().filter(|former| !former.suspended) {
        FormerMember::replace(tx.db, tenant.id, &[FormerMember { suspended: true, ..former.clone() }])?;
        let [before, after] =
            [false, true].map(|suspended| Some(json!({ "user": former.user_key, "suspended": suspended })));
        let name = former.username.as_ref().or(former.email.as_ref()).unwrap_or(&former.user_key);
        let summary = format!("Suspended former member {}", quoted(name));
        let subject = former.user_key.clone();
        tx.record(Some(tenant), Event { kind: Kind::Member, subject, summary, before, after, mentions: Vec::new() })?;
    }
    Ok(!found.is_empty())
}

/// Suspends the new members who are former ones, where that is due, and forgets the former members who are let back in.
/// A refusal carries the index of a draft at fault.
pub fn suspend_returning(tx: &mut Tx, tenant: &Tenant, drafts: &mut [Draft<Member>]) -> Result<()> {
    if tenant.is_bulk_import {
        return Ok(());
    }
    let is_new_or_restored =
        |draft: &Draft<Member>| draft.before.as_ref().is_none_or(|before| before.suspended && !draft.after.suspended);
    let arriving = Vec::from_iter(drafts.iter().filter(|draft| is_new_or_restored(draft)).map(|draft| &draft.after));
    let mut formers = FormerMembers::new(FormerMember::matching(tx.db, tenant.id, &arriving)?);
    for (index, draft) in drafts.iter_mut().enumerate().filter(|(_, draft)| is_new_or_restored(draft)) {
        let same = formers.matching(&draft.after);
        if same.is_empty() {
            continue;
        }
        let (member, is_directory) = (&mut draft.after, tx.caller.is_directory());
        let name = quoted(member.display_name());
        // A file may be older than their going. And the directory may have disabled them since, to no effect.
        let returns_suspended = |former: &FormerMember| {
            former.suspended
                || tx.is_importing
                || (former.managed_by_directory && !is_directory && !member.is_managed())
        };
        if (draft.before.is_none() || is_directory) && same.iter().any(returns_suspended) {
            member.suspended = true;
            member.also_suspended_by_admin = member.disabled_scim_id.is_some();
            tx.notes
                .push(format!("{name} was a member before, and is added as suspended. Restore them to let them in."));
        } else if member.suspended {
            continue;
        } else if tenant.is_limited() && same.iter().any(|former| former.managed_by_directory) {
            let message = format!("The directory managed {name} before, so only an owner can restore them.");
            return Err(Code::Forbidden.because(message).at(index));
        } else {
            formers.forget(tx, member)?;
        }
    }
    Ok(())
}

/// Some former members by their keys, and those keys by their names.
struct FormerMembers {
    by_key: HashMap<String, FormerMember>,
    keys_by_name: HashMap<String, Vec<String>>,
}

impl FormerMembers {
    fn new(rows: Vec<FormerMember>) -> Self {
        let by_key: HashMap<_, _> = rows.into_iter().map(|former| (former.user_key.clone(), former)).collect();
        let mut keys_by_name: HashMap<String, Vec<String>> = HashMap::new();
        for former in by_key.values() {
            former.names().for_each(|name| keys_by_name.entry(name.clone()).or_default().push(former.user_key.clone()));
        }
        Self { by_key, keys_by_name }
    }

    fn matching(&self, member: &Member) -> Vec<FormerMember> {
        let wanted = FormerMember::of(member);
        let keys = wanted.names().filter_map(|name| self.keys_by_name.get(name)).flatten().chain([&wanted.user_key]);
        distinct(keys).into_iter().filter_map(|key| self.by_key.get(key).cloned()).collect()
    }

    /// Forgets whoever this member is. A namesake only takes the names over: the former member's key stays remembered.
    fn forget(&mut self, tx: &mut Tx, member: &Member) -> Result<()> {
        let taken = FormerMember::of(member);
        for mut former in self.matching(member) {
            former.username.take_if(|name| taken.names().any(|taken| taken == name));
            former.email.take_if(|name| taken.names().any(|taken| taken == name));
            if former.user_key == member.user_key
                || (name::is_generated(&former.user_key) && former.names().count() == 0)
            {
                self.by_key.remove(&former.user_key);
                FormerMember::delete(tx.db, member.organization_id, &[former])?;
            } else {
                self.by_key.insert(former.user_key.clone(), former.clone());
                FormerMember::replace(tx.db, member.organization_id, &[former])?;
            }
        }
        Ok(())
    }
}
