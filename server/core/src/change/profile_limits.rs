//! The rule that a role or template lists only what its profile allows.

use grantbook_shared::{Code, Patch, Result, name::quoted};
use grantbook_store::{
    Id, RowKey,
    rows::{GlobalRow, Profile, Row},
    sets,
    sets::Permissions,
};

use super::tx::Tx;

/// Refuses a role or template that lists a permission which its profile does not allow.
pub fn require_allowed(tx: &mut Tx, profile: Option<Id>, set: Id) -> Result<()> {
    let Some(profile) = profile else { return Ok(()) };
    let allowed = sets::allowed_by(tx.db, profile)?;
    let Some(key) = outside(tx, set, &allowed)? else { return Ok(()) };
    let profile = Profile::get(tx.db, RowKey::global(profile))?.unwrap_or_default();
    Err(Code::Invalid.because(format!("The profile {} does not allow {key}.", quoted(&profile.key))).on("permissions"))
}

/// The first permission of the set that is not allowed.
pub fn outside(tx: &mut Tx, set: Id, allowed: &Permissions) -> Result<Option<String>> {
    Ok(tx.items(set)?.keys().find(|&key| !allowed.contains_key(key)).cloned())
}

/// Applies a patch that names a profile to the column that refers to one.
pub fn patch(tx: &mut Tx, target: &mut Option<Id>, patch: &Patch) -> Result<()> {
    if !patch.is_keep() {
        *target = patch.value().map(|key| Profile::require(tx.db, key)).transpose()?.map(|profile| profile.id);
    }
    Ok(())
}
