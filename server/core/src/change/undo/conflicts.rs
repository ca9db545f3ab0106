//! An undo is refused if anything that it would touch is no longer as the change left it.

use std::collections::HashMap;

use super::later_removals;
use grantbook_shared::{Code, Error, Result, name::quoted};
use grantbook_store::{
    Id, OrgId, RowKey,
    links::Link,
    rows::{Edited, Global, Kind, Member, Namespace, Organization, Permission, Project, Role, Row, Team, distinct},
};

use super::inverse::{Inverse, RowChanges, created_ids, undated};
use crate::change::{
    audited::Audited,
    tenant::{link_labels::LinkLabels, links},
    tenant_handle::Tenant,
    tx::Tx,
};

/// `what` is a sentence that says what has happened.
pub fn changed_since(what: &str) -> Error {
    Code::Conflict.because(format!("{what} since this change, so it cannot be undone."))
}

pub fn require_none(tx: &mut Tx, tenant: &Tenant, inverse: &Inverse) -> Result<()> {
    for after in inverse.organization.values().filter_map(|row| row.after.as_ref()) {
        let content = |row: &Organization| Organization { last_id: 0, ..undated(row) };
        if Organization::get(tx.db, RowKey::of(tenant.id))?.as_ref().map(content) != Some(content(after)) {
            return Err(changed(after, "has changed"));
        }
    }
    require_unchanged(tx, tenant.id, &inverse.members, |_, now, after| Ok(undated(now) == undated(after)))?;
    require_unchanged(tx, tenant.id, &inverse.projects, |_, now, after| Ok(undated(now) == undated(after)))?;
    require_unchanged(tx, tenant.id, &inverse.teams, |_, now, after| Ok(undated(now) == undated(after)))?;
    // The same permissions may be in another set by now, and a split adds to the same set.
    require_unchanged(tx, tenant.id, &inverse.roles, |tx, now, after| {
        let listed = distinct(tx.items(now.permission_set_id)?.values().copied());
        let content = |role: &Role| Role { permission_set_id: 0, ..undated(role) };
        Ok(content(now) == content(after) && listed == inverse.change.permissions_of(tx.db, after.permission_set_id)?)
    })?;
    require_links_unchanged(tx, tenant, inverse)?;
    later_removals::require_none(tx, tenant, inverse)?;
    require_nothing_added(tx, tenant, inverse)?;
    require_link_targets_exist(tx, tenant, inverse)
}

pub fn changed<R: Audited>(row: &R, what: &str) -> Error {
    changed_since(&format!("The {} {} {what}", R::KIND.noun(), quoted(row.title())))
}

fn require_unchanged<R: Edited + Audited<Namespace = OrgId>>(
    tx: &mut Tx,
    organization: OrgId,
    rows: &RowChanges<R>,
    is_same: impl Fn(&mut Tx, &R, &R) -> Result<bool>,
) -> Result<()> {
    let current = R::by_id_in(tx.db, organization, rows.keys().copied())?;
    for (id, row) in rows {
        match (current.get(id), &row.after) {
            (Some(now), Some(after)) if !is_same(tx, now, after)? => return Err(changed(now, "has changed")),
            (Some(now), None) => return Err(changed(now, "has come back")),
            (None, Some(after)) => return Err(changed(after, "has gone")),
            _ => {}
        }
    }
    Ok(())
}

fn require_links_unchanged(tx: &mut Tx, tenant: &Tenant, inverse: &Inverse) -> Result<()> {
    if let Some(&(link, _)) = links::stored(tx.db, tenant.id, &inverse.to_add)?.first() {
        return Err(later_link(tx, tenant, link, true)?);
    }
    let left = links::stored(tx.db, tenant.id, &inverse.to_remove)?;
    match inverse.to_remove.iter().find(|link| left.binary_search_by_key(*link, |&(link, _)| link).is_err()) {
        Some(&link) => Err(later_link(tx, tenant, link, false)?),
        None => Ok(()),
    }
}

/// A row that the change created is deleted, and must not take along what it was given later.
fn require_nothing_added(tx: &mut Tx, tenant: &Tenant, inverse: &Inverse) -> Result<()> {
    let doomed = [
        (created_ids(&inverse.members), links::OF_MEMBER),
        (created_ids(&inverse.teams), links::OF_TEAM),
        (created_ids(&inverse.roles), links::OF_ROLE),
        (created_ids(&inverse.projects), links::OF_PROJECT),
    ];
    for (ids, ends) in doomed {
        let all = links::of_all(tx.db, tenant.id, &ids, ends)?;
        if let Some(link) = all.into_iter().find(|link| inverse.to_remove.binary_search(link).is_err()) {
            return Err(later_link(tx, tenant, link, true)?);
        }
    }
    for id in created_ids(&inverse.teams) {
        if let Some(child) =
            Team::children(tx.db, tenant.key(id))?.iter().find(|it| !inverse.teams.contains_key(&it.id))
        {
            return Err(changed(child, "has been put into a team that it made"));
        }
    }
    Ok(())
}

pub fn later_link(tx: &mut Tx, tenant: &Tenant, link: Link, was_added: bool) -> Result<Error> {
    let mut labels = LinkLabels::default();
    labels.complete(tx.db, tenant.id, &[(link, 0)])?;
    Ok(match labels.names_all_of(&link) {
        true => Code::Conflict.because(format!(
            "This change cannot be undone, because a later one is in the way: {}.",
            labels.event(&link, was_added).summary
        )),
        false => changed_since("Something that it gave has been deleted"),
    })
}

/// What comes back must have something to hang from.
fn require_link_targets_exist(tx: &mut Tx, tenant: &Tenant, inverse: &Inverse) -> Result<()> {
    let parents = inverse.teams.values().filter_map(|row| row.before.as_ref()?.parent_id).map(|id| (Kind::Team, id));
    let mut needed: HashMap<Kind, Vec<Id>> = HashMap::new();
    for (kind, id) in
        inverse.to_add.iter().flat_map(links::ends).chain(parents).filter(|&end| !inverse.brings_back(end))
    {
        needed.entry(kind).or_default().push(id);
    }
    require_all::<Member>(tx, tenant.id, &needed)?;
    require_all::<Team>(tx, tenant.id, &needed)?;
    require_all::<Role>(tx, tenant.id, &needed)?;
    require_all::<Project>(tx, tenant.id, &needed)?;
    require_all::<Permission>(tx, Global, &needed)
}

fn require_all<R: Row>(tx: &mut Tx, namespace: R::Namespace, needed: &HashMap<Kind, Vec<Id>>) -> Result<()> {
    let keys = distinct(needed.get(&R::KIND).into_iter().flatten().map(|&id| namespace.key(id)));
    if R::load(tx.db, &keys)?.len() < keys.len() { Err(deleted(R::KIND)) } else { Ok(()) }
}

pub fn deleted(kind: Kind) -> Error {
    changed_since(&format!("A {} that it needs has been deleted", kind.noun()))
}
