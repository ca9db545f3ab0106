//! Applying a roster. Every row is looked at before anything is refused, and an error's field is its row.

use std::{
    borrow::Cow,
    collections::{BTreeMap, HashMap, HashSet},
};

use grantbook_core::change::{CommandScope, Import, tenant_handle::Tenant, tx::Tx};
use grantbook_shared::{Code, Error, Result, files::Meaning, name::quoted, v2::Privilege};
use grantbook_store::rows::*;

use super::{
    by_person::SyncBaseline,
    linking::{create_teams, link, role_names, team_names},
    names::{NameMatcher, SEPARATORS},
    omitted,
    people::People,
    roster::{Omission, Roster, RosterRow, UnknownColumn, at_row, counted_rows, may_name_projects},
    sync, ticks,
    vocabulary::plain,
};

impl Import for Roster {
    fn scope(&self) -> CommandScope<'_> {
        CommandScope::Organization(self.slug())
    }

    fn instance_scope(&self) -> CommandScope<'_> {
        self.organization.as_deref().map_or(CommandScope::Instance, CommandScope::OrganizationAndAccounts)
    }

    fn is_sync(&self) -> bool {
        self.sync.is_some()
    }

    fn apply(&self, tx: &mut Tx) -> Result<()> {
        apply(tx, self)
    }
}

fn apply(tx: &mut Tx, roster: &Roster) -> Result<()> {
    let mut problems = roster.problems.clone();
    let named =
        (roster.organization.is_some() || !tx.caller.is_instance()).then(|| tx.tenant(roster.slug())).transpose()?;
    let organizations = match &named {
        Some(tenant) => Vec::from_iter(Organization::find(tx.db, &tenant.slug)?),
        None => Organization::all(tx.db)?,
    };
    let organizations = NameMatcher::of(&organizations, |it| (&it.slug, &it.name));
    if roster.sync.is_some() && roster.organization.is_none() && tx.caller.bound().is_none() {
        return Err(Code::Invalid.because("A sync is for one organization. Name it."));
    }
    if roster.sync.is_some() && roster.rows.is_empty() && problems.is_empty() {
        return Err(Code::Invalid.because("The file shows nobody as active, so a sync would suspend everyone."));
    }
    let mut groups: BTreeMap<&str, Group> = BTreeMap::new();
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
            Ok(slug) => groups.entry(slug).or_default().rows.push(row),
            Err(error) => problems.push(at_row(row.number, error)),
        }
    }
    for omitted in &roster.left_out {
        if let Ok(slug) = slug_of(&omitted.0) {
            groups.entry(slug).or_default().left_out.push(omitted);
        }
    }
    let mut run = RosterImport {
        roster,
        permissions: NameMatcher::of(&Permission::all(tx.db)?, |it| (&it.key, &it.key)),
        newcomers: HashMap::new(),
        remaining_links: roster.remaining_links,
        only_a_project: Vec::new(),
        problems,
    };
    for (slug, group) in groups {
        let tenant = tx.tenant(Some(slug))?;
        tenant.require(Privilege::ViewAccess)?;
        run.organization(tx, &tenant, &group)?;
    }
    let RosterImport { mut problems, mut only_a_project, .. } = run;
    if !only_a_project.is_empty() {
        only_a_project.sort_unstable();
        tx.notes
            .push(format!("A project without a role or permission gives nothing: {}.", counted_rows(&only_a_project)));
    }
    problems.sort_by_key(|problem| problem.index);
    let mut reported = HashSet::new();
    problems.retain(|problem| reported.insert((problem.index, problem.message.clone())));
    Error::all(problems).map_or(Ok(()), Err)
}

/// One organization's rows.
#[derive(Default)]
struct Group<'a> {
    rows: Vec<&'a RosterRow>,
    left_out: Vec<&'a (RosterRow, Omission)>,
}

/// What an import carries from one organization to the next.
struct RosterImport<'a> {
    roster: &'a Roster,
    permissions: NameMatcher,
    /// The keys that it has generated, by folded email.
    newcomers: HashMap<String, String>,
    remaining_links: usize,
    only_a_project: Vec<usize>,
    problems: Vec<Error>,
}

