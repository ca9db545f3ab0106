//! What a change took away may have been given back and taken away again. It then looks as the change left it, but to give it
//! back would undo the later change, which the caller may have no right to undo.

use std::collections::HashSet;

use grantbook_shared::Result;
use grantbook_store::{
    Id, Time, changes,
    history::changed::{PastChange, RowChange, Versioned},
    rows::distinct,
};

use super::{
    conflicts::{changed, later_link},
    inverse::{Inverse, RowChanges},
    is_by,
};
use crate::change::{audited::Audited, tenant_handle::Tenant, tx::Tx};

pub fn require_none(tx: &mut Tx, tenant: &Tenant, inverse: &Inverse) -> Result<()> {
    let change = inverse.change;
    require_not_deleted_again(tx, change, &inverse.members)?;
    require_not_deleted_again(tx, change, &inverse.teams)?;
    require_not_deleted_again(tx, change, &inverse.roles)?;
    require_not_deleted_again(tx, change, &inverse.projects)?;
    let suspended = |id: &Id| {
        let RowChange { before, after } = inverse.members.get(id)?;
        after.as_ref().filter(|after| after.suspended && before.as_ref().is_some_and(|before| !before.suspended))
    };
    if inverse.members.keys().any(|id| suspended(id).is_some()) {
        let again = change.last_suspended(tx.db)?.into_iter().filter_map(|(id, time)| Some((suspended(&id)?, time)));
        if let Some(member) = first_in_the_way(tx, change, again)? {
            return Err(changed(member, "has been restored and suspended again"));
        }
    }
    for kind in distinct(inverse.to_add.iter().map(|link| link.kind)) {
        let mut again = change.last_removed(tx.db, kind)?;
        again.retain(|(link, _)| inverse.to_add.binary_search(link).is_ok());
        if let Some(link) = first_in_the_way(tx, change, again)? {
            return Err(later_link(tx, tenant, link, false)?);
        }
    }
    Ok(())
}

fn require_not_deleted_again<R: Versioned + Audited>(
    tx: &mut Tx,
    change: PastChange,
    rows: &RowChanges<R>,
) -> Result<()> {
    let deleted = |id: &Id| rows.get(id).filter(|row| row.after.is_none())?.before.as_ref();
    if !rows.keys().any(|id| deleted(id).is_some()) {
        return Ok(());
    }
    let again = change.last_changed::<R>(tx.db)?.into_iter().filter_map(|(id, time)| Some((deleted(&id)?, time)));
    first_in_the_way(tx, change, again)?.map_or(Ok(()), |row| Err(changed(row, "has come back and gone again")))
}

/// Each comes with the time of its last removal. The caller's own undo is no obstacle, so they can undo several changes in reverse.
fn first_in_the_way<T>(
    tx: &mut Tx,
    change: PastChange,
    removed: impl IntoIterator<Item = (T, Time)>,
) -> Result<Option<T>> {
    let mut own_undos = HashSet::new();
    for (item, time) in removed {
        if own_undos.insert(time) {
            let entry = changes::entry_at(tx.db, change.organization, time)?;
            if !entry.is_some_and(|entry| entry.undoes.is_some() && is_by(&entry, &tx.caller)) {
                return Ok(Some(item));
            }
        }
    }
    Ok(None)
}
