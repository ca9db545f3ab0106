//! Gives the people of a roster their teams, roles and permissions.

use std::collections::BTreeMap;

use grantbook_core::change::{
    tenant::{links, named_links, named_links::NamedLink, teams},
    tenant_handle::Tenant,
    tx::Tx,
};
use grantbook_shared::{
    Code, Error, Result,
    limits::PROBLEMS,
    name::{self, fold},
    policy::TeamEntry,
};
use grantbook_store::{links::LinkKind, rows::*};

use super::{
    names::NameMatcher,
    roster::{RosterRow, at_row, counted_rows},
};

pub fn team_names(tx: &mut Tx, tenant: &Tenant) -> Result<NameMatcher> {
    Ok(NameMatcher::of(&Team::all(tx.db, tenant.id)?, |it| (&it.slug, &it.name)))
}

pub fn role_names(tx: &mut Tx, tenant: &Tenant) -> Result<NameMatcher> {
    Ok(NameMatcher::of(&Role::all(tx.db, tenant.id)?, |it| (&it.name, &it.label)))
}

/// Creates the teams that the rows name and that are not `known`.
pub fn create_teams(tx: &mut Tx, tenant: &Tenant, known: &NameMatcher, rows: &[&RosterRow]) -> Result<()> {
    let (mut new, mut split_rows) = (BTreeMap::new(), Vec::new());
    for row in rows {
        // A cell that cannot be split is reported when its links are made.
        let cells = row.teams.iter().filter_map(|cell| known.split(cell).ok());
        for names in cells.chain(row.single_teams.iter().map(|name| vec![name.as_str()])) {
            for &name in names.iter().filter(|name| !known.knows(name) && name::name(name).is_ok()) {
                new.entry(fold(name)).or_insert_with(|| TeamEntry { slug: name.to_owned(), ..TeamEntry::default() });
                split_rows.extend((names.len() > 1).then_some(row.number));
            }
        }
    }
    split_rows.dedup();
    if !split_rows.is_empty() {
        tx.notes.push(format!(
            "Cells with a new team were read as several teams: {}. Put a name that has a separator in quotation marks.",
            counted_rows(&split_rows)
        ));
    }
    teams::put(tx, tenant, &new.into_values().collect::<Vec<_>>(), teams::Spelling::Keep)
}

/// Gives each row's person, if they were found, the row's teams, roles and permissions.
pub fn link<'a>(
    tx: &mut Tx,
    tenant: &Tenant,
    permissions: &NameMatcher,
    rows: impl Iterator<Item = (&'a RosterRow, &'a Option<String>)>,
    problems: &mut Vec<Error>,
) -> Result<()> {
    let teams = team_names(tx, tenant)?;
    let roles = role_names(tx, tenant)?;
    let projects = NameMatcher::of(&Project::all(tx.db, tenant.id)?, |it| (&it.slug, &it.name));
    let mut numbers = Vec::new();
    let mut named = Vec::new();
    for (row, key) in rows {
        let kinds = [
            teams.find_all(&row.teams, &row.single_teams),
            roles.find_all(&row.roles, &row.single_roles),
            permissions.find_all(&row.permissions, &row.single_permissions),
            projects.find_all(&row.projects, &[]),
        ];
        let [teams, roles, permissions, projects] = kinds.map(|found| {
            let found = found.into_iter().map(|found| found.map_err(|error| report(problems, row.number, error)));
            found.filter_map(Result::ok).collect::<Vec<_>>()
        });
        if projects.is_empty()
            && !row.projects.is_empty()
            && problems.last().is_none_or(|problem| problem.index != Some(row.number))
        {
            problems.push(at_row(
                row.number,
                Code::Invalid
                    .because("The project cell names no project. Leave it empty to mean the whole organization."),
            ));
        }
        if !row.projects.is_empty() && row.has_teams() && !row.has_roles_or_permissions() {
            let message = "It has a project and only teams. A project limits the row's roles and permissions, and never a team's.";
            problems.push(at_row(row.number, Code::Invalid.because(message)));
        }
        let Some(holder) = key.as_deref() else { continue };
        let scopes: Vec<Option<&str>> =
            if row.projects.is_empty() { vec![None] } else { projects.into_iter().map(Some).collect() };
        named.extend(teams.into_iter().map(|held| NamedLink {
            kind: LinkKind::TeamMember,
            holder,
            held,
            project: None,
        }));
        for (kind, held) in roles
            .into_iter()
            .map(|role| (LinkKind::UserRole, role))
            .chain(permissions.into_iter().map(|key| (LinkKind::Grant, key)))
        {
            named.extend(scopes.iter().map(|&project| NamedLink { kind, holder, held, project }));
        }
        numbers.resize(named.len(), row.number);
    }
    add(tx, tenant, &named, &numbers, problems)
}

/// Adds the links, which come from the rows with these `numbers`, unless the file has a problem.
fn add(tx: &mut Tx, tenant: &Tenant, named: &[NamedLink], numbers: &[usize], problems: &mut Vec<Error>) -> Result<()> {
    let mut resolved = Vec::with_capacity(named.len());
    let mut rows = Vec::with_capacity(named.len());
    named_links::resolve_each(tx, tenant, named, |index, link| {
        match link {
            Ok(link) => {
                resolved.push(link);
                rows.push(numbers[index]);
            }
            Err(error) if error.code == Code::Forbidden => report(problems, numbers[index], error),
            Err(error) => return Err(error),
        }
        Ok(())
    })?;
    for (index, error) in links::refusals(tx, tenant, &resolved, PROBLEMS + 1)? {
        report(problems, rows[index], error);
    }
    if problems.is_empty() { links::add_missing(tx, tenant, &resolved) } else { Ok(()) }
}

/// Keeps a row's problem, unless it is the last one again or there are many more than a plan shows.
fn report(problems: &mut Vec<Error>, row: usize, error: Error) {
    let error = at_row(row, error);
    if problems.len() < 10 * PROBLEMS && problems.last() != Some(&error) {
        problems.push(error);
    }
}
