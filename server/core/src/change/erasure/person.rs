//! Erasing one person, whose account may have been deleted long ago.

use std::{collections::HashSet, sync::Arc};

use grantbook_shared::{
    Code, Result,
    name::{self, ERASED_KEY_PREFIX, quoted},
};
use grantbook_store::{
    Db, OrgId, RowKey, Store, credentials, erasure,
    rows::{GlobalRow, Kind, Row, User, distinct},
    usage,
};
use serde_json::json;

use super::{
    anonymizer::{Anonymizer, PERSONAL_FIELDS},
    free_text,
    names::PersonNames,
    rewrite,
};
use crate::{
    auth::sign_in,
    change::{account::users, journal::Event, tx::Tx},
};

pub struct Person {
    pub key: String,
    /// That key, and those of the generated accounts whose memberships went to it.
    keys: Vec<String>,
    /// Those keys, and each username, name and address that went with one.
    names: PersonNames,
    /// The entries from which those were read.
    entries_with_names: HashSet<RowKey>,
    anonymizer: Arc<Anonymizer>,
}

impl Person {
    pub fn find(db: &mut Db, key: &str) -> Result<Self> {
        let (account, mut names) = (User::find(db, key)?, PersonNames::default());
        if let Some(account) = &account {
            add_current_names(db, account, &mut names)?;
        }
        let (mut keys, mut entries_with_names, mut next) = (vec![key.to_owned()], HashSet::new(), 0);
        while let Some(own) = keys.get(next).cloned() {
            for entry in erasure::entries_about(db, &own)?.iter().rev() {
                entries_with_names.insert(entry.key());
                for state in entry.states() {
                    let holder = state["user"].as_str().unwrap_or(&entry.subject);
                    if holder == own {
                        let personal = PERSONAL_FIELDS.iter().filter_map(|&field| state[field].as_str());
                        personal.chain([holder]).for_each(|name| names.add(entry.organization_id, name.to_owned()));
                    }
                    if holder == entry.subject || !is_generated_and_gone(db, holder)? {
                        continue;
                    }
                    if holder == key {
                        require_successor_erased(key, &entry.subject)?;
                    } else if !keys.iter().any(|known| known == holder) {
                        keys.push(holder.to_owned());
                    }
                }
            }
            erasure::names_in_history(db, &own)?.into_iter().for_each(|(stream, name)| names.add(stream, name));
            next += 1;
        }
        let is_unknown = names.is_empty() && entries_with_names.is_empty();
        if key.starts_with(ERASED_KEY_PREFIX) || (is_unknown && erasure::entries_with_keys(db, &keys)?.is_empty()) {
            let mut refusal = Kind::User.missing(key).on("user");
            refusal.message +=
                " Nothing is stored under that key. The audit log finds a former member's key by their email.";
            return Err(refusal);
        }
        keys.iter().for_each(|key| names.add(OrgId::INSTANCE, key.clone()));
        let anonymizer = Anonymizer::of_person(&keys, names.clone())?.into();
        Ok(Self { key: key.to_owned(), keys, names, entries_with_names, anonymizer })
    }

    pub fn apply(&self, tx: &mut Tx) -> Result<()> {
        match User::find(tx.db, &self.key)? {
            Some(account) => {
                sign_in::forget_attempts(tx.db, &account)?;
                users::delete(tx, &self.key)?;
            }
            None => {
                let gone = User { key: self.key.clone(), ..User::default() };
                sign_in::forget_attempts(tx.db, &gone)?;
                credentials::delete_tokens_of(tx.db, &gone)?;
            }
        }
        for key in &self.keys {
            erasure::anonymize_history(tx.db, key, &self.anonymizer.pseudonym(key))?;
        }
        erasure::forget_former_members(tx.db, &self.keys)?;
        credentials::delete_tokens_of_actor(tx.db, |actor| self.names.is_of_account(actor))?;
        let mut events = erasure::security_events_of(tx.db, &self.names.streams(), &self.keys)?;
        events.retain(|event| {
            let names = self.names.meant_in(event.organization_id);
            self.keys.contains(&event.actor)
                || [&event.actor, &event.summary].iter().any(|text| free_text::has_any(text, &names))
        });
        erasure::delete_security_events(tx.db, &distinct(events.iter().map(Row::key)))?;
        let subject = self.anonymizer.pseudonym(&self.key);
        let (summary, before) =
            (format!("Erased the person who is now {}", quoted(&subject)), Some(json!({ "key": subject })));
        tx.record(None, Event { kind: Kind::User, subject, summary, before, after: None, mentions: Vec::new() })
    }

    pub async fn rewrite_log(&self, store: &Store) -> Result<()> {
        super::reviews::rewrite(store, &self.anonymizer, &self.keys, self.names.all()).await?;
        let (keys, names) = (self.keys.clone(), self.names.clone());
        let search = move |db: &mut Db| {
            let mut entries = erasure::entries_with_keys(db, &keys)?;
            entries.extend(erasure::entries_with_names(db, None, names.of_account())?);
            for stream in names.streams().into_iter().filter(|&stream| stream != OrgId::INSTANCE) {
                entries.extend(erasure::entries_with_names(db, Some(stream), &names.meant_in(stream))?);
            }
            Ok(distinct(entries))
        };
        let mut entries = store.read(search).await?;
        // A repeat needs those to find the others.
        entries.sort_by_key(|entry| self.entries_with_names.contains(entry));
        rewrite(store, &self.anonymizer, &entries).await
    }
}

fn add_current_names(db: &mut Db, account: &User, names: &mut PersonNames) -> Result<()> {
    for name in [Some(&account.key), account.name.as_ref(), account.email.as_ref()].into_iter().flatten() {
        names.add(OrgId::INSTANCE, name.clone());
    }
    for member in usage::memberships_of(db, &[account.id])? {
        let own = [Some(member.user_key), member.username, member.name, member.email, member.external_id];
        own.into_iter().flatten().for_each(|name| names.add(member.organization_id, name));
    }
    Ok(())
}

/// Such an account had one membership, so whoever took that over is the same person.
fn is_generated_and_gone(db: &mut Db, key: &str) -> Result<bool> {
    Ok(name::is_generated(key) && User::find(db, key)?.is_none())
}

/// The names of a member who was merged live on under the key of their successor.
fn require_successor_erased(key: &str, successor: &str) -> Result<()> {
    if successor.starts_with(ERASED_KEY_PREFIX) {
        return Ok(());
    }
    let message = format!("{} became {}. Erase that user, which erases both.", quoted(key), quoted(successor));
    Err(Code::Conflict.because(message).on("user"))
}
