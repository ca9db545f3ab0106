//! Erasing one person, whose account may have been deleted long ago.

use std::{collections::HashSet, sync::Arc};

use grantbook_shared::{
    Code, Result,
    name::{self, ERASED_KEY_PREFIX, quoted},
};
use grantbook_store::{
    Db, RowKey, Store, credentials, erasure,
    rows::{GlobalRow, Kind, Row, User, distinct},
    usage,
};
use serde_json::json;

use super::{
    anonymizer::{Anonymizer, PERSONAL_FIELDS},
    free_text, rewrite,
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
    names: Vec<String>,
    /// The entries from which those were read.
    sources: HashSet<RowKey>,
    anonymizer: Arc<Anonymizer>,
}

impl Person {
    pub fn find(db: &mut Db, key: &str) -> Result<Self> {
        let account = User::find(db, key)?;
        let mut names = account.iter().map(|account| current_names(db, account)).collect::<Result<Vec<_>>>()?.concat();
        let (mut keys, mut sources, mut next) = (vec![key.to_owned()], HashSet::new(), 0);
        while let Some(own) = keys.get(next).cloned() {
            names.extend(erasure::names_in_history(db, &own)?);
            for entry in erasure::entries_about(db, &own)? {
                sources.insert(entry.key());
                for state in entry.states() {
                    let holder = state["user"].as_str().unwrap_or(&entry.subject);
                    if holder == own {
                        names.extend(
                            PERSONAL_FIELDS.iter().filter_map(|&field| state[field].as_str()).map(str::to_owned),
                        );
                    }
                    if holder != entry.subject
                        && is_generated_and_gone(db, holder)?
                        && !keys.iter().any(|it| it == holder)
                    {
                        keys.push(holder.to_owned());
                    }
                    if holder == key && holder != entry.subject && is_generated_and_gone(db, key)? {
                        require_erased(key, &entry.subject)?;
                    }
                }
            }
            next += 1;
        }
        let is_unknown = account.is_none() && names.is_empty() && sources.is_empty();
        if key.starts_with(ERASED_KEY_PREFIX) || (is_unknown && erasure::entries_naming(db, &keys, &[])?.is_empty()) {
            let mut refusal = Kind::User.missing(key).on("user");
            refusal.message +=
                " Nothing is stored under that key. The audit log finds a former member's key by their email.";
            return Err(refusal);
        }
        let names = distinct(names.into_iter().chain(keys.iter().cloned()));
        let anonymizer = Anonymizer::of_person(&keys, &names)?.into();
        Ok(Self { key: key.to_owned(), keys, names, sources, anonymizer })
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
        let mut events = erasure::security_events_naming(tx.db, &self.names)?;
        events.retain(|event| {
            self.keys.contains(&event.actor)
                || [&event.actor, &event.summary].iter().any(|text| free_text::has_any(text, &self.names))
        });
        erasure::delete_security_events(tx.db, &Vec::from_iter(events.iter().map(Row::key)))?;

        let subject = self.anonymizer.pseudonym(&self.key);
        let (summary, before) =
            (format!("Erased the person who is now {}", quoted(&subject)), Some(json!({ "key": subject })));
        tx.record(None, Event { kind: Kind::User, subject, summary, before, after: None, mentions: Vec::new() })
    }

    pub async fn rewrite_log(&self, store: &Store) -> Result<()> {
        let (keys, names) = (self.keys.clone(), self.names.clone());
        let mut entries = store.read(move |db| erasure::entries_naming(db, &keys, &names)).await?;
        // A repeat needs those to find the others.
        entries.sort_by_key(|entry| self.sources.contains(entry));
        rewrite(store, &self.anonymizer, &entries).await
    }
}

fn current_names(db: &mut Db, account: &User) -> Result<Vec<String>> {
    let members = usage::memberships_of(db, &[account.id])?;
    let of_members =
        members.into_iter().flat_map(|member| [member.username, member.name, member.email, member.external_id]);
    Ok(of_members.chain([account.name.clone(), account.email.clone()]).flatten().collect())
}

/// Such an account had one membership, so whoever took that over is the same person.
fn is_generated_and_gone(db: &mut Db, key: &str) -> Result<bool> {
    Ok(name::is_generated(key) && User::find(db, key)?.is_none())
}

/// The names of a member who was merged live on under the key of their successor.
fn require_erased(key: &str, successor: &str) -> Result<()> {
    if successor.starts_with(ERASED_KEY_PREFIX) {
        return Ok(());
    }
    let message = format!("{} became {}. Erase that user, which erases both.", quoted(key), quoted(successor));
    Err(Code::Conflict.because(message).on("user"))
}
