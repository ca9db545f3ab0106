//! Removing what is missing from the lists that a document gives for an organization.

use std::collections::HashSet;

use grantbook_core::change::{
    audited::Audited,
    tenant::{departures, links, projects, roles, teams, template_guards},
    tenant_handle::Tenant,
    tx::Tx,
};
use grantbook_shared::{
    Error, Result,
    name::quoted,
    v2::{OrganizationEntry, Privilege},
};
use grantbook_store::{
    Id, OrgId, links as stored,
    links::{Link, LinkKind},
    rows::{LoadAll, Member, Role, TenantRow},
};

use super::entries::list;

/// The stored rows that a list leaves out. A list that is not there leaves out nothing.
fn missing<R: LoadAll<Namespace = OrgId>, E>(
    tx: &mut Tx,
    tenant: &Tenant,
    entries: &Option<Vec<E>>,
    names: fn(&E) -> Vec<&str>,
) -> Result<Vec<R>> {
    let Some(entries) = entries else { return Ok(Vec::new()) };
    let kept: HashSet<_> = entries.iter().flat_map(names).map(R::comparable).collect();
    let mut rows = R::all(tx.db, tenant.id)?;
    rows.retain(|row| {
        !kept.contains(row.unique_name()) && row.former_names().all(|name| !kept.contains(&R::comparable(name)))
    });
    Ok(rows)
}

fn erase_missing<R: LoadAll<Namespace = OrgId> + Audited, E>(
    tx: &mut Tx,
    tenant: &Tenant,
    entries: &Option<Vec<E>>,
    names: fn(&E) -> Vec<&str>,
    erase: impl Fn(&mut Tx, &Tenant, &R) -> Result<()>,
) -> Result<()> {
    for row in missing(tx, tenant, entries, names)? {
        erase(tx, tenant, &row).map_err(|error| removing_row(&row, error))?;
    }
    Ok(())
}

/// They may be many, so they go together.
fn erase_missing_members(tx: &mut Tx, tenant: &Tenant, entry: &OrganizationEntry) -> Result<()> {
    let leaving: Vec<Member> = missing(tx, tenant, &entry.members, |it| vec![&it.user])?;
    if leaving.is_empty() {
        return Ok(());
    }
    let erased = tenant.require(Privilege::ManageMembers).and_then(|()| departures::erase_all(tx, tenant, &leaving));
    erased.map_err(|mut error| removing_row(&leaving[error.index.take().unwrap_or_default()], error))
}

fn removing_row<R: Audited>(row: &R, error: Error) -> Error {
    removing(&format!("{} {}", R::KIND.noun(), quoted(row.title())), error)
}

/// What is removed has no place in the file, so the refusal has to name it.
fn removing(what: &str, mut error: Error) -> Error {
    error.message = format!("Pruning would remove {what}. {}", error.message);
    error
}

/// It runs before anything is added, so that a newcomer can take a username that it frees.
pub fn rows(tx: &mut Tx, tenant: &Tenant, entry: &OrganizationEntry) -> Result<()> {
    let erase_role = |tx: &mut Tx, tenant: &Tenant, role: &Role| {
        if role.system || template_guards::protecting_template(tx, role)?.is_some() {
            return Ok(());
        }
        tenant.require(Privilege::ManageRoles)?;
        roles::erase(tx, tenant, role, Some(true))
    };
    erase_missing_members(tx, tenant, entry)?;
    erase_missing(tx, tenant, &entry.teams, |it| vec![&it.slug], teams::erase)?;
    erase_missing(tx, tenant, &entry.roles, |it| vec![&it.name], erase_role)?;
    erase_missing(
        tx,
        tenant,
        &entry.projects,
        |it| list(&it.former_slugs).iter().chain([&it.slug]).map(String::as_str).collect(),
        projects::erase,
    )
}

/// `staffed` has the sorted ids of the teams whose members the entry lists.
pub fn links(tx: &mut Tx, tenant: &Tenant, entry: &OrganizationEntry, staffed: &[Id], wanted: &[Link]) -> Result<()> {
    let wanted: HashSet<&Link> = wanted.iter().collect();
    let is_listed = |link: &Link| match link.kind {
        LinkKind::TeamMember => staffed.binary_search(&link.held).is_ok(),
        LinkKind::UserRole | LinkKind::TeamRole => entry.assignments.is_some(),
        LinkKind::Grant => entry.grants.is_some(),
    };
    let mut unwanted = stored::all(tx.db, tenant.id)?;
    unwanted.retain(|link| is_listed(link) && !wanted.contains(link));
    let refused = |error| removing("assignments, grants or places in teams that the file does not list", error);
    if unwanted.iter().any(|link| link.kind != LinkKind::TeamMember && !tenant.privileges.assigns_on(link.project)) {
        return Err(refused(grantbook_core::auth::lacks(Privilege::ManageAssignments)));
    }
    links::remove(tx, tenant, &unwanted).map_err(refused)
}
