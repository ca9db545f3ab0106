//! The rows of the tables. Each has a file, which says how it is loaded, written, found by name and listed.

use std::{borrow::Cow, collections::HashSet};

use grantbook_shared::{Result, name::fold};
use grantbook_support::collation::searchable;

use crate::{Db, Id, RowKey, Time};

mod access_request;
mod action;
mod api_key;
mod assignment;
mod direct_grant;
mod ended_scim_key;
mod former_member;
mod implication;
mod index;
mod invitation;
mod kind;
mod lookup;
mod member;
mod organization;
mod permission;
mod permission_set;
mod profile;
mod project;
mod resource;
mod review;
mod review_item;
mod role;
mod role_template;
mod team;
mod traits;
mod user;

pub use self::{
    access_request::*, action::*, api_key::*, assignment::*, direct_grant::*, ended_scim_key::*, former_member::*,
    implication::*, index::*, invitation::*, kind::*, lookup::*, member::*, organization::*, permission::*,
    permission_set::*, profile::*, project::*, resource::*, review::*, review_item::*, role::*, role_template::*,
    team::*, traits::*, user::*,
};

fn ids(keys: &[RowKey]) -> impl Iterator<Item = Id> {
    keys.iter().map(|key| key.id)
}

fn date(created_at: &mut Time, updated_at: &mut Time, now: Time) {
    *updated_at = now;
    if *created_at == 0 {
        *created_at = now;
    }
}

fn exact(name: &str) -> Cow<'_, str> {
    super::sql::storable(name)
}

fn folded(name: &str) -> Cow<'_, str> {
    exact(&fold(name)).into_owned().into()
}

/// `found`, and the rows that `by_former_name` gives for those of `names` which none of them has.
fn with_renamed<R: Named>(
    db: &mut Db,
    namespace: R::Namespace,
    mut found: Vec<R>,
    names: &[&str],
    by_former_name: impl FnOnce(&mut Db, &[&str]) -> Result<Vec<Id>>,
) -> Result<Vec<R>> {
    if found.len() < names.len() {
        let known: HashSet<Id> = found.iter().map(|row| row.key().id).collect();
        let ids = by_former_name(db, names)?;
        found.extend(R::by_id_in(db, namespace, ids.into_iter().filter(|id| !known.contains(id)))?.into_values());
    }
    Ok(found)
}

/// The text that a row is searched by.
pub fn search<'a>(texts: impl IntoIterator<Item = Option<&'a String>>) -> String {
    let mut folded: Vec<String> = texts.into_iter().flatten().map(|text| searchable(text)).collect();
    folded.dedup();
    folded.join(" ")
}

/// `items` sorted, each once.
pub fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}
