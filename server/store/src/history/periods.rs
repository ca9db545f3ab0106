//! Who held a permission at any moment of a period, and when.

use std::{
    collections::{BTreeMap, HashMap},
    ops::Range,
};

use diesel::sql_types::{BigInt, Text};
use grantbook_shared::{Result, name::fold};

use super::{schema, versions};
use crate::{
    Db, Id, OrgId, Time,
    rows::Member,
    rule::{Paths, Scope, Target},
    schema::memberships,
    sql::{Bind, Sql},
};

/// From its start until just before its end.
pub type Period = Range<Time>;

/// Sorts periods, and joins those that touch or overlap.
pub fn merged(mut periods: Vec<Period>) -> Vec<Period> {
    periods.retain(|period| !period.is_empty());
    periods.sort_unstable_by_key(|period| period.start);
    periods.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    periods
}

/// The moments that both have. It is empty if they have none.
pub fn overlap(one: &Period, other: &Period) -> Period {
    one.start.max(other.start)..one.end.min(other.end)
}

fn values(organization: OrgId, period: &Period) -> Vec<(&'static str, Bind<'static>)> {
    vec![("organization", organization.into()), ("from", period.start.into()), ("to", (period.end - 1).into())]
}

/// The permissions that a key stands for within a period, each with when it does. Whatever has the key today counts for
/// all the time that it existed, also under earlier keys.
pub fn permissions_called(db: &mut Db, key: &str, period: &Period) -> Result<Vec<(Id, Period)>> {
    let query = versions("permissions", "id, key, former_keys", "TRUE");
    called(db, &query, OrgId::INSTANCE, period, |name| name == key)
}

/// Like [`permissions_called`], for the slug of a project.
pub fn projects_called(db: &mut Db, organization: OrgId, slug: &str, period: &Period) -> Result<Vec<(Id, Period)>> {
    let (query, slug) = (versions("projects", "id, slug, former_slugs", "organization_id = :organization"), fold(slug));
    called(db, &query, organization, period, |name| fold(name) == slug)
}

fn called(
    db: &mut Db,
    query: &str,
    organization: OrgId,
    period: &Period,
    is_meant: impl Fn(&str) -> bool,
) -> Result<Vec<(Id, Period)>> {
    let values = values(organization, &(period.start..Time::MAX));
    let all: Vec<(Id, String, String, Time, Time)> =
        db.load(Sql::once(db.dialect(), query).with::<(BigInt, Text, Text, BigInt, BigInt)>(&values))?;
    let answers = |name: &str, former: &str| is_meant(name) || former.lines().any(&is_meant);
    let today =
        all.iter().find(|(_, name, former, _, end)| *end == Time::MAX && answers(name, former)).map(|row| row.0);
    let mut by_id: BTreeMap<Id, Vec<Period>> = BTreeMap::new();
    for (id, name, former, start, end) in &all {
        if today == Some(*id) || answers(name, former) {
            by_id.entry(*id).or_default().push(*start..*end);
        }
    }
    Ok(by_id
        .into_iter()
        .flat_map(|(id, periods)| merged(periods).into_iter().map(move |period| (id, period)))
        .collect())
}

/// Where a permission must have been held.
#[derive(Clone, Copy)]
pub enum HeldOn {
    Organization,
    Project(Id),
    AnyScope,
}

/// For each user, when within `period` they had a path to the permission, whether or not they were suspended.
pub fn add_paths(
    db: &mut Db,
    (organization, permission, held_on): (OrgId, Id, HeldOn),
    period: &Period,
    by_user: &mut HashMap<Id, Vec<Period>>,
) -> Result<()> {
    let (scope, project) = match held_on {
        HeldOn::Organization => (Scope::Organization, None),
        HeldOn::Project(id) => (Scope::Project(":project"), Some(id)),
        HeldOn::AnyScope => (Scope::Anywhere, None),
    };
    let query = Paths::new(":organization", Target::Permission(":permission"), scope).periods(db.dialect());
    let mut values = values(organization, period);
    values.extend([("permission", permission.into()), ("project", project.into())]);
    // PostgreSQL cannot estimate a recursive query, and would go through one list for each row of another.
    let allow_loops = |db: &mut Db, state| match db.is_postgres() {
        true => db.script(&format!("SET LOCAL enable_nestloop = {state}")),
        false => Ok(()),
    };
    allow_loops(db, "off")?;
    let paths: Vec<(Id, Time, Time)> =
        db.load(Sql::once(db.dialect(), &query).with::<(BigInt, BigInt, BigInt)>(&values))?;
    for (user, start, end) in paths {
        by_user.entry(user).or_default().push(overlap(period, &(start..end)));
    }
    allow_loops(db, "DEFAULT")
}

/// For each user, when within `period` they were a member who was not suspended.
pub fn unsuspended_periods(db: &mut Db, organization: OrgId, period: &Period) -> Result<HashMap<Id, Vec<Period>>> {
    let query = versions("memberships", "user_id", "organization_id = :organization AND NOT suspended");
    let all: Vec<(Id, Time, Time)> =
        db.load(Sql::once(db.dialect(), &query).with::<(BigInt, BigInt, BigInt)>(&values(organization, period)))?;
    let mut by_user: HashMap<Id, Vec<Period>> = HashMap::new();
    all.into_iter().for_each(|(user, start, end)| by_user.entry(user).or_default().push(start..end));
    Ok(by_user.into_iter().map(|(user, periods)| (user, merged(periods))).collect())
}

/// Each of these users as the organization last knew them within `period`.
pub fn last_known(db: &mut Db, organization: OrgId, users: &[Id], period: &Period) -> Result<HashMap<Id, Member>> {
    let filter = format!("organization_id = :organization AND {}", db.dialect().is_one_of("user_id", ":users"));
    let query = versions("memberships", &schema::columns("memberships")?, &filter) + " ORDER BY valid_to";
    let mut values = values(organization, period);
    values.push(("users", Bind::list(users.iter().copied())));
    let all: Vec<(Member, Time, Time)> =
        db.load(Sql::once(db.dialect(), &query).with::<(memberships::SqlType, BigInt, BigInt)>(&values))?;
    Ok(all.into_iter().map(|(member, ..)| (member.user_id, member)).collect())
}
