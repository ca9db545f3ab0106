//! An access review: a row for each person, permission, scope and source.

use std::{collections::HashMap, io::Write};

use grantbook_shared::Result;

use super::{Export, unwritten};
use crate::{
    export::table::Table,
    store::{
        Db, Id, OrgId,
        questions::{self, Path, PathScope},
        rows::*,
    },
};

const HEADER: [&str; 8] =
    ["Organization", "Person", "User key", "Email", "Permission", "Scope", "Source", "Only as profile"];
/// How many members' paths are in memory at once.
const MEMBERS: usize = 50;

fn names<R: LoadAll>(db: &mut Db, namespace: R::Namespace, name: fn(R) -> String) -> Result<HashMap<Id, String>> {
    Ok(R::all_in(db, namespace)?.into_iter().map(|row| (row.key().id, name(row))).collect())
}

fn name(names: &HashMap<Id, String>, id: Option<Id>) -> Option<&str> {
    names.get(&id?).map(String::as_str)
}

/// The names of what paths go through.
struct Names<'a> {
    permissions: &'a HashMap<Id, String>,
    profiles: &'a HashMap<Id, String>,
    projects: HashMap<Id, String>,
    teams: HashMap<Id, String>,
    roles: HashMap<Id, String>,
}

/// A row of the review. The order of its fields is that of the rows.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Line<'a> {
    /// The member's place among those at hand.
    member: usize,
    permission: &'a str,
    project: Option<&'a str>,
    source: String,
    profile: Option<&'a str>,
}

impl Names<'_> {
    fn line(&self, members: &[Member], path: &Path) -> Option<Line<'_>> {
        let mut source = match name(&self.roles, path.role) {
            Some(role) => format!("Role {role}"),
            None => "Direct grant".to_owned(),
        };
        if let Some(team) = name(&self.teams, path.team) {
            source += &format!(" through team {team}");
        }
        if let Some(listed) = name(self.permissions, path.listed)
            && path.listed != path.permission
        {
            source += &format!(", implied by {listed}");
        }
        Some(Line {
            member: members.iter().position(|member| member.user_id == path.user)?,
            permission: name(self.permissions, path.permission)?,
            project: name(&self.projects, path.project),
            source,
            profile: name(self.profiles, path.profile),
        })
    }
}

pub fn write(db: &mut Db, export: &Export, organizations: &[Organization], out: impl Write) -> Result<()> {
    let mut table = Table::new(out, &HEADER).map_err(unwritten)?;
    let permissions = names::<Permission>(db, Global, |permission| permission.key)?;
    let profiles = names::<Profile>(db, Global, |profile| profile.key)?;
    let only = match &export.options.permission {
        Some(key) => Some(Permission::require(db, key)?.id),
        None => None,
    };
    for (index, organization) in organizations.iter().enumerate() {
        export.progress.report(format_args!("Reading organization {} of {}", index + 1, organizations.len()));
        let id = OrgId(organization.id);
        let project = match &export.options.project {
            Some(slug) => Some(Project::require(db, id, slug)?.id),
            None => None,
        };
        // The holders of one permission are those for whom a check is true. A whole review has every scope and profile.
        let scope = if only.is_some() { PathScope::At { project, any_profile: false } } else { PathScope::Loosely };
        let names = Names {
            permissions: &permissions,
            profiles: &profiles,
            projects: names::<Project>(db, id, |project| project.slug)?,
            teams: names::<Team>(db, id, |team| team.slug)?,
            roles: names::<Role>(db, id, |role| role.name)?,
        };
        for members in Member::all(db, id)?.chunks(MEMBERS) {
            let paths = questions::paths(db, &members.iter().map(Row::key).collect::<Vec<_>>(), only, scope)?;
            for line in distinct(paths.iter().filter_map(|path| names.line(members, path))) {
                let member = &members[line.member];
                let cells = [
                    &organization.slug,
                    member.display_name(),
                    &member.user_key,
                    member.email.as_deref().unwrap_or_default(),
                    line.permission,
                    &line.project.map_or("Whole organization".to_owned(), |slug| format!("Project {slug}")),
                    &line.source,
                    line.profile.unwrap_or_default(),
                ];
                table.row(&cells).map_err(unwritten)?;
            }
        }
    }
    table.finish().map_err(unwritten)
}
