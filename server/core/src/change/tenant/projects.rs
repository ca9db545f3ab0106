//! Projects.

use grantbook_shared::{
    Result,
    error::Blame,
    input::{CreateProjectInput, DeleteProjectInput, RenameProjectInput, UpdateProjectInput},
    name,
    v2::{Privilege, ProjectEntry},
};
use grantbook_store::{
    RowKey,
    links::Link,
    questions,
    rows::{Kind, Project, Row, TenantRow},
};

use super::links;
use crate::change::{
    guards,
    outcome::Touched,
    renaming::{self, EntryNames, SLUGS},
    restricted,
    save::{self, Draft, relabel},
    tenant_handle::Tenant,
    tx::Tx,
};

pub fn put(tx: &mut Tx, tenant: &Tenant, entries: &[ProjectEntry]) -> Result<()> {
    if entries.is_empty() {
        return Ok(());
    }
    tenant.require(Privilege::ManageProjects)?;
    let drafts = renaming::drafts(tx, tenant.id, entries, (SLUGS, names_of), |tx, entry, stored| {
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
    store(tx, tenant, drafts)
}

fn names_of(entry: &ProjectEntry) -> EntryNames<'_> {
    EntryNames::new(&entry.slug, &entry.former_slugs)
}

pub fn store(tx: &mut Tx, tenant: &Tenant, drafts: Vec<Draft<Project>>) -> Result<()> {
    for (index, draft) in drafts.iter().enumerate().filter(|(_, draft)| renaming::adds_a_name(draft)) {
        judge_new_slug(tx, tenant, &draft.after).at(index)?;
    }
    if drafts.iter().any(|draft| draft.before.is_none()) {
        watch_wide_access(tx, tenant)?;
    }
    renaming::save(tx, Some(tenant), drafts)
}

/// The application asks by slug, and a new one could be that of any of its projects. So what is given on the project is
/// judged as if it were given organization-wide.
fn judge_new_slug(tx: &mut Tx, tenant: &Tenant, project: &Project) -> Result<()> {
    if !tenant.is_limited() && !restricted::limits_caller(tx, tenant)? {
        return Ok(());
    }
    let scoped = links::of(tx.db, project.key(), links::OF_PROJECT)?;
    restricted::no_giving(tx, tenant, &scoped)?;
    guards::no_escalation_through(tx, tenant, scoped.into_iter().map(|link| Link { project: None, ..link }))
}

fn entry(slug: &str, name: Option<String>) -> ProjectEntry {
    let mut entry = ProjectEntry::new(slug.to_owned());
    entry.name = name;
    entry
}

pub fn create(tx: &mut Tx, tenant: &Tenant, input: &CreateProjectInput) -> Result<Touched> {
    save::require_new::<Project>(tx, tenant.id, "slug", &input.slug)?;
    put(tx, tenant, &[entry(&input.slug, input.name.clone())])?;
    Ok(Touched::of(&Project::require(tx.db, tenant.id, &input.slug)?))
}

pub fn update(tx: &mut Tx, tenant: &Tenant, input: &UpdateProjectInput) -> Result<Touched> {
    let project = require(tx, tenant, &input.project)?;
    put(tx, tenant, &[entry(&project.slug, Some(input.name.clone()))])?;
    Ok(Touched::of(&project))
}

pub fn rename(tx: &mut Tx, tenant: &Tenant, input: &RenameProjectInput) -> Result<Touched> {
    let project = require(tx, tenant, &input.project)?;
    let draft = renaming::renamed(tx.db, &project, &input.slug, SLUGS)?;
    store(tx, tenant, vec![draft]).map(|()| Touched::of(&project))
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
