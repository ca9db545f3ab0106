//! A deprecated permission still counts, and cannot be newly granted or listed.

use grantbook_shared::{Code, Error, Result};
use grantbook_store::{
    Id, RowKey,
    links::{Link, LinkKind},
    rows::{Permission, Row},
    sets::Permissions,
};

use super::tx::Tx;

/// Refuses a deprecated permission that is in `after` and not in `before`.
pub fn no_listing(tx: &mut Tx, before: &Permissions, after: &Permissions) -> Result<()> {
    let flags = tx.permission_flags()?;
    match after.iter().find(|&(key, id)| flags.deprecated.contains(id) && !before.contains_key(key)) {
        Some((key, _)) => Err(refusal(key).on("permissions")),
        None => Ok(()),
    }
}

/// Like [`no_listing`], for the ids of two permission sets.
pub fn no_listing_in_set(tx: &mut Tx, before: Option<Id>, after: Id) -> Result<()> {
    if before == Some(after) || tx.permission_flags()?.deprecated.is_empty() {
        return Ok(());
    }
    let (before, after) = (before.map(|set| tx.items(set)).transpose()?.unwrap_or_default(), tx.items(after)?);
    no_listing(tx, &before, &after)
}

/// Refuses a grant of a deprecated permission among these new links.
pub fn no_granting<'a>(tx: &mut Tx, links: impl Iterator<Item = &'a Link>) -> Result<()> {
    let flags = tx.permission_flags()?;
    let mut granted = links.filter(|link| link.kind == LinkKind::Grant).map(|link| link.held);
    let Some(id) = granted.find(|id| flags.deprecated.contains(id)) else { return Ok(()) };
    Err(refusal(&Permission::get(tx.db, RowKey::global(id))?.unwrap_or_default().key).on("permission"))
}

fn refusal(key: &str) -> Error {
    Code::Invalid.because(format!("{key} is deprecated. Those who have it keep it, and it cannot be newly given."))
}
