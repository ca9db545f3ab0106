//! Removing what is missing from the lists that a document gives for an organization.

use std::collections::HashSet;

use grantbook_shared::{Privilege, Result, policy::OrganizationEntry};

use super::list;
use crate::{
    change::{
        save::Index,
        tenant::{links, members, projects, roles, teams},
        tx::{Tenant, Tx},
    },
    store::{
        links::{self as stored, Link, Tie},
        rows::{Member, Project, Role, Team, distinct},
        tables::Whole,
    },
};

/// The stored rows that a list leaves out. A list that is not there leaves out nothing.
fn missing<R: Whole, E>(
    tx: &mut Tx,
    tenant: &Tenant,
    entries: &Option<Vec<E>>,
    name: fn(&E) -> &str,
) -> Result<Vec<R>> {
    let Some(entries) = entries else { return Ok(Vec::new()) };
    let kept: HashSet<_> = entries.iter().map(|entry| R::comparable(name(entry))).collect();
    Ok(R::all(tx.db, tenant.id)?.into_iter().filter(|row| !kept.contains(row.unique_name())).collect())
}

/// It runs before anything is added, so that a newcomer can take a username that it frees.
pub fn rows(tx: &mut Tx, tenant: &Tenant, entry: &OrganizationEntry) -> Result<()> {
    for member in missing::<Member, _>(tx, tenant, &entry.members, |it| &it.user)? {
        tenant.require(Privilege::ManageMembers)?;
        members::expel(tx, tenant, &member)?;
    }
    for team in missing::<Team, _>(tx, tenant, &entry.teams, |it| &it.slug)? {
        teams::erase(tx, tenant, &team)?;
    }
    for role in missing::<Role, _>(tx, tenant, &entry.roles, |it| &it.name)?.iter().filter(|role| !role.system) {
        tenant.require(Privilege::ManageRoles)?;
        roles::erase(tx, tenant, role, Some(true))?;
    }
    let unwanted = missing::<Project, _>(tx, tenant, &entry.projects, |it| &it.slug)?;
    unwanted.iter().try_for_each(|project| projects::erase(tx, tenant, project))
}

pub fn links(tx: &mut Tx, tenant: &Tenant, entry: &OrganizationEntry, wanted: &[Link]) -> Result<()> {
    let staffed = list(&entry.teams).iter().filter(|team| team.members.is_some()).map(|team| team.slug.as_str());
    let staffed = distinct(Index::<Team>::load(tx.db, tenant.id, staffed)?.into_rows().map(|team| team.id));
    let wanted: HashSet<&Link> = wanted.iter().collect();
    let is_listed = |link: &Link| match link.tie {
        Tie::TeamMember => staffed.binary_search(&link.held).is_ok(),
        Tie::UserRole | Tie::TeamRole => entry.assignments.is_some(),
        Tie::Grant => entry.grants.is_some(),
    };
    let mut unwanted = stored::all(tx.db, tenant.id)?;
    unwanted.retain(|link| is_listed(link) && !wanted.contains(link));
    if unwanted.iter().any(|link| link.tie != Tie::TeamMember && !tenant.standing.assigns_on(link.project)) {
        return Err(Tenant::lacks(Privilege::ManageAssignments));
    }
    links::remove(tx, tenant, &unwanted)
}
