//! What the parts of a policy document are read from.

use std::{
    cell::{RefCell, RefMut},
    collections::HashMap,
};

use grantbook_shared::Patch;
use grantbook_store::{
    Db, Id,
    rows::{Named, RoleTemplate},
    sets,
};

pub struct Catalog {
    pub keys: HashMap<Id, String>,
    pub profiles: HashMap<Id, String>,
    pub templates: HashMap<Id, RoleTemplate>,
}

impl Catalog {
    pub fn profile(&self, id: Option<Id>) -> Patch {
        Patch::or_keep(id.and_then(|id| self.profiles.get(&id).cloned()))
    }
}

/// What all lists of a document are read from.
pub struct Source<'d, 'c> {
    db: RefCell<&'d mut Db<'c>>,
    pub catalog: Catalog,
}

impl<'d, 'c> Source<'d, 'c> {
    pub fn new(db: &'d mut Db<'c>, catalog: Catalog) -> Self {
        Self { db: RefCell::new(db), catalog }
    }

    pub fn db(&self) -> RefMut<'_, &'d mut Db<'c>> {
        self.db.borrow_mut()
    }
}

pub fn keys(permissions: sets::Permissions) -> Option<Vec<String>> {
    Some(permissions.into_keys().collect())
}

/// The list is left out where it would be empty.
pub fn former_names(row: &impl Named) -> Option<Vec<String>> {
    Some(Vec::from_iter(row.former_names().map(str::to_owned))).filter(|names| !names.is_empty())
}
