//! Addresses that an earlier version stored and that are no longer valid for anyone new, such as `ann@example.com;`.
//! An export has them, and must import again.

use std::borrow::Cow;

use grantbook_core::change::{account::users, save, save::Draft, tenant::members, tenant_handle::Tenant, tx::Tx};
use grantbook_shared::{
    Patch, Result,
    name::{self, quoted},
    policy::{MemberEntry, UserEntry},
};
use grantbook_store::{
    Id,
    rows::{Global, Index, Member, User},
};

/// An entry's address, if it is of that kind.
fn legacy_address(email: &Patch) -> Option<&str> {
    name::stored_email(email.value()?).ok().filter(|email| name::email(email).is_err())
}

fn note(email: &str, holder: &str) -> String {
    format!(
        "{} is not a valid email address. It is kept as the file has it, so correct it for {}.",
        quoted(email),
        quoted(holder)
    )
}

/// Adds or edits accounts. Such an address passes if the account has it already, or if the document `is_restored`.
pub fn put_users(tx: &mut Tx, entries: &[UserEntry], is_restored: bool) -> Result<()> {
    let affected = || {
        entries
            .iter()
            .enumerate()
            .filter_map(|(index, entry)| Some((index, &*entry.key, legacy_address(&entry.email)?)))
    };
    let stored = Index::<User>::load(tx.db, Global, affected().map(|(_, key, _)| key))?;
    let (mut valid, mut restored) = (Cow::Borrowed(entries), Vec::new());
    for (index, key, email) in affected() {
        if is_restored && stored.find(key).is_none() {
            valid.to_mut()[index].email = Patch::Keep;
            restored.push((key, email));
        }
    }
    users::put(tx, &valid)?;
    let stored = Index::<User>::load(tx.db, Global, restored.iter().map(|&(key, _)| key))?;
    let mut drafts = Vec::new();
    for (key, email) in restored {
        let mut draft = Draft::of(stored.get(key)?);
        draft.after.email = Some(email.to_owned());
        drafts.push(draft);
        tx.notes.push(note(email, key));
    }
    if drafts.is_empty() {
        return Ok(());
    }
    save::require_unique(&drafts, "email", |user| user.email.as_deref(), |all| User::with_emails(tx.db, all))?;
    save::save(tx, None, drafts)
}

/// Adds or edits members, as [`members::put_beside`] does. Such an address passes if the member has it already, or if
/// this import has made the organization.
pub fn put_members(tx: &mut Tx, tenant: &Tenant, entries: &[MemberEntry], staffed: &[Id]) -> Result<()> {
    let (mut valid, mut restored) = (Cow::Borrowed(entries), Vec::new());
    for (index, entry) in entries.iter().enumerate().filter(|_| tenant.is_bulk_import) {
        if let Some(email) = legacy_address(&entry.email) {
            valid.to_mut()[index].email = Patch::Keep;
            restored.push((&*entry.user, email));
        }
    }
    members::put_beside(tx, tenant, &valid, staffed)?;
    let stored = Index::<Member>::load(tx.db, tenant.id, restored.iter().map(|&(key, _)| key))?;
    let mut drafts = Vec::new();
    for (key, email) in restored {
        let mut draft = Draft::of(stored.get(key)?);
        draft.after.email = Some(email.to_owned());
        drafts.push(draft);
        tx.notes.push(note(email, key));
    }
    if drafts.is_empty() { Ok(()) } else { members::store(tx, tenant, drafts) }
}
