//! A spreadsheet of people. Every row is looked at before anything is refused, and an error's field is its row.

use std::collections::{BTreeMap, HashMap, HashSet};

use grantbook_shared::{
    Code, Error, Privilege, Result,
    limits::PROBLEMS,
    name::{fold, quoted},
    policy::TeamEntry,
};

use super::people;
use crate::{
    change::{
        tenant::{
            links,
            named_links::{self, NamedLink},
            teams,
        },
        tx::{Tenant, Tx},
    },
    store::{OrgId, links::LinkKind, rows::*, tables::LoadAll},
    suggest::suggesting,
};

#[derive(Default)]
pub struct Roster {
    /// The organization that all rows are for.
    pub organization: Option<String>,
    pub create_teams: bool,
    pub rows: Vec<RosterRow>,
    /// The rows whose status is not known to be good. They give nothing, and take nothing away.
    pub left_out: Vec<RosterRow>,
    pub unknown: Vec<UnknownColumn>,
    /// What was found wrong while the file was read. The rows at fault are left out.
    pub problems: Vec<Error>,
}

/// A column that has no meaning, with the folded names that stand in it beside organization-wide access.
pub struct UnknownColumn {
    pub header: String,
    pub names: HashSet<String>,
}

/// A cell of a list may hold several names.
#[derive(Default)]
pub struct RosterRow {
    pub number: usize,
    pub user: Option<String>,
    pub email: Option<String>,
    pub username: Option<String>,
    pub name: Option<String>,
    pub organization: Option<String>,
    pub teams: Vec<String>,
    pub roles: Vec<String>,
    pub projects: Vec<String>,
    pub permissions: Vec<String>,
}

impl RosterRow {
    pub fn gives_access(&self) -> bool {
        !self.teams.is_empty() || !self.roles.is_empty() || !self.permissions.is_empty()
    }
}

impl Roster {
    /// The organization that a tenant's import locks.
    pub fn slug(&self) -> Option<&str> {
        self.organization
            .as_deref()
            .or_else(|| self.rows.iter().chain(&self.left_out).find_map(|row| row.organization.as_deref()))
    }
}

/// Files an error under a row, by which errors are also sorted.
pub fn at_row(number: usize, error: Error) -> Error {
    error.on(&format!("Row {number}")).at(number)
}

/// What rows of one kind are called: by their unique name, and by a label that several may share.
struct Names {
    kind: Kind,
    unique: HashMap<String, String>,
    labels: HashMap<String, Vec<String>>,
    /// How many more suggestions are worth their cost.
    suggestions: std::cell::Cell<usize>,
}

impl Names {
    fn of<R: Row>(rows: &[R], names: fn(&R) -> (&String, &String)) -> Self {
        let mut all =
            Self { kind: R::KIND, unique: HashMap::new(), labels: HashMap::new(), suggestions: PROBLEMS.into() };
        for (name, label) in rows.iter().map(names) {
            all.unique.insert(all.comparable(name), name.clone());
            all.labels.entry(all.comparable(label)).or_default().push(name.clone());
        }
        all
    }

    fn comparable(&self, name: &str) -> String {
        if self.kind == Kind::Permission { name.to_owned() } else { fold(name) }
    }

    fn knows(&self, name: &str) -> bool {
        self.unique.contains_key(&self.comparable(name)) || self.labels.contains_key(&self.comparable(name))
    }

    fn find(&self, name: &str) -> Result<&str> {
        let comparable = self.comparable(name);
        match (self.unique.get(&comparable), self.labels.get(&comparable).map(Vec::as_slice)) {
            (Some(name), _) | (None, Some([name])) => Ok(name),
            (None, Some(several)) => {
                let message = format!(
                    "More than one {} is called {}. Write one of: {}.",
                    self.kind.noun(),
                    quoted(name),
                    several.join(", ")
                );
                Err(Code::Invalid.because(message))
            }
            (None, None) => {
                let worth = self.suggestions.replace(self.suggestions.get().saturating_sub(1)) > 0;
                let mut error = suggesting(
                    self.kind.missing(name),
                    name,
                    self.unique.values().map(String::as_str).filter(|_| worth),
                );
                error
                    .message
                    .extend((self.kind == Kind::Team).then_some(" To make it, choose to create missing teams."));
                Err(error)
            }
        }
    }

    /// The names in some cells. A cell that is one name as a whole is not split, since a name may have a comma.
    fn split<'a>(&self, cells: &'a [String]) -> Vec<&'a str> {
        let parts = |cell: &'a String| {
            if self.knows(cell) {
                vec![cell.as_str()]
            } else {
                cell.split([',', ';', '|', '\n']).map(str::trim).collect()
            }
        };
        cells.iter().flat_map(parts).filter(|name| !name.is_empty()).collect()
    }
}

