//! Loads the roles and grants of many members, by the access rule.

use std::{
    collections::{BTreeMap, HashMap},
    ops::Range,
};

use diesel::sql_types::{BigInt, Bool, Nullable};
use grantbook_shared::Result;

use crate::{
    Db, Id, OrgId, RowKey,
    questions::{Path, PathColumns, PathScope, Ways, of_members},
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

/// For each of `members` whose teams have roles, one of them who has exactly the same through theirs. To load the roles of
/// teams only for these representatives keeps the cost from following a team's members times its roles.
pub fn representatives(db: &mut Db, members: &[RowKey]) -> Result<BTreeMap<RowKey, RowKey>> {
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
    let (mut first_with, mut all) = (HashMap::new(), BTreeMap::new());
    for chunk in members.chunks(sql::LIST_CHUNK) {
        let values = [("members", Bind::keys(chunk))];
        let query = statement.with::<(BigInt, BigInt, BigInt, Nullable<BigInt>, Bool)>(&values);
        let mut rows: Vec<(OrgId, Id, Id, Option<Id>, bool)> = db.load(query)?;
        rows.sort_unstable();
        for own in rows.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)) {
            let (organization, user, _, profile, is_in_good_standing) = own[0];
            let teams = Vec::from_iter(own.iter().map(|&(_, _, team, ..)| team));
            let member = RowKey::new(organization, user);
            // These are all that the rule reads of a member on the way to a team's role.
            all.insert(
                member,
                *first_with.entry((organization, profile, is_in_good_standing, teams)).or_insert(member),
            );
        }
    }
    Ok(all)
}
