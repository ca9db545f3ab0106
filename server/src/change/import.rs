//! Applies a policy document with the same functions that the mutations use. It adds and edits, and never deletes.

use std::collections::HashSet;

use grantbook_shared::{
    Code, Error, Patch, Result,
    name::{fold, quoted},
    policy::{self, OrganizationEntry, Policy},
};

use super::{
    account::users,
    catalog::{permissions, profiles, templates},
    save::counted,
    tenant::{
        links, members,
        named_links::{self, NamedLink},
        organizations, projects, roles, teams,
    },
    tx::{Tenant, Tx},
};
use crate::store::{
    OrgId,
    links::Tie,
    rows::{Named, Organization},
};

/// An error's `field` is the path of the entry at fault, such as `organizations[2].roles[0].permissions`.
pub fn apply(tx: &mut Tx, policy: &Policy) -> Result<()> {
    if let Some(version) = policy.version.filter(|&version| version != policy::VERSION) {
        let message = format!("This Grantbook reads version {} of the document, not {version}.", policy::VERSION);
        return Err(Code::Invalid.because(message).on("version"));
    }
    permissions::put(tx, list(&policy.permissions)).map_err(within("permissions"))?;
    profiles::put(tx, list(&policy.profiles)).map_err(within("profiles"))?;
    templates::put(tx, list(&policy.role_templates)).map_err(within("roleTemplates"))?;
    users::put(tx, list(&policy.users)).map_err(within("users"))?;
    let mut seen = HashSet::new();
    for (index, entry) in list(&policy.organizations).iter().enumerate() {
        let applied = if seen.insert(fold(&entry.slug)) {
            organization(tx, entry)
        } else {
            Err(Code::Invalid.because(format!("The organization {} is listed twice.", quoted(&entry.slug))).on("slug"))
        };
        applied.map_err(|error| within("organizations")(error.at(index)))?;
    }
    Ok(())
}

fn list<T>(entries: &Option<Vec<T>>) -> &[T] {
    entries.as_deref().unwrap_or_default()
}

/// Folds an error's index and field into a path that starts with `list`.
fn within(list: &str) -> impl Fn(Error) -> Error {
    move |mut error| {
        let index = error.index.take().map(|index| format!("[{index}]")).unwrap_or_default();
        let field = error.field.take().map(|field| format!(".{field}")).unwrap_or_default();
        error.on(&format!("{list}{index}{field}"))
    }
}

fn organization(tx: &mut Tx, entry: &OrganizationEntry) -> Result<()> {
    if Organization::find(tx.db, OrgId::NONE, &entry.slug)?.is_some() {
        let tenant = tx.tenant(&Some(entry.slug.clone()))?;
        if let Some(name) = &entry.name {
            organizations::rename(tx, &tenant, name)?;
        }
        return contents(tx, &tenant, entry);
    }
    // A new organization gets one audit entry that counts its contents, not one for each of them.
    let (tenant, mut event) = organizations::found(tx, &entry.slug, entry.name.as_ref(), true)?;
    let counts = [
        (list(&entry.members).len(), "member"),
        (list(&entry.teams).len(), "team"),
        (list(&entry.projects).len(), "project"),
        (list(&entry.roles).len(), "role"),
        (list(&entry.assignments).len(), "assignment"),
        (list(&entry.grants).len(), "grant"),
    ];
    event.summary += &format!(" by import, with {}", counts.map(|(count, noun)| counted(count, noun)).join(", "));
    tx.journal.record(Some(&tenant), event);
    contents(tx, &tenant, entry)?;
    tx.filled(&tenant);
    Ok(())
}

fn contents(tx: &mut Tx, tenant: &Tenant, entry: &OrganizationEntry) -> Result<()> {
    projects::put(tx, tenant, list(&entry.projects)).map_err(within("projects"))?;
    members::put(tx, tenant, list(&entry.members)).map_err(within("members"))?;
    teams::put(tx, tenant, list(&entry.teams)).map_err(within("teams"))?;
    roles::put(tx, tenant, list(&entry.roles)).map_err(within("roles"))?;
    let (origins, named): (Vec<Origin>, Vec<NamedLink>) = named_links(entry)?.into_iter().unzip();
    let resolved =
        named_links::resolve(tx, tenant, &named).map_err(|error| match error.index.map(|index| origins[index]) {
            Some(("teams", index)) => within("teams")(error.on("members").at(index)),
            Some((list, index)) => within(list)(error.at(index)),
            None => error,
        })?;
    links::add(tx, tenant, &resolved).map(drop)
}

/// The list that a link comes from, and its entry's index there.
type Origin = (&'static str, usize);

fn named_links(entry: &OrganizationEntry) -> Result<Vec<(Origin, NamedLink<'_>)>> {
    let mut all = Vec::new();
    for (index, team) in list(&entry.teams).iter().enumerate() {
        let place = |holder| NamedLink { tie: Tie::TeamMember, holder, held: &team.slug, project: None };
        all.extend(list(&team.members).iter().map(|user| (("teams", index), place(user.as_str()))));
    }
    for (index, row) in list(&entry.assignments).iter().enumerate() {
        let (tie, holder) = match (&row.user, &row.team) {
            (Some(user), None) => (Tie::UserRole, user),
            (None, Some(team)) => (Tie::TeamRole, team),
            _ => {
                return Err(within("assignments")(
                    Code::Invalid.because("Give exactly one of user and team.").at(index),
                ));
            }
        };
        all.push((("assignments", index), NamedLink { tie, holder, held: &row.role, project: project(&row.project) }));
    }
    for (index, row) in list(&entry.grants).iter().enumerate() {
        let grant =
            NamedLink { tie: Tie::Grant, holder: &row.user, held: &row.permission, project: project(&row.project) };
        all.push((("grants", index), grant));
    }
    Ok(all)
}

/// `project:` with nothing after it is an empty project, which is refused. It never widens a row.
fn project(given: &Patch) -> Option<&str> {
    (!given.is_keep()).then(|| given.value().unwrap_or_default())
}
