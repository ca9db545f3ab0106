//! What a directory looks up: any member, and the teams that it manages.

use std::collections::HashMap;

use diesel::{
    dsl::{count_star, not},
    prelude::*,
    sql_types::{BigInt, Bool},
};
use grantbook_shared::{Result, name::fold};
use grantbook_support::collation::sort_key;

use crate::{
    Db, Id, OrgId, RowKey, Time,
    rows::{Member, Row, Team, TenantRow},
    schema::{former_ids, memberships, teams},
    sql::{Among, PerDialect, storable},
    team_closure,
};

/// A SCIM id. The date tells a row from a later one with the same key.
fn id(key: RowKey, created_at: Time) -> String {
    format!("{:x}-{:x}-{created_at:x}", key.organization.0, key.id)
}

fn row_id(id: &str) -> Option<Id> {
    Id::from_str_radix(id.split('-').nth(1)?, 16).ok()
}

/// Whether an id has the form of those of this organization's Users and Groups.
pub fn could_be_of(organization: OrgId, given: &str) -> bool {
    let created_at = given.rsplit('-').next().and_then(|time| Time::from_str_radix(time, 16).ok());
    row_id(given).zip(created_at).is_some_and(|(row, time)| id(RowKey::new(organization, row), time) == given)
}

pub fn member_id(member: &Member) -> String {
    member.directory_id.clone().unwrap_or_else(|| id(member.key(), member.created_at))
}

pub fn team_id(team: &Team) -> String {
    id(team.key(), team.created_at)
}

/// Makes all ids of a member lead to the one who takes their place. With `removals_only`, nothing but
/// [`member_to_disable`] follows them.
pub fn pass_on_ids(db: &mut Db, member: &Member, successor: Id, removals_only: bool) -> Result<()> {
    let own = former_ids::organization_id.eq(member.organization_id);
    let theirs = former_ids::table.filter(own.and(former_ids::user_id.eq(member.user_id)));
    let successor = former_ids::user_id.eq(successor);
    let stays_limited = former_ids::removals_only.eq(former_ids::removals_only.or(removals_only.into_sql::<Bool>()));
    db.execute(diesel::update(theirs).set((successor, stays_limited)))?;
    let id = former_ids::id.eq(id(member.key(), member.created_at));
    let row = (own, id, successor, former_ids::removals_only.eq(removals_only));
    db.execute(diesel::insert_into(former_ids::table).values(row).on_conflict_do_nothing()).map(drop)
}

/// Takes back the ids that these members passed on when they were merged into others.
pub(crate) fn reclaim_ids(db: &mut Db, organization: OrgId, members: &[Member]) -> Result<()> {
    let ids = Vec::from_iter(members.iter().map(|member| id(member.key(), member.created_at)));
    let own = former_ids::table.filter(former_ids::organization_id.eq(organization));
    db.execute_in_chunks(&ids, |ids| diesel::delete(own.filter(former_ids::id.eq_any(ids))))
}

/// The members that these ids lead to, by those ids.
pub fn members<'a>(db: &mut Db, organization: OrgId, ids: &[&'a str]) -> Result<HashMap<&'a str, Member>> {
    let rows = Member::by_id_in(db, organization, ids.iter().filter_map(|given| row_id(given)))?;
    let mut found = HashMap::new();
    let mut others = Vec::new();
    for &given in ids {
        match row_id(given).and_then(|user| rows.get(&user)) {
            Some(member) if id(member.key(), member.created_at) == given => drop(found.insert(given, member.clone())),
            _ if !given.contains('\0') => others.push(given),
            _ => {}
        }
    }
    let own =
        former_ids::table.filter(former_ids::organization_id.eq(organization).and(not(former_ids::removals_only)));
    let moved: Vec<(String, Id)> = db.load_in_chunks(&others, |ids| {
        own.filter(former_ids::id.eq_any(ids)).select((former_ids::id, former_ids::user_id))
    })?;
    let moved: HashMap<String, Id> = moved.into_iter().collect();
    let rows = Member::by_id_in(db, organization, moved.values().copied())?;
    found.extend(others.iter().filter_map(|&given| Some((given, rows.get(moved.get(given)?)?.clone()))));
    Ok(found)
}

pub fn member(db: &mut Db, organization: OrgId, id: &str) -> Result<Option<Member>> {
    Ok(members(db, organization, &[id])?.into_values().next())
}

/// Like [`member`], but it also follows an id that was passed on for removals only.
pub fn member_to_disable(db: &mut Db, organization: OrgId, id: &str) -> Result<Option<Member>> {
    let former = former_ids::table.find((organization, storable(id).into_owned()));
    match db.first(former.select(former_ids::user_id))? {
        Some(user) => Member::get(db, RowKey::new(organization, user)),
        None => member(db, organization, id),
    }
}

