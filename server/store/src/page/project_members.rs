//! The members of many projects. Asking the rule about each member on each project would cost their product, so it is
//! asked once whom each holder's rows reach, and a project's members are the union of those.

use std::collections::HashMap;

use diesel::sql_types::{BigInt, Text};
use fixedbitset::FixedBitSet;
use grantbook_shared::Result;

use super::{Page, Position, Statements, Window, require_affordable};
use crate::{
    Db, Id, OrgId, RowKey,
    listing::Listing,
    rows::{Member, distinct},
    rule::{Paths, Scope, Target},
    sql::{Bind, Sql},
};

/// From so many members on, those whom a row reaches are kept as bits.
const CROWD: usize = 64;

/// The members of one organization who match the search, in order. A member is known by their place here.
#[derive(Default)]
struct Candidates {
    positions: Vec<Position>,
    places: HashMap<Id, usize>,
}

/// Whom a row reaches.
enum Reached {
    Few(Vec<usize>),
    Many(FixedBitSet),
}

/// The pages, as [`super::locate`] gives them. `search` is the SQL that a search looks in.
pub fn locate(
    db: &mut Db,
    search: &'static str,
    projects: &[RowKey],
    window: &Window,
) -> Result<HashMap<RowKey, Page<()>>> {
    let organizations = distinct(projects.iter().map(|project| project.organization));
    let candidates = candidates(db, search, &organizations, window)?;
    let sources = sources(db, &organizations, projects)?;
    let reached = reached(db, &distinct(sources.values().flatten().copied()), &candidates)?;
    let add = |members: &mut FixedBitSet, scope: RowKey| {
        for reached in sources.get(&scope).into_iter().flatten().filter_map(|source| reached.get(source)) {
            match reached {
                Reached::Few(places) => members.extend(places.iter().copied()),
                Reached::Many(bits) => members.union_with(bits),
            }
        }
    };

    let mut wide: HashMap<OrgId, FixedBitSet> = HashMap::new();
    for &organization in &organizations {
        add(wide.entry(organization).or_default(), RowKey::new(organization, 0));
    }
    let mut pages = HashMap::new();
    let mut listed = 0;
    for &project in projects {
        let Some(Candidates { positions, .. }) = candidates.get(&project.organization) else { continue };
        let mut members = wide.get(&project.organization).cloned().unwrap_or_default();
        add(&mut members, project);
        let page = cut(positions, members, window);
        listed += page.rows.len();
        require_affordable(listed)?;
        pages.insert(project, page);
    }
    Ok(pages)
}

fn cut(positions: &[Position], mut members: FixedBitSet, window: &Window) -> Page<()> {
    let total = if window.count { members.count_ones(..) as i64 } else { 0 };
    let Some(first) = window.first else { return Page { total, ..Page::default() } };
    if let Some(after) = &window.after {
        let passed = positions.partition_point(|position| (&position.sort, position.key) <= (&after.sort, after.key));
        members.remove_range(..passed.min(members.len()));
    }
    let mut places = members.ones();
    let rows = places.by_ref().take(first).map(|place| (positions[place].clone(), ())).collect();
    Page { rows, has_more: places.next().is_some(), total }
}

fn candidates(
    db: &mut Db,
    search: &'static str,
    organizations: &[OrgId],
    window: &Window,
) -> Result<HashMap<OrgId, Candidates>> {
    let listing = Listing::<Member> { search, ..Listing::of_organization() };
    let parents: Vec<RowKey> = organizations.iter().copied().map(RowKey::of).collect();
    let statements = Statements::new(db.dialect(), &listing, &parents, None, window);
    let statement = statements.sql(&statements.whole());
    let mut rows: Vec<(String, OrgId, Id)> =
        db.load(statement.with::<(Text, BigInt, BigInt)>(statements.values.as_slice()))?;
    rows.sort_unstable();
    let mut all: HashMap<OrgId, Candidates> = HashMap::new();
    for (sort, organization, user) in rows {
        let own = all.entry(organization).or_default();
        own.places.insert(user, own.positions.len());
        own.positions.push(Position { sort, key: RowKey::new(organization, user) });
    }
    Ok(all)
}

/// The assignments and grants that give anything on each project, and under the id 0 organization-wide. Those of one
/// holder whose roles have the same profile reach the same people, so the first of them stands for all.
fn sources(db: &mut Db, organizations: &[OrgId], projects: &[RowKey]) -> Result<HashMap<RowKey, Vec<RowKey>>> {
    let dialect = db.dialect();
    let is_wanted = format!(
        "{} AND (source.project_id IS NULL OR {})",
        dialect.is_one_of("source.organization_id", ":organizations"),
        dialect.is_one_of("source.project_id", ":projects")
    );
    let select = |holder: &str, profile: &str| {
        format!(
            "SELECT source.organization_id, COALESCE(source.project_id, 0),
               MIN(source.id) OVER (PARTITION BY source.organization_id, source.{holder}{profile})"
        )
    };
    let assignments = |table: &str, holder: &str| {
        format!(
            "{} FROM {table} AS source
             JOIN roles AS role ON role.organization_id = source.organization_id AND role.id = source.role_id
             JOIN permission_sets AS content ON content.id = role.permission_set_id
             WHERE {is_wanted} AND content.size > 0",
            select(holder, ", role.profile_id")
        )
    };
    let text = format!(
        "{} UNION {} UNION {} FROM direct_grants AS source WHERE {is_wanted}",
        assignments("user_role_assignments", "user_id"),
        assignments("team_role_assignments", "team_id"),
        select("user_id", "")
    );
    let ids = distinct(projects.iter().map(|project| project.id));
    let values = [("organizations", Bind::organizations(organizations)), ("projects", Bind::list(ids))];
    let rows: Vec<(OrgId, Id, Id)> = db.load(Sql::once(dialect, &text).with::<(BigInt, BigInt, BigInt)>(&values))?;
    let mut by_scope: HashMap<RowKey, Vec<RowKey>> = HashMap::new();
    for (organization, project, source) in rows {
        by_scope.entry(RowKey::new(organization, project)).or_default().push(RowKey::new(organization, source));
    }
    Ok(by_scope)
}

/// The candidates for whom each of these assignments and grants counts today, by the rule.
fn reached(
    db: &mut Db,
    sources: &[RowKey],
    candidates: &HashMap<OrgId, Candidates>,
) -> Result<HashMap<RowKey, Reached>> {
    let dialect = db.dialect();
    let paths = Paths::new("wanted.organization_id", Target::Source, Scope::Anywhere);
    let paths = paths.of_sources(
        dialect,
        "wanted",
        "source.organization_id = wanted.organization_id AND source.id = wanted.id",
    );
    let text = format!(
        "WITH wanted AS ({}) SELECT organization_id, row_id, user_id FROM ({paths}) AS path",
        dialect.keys(":sources")
    );
    let values = [("sources", Bind::keys(sources))];
    let rows: Vec<(OrgId, Id, Id)> = db.load(Sql::once(dialect, &text).with::<(BigInt, BigInt, BigInt)>(&values))?;
    let mut places: HashMap<RowKey, Vec<usize>> = HashMap::new();
    for (organization, source, user) in rows {
        let place = candidates.get(&organization).and_then(|own| own.places.get(&user));
        places.entry(RowKey::new(organization, source)).or_default().extend(place);
    }
    let compact = |places: Vec<usize>| match places.len() {
        ..CROWD => Reached::Few(places),
        _ => Reached::Many(places.into_iter().collect()),
    };
    Ok(places.into_iter().map(|(source, places)| (source, compact(places))).collect())
}
