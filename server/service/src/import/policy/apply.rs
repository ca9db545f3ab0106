//! A policy document. It adds and edits, and deletes only when it prunes.

use std::collections::HashSet;

use grantbook_core::change::{
    CommandScope, Import,
    save::counted,
    tenant::{links, named_links, named_links::NamedLink, organizations, projects, roles, teams, template_roles},
    tenant_handle::Tenant,
    tx::Tx,
};
use grantbook_shared::{
    Code, Error, Patch, Result,
    name::{fold, quoted},
    policy,
    v2::{OrganizationEntry, Policy, Privilege},
};
use grantbook_store::{
    links::LinkKind,
    rows::{Global, Index, Organization, Team, distinct},
};

use super::{
    catalog::{self, CatalogMode},
    emails,
    entries::{list, within},
    leftovers, lint, prune,
};

pub struct PolicyImport {
    pub policy: Policy,
    /// Whether to remove what is missing from an organization's lists.
    pub prune: bool,
    pub catalog: CatalogMode,
}

impl PolicyImport {
    /// The slug of the document's organization, if it has one and nothing else.
    fn only_organization(&self) -> Option<&str> {
        match self.policy.organizations.as_deref() {
            Some([only]) if !self.policy.has_global_entries() && !self.catalog.prunes() => Some(&only.slug),
            _ => None,
        }
    }
}

impl Import for PolicyImport {
    fn scope(&self) -> CommandScope<'_> {
        let reason =
            "Unless an instance caller imports it, a document has exactly one organization, no catalog and no users.";
        self.only_organization().map_or(CommandScope::Refused(reason), |slug| CommandScope::Organization(Some(slug)))
    }

    fn instance_scope(&self) -> CommandScope<'_> {
        // A new slug must be free among all organizations.
        let may_rename = list(&self.policy.organizations).iter().any(|entry| !list(&entry.former_slugs).is_empty());
        self.only_organization()
            .filter(|_| !may_rename)
            .map_or(CommandScope::Instance, CommandScope::OrganizationAndAccounts)
    }

    fn is_catalog(&self) -> bool {
        list(&self.policy.users).is_empty() && list(&self.policy.organizations).is_empty()
    }

    fn apply(&self, tx: &mut Tx) -> Result<()> {
        apply(tx, self)
    }
}

/// An error's `field` is the path of the entry at fault, such as `organizations[2].roles[0].permissions`.
fn apply(tx: &mut Tx, import: &PolicyImport) -> Result<()> {
    let policy = &import.policy;
    if let Some(version) = policy.version.filter(|&version| version != policy::VERSION) {
        let message = format!("This Grantbook reads version {} of the document, not {version}.", policy::VERSION);
        return Err(Code::Invalid.because(message).on("version"));
    }
    let Err(error) = entries(tx, import) else { return Ok(()) };
    if !matches!(error.code, Code::Invalid | Code::NotFound | Code::Conflict | Code::Cycle) {
        return Err(error);
    }
    let others = lint::problems(tx.db, &tx.caller, policy)?;
    let first = others.iter().all(|other| other.field != error.field).then(|| error.clone());
    Err(Error::all(first.into_iter().chain(others)).unwrap_or(error))
}

fn entries(tx: &mut Tx, import: &PolicyImport) -> Result<()> {
    let (policy, prune) = (&import.policy, import.prune);
    tx.progress.report("Importing the catalog");
    catalog::apply(tx, policy, import.catalog, prune)?;
    tx.progress.report("Importing the accounts");
    let is_restored = has_only_new_organizations(tx, policy)?;
    emails::put_users(tx, list(&policy.users), is_restored).map_err(within("users"))?;
    if prune {
        leftovers::of_accounts(tx, list(&policy.users))?;
    }
    let organizations = list(&policy.organizations);
    let mut seen = HashSet::new();
    for (index, entry) in organizations.iter().enumerate() {
        tx.progress.report(format_args!("Importing organization {} of {}", index + 1, organizations.len()));
        let slugs = [&entry.slug].into_iter().chain(list(&entry.former_slugs));
        let applied = if distinct(slugs.map(|slug| fold(slug))).into_iter().all(|slug| seen.insert(slug)) {
            organization(tx, entry, prune)
        } else {
            Err(Code::Invalid.because(format!("The organization {} is listed twice.", quoted(&entry.slug))).on("slug"))
        };
        applied.map_err(|error| within("organizations")(error.at(index)))?;
    }
    tx.progress.report("Finishing");
    Ok(())
}

/// Whether a document has organizations and none of them is stored, as when an export is put into another database.
fn has_only_new_organizations(tx: &mut Tx, policy: &Policy) -> Result<bool> {
    let entries = list(&policy.organizations);
    if entries.is_empty() || list(&policy.users).is_empty() {
        return Ok(false);
    }
    let stored = Index::<Organization>::load(tx.db, Global, entries.iter().map(|entry| entry.slug.as_str()))?;
    Ok(stored.into_rows().next().is_none())
}

