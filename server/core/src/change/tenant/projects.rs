//! Projects.

use grantbook_shared::{
    Privilege, Result,
    error::Blame,
    input::{CreateProjectInput, DeleteProjectInput, UpdateProjectInput},
    name,
    policy::ProjectEntry,
};
use grantbook_store::{
    RowKey, questions,
    rows::{Kind, Project, Row, TenantRow},
};

use super::links;
use crate::change::{outcome::Touched, save, save::relabel, tenant_handle::Tenant, tx::Tx};

pub fn put(tx: &mut Tx, tenant: &Tenant, entries: &[ProjectEntry]) -> Result<()> {
    if entries.is_empty() {
        return Ok(());
    }
    tenant.require(Privilege::ManageProjects)?;
    let drafts = save::drafts(tx, tenant.id, entries, ("slug", |entry| &entry.slug), |tx, entry, stored| {
        let mut project = match stored {
            Some(project) => Project::clone(project),
            None => {
                let slug = name::name(&entry.slug).on("slug")?.to_owned();
                Project {
                    organization_id: tenant.id,
                    id: tx.next_id(tenant),
                    name: slug.clone(),
                    slug,
                    ..Project::default()
                }
            }
        };
        relabel(&mut project.name, entry.name.as_ref()).on("name").map(|()| project)
    })?;
    if drafts.iter().any(|draft| draft.before.is_none()) {
        watch_wide_access(tx, tenant)?;
    }
    save::save(tx, Some(tenant), drafts)
}

pub fn create(tx: &mut Tx, tenant: &Tenant, input: &CreateProjectInput) -> Result<Touched> {
    save::require_free::<Project>(tx.db, tenant.id, &input.slug, None).on("slug")?;
    put(tx, tenant, &[ProjectEntry { slug: input.slug.clone(), name: input.name.clone() }])?;
    Ok(Touched::of(&Project::require(tx.db, tenant.id, &input.slug)?))
}

pub fn update(tx: &mut Tx, tenant: &Tenant, input: &UpdateProjectInput) -> Result<Touched> {
    let project = require(tx, tenant, &input.project)?;
    put(tx, tenant, &[ProjectEntry { slug: project.slug.clone(), name: Some(input.name.clone()) }])?;
    Ok(Touched::of(&project))
}

pub fn delete(tx: &mut Tx, tenant: &Tenant, input: &DeleteProjectInput) -> Result<Touched> {
    let project = require(tx, tenant, &input.project)?;
    erase(tx, tenant, &project).map(|()| Touched::of(&project))
}

pub fn erase(tx: &mut Tx, tenant: &Tenant, project: &Project) -> Result<()> {
    tenant.require(Privilege::ManageProjects)?;
    watch_wide_access(tx, tenant)?;
    let scoped = links::of(tx.db, project.key(), links::OF_PROJECT)?;
    links::remove(tx, tenant, &scoped)?;
    save::delete(tx, Some(tenant), project)
}

fn require(tx: &mut Tx, tenant: &Tenant, slug: &str) -> Result<Project> {
    Project::require(tx.db, tenant.id, slug).on("project")
}

/// Organization-wide access counts on each project, so it comes and goes with one.
fn watch_wide_access(tx: &mut Tx, tenant: &Tenant) -> Result<()> {
    if tx.begins_to_watch(Kind::Organization, RowKey::of(tenant.id)) {
        tx.watch(|db| questions::members_with_wide_access(db, tenant.id))?;
    }
    Ok(())
}
