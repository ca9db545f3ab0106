//! Finds the rows that one link names, in one statement.

use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};

use crate::{
    Db, OrgId,
    questions::MemberName,
    rows::{Global, Member, Named, Permission, Project, Role, Team},
    schema::{memberships, organizations, permissions, projects, roles, teams},
    sql::{Among, storable},
};

/// As the caller gave them.
#[derive(Clone, Copy, Default)]
pub struct EndNames<'a> {
    pub member: Option<&'a MemberName>,
    pub team: Option<&'a str>,
    pub role: Option<&'a str>,
    pub project: Option<&'a str>,
    pub permission: Option<&'a str>,
}

/// Those that were named and exist.
#[derive(Default, Queryable)]
pub struct EndRows {
    pub member: Option<Member>,
    pub team: Option<Team>,
    pub role: Option<Role>,
    pub project: Option<Project>,
    pub permission: Option<Permission>,
}

pub fn find(db: &mut Db, organization: OrgId, names: EndNames) -> Result<EndRows> {
    let [team, role, project] = [names.team, names.role, names.project].map(|name| name.map(|it| fold(&storable(it))));
    let own = organizations::id;
    let query = organizations::table
        .left_join(
            memberships::table.on(memberships::organization_id.eq(own).and(Among::member(db.dialect(), names.member))),
        )
        .left_join(teams::table.on(teams::organization_id.eq(own).and(teams::slug_folded.nullable().eq(team))))
        .left_join(roles::table.on(roles::organization_id.eq(own).and(roles::name_folded.nullable().eq(role))))
        .left_join(
            projects::table.on(projects::organization_id.eq(own).and(projects::slug_folded.nullable().eq(project))),
        )
        .left_join(
            permissions::table
                .on(permissions::key.nullable().eq(names.permission.map(|key| storable(key).into_owned()))),
        )
        .filter(own.eq(organization))
        .select((
            memberships::all_columns.nullable(),
            teams::all_columns.nullable(),
            roles::all_columns.nullable(),
            projects::all_columns.nullable(),
            permissions::all_columns.nullable(),
        ));
    let mut rows: EndRows = db.first(query)?.unwrap_or_default();
    // These may be former names.
    if let (Some(slug), None) = (names.project, &rows.project) {
        rows.project = Project::find_in(db, organization, slug)?;
    }
    if let (Some(key), None) = (names.permission, &rows.permission) {
        rows.permission = Permission::find_in(db, Global, key)?;
    }
    Ok(rows)
}
