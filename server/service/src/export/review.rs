//! An access review: a row for each person, permission, scope and source.

use std::{
    collections::{BTreeMap, HashMap},
    io::Write,
};

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, OrgId, RowKey, closure,
    closure::{Conferred, PermissionSource},
    questions::{Path, PathScope, Ways},
    rows::*,
    sources,
};

use super::{Export, table::Table, unwritten};

const HEADER: [&str; 8] =
    ["Organization", "Person", "User key", "Email", "Permission", "Scope", "Source", "Only as profile"];
/// How many members, and how many permissions of their roles, are kept in memory.
const MEMBERS: usize = 1_000;
const CONFERRED: usize = 500_000;

fn names<R: LoadAll>(db: &mut Db, namespace: R::Namespace, name: fn(R) -> String) -> Result<HashMap<Id, String>> {
    Ok(R::all_in(db, namespace)?.into_iter().map(|row| (row.key().id, name(row))).collect())
}

fn name(names: &HashMap<Id, String>, id: Option<Id>) -> Option<&str> {
    names.get(&id?).map(String::as_str)
}

/// The names of what paths go through.
struct ReviewLabels<'a> {
    organization: &'a str,
    permissions: &'a HashMap<Id, String>,
    profiles: &'a HashMap<Id, String>,
    projects: HashMap<Id, String>,
    teams: HashMap<Id, Team>,
    roles: HashMap<Id, String>,
}

/// The end of a row of the review. The order of its fields is that of the rows.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Line<'a> {
    project: Option<&'a str>,
    source: String,
    profile: Option<&'a str>,
}

impl ReviewLabels<'_> {
    /// `implied_by` is the permission that the role or grant lists, if that is not the row's own.
    fn line(&self, path: &Path, implied_by: Option<Id>) -> Line<'_> {
        let mut source = match name(&self.roles, path.role) {
            Some(role) => format!("Role {role}"),
            None => "Direct grant".to_owned(),
        };
        let teams: Vec<&str> = path.teams(&self.teams).iter().map(|team| team.slug.as_str()).collect();
        if !teams.is_empty() {
            source += &format!(" through team {}", teams.join(" in "));
        }
        if let Some(listed) = name(self.permissions, implied_by) {
            source += &format!(", implied by {listed}");
        }
        Line { project: name(&self.projects, path.project), source, profile: name(self.profiles, path.profile) }
    }
}

/// What roles and grants confer: each permission, after the one that they list.
#[derive(Default)]
struct Expansions {
    only: Option<Id>,
    known: HashMap<PermissionSource, Vec<(Id, Id)>>,
    size: usize,
}

impl Expansions {
    fn learn(&mut self, db: &mut Db, paths: &[Path]) -> Result<()> {
        if self.size > CONFERRED {
            self.known.clear();
            self.size = 0;
        }
        let new = distinct(paths.iter().filter_map(Path::source).filter(|source| !self.known.contains_key(source)));
        self.known.extend(new.iter().map(|&source| (source, Vec::new())));
        closure::visit_conferred(db, &new, |Conferred { source, listed, permission, .. }| {
            if self.only.is_none_or(|only| only == permission) {
                self.known.entry(source).or_default().push((listed, permission));
                self.size += 1;
            }
        })
    }
}

/// Writes one member's rows, a permission at a time. `paths` end at their roles and grants.
fn write_member(
    db: &mut Db,
    table: &mut Table<impl Write>,
    names: &ReviewLabels,
    expansions: &Expansions,
    member: &Member,
    paths: &[Path],
) -> Result<()> {
    let mut by_source: HashMap<PermissionSource, Vec<&Path>> = HashMap::new();
    for path in paths {
        if let Some(source) = path.source() {
            by_source.entry(source).or_default().push(path);
        }
    }
    let mut by_permission: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for (source, paths) in &by_source {
        for &(listed, permission) in expansions.known.get(source).into_iter().flatten() {
            let key = name(names.permissions, Some(permission)).unwrap_or_default();
            by_permission.entry(key).or_default().push((&paths[..], (listed != permission).then_some(listed)));
        }
    }
    for (permission, ways) in by_permission {
        db.check_cancelled()?;
        let lines =
            ways.into_iter().flat_map(|(paths, implied_by)| paths.iter().map(move |path| names.line(path, implied_by)));
        for line in distinct(lines) {
            let cells = [
                names.organization,
                member.display_name(),
                &member.user_key,
                member.email.as_deref().unwrap_or_default(),
                permission,
                &line.project.map_or("Whole organization".to_owned(), |slug| format!("Project {slug}")),
                &line.source,
                line.profile.unwrap_or_default(),
            ];
            table.row(&cells).map_err(unwritten)?;
        }
    }
    Ok(())
}

/// Returns the number of rows.
pub fn write(db: &mut Db, export: &Export, organizations: &[Organization], out: impl Write) -> Result<u64> {
    let mut table = Table::new(out, &HEADER).map_err(unwritten)?;
    let permissions = names::<Permission>(db, Global, |permission| permission.key)?;
    let profiles = names::<Profile>(db, Global, |profile| profile.key)?;
    let only = match &export.options.permission {
        Some(key) => Some(Permission::require(db, key)?.id),
        None => None,
    };
    let mut expansions = Expansions { only, ..Expansions::default() };
    for (index, organization) in organizations.iter().enumerate() {
        export.progress.report(format_args!("Reading organization {} of {}", index + 1, organizations.len()));
        let id = OrgId(organization.id);
        let project = match &export.options.project {
            Some(slug) => Some(Project::require(db, id, slug)?.id),
            None => None,
        };
        // The holders of one permission are those for whom a check is true. A whole review has every scope and profile.
        let scope = match only {
            Some(_) if export.options.any_project => PathScope::Everywhere,
            Some(_) => PathScope::At { project, any_profile: false },
            None => PathScope::Loosely,
        };
        let names = ReviewLabels {
            organization: &organization.slug,
            permissions: &permissions,
            profiles: &profiles,
            projects: names::<Project>(db, id, |project| project.slug)?,
            teams: Team::all_in(db, id)?.into_iter().map(|team| (team.id, team)).collect(),
            roles: names::<Role>(db, id, |role| role.name)?,
        };
        for people in Member::keys(db, id)?.chunks(MEMBERS) {
            let members = Member::by_id(db, id, people.iter().map(|&(user, _)| user))?;
            let keys: Vec<RowKey> = people.iter().map(|&(user, _)| RowKey::new(id, user)).collect();
            sources::visit(db, &keys, scope, Ways::Explained, |db, batch, paths| {
                let by_member: HashMap<Id, &[Path]> =
                    paths.chunk_by(|one, other| one.user == other.user).map(|own| (own[0].user, own)).collect();
                for key in &keys[batch] {
                    if let (Some(member), Some(paths)) = (members.get(&key.id), by_member.get(&key.id)) {
                        expansions.learn(db, paths)?;
                        write_member(db, &mut table, &names, &expansions, member, paths)?;
                    }
                }
                Ok(())
            })?;
        }
    }
    table.finish().map_err(unwritten)
}
