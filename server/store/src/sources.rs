//! Loads the roles and grants of many members, by the access rule.

use std::{collections::HashMap, ops::Range};

use diesel::{
    Queryable,
    sql_types::{BigInt, Bool, Nullable},
};
use grantbook_shared::Result;
use serde::Serialize;
use serde_json::json;

use crate::{
    Db, Id, OrgId, RowKey,
    questions::{Path, PathColumns, PathScope, Ways, of_members},
    rows::distinct,
    rule::{Target, in_good_standing},
    sql::{self, Bind, Sql},
};

/// How many paths are in memory at once, unless one member has more.
const SOURCES_AT_ONCE: usize = 50_000;

/// The roles and grants of as many of `members`, from the first on, as fit in memory. Returns how many that are.
fn load_batch(db: &mut Db, members: &[RowKey], scope: PathScope, ways: Ways) -> Result<(usize, Vec<Path>)> {
    let text = of_members(db.dialect(), Target::Source, scope, ways) + "LIMIT :limit + 0";
    let statement = Sql::planned_for_values(db.dialect(), &text);
    let mut count = members.len().min(sql::LIST_CHUNK);
    loop {
        let limit = if count > 1 { SOURCES_AT_ONCE as i64 + 1 } else { i64::MAX };
        let values =
            [("members", Bind::keys(&members[..count])), ("project", scope.project().into()), ("limit", limit.into())];
        let mut found = db.load::<Path, _>(statement.with::<PathColumns>(&values))?;
        if count <= 1 || found.len() <= SOURCES_AT_ONCE {
            found.sort_unstable();
            return Ok((count, found));
        }
        count = count.div_ceil(4);
    }
}

/// Hands `visit` all of `members`, a batch at a time, with their roles and grants in the order of their keys.
pub fn visit(
    db: &mut Db,
    members: &[RowKey],
    scope: PathScope,
    ways: Ways,
    mut visit: impl FnMut(&mut Db, Range<usize>, &[Path]) -> Result<()>,
) -> Result<()> {
    let mut start = 0;
    let mut size = members.len();
    while start < members.len() {
        let (count, paths) = load_batch(db, &members[start..members.len().min(start + size)], scope, ways)?;
        visit(db, start..start + count, &paths)?;
        start += count;
        size = if paths.len() < SOURCES_AT_ONCE / 4 { 2 * count } else { count };
    }
    Ok(())
}

/// The roles of some members' teams. A team's are loaded once, so the cost does not follow its members times its roles.
#[derive(Default)]
pub struct TeamRoles {
    /// Each has one team's paths, as they are for one member and for all who are like them.
    pub lists: Vec<Vec<Path>>,
    /// The indexes of the lists that are each member's.
    pub by_member: HashMap<RowKey, Vec<usize>>,
}

/// That a member is in a team that has roles, or in one below it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Queryable, Serialize)]
struct Place {
    organization_id: Id,
    user_id: Id,
    ancestor_id: Id,
}

/// All that the rule reads of a member on the way to a team's role: their active profile, and whether they are in good
/// standing.
type Standing = (Option<Id>, bool);

pub fn team_roles(db: &mut Db, members: &[RowKey], scope: PathScope) -> Result<TeamRoles> {
    let (mut roles, mut index_of_alike, mut representatives) = (TeamRoles::default(), HashMap::new(), Vec::new());
    for (place, standing) in places(db, members)? {
        let index = *index_of_alike.entry((place.organization_id, place.ancestor_id, standing)).or_insert_with(|| {
            representatives.push(place);
            representatives.len() - 1
        });
        roles.by_member.entry(RowKey::new(OrgId(place.organization_id), place.user_id)).or_default().push(index);
    }

    let dialect = db.dialect();
    let from = format!("descent\n{}", dialect.look_up("users AS account", "account", "account.id = descent.user_id"));
    let text = format!(
        "WITH descent AS ({})\n{}",
        dialect.records(":places", &["organization_id", "user_id", "ancestor_id"]),
        scope.paths("descent.organization_id", Target::Source).of_teams(dialect, &from)
    );
    let statement = Sql::planned_for_values(dialect, &text);
    let mut by_place: HashMap<Place, Vec<Path>> = HashMap::new();
    for chunk in representatives.chunks(sql::LIST_CHUNK) {
        let values = [("places", json!(chunk).to_string().into()), ("project", scope.project().into())];
        for path in db.load::<Path, _>(statement.with::<PathColumns>(&values))? {
            let ancestor_id = path.team.unwrap_or_default();
            let place = Place { organization_id: path.organization.0, user_id: path.user, ancestor_id };
            by_place.entry(place).or_default().push(path);
        }
    }
    roles.lists = representatives.iter().map(|place| distinct(by_place.remove(place).unwrap_or_default())).collect();
    Ok(roles)
}

fn places(db: &mut Db, members: &[RowKey]) -> Result<Vec<(Place, Standing)>> {
    let dialect = db.dialect();
    let tables = [
        dialect.look_up("users AS account", "account", "account.id = member.id"),
        dialect.look_up(
            "team_members AS place",
            "place",
            "place.organization_id = member.organization_id AND place.user_id = member.id",
        ),
        dialect.look_up(
            "team_closure AS descent",
            "descent",
            "descent.organization_id = place.organization_id AND descent.team_id = place.team_id",
        ),
    ];
    let text = format!(
        "WITH member AS ({})
         SELECT DISTINCT member.organization_id, member.id, descent.ancestor_id, account.active_profile_id, {}
         FROM member {}
         WHERE (SELECT 1 FROM team_role_assignments
                WHERE organization_id = descent.organization_id AND team_id = descent.ancestor_id LIMIT 1) IS NOT NULL",
        dialect.keys(":members"),
        in_good_standing(dialect, "member.organization_id"),
        tables.join("\n")
    );
    let statement = Sql::planned_for_values(dialect, &text);
    let mut all = Vec::new();
    for chunk in members.chunks(sql::LIST_CHUNK) {
        let values = [("members", Bind::keys(chunk))];
        let query = statement.with::<((BigInt, BigInt, BigInt), (Nullable<BigInt>, Bool))>(&values);
        all.extend(db.load::<(Place, Standing), _>(query)?);
    }
    Ok(all)
}