pub fn apply(tx: &mut Tx, roster: &Roster) -> Result<()> {
    let mut problems = roster.problems.clone();
    let named = (roster.organization.is_some() || !tx.caller.is_instance())
        .then(|| tx.tenant(&roster.slug().map(str::to_owned)))
        .transpose()?;
    let organizations = match &named {
        Some(tenant) => Vec::from_iter(Organization::find(tx.db, OrgId::INSTANCE, &tenant.slug)?),
        None => Organization::all(tx.db, OrgId::INSTANCE)?,
    };
    let organizations = Names::of(&organizations, |it| (&it.slug, &it.name));
    let mut groups: BTreeMap<&str, Vec<&RosterRow>> = BTreeMap::new();
    let is_named_for_all = roster.organization.is_some() || tx.caller.bound().is_some();
    let slug_of = |row: &RosterRow| match (&row.organization, &named) {
        (Some(name), Some(tenant)) => organizations.find(name).map_err(|_| {
            Code::Invalid.because(format!(
                "It is for the organization {}, and this import is for {}.",
                quoted(name),
                quoted(&tenant.slug)
            ))
        }),
        (Some(name), None) => organizations.find(name),
        (None, Some(tenant)) if is_named_for_all => Ok(tenant.slug.as_str()),
        (None, _) => {
            Err(Code::Invalid.because("It names no organization. Give it one, or name one for the whole file."))
        }
    };
    for row in &roster.rows {
        match slug_of(row) {
            Ok(slug) => groups.entry(slug).or_default().push(row),
            Err(error) => problems.push(at_row(row.number, error)),
        }
    }
    let (permissions, mut newcomers) =
        (Names::of(&Permission::all(tx.db, OrgId::INSTANCE)?, |it| (&it.key, &it.key)), HashMap::new());
    for (slug, rows) in groups {
        let tenant = tx.tenant(&Some(slug.to_owned()))?;
        tenant.require(Privilege::ViewAccess)?;
        problems.extend(overlooked_projects(tx, &tenant, roster)?);
        let keys = people::admit(tx, &tenant, &rows, &mut newcomers, &mut problems)?;
        if roster.create_teams {
            create_teams(tx, &tenant, &rows)?;
        }
        link(tx, &tenant, &permissions, rows.into_iter().zip(&keys), &mut problems)?;
    }
    let mut left_out: BTreeMap<&str, Vec<&RosterRow>> = BTreeMap::new();
    for row in &roster.left_out {
        if let Ok(slug) = slug_of(row) {
            left_out.entry(slug).or_default().push(row);
        }
    }
    for (slug, rows) in left_out {
        let tenant = tx.tenant(&Some(slug.to_owned()))?;
        tenant.require(Privilege::ViewAccess)?;
        people::note_those_who_stay(tx, &tenant, &rows)?;
    }
    problems.sort_by_key(|problem| problem.index);
    problems.dedup();
    Error::all(problems).map_or(Ok(()), Err)
}

/// Ignoring a column of projects, whatever its header, would make its roles count everywhere.
fn overlooked_projects(tx: &mut Tx, tenant: &Tenant, roster: &Roster) -> Result<Vec<Error>> {
    let projects: Vec<String> =
        Project::all(tx.db, tenant.id)?.iter().flat_map(|project| [fold(&project.slug), fold(&project.name)]).collect();
    let naming = roster.unknown.iter().filter(|column| projects.iter().any(|name| column.names.contains(name)));
    Ok(naming.map(|column| may_name_projects(&column.header)).collect())
}

pub fn may_name_projects(header: &str) -> Error {
    let advice = "Without it, access would count in the whole organization. Map it to project or to ignore.";
    Code::Invalid.because(format!("The column {} may name projects. {advice}", quoted(header))).on("Header")
}

fn team_names(tx: &mut Tx, tenant: &Tenant) -> Result<Names> {
    Ok(Names::of(&Team::all(tx.db, tenant.id)?, |it| (&it.slug, &it.name)))
}

fn create_teams(tx: &mut Tx, tenant: &Tenant, rows: &[&RosterRow]) -> Result<()> {
    let (known, mut new) = (team_names(tx, tenant)?, BTreeMap::new());
    for name in rows
        .iter()
        .flat_map(|row| known.split(&row.teams))
        .filter(|name| !known.knows(name) && grantbook_shared::name::name(name).is_ok())
    {
        new.entry(fold(name)).or_insert_with(|| TeamEntry { slug: name.to_owned(), ..TeamEntry::default() });
    }
    teams::put(tx, tenant, &new.into_values().collect::<Vec<_>>(), false)
}

/// Gives each row's person, if they were found, the row's teams, roles and permissions.
fn link<'a>(
    tx: &mut Tx,
    tenant: &Tenant,
    permissions: &Names,
    rows: impl Iterator<Item = (&'a RosterRow, &'a Option<String>)>,
    problems: &mut Vec<Error>,
) -> Result<()> {
    let (teams, roles) =
        (team_names(tx, tenant)?, Names::of(&Role::all(tx.db, tenant.id)?, |it| (&it.name, &it.label)));
    let projects = Names::of(&Project::all(tx.db, tenant.id)?, |it| (&it.slug, &it.name));
    let (mut numbers, mut named) = (Vec::new(), Vec::new());
    for (row, key) in rows {
        let kinds =
            [(&teams, &row.teams), (&roles, &row.roles), (permissions, &row.permissions), (&projects, &row.projects)];
        let [teams, roles, permissions, projects] = kinds.map(|(names, cells)| {
            let found = names.split(cells).into_iter().map(|name| names.find(name));
            found
                .filter_map(|found| found.map_err(|error| problems.push(at_row(row.number, error))).ok())
                .collect::<Vec<_>>()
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
        if !row.projects.is_empty() && !row.teams.is_empty() && row.roles.is_empty() && row.permissions.is_empty() {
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
    let add = |tx: &mut Tx, named: &[NamedLink]| {
        named_links::resolve(tx, tenant, named).and_then(|resolved| links::add_missing(tx, tenant, &resolved))
    };
    let Err(error) = add(tx, &named) else { return Ok(()) };
    // A guard refuses the links as a whole. Trying them one by one finds the rows.
    let before = problems.len();
    for (&number, link) in
        numbers.iter().zip(&named).filter(|_| matches!(error.code, Code::Forbidden | Code::Escalation))
    {
        if problems.len() <= before + PROBLEMS {
            problems.extend(add(tx, &[*link]).err().map(|error| at_row(number, error)));
        }
    }
    if problems.len() > before { Ok(()) } else { Err(error) }
}