fn organization(tx: &mut Tx, entry: &OrganizationEntry, prune: bool) -> Result<()> {
    if let Some(stored) = organizations::find(tx, entry)? {
        let tenant = tx.tenant(Some(&stored.slug))?;
        // A plan, and a suggestion for a misspelt name, show what is stored.
        tenant.require(Privilege::ViewAccess)?;
        organizations::put_slugs(tx, &tenant, entry)?;
        let tenant = tx.tenant_by_id(tenant.id)?;
        if let Some(name) = &entry.name {
            organizations::set_name(tx, &tenant, name)?;
        }
        contents(tx, &tenant, entry, prune)?;
        return leftovers::of_organization(tx, &tenant, entry, prune);
    }
    // A plan has one line for a new organization, which counts its contents.
    let (tenant, mut event) = organizations::insert(tx, &entry.slug, entry.name.as_ref(), true)?;
    let counts = [
        (list(&entry.members).len(), "member"),
        (list(&entry.teams).len(), "team"),
        (list(&entry.projects).len(), "project"),
        (list(&entry.roles).len(), "role"),
        (list(&entry.assignments).len(), "assignment"),
        (list(&entry.grants).len(), "grant"),
    ];
    event.summary += &format!(" by import, with {}", counts.map(|(count, noun)| counted(count, noun)).join(", "));
    tx.record(Some(&Tenant { is_bulk_import: false, ..Tenant::clone(&tenant) }), event)?;
    contents(tx, &tenant, entry, false)?;
    organizations::put_slugs(tx, &tenant, entry)?;
    tx.forget_tenant(&tenant);
    Ok(())
}

fn contents(tx: &mut Tx, tenant: &Tenant, entry: &OrganizationEntry, prune: bool) -> Result<()> {
    if prune {
        prune::rows(tx, tenant, entry)?;
    }
    projects::put(tx, tenant, list(&entry.projects)).map_err(within("projects"))?;
    let spelling = if prune { teams::Spelling::Replace } else { teams::Spelling::Keep };
    teams::put(tx, tenant, list(&entry.teams), spelling).map_err(within("teams"))?;
    // Where a default team's members are listed, nobody else joins it, or an export would not restore what it holds.
    let staffed = list(&entry.teams).iter().filter(|team| team.members.is_some()).map(|team| team.slug.as_str());
    let staffed = distinct(Index::<Team>::load(tx.db, tenant.id, staffed)?.into_rows().map(|team| team.id));
    emails::put_members(tx, tenant, list(&entry.members), &staffed).map_err(within("members"))?;
    roles::put(tx, tenant, list(&entry.roles), prune).map_err(within("roles"))?;
    if tenant.is_bulk_import {
        template_roles::add_defaults(tx, tenant)?;
    }
    let (origins, named): (Vec<Origin>, Vec<NamedLink>) = named_links(entry)?.into_iter().unzip();
    let resolved =
        named_links::resolve(tx, tenant, &named).map_err(|error| match error.index.map(|index| origins[index]) {
            Some(("teams", index)) => within("teams")(error.on("members").at(index)),
            Some((list, index)) => within(list)(error.at(index)),
            None => error,
        })?;
    if prune {
        prune::links(tx, tenant, entry, &staffed, &resolved)?;
    }
    links::add_missing(tx, tenant, &resolved)
}

/// The list that a link comes from, and its entry's index there.
type Origin = (&'static str, usize);

fn named_links(entry: &OrganizationEntry) -> Result<Vec<(Origin, NamedLink<'_>)>> {
    let mut all = Vec::new();
    for (index, team) in list(&entry.teams).iter().enumerate() {
        let place = |holder| NamedLink { kind: LinkKind::TeamMember, holder, held: &team.slug, project: None };
        all.extend(list(&team.members).iter().map(|user| (("teams", index), place(user.as_str()))));
    }
    for (index, row) in list(&entry.assignments).iter().enumerate() {
        let (kind, holder) = match (&row.user, &row.team) {
            (Some(user), None) => (LinkKind::UserRole, user),
            (None, Some(team)) => (LinkKind::TeamRole, team),
            _ => {
                return Err(within("assignments")(
                    Code::Invalid.because("Give exactly one of user and team.").at(index),
                ));
            }
        };
        all.push((("assignments", index), NamedLink { kind, holder, held: &row.role, project: project(&row.project) }));
    }
    for (index, row) in list(&entry.grants).iter().enumerate() {
        let grant = NamedLink {
            kind: LinkKind::Grant,
            holder: &row.user,
            held: &row.permission,
            project: project(&row.project),
        };
        all.push((("grants", index), grant));
    }
    Ok(all)
}

/// `project:` with nothing after it is an empty project, which is refused. It never widens a row.
fn project(given: &Patch) -> Option<&str> {
    (!given.is_keep()).then(|| given.value().unwrap_or_default())
}