pub fn members_with_external_id(db: &mut Db, organization: OrgId, id: &str) -> Result<Vec<Member>> {
    let own = memberships::table.filter(memberships::organization_id.eq(organization));
    db.load(own.filter(memberships::external_id.eq(storable(id).into_owned())))
}

/// Those whose names sort like this one, among whom are all who have it.
pub fn members_near_name(db: &mut Db, organization: OrgId, name: &str) -> Result<Vec<Member>> {
    let own = memberships::table.filter(memberships::organization_id.eq(organization));
    db.load(own.filter(memberships::sort_key.eq(sort_key(name.trim()))))
}

/// How many members there are, and some of them, oldest account first.
pub fn page_of_members(db: &mut Db, organization: OrgId, skip: usize, count: usize) -> Result<(usize, Vec<Member>)> {
    let own = memberships::table.filter(memberships::organization_id.eq(organization));
    let total: Option<i64> = db.first(own.select(count_star()))?;
    let page = db.load(own.order(memberships::user_id).offset(skip as i64).limit(count as i64))?;
    Ok((total.unwrap_or(0) as usize, page))
}

pub fn team(db: &mut Db, organization: OrgId, id: &str) -> Result<Option<Team>> {
    let team = row_id(id).map(|row| Team::get(db, RowKey::new(organization, row))).transpose()?.flatten();
    Ok(team.filter(|team| team.managed_by_directory && team_id(team) == id))
}

pub fn teams_with_external_id(db: &mut Db, organization: OrgId, id: &str) -> Result<Vec<Team>> {
    let own = teams::table.filter(teams::organization_id.eq(organization));
    db.load(own.filter(teams::external_id.eq(storable(id).into_owned())))
}

/// All teams with this display name, also those that the directory does not manage.
pub fn teams_named(db: &mut Db, organization: OrgId, name: &str) -> Result<Vec<Team>> {
    let own = teams::table.filter(teams::organization_id.eq(organization));
    let near: Vec<Team> = db.load(own.filter(teams::sort_key.eq(sort_key(name.trim()))))?;
    Ok(near.into_iter().filter(|team| fold(&team.name) == fold(name)).collect())
}

/// How many teams it manages, and some of them, oldest first.
pub fn page_of_teams(db: &mut Db, organization: OrgId, skip: usize, count: usize) -> Result<(usize, Vec<Team>)> {
    let own = teams::table.filter(teams::organization_id.eq(organization).and(teams::managed_by_directory));
    let total: Option<i64> = db.first(own.select(count_star()))?;
    let page = db.load(own.order(teams::id).offset(skip as i64).limit(count as i64))?;
    Ok((total.unwrap_or(0) as usize, page))
}

pub fn count_managed_members(db: &mut Db, organization: OrgId) -> Result<usize> {
    let own = memberships::table.filter(memberships::organization_id.eq(organization));
    let count: Option<i64> = db.first(own.filter(memberships::directory_record.is_not_null()).select(count_star()))?;
    Ok(count.unwrap_or(0) as usize)
}

/// Marks members as the directory's. Until it sends their attributes, their records say nothing of their own.
pub fn mark_managed(db: &mut Db, members: &[RowKey]) -> Result<()> {
    let dialect = db.dialect();
    db.execute_in_chunks(members, |keys| {
        let members = memberships::table.filter(Among::new(dialect, "user_id", keys));
        diesel::update(members).set(memberships::directory_record.eq(r#"{"active":true}"#))
    })
}

/// Each of `teams` that is the directory's or stands below one of its teams, with such a team of the directory's.
pub fn managed_ancestors(db: &mut Db, organization: OrgId, teams: &[Id]) -> Result<HashMap<Id, Team>> {
    let above = team_closure::above(db, organization, teams)?;
    let ancestors = Team::by_id(db, organization, above.iter().map(|descent| descent.ancestor_id))?;
    let managed = |id: Id| ancestors.get(&id).filter(|team| team.managed_by_directory).cloned();
    Ok(above.iter().filter_map(|descent| Some((descent.team_id, managed(descent.ancestor_id)?))).collect())
}

/// The sorted ids of the directory's teams that a member is in.
pub fn teams_of(db: &mut Db, member: RowKey) -> Result<Vec<Id>> {
    static SQL: PerDialect = PerDialect::new(|_| {
        "SELECT team_id FROM team_members AS place WHERE organization_id = :organization AND user_id = :user
           AND (SELECT managed_by_directory FROM teams WHERE organization_id = :organization AND id = place.team_id)
         ORDER BY team_id"
            .to_owned()
    });
    let values = [("organization", member.organization.into()), ("user", member.id.into())];
    db.load(SQL.of(db.dialect()).with::<BigInt>(&values))
}
