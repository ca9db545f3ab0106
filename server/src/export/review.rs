//! An access review: a row for each person, permission, scope and source.

use std::{collections::HashMap, io::Write};

use grantbook_shared::Result;

use super::{Export, unwritten};
use crate::{
    export::table::Table,
    store::{
        Db, Id, OrgId,
        questions::{self, PathScope},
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

pub fn write(db: &mut Db, export: &Export, organizations: &[Organization], out: impl Write) -> Result<()> {
    let mut table = Table::new(out, &HEADER).map_err(unwritten)?;
    let (keys, profiles) = (names::<Permission>(db, Global, |it| it.key)?, names::<Profile>(db, Global, |it| it.key)?);
    let only =
        export.options.permission.as_deref().map(|key| Permission::require(db, key)).transpose()?.map(|it| it.id);
    for (index, organization) in organizations.iter().enumerate() {
        export.progress.report(format_args!("Reading organization {} of {}", index + 1, organizations.len()));
        let id = OrgId(organization.id);
        let project =
            export.options.project.as_deref().map(|slug| Project::require(db, id, slug)).transpose()?.map(|it| it.id);
        // The holders of one permission are those for whom a check is true. A whole review has every scope and profile.
        let scope = if only.is_some() { PathScope::At { project, any_profile: false } } else { PathScope::Loosely };
        let (projects, teams, roles) = (
            names::<Project>(db, id, |it| it.slug)?,
            names::<Team>(db, id, |it| it.slug)?,
            names::<Role>(db, id, |it| it.name)?,
        );
        for members in Member::all(db, id)?.chunks(MEMBERS) {
            let paths = questions::paths(db, &members.iter().map(Row::key).collect::<Vec<_>>(), only, scope)?;
            let rows = paths.iter().filter_map(|path| {
                let mut source =
                    name(&roles, path.role).map_or("Direct grant".to_owned(), |role| format!("Role {role}"));
                source.extend(name(&teams, path.team).map(|team| format!(" through team {team}")));
                source.extend(
                    name(&keys, path.listed)
                        .filter(|_| path.listed != path.permission)
                        .map(|key| format!(", implied by {key}")),
                );
                let member = members.iter().position(|member| member.user_id == path.user)?;
                Some((
                    member,
                    name(&keys, path.permission)?,
                    name(&projects, path.project),
                    source,
                    name(&profiles, path.profile),
                ))
            });
            for (member, permission, project, source, profile) in distinct(rows) {
                let (member, scope) = (
                    &members[member],
                    project.map_or("Whole organization".to_owned(), |slug| format!("Project {slug}")),
                );
                let email = member.email.as_deref().unwrap_or_default();
                let cells = [
                    &organization.slug,
                    member.display_name(),
                    &member.user_key,
                    email,
                    permission,
                    &scope,
                    &source,
                    profile.unwrap_or_default(),
                ];
                table.row(&cells).map_err(unwritten)?;
            }
        }
    }
    table.finish().map_err(unwritten)
}
