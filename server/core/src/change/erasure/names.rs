//! What a person was called, and where. A tenant chooses its members' names, so those are not looked for in the texts of other
//! tenants, which could otherwise lose any word.

use std::collections::BTreeMap;

use grantbook_shared::name::fold;
use grantbook_store::OrgId;

/// Of a person who was renamed more often in one place, the names that were added first.
const MOST: usize = 200;

/// By the stream that knew them. Those of the instance's stream are the account's own.
#[derive(Clone, Default)]
pub struct PersonNames(BTreeMap<OrgId, Vec<String>>);

impl PersonNames {
    pub fn add(&mut self, stream: OrgId, name: String) {
        let known = self.0.entry(stream).or_default();
        if known.len() < MOST && !known.contains(&name) {
            known.push(name);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn streams(&self) -> Vec<OrgId> {
        self.0.keys().copied().collect()
    }

    pub fn all(&self) -> Vec<String> {
        self.0.values().flatten().cloned().collect()
    }

    pub fn of_account(&self) -> &[String] {
        self.0.get(&OrgId::INSTANCE).map_or(&[], Vec::as_slice)
    }

    pub fn is_of_account(&self, name: &str) -> bool {
        self.of_account().iter().any(|own| fold(own) == fold(name))
    }

    /// The names that mean this person in a stream. Where they never were, only their account's address does.
    pub fn meant_in(&self, stream: OrgId) -> Vec<String> {
        match self.0.get(&stream) {
            Some(own) => own.iter().chain(self.of_account()).cloned().collect(),
            None => self.of_account().iter().filter(|name| name.contains('@')).cloned().collect(),
        }
    }
}
