//! The four tables that tie a tenant's rows together, seen as one kind of thing.

use diesel::{
    prelude::*,
    sql_types::{BigInt, Nullable},
};
use grantbook_shared::Result;

use super::{
    Db, Id, OrgId, RowKey, Time,
    rows::{DirectGrant, Stored, TeamRoleAssignment, UserRoleAssignment},
    schema::team_members,
    sql::{self, Sql},
};

/// Who holds what.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum LinkKind {
    /// A user holds a place in a team.
    TeamMember,
    /// A user holds a role.
    UserRole,
    /// A team holds a role.
    TeamRole,
    /// A user holds a permission.
    Grant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Link {
    pub kind: LinkKind,
    pub holder: Id,
    pub held: Id,
    pub project: Option<Id>,
}

/// A link with the id of its row. A place in a team has none, and carries 0.
pub type StoredLink = (Link, Id);

/// The end of a link by which it is looked for.
#[derive(Clone, Copy)]
pub enum By {
    Holder,
    Held,
    Project,
    Organization,
}

/// The links of one kind that have one of `ids` at the end `by`.
pub fn find(db: &mut Db, organization: OrgId, kind: LinkKind, by: By, ids: &[Id]) -> Result<Vec<StoredLink>> {
    let (table, holder, held, project, id) = match kind {
        LinkKind::TeamMember => ("team_members", "user_id", "team_id", "CAST(NULL AS BIGINT)", "CAST(0 AS BIGINT)"),
        LinkKind::UserRole => ("user_role_assignments", "user_id", "role_id", "project_id", "id"),
        LinkKind::TeamRole => ("team_role_assignments", "team_id", "role_id", "project_id", "id"),
        LinkKind::Grant => ("direct_grants", "user_id", "permission_id", "project_id", "id"),
    };
    let column = match by {
        By::Holder => holder,
        By::Held => held,
        By::Project => project,
        By::Organization => "organization_id",
    };
    let mut links = Vec::new();
    for chunk in ids.chunks(sql::LIST_CHUNK) {
        let statement = Sql::once(&format!(
            "SELECT {holder}, {held}, {project}, {id} FROM {table} \
             WHERE organization_id = {organization} AND {column} IN ({})",
            sql::numbers(chunk)
        ));
        let rows: Vec<(Id, Id, Option<Id>, Id)> =
            db.load(statement.with::<(BigInt, BigInt, Nullable<BigInt>, BigInt)>(&[]))?;
        links.extend(rows.into_iter().map(|(holder, held, project, id)| (Link { kind, holder, held, project }, id)));
    }
    links.sort_unstable();
    Ok(links)
}

pub fn all(db: &mut Db, organization: OrgId) -> Result<Vec<Link>> {
    let mut all = Vec::new();
    for kind in [LinkKind::TeamMember, LinkKind::UserRole, LinkKind::TeamRole, LinkKind::Grant] {
        all.extend(
            find(db, organization, kind, By::Organization, &[organization.0])?.into_iter().map(|(link, _)| link),
        );
    }
    Ok(all)
}

pub fn insert(db: &mut Db, organization_id: OrgId, links: &[StoredLink], created_at: Time) -> Result<()> {
    let (mut places, mut user_roles, mut team_roles, mut grants) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for &(Link { kind, holder, held, project: project_id }, id) in links {
        match kind {
            LinkKind::TeamMember => places.push(Place { organization_id, user_id: holder, team_id: held, created_at }),
            LinkKind::UserRole => user_roles.push(UserRoleAssignment {
                organization_id,
                id,
                user_id: holder,
                role_id: held,
                project_id,
                created_at,
            }),
            LinkKind::TeamRole => team_roles.push(TeamRoleAssignment {
                organization_id,
                id,
                team_id: holder,
                role_id: held,
                project_id,
                created_at,
            }),
            LinkKind::Grant => grants.push(DirectGrant {
                organization_id,
                id,
                user_id: holder,
                permission_id: held,
                project_id,
                created_at,
            }),
        }
    }
    for chunk in places.chunks(sql::INSERT_CHUNK) {
        db.execute(diesel::insert_into(team_members::table).values(chunk))?;
    }
    UserRoleAssignment::insert(db, &user_roles)?;
    TeamRoleAssignment::insert(db, &team_roles)?;
    DirectGrant::insert(db, &grants)
}

pub fn delete(db: &mut Db, organization: OrgId, links: &[StoredLink]) -> Result<()> {
    let of = |kind: LinkKind| links.iter().filter(move |(link, _)| link.kind == kind);
    let keys = |kind: LinkKind| of(kind).map(|&(_, id)| RowKey::new(organization, id)).collect::<Vec<_>>();
    for (place, _) in of(LinkKind::TeamMember) {
        db.execute(diesel::delete(team_members::table.find((organization, place.holder, place.held))))?;
    }
    UserRoleAssignment::delete(db, &keys(LinkKind::UserRole))?;
    TeamRoleAssignment::delete(db, &keys(LinkKind::TeamRole))?;
    DirectGrant::delete(db, &keys(LinkKind::Grant))
}

#[derive(Insertable)]
#[diesel(table_name = team_members, treat_none_as_default_value = false)]
struct Place {
    organization_id: OrgId,
    user_id: Id,
    team_id: Id,
    created_at: Time,
}
