//! Going by oneself is no way around being kept out. The organization remembers who went, and they come back suspended.

use std::collections::HashMap;

use grantbook_shared::{Code, Result, input::MemberInput, name::quoted};
use serde_json::json;

use super::confirmation;
use crate::{
    change::{journal::Event, save::Draft, tenant_handle::Tenant, tx::Tx},
    store::rows::{FormerMember, Kind, Member},
};

/// Remembers those of these members who leave, and those whose removal must not wipe out what the directory has decided.
/// To remove oneself is to leave, also from a second account.
pub fn remember(tx: &mut Tx, tenant: &Tenant, members: &[Member]) -> Result<()> {
    let caller = tx.caller.user().map(|(user, _)| user);
    let may_be_the_same = confirmation::is_caller_unconfirmed(tx, tenant)?;
    let members = Vec::from_iter(members.iter().filter(|member| {
        Some(member.user_id) == caller
            || may_be_the_same
            || (tenant.is_limited() && FormerMember::of(member).managed_by_directory)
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
pub fn track(tx: &mut Tx, tenant: &Tenant, drafts: &mut [Draft<Member>]) -> Result<()> {
    let is_let_in = |draft: &Draft<Member>| !draft.after.suspended && draft.alters(|member| member.suspended);
    if tenant.is_bulk_import {
        return Ok(());
    }
    let let_in = Vec::from_iter(drafts.iter().filter(|draft| is_let_in(draft)).map(|draft| &draft.after));
    let mut by_identifier: HashMap<_, Vec<FormerMember>> = HashMap::new();
    for former in FormerMember::matching(tx.db, tenant.id, &let_in)? {
        former.identifiers().for_each(|identifier| by_identifier.entry(identifier).or_default().push(former.clone()));
    }
    if by_identifier.is_empty() {
        return Ok(());
    }
    let mut forgotten = Vec::new();
    for (index, draft) in drafts.iter_mut().enumerate().filter(|(_, draft)| is_let_in(draft)) {
        let identifiers = FormerMember::of(&draft.after).identifiers();
        let same = Vec::from_iter(identifiers.filter_map(|identifier| by_identifier.get(&identifier)).flatten());
        let name = quoted(draft.after.display_name());
        if draft.before.is_none() && same.iter().any(|former| returns_suspended(tx, former)) {
            draft.after.suspended = true;
            tx.notes
                .push(format!("{name} was a member before, and is added as suspended. Restore them to let them in."));
        } else if tenant.is_limited() && same.iter().any(|former| former.managed_by_directory) {
            let message = format!("The directory managed {name} before, so only an owner can restore them.");
            return Err(Code::Forbidden.because(message).at(index));
        } else {
            forgotten.extend(same.into_iter().cloned());
        }
    }
    FormerMember::delete(tx.db, tenant.id, &forgotten)
}

/// A file may be older than their going, and the directory may have disabled them since, to no effect.
fn returns_suspended(tx: &Tx, former: &FormerMember) -> bool {
    former.suspended || tx.is_importing || (former.managed_by_directory && !tx.caller.is_directory())
}
