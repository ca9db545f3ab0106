//! The four tables that tie a tenant's rows together, seen as one kind of thing.

use std::collections::HashSet;

use diesel::{
    prelude::*,
    sql_types::{BigInt, Nullable},
};
use grantbook_shared::Result;

use crate::{
    Db, Id, OrgId, Time,
    rows::distinct,
    schema::team_members,
    sql,
    sql::{Bind, Dialect, Sql, Values},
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

/// A place in a team.
pub fn place(user: Id, team: Id) -> Link {
    Link { kind: LinkKind::TeamMember, holder: user, held: team, project: None }
}

/// A table of links, and the SQL for each part of one.
pub(crate) struct LinkTable {
    pub name: &'static str,
    pub holder: &'static str,
    pub held: &'static str,
    pub project: &'static str,
    id: &'static str,
}

impl LinkKind {
    pub const ALL: [Self; 4] = [Self::TeamMember, Self::UserRole, Self::TeamRole, Self::Grant];

    pub(crate) fn table(self) -> LinkTable {
        let scoped = |name, holder, held| LinkTable { name, holder, held, project: "project_id", id: "id" };
        match self {
            Self::UserRole => scoped("user_role_assignments", "user_id", "role_id"),
            Self::TeamRole => scoped("team_role_assignments", "team_id", "role_id"),
            Self::Grant => scoped("direct_grants", "user_id", "permission_id"),
            Self::TeamMember => LinkTable {
                name: "team_members",
                holder: "user_id",
                held: "team_id",
                project: "CAST(NULL AS BIGINT)",
                id: "CAST(0 AS BIGINT)",
            },
        }
    }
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
    let LinkTable { name, holder, held, project, id } = kind.table();
    let column = match by {
        By::Holder => holder,
        By::Held => held,
        By::Project => project,
        By::Organization => "organization_id",
    };
    let mut links = Vec::new();
    for chunk in ids.chunks(sql::LIST_CHUNK) {
        let start = format!("SELECT {holder}, {held}, {project}, {id} FROM {name}");
        let (statement, values) = with_one_of(db.dialect(), &start, organization, column, chunk);
        let rows = db.load(statement.with::<(BigInt, BigInt, Nullable<BigInt>, BigInt)>(values.as_slice()))?;
        links.extend(rows.into_iter().map(|(holder, held, project, id)| (Link { kind, holder, held, project }, id)));
    }
    links.sort_unstable();
    Ok(links)
}

/// The statement that begins with `start`, for the organization's rows that have one of `ids` in `column`.
fn with_one_of(dialect: Dialect, start: &str, organization: OrgId, column: &str, ids: &[Id]) -> (Sql, Values) {
    let mut values = Values::default();
    values.add("organization", organization);
    let is_wanted = values.is_one_of(dialect, column, "ids", ids.to_vec());
    let text = format!("{start} WHERE organization_id = :organization AND {is_wanted}");
    // One plan suits any one row, and the few rows of any one user.
    let is_few = ids.len() == 1 && ["id", "user_id"].contains(&column);
    (if is_few { Sql::prepared(dialect, &text) } else { Sql::planned_for_values(dialect, &text) }, values)
}

pub fn all(db: &mut Db, organization: OrgId) -> Result<Vec<Link>> {
    let mut all = Vec::new();
    for kind in LinkKind::ALL {
        all.extend(
            find(db, organization, kind, By::Organization, &[organization.0])?.into_iter().map(|(link, _)| link),
        );
    }
    Ok(all)
}

/// All links of an organization, each with the time since which it is there.
pub fn dated(db: &mut Db, organization: OrgId) -> Result<Vec<(Link, Time)>> {
    let mut all = Vec::new();
    for kind in LinkKind::ALL {
        let LinkTable { name, holder, held, project, .. } = kind.table();
        let text =
            format!("SELECT {holder}, {held}, {project}, created_at FROM {name} WHERE organization_id = :organization");
        let (statement, values) = (Sql::once(db.dialect(), &text), [("organization", organization.into())]);
        let rows = db.load(statement.with::<(BigInt, BigInt, Nullable<BigInt>, BigInt)>(&values))?;
        all.extend(
            rows.into_iter().map(|(holder, held, project, since)| (Link { kind, holder, held, project }, since)),
        );
    }
    Ok(all)
}

/// Returns the id that it has also stored as the organization's last, or 0. On PostgreSQL that saves a round trip.
pub fn insert(db: &mut Db, organization: OrgId, links: &[StoredLink], now: Time) -> Result<Id> {
    let last_id = links.iter().map(|&(_, id)| id).max().filter(|_| db.is_postgres()).unwrap_or(0);
    db.replan_for(links.len())?;
    for same in links.chunk_by(|(one, _), (other, _)| one.kind == other.kind) {
        let statement = Sql::prepared(db.dialect(), &insertion(db.dialect(), same[0].0.kind));
        for chunk in same.chunks(if db.is_postgres() { sql::LIST_CHUNK } else { 1 }) {
            let column = |part: fn(&StoredLink) -> Id| match db.dialect() {
                Dialect::Sqlite => part(&chunk[0]).into(),
                Dialect::Postgres => Bind::list(chunk.iter().map(part)),
            };
            let values = [
                ("organization", organization.into()),
                ("now", now.into()),
                ("last_id", last_id.into()),
                ("holder", column(|(link, _)| link.holder)),
                ("held", column(|(link, _)| link.held)),
                ("project", column(|(link, _)| link.project.unwrap_or(0))),
                ("id", column(|&(_, id)| id)),
            ];
            db.execute(statement.with::<()>(&values))?;
        }
    }
    Ok(last_id)
}

/// SQLite runs it once for each link, and PostgreSQL takes an array for each column. No project has the id 0.
fn insertion(dialect: Dialect, kind: LinkKind) -> String {
    let LinkTable { name, holder, held, .. } = kind.table();
    let given = |name: &str| if dialect == Dialect::Sqlite { format!(":{name}") } else { format!("unnest(:{name})") };
    let mut columns = format!("organization_id, created_at, {holder}, {held}");
    let mut values = format!(":organization, :now, {}, {}", given("holder"), given("held"));
    if kind != LinkKind::TeamMember {
        columns += ", project_id, id";
        values += &format!(", NULLIF({}, 0), {}", given("project"), given("id"));
    }
    match dialect {
        Dialect::Sqlite => format!("INSERT INTO {name} ({columns}) VALUES ({values})"),
        Dialect::Postgres => format!(
            "WITH counted AS (UPDATE organizations SET last_id = :last_id WHERE id = :organization AND last_id < :last_id)
             INSERT INTO {name} ({columns}) SELECT {values}"
        ),
    }
}

pub fn delete(db: &mut Db, organization: OrgId, links: &[StoredLink]) -> Result<()> {
    let of = |kind: LinkKind| links.iter().filter(move |(link, _)| link.kind == kind);
    let places = distinct(of(LinkKind::TeamMember).map(|(place, _)| (place.held, place.holder)));
    for of_team in places.chunk_by(|one, other| one.0 == other.0) {
        let team = team_members::organization_id.eq(organization).and(team_members::team_id.eq(of_team[0].0));
        let users: Vec<Id> = of_team.iter().map(|&(_, user)| user).collect();
        // For a list, PostgreSQL may read the whole team.
        if let [only] = users[..] {
            db.execute(diesel::delete(team_members::table.filter(team.and(team_members::user_id.eq(only)))))?;
            continue;
        }
        db.execute_in_chunks(&users, |users| {
            diesel::delete(team_members::table.filter(team.and(team_members::user_id.eq_any(users))))
        })?;
    }
    for kind in [LinkKind::UserRole, LinkKind::TeamRole, LinkKind::Grant] {
        let ids: Vec<Id> = of(kind).map(|&(_, id)| id).collect();
        for chunk in ids.chunks(sql::WRITE_CHUNK) {
            let start = format!("DELETE FROM {}", kind.table().name);
            let (statement, values) = with_one_of(db.dialect(), &start, organization, "id", chunk);
            db.execute(statement.with::<()>(values.as_slice()))?;
        }
    }
    Ok(())
}

/// Makes one member's links another's, with their ids and dates. Those that the other has already are dropped.
pub fn hand_over(db: &mut Db, organization: OrgId, from: Id, to: Id) -> Result<()> {
    for kind in [LinkKind::TeamMember, LinkKind::UserRole, LinkKind::Grant] {
        let theirs: HashSet<Link> =
            find(db, organization, kind, By::Holder, &[to])?.iter().map(|&(link, _)| link).collect();
        let mut doubles = find(db, organization, kind, By::Holder, &[from])?;
        doubles.retain(|&(link, _)| theirs.contains(&Link { holder: to, ..link }));
        delete(db, organization, &doubles)?;
        let table = kind.table().name;
        let text =
            format!("UPDATE {table} SET user_id = :to WHERE organization_id = :organization AND user_id = :from");
        let values = [("organization", organization.into()), ("from", from.into()), ("to", to.into())];
        db.execute(Sql::once(db.dialect(), &text).with::<()>(&values))?;
    }
    Ok(())
}