impl RosterImport<'_> {
    fn organization(&mut self, tx: &mut Tx, tenant: &Tenant, group: &Group) -> Result<()> {
        let (roster, is_sync) = (self.roster, self.roster.sync.is_some());
        let (roles, teams) = (role_names(tx, tenant)?, team_names(tx, tenant)?);
        let ticks = ticks::read(roster, &roles, [(&teams, Meaning::Teams), (&self.permissions, Meaning::Permissions)]);
        let rows: Vec<_> =
            group.rows.iter().map(|row| self.with_ticked_roles(row, &ticks.roles)).collect::<Result<_>>()?;
        let (excepted, rows): (Vec<&RosterRow>, Vec<&RosterRow>) =
            rows.iter().map(AsRef::as_ref).partition(|row| roster.except_rows.contains(&row.number));
        self.problems.extend(ticks.problems);
        let notes = Vec::from_iter(ticks.notes.into_iter().filter(|note| !tx.notes.contains(note)));
        tx.notes.extend(notes);
        let idle = rows.iter().filter(|row| !row.projects.is_empty() && !row.gives_access());
        self.only_a_project.extend(idle.map(|row| row.number));

        let before = if is_sync { Member::all(tx.db, tenant.id)? } else { Vec::new() };
        let all_rows = rows.iter().chain(&excepted).copied().chain(group.left_out.iter().map(|(row, _)| row));
        let mut people = People::load(tx, tenant, all_rows, &self.newcomers)?;
        let spared = sync::spared(roster, &people, &excepted, &before)?;
        let matches = people.match_rows(tx, roster, &rows, &mut self.problems);
        let listed: HashSet<usize> = matches.iter().flatten().copied().collect();
        // To be listed is access in itself for those whom a sync would suspend, and for those who join a default team.
        let has_default_team = !Team::defaults(tx.db, tenant.id)?.is_empty();
        let counts = |person| is_sync || (has_default_team && people.is_new(person));
        self.problems.extend(omitted::contradictions(&people, &rows, &matches, &group.left_out, counts));
        tx.notes.extend(omitted::notes_on_remaining_members(&people, &group.left_out, &listed, is_sync, &tenant.name));
        let gives_access = is_sync || rows.iter().any(|row| row.gives_access()) || listed.iter().copied().any(counts);
        let unknown = roster.unknown.iter().filter(|column| !ticks.judged.contains(&column.index));
        self.problems.extend(objections(
            tx,
            tenant,
            unknown.filter(|column| gives_access || column.may_be_the_project),
        )?);

        let earlier = roster.plans_by_person.then(|| SyncBaseline::load(tx, tenant, &before)).transpose()?;
        let keys = people.admit(tx, tenant, &matches, &mut self.newcomers)?;
        if roster.create_teams {
            create_teams(tx, tenant, &teams, &rows)?;
        }
        link(tx, tenant, &self.permissions, rows.iter().copied().zip(&keys), &mut self.problems)?;
        if let Some(percent) = roster.sync.filter(|_| self.problems.is_empty()) {
            sync::suspend_the_rest(
                tx,
                tenant,
                before,
                &keys.iter().flatten().map(String::as_str).collect(),
                &spared,
                percent,
            )?;
            if let Some(earlier) = earlier {
                let listed = rows.iter().copied().zip(&keys).filter_map(|(row, key)| Some((row, key.as_deref()?)));
                tx.people = earlier.plan(tx, tenant, roster, listed, &excepted)?;
            }
        }
        Ok(())
    }

    /// A row with the roles that head those of the `columns` in which it has a tick.
    fn with_ticked_roles<'r>(&mut self, row: &'r RosterRow, columns: &[&UnknownColumn]) -> Result<Cow<'r, RosterRow>> {
        let mut with_roles = Cow::Borrowed(row);
        let scopes = row.projects.iter().flat_map(|cell| cell.split(SEPARATORS)).count().max(1);
        for column in columns.iter().filter(|column| row.ticks.binary_search(&column.index).is_ok()) {
            let message = "The file's ticks stand for more assignments than one import takes. Split it.";
            self.remaining_links =
                self.remaining_links.checked_sub(scopes).ok_or_else(|| Code::LimitExceeded.because(message))?;
            with_roles.to_mut().single_roles.push(column.header.clone());
        }
        Ok(with_roles)
    }
}

/// Why unknown columns cannot be ignored. Without one of projects, whatever its header, its roles would count everywhere.
fn objections<'a>(
    tx: &mut Tx,
    tenant: &Tenant,
    unknown: impl Iterator<Item = &'a UnknownColumn>,
) -> Result<Vec<Error>> {
    let projects: Vec<String> = Project::all(tx.db, tenant.id)?
        .iter()
        .flat_map(|project| [plain(&project.slug), plain(&project.name)])
        .collect();
    let objection = |column: &UnknownColumn| {
        if column.may_be_the_project {
            return Some(may_name_projects(&column.name));
        }
        let names_projects = projects.iter().any(|name| !name.is_empty() && column.names.contains(name));
        column.objection.clone().or_else(|| names_projects.then(|| may_name_projects(&column.name)))
    };
    Ok(unknown.filter_map(objection).collect())
}
