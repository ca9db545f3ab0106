//! The statements that ask the access rule.

use std::collections::HashMap;

use diesel::{
    prelude::*,
    sql_types::{BigInt, Bool, Nullable, Text},
};
use grantbook_shared::{Result, v2::Privilege};

use crate::{
    Db, Id, OrgId, RowKey,
    closure::PermissionSource,
    rows::{Team, User, distinct},
    rule::{Paths, Scope, Target, Way},
    sql,
    sql::{Bind, Dialect, PerDialect, Sql},
};

/// Whom a question is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MemberName {
    User(String),
    Username(String),
}

/// An expression for a permission's key and its former keys, one on each line.
pub(crate) const ALL_KEYS: &str = "CASE former_keys WHEN '' THEN key ELSE key || '\n' || former_keys END";

/// The sorted keys and former keys of all that a member has in one scope.
pub fn effective_permissions(db: &mut Db, member: RowKey, project: Option<Id>) -> Result<Vec<String>> {
    static SQL: PerDialect = PerDialect::new(|dialect| {
        format!("SELECT {ALL_KEYS} FROM permissions WHERE id IN ({})", permissions_of_user(dialect))
    });
    let values =
        [("organization", member.organization.into()), ("user", member.id.into()), ("project", project.into())];
    let all: Vec<String> = db.load(SQL.of(db.dialect()).with::<Text>(&values))?;
    Ok(distinct(all.iter().flat_map(|keys| keys.lines()).map(str::to_owned)))
}

/// A query for the ids of all that `:user` has in `:organization`, on `:project` if that is not NULL.
pub(crate) fn permissions_of_user(dialect: Dialect) -> String {
    let paths = Paths::new(":organization", Target::EachPermission, Scope::Project(":project"));
    format!("SELECT permission_id FROM ({}) AS path", paths.of_users(dialect, "users AS account", "account.id = :user"))
}

/// Where a member is given a permission: on projects, and with `None` organization-wide.
pub fn scopes(db: &mut Db, member: RowKey, permission: Id) -> Result<Vec<Option<Id>>> {
    static SQL: PerDialect = PerDialect::new(|dialect| {
        let paths = Paths::new(":organization", Target::Permission(":permission"), Scope::Anywhere);
        let paths = paths.of_users(dialect, "users AS account", "account.id = :user");
        format!("SELECT DISTINCT project_id FROM ({paths}) AS path")
    });
    let values =
        [("organization", member.organization.into()), ("user", member.id.into()), ("permission", permission.into())];
    db.load(SQL.of(db.dialect()).with::<MaybeId>(&values))
}

/// One way from a user to a permission. See the rule for the columns.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Queryable)]
pub struct Path {
    pub organization: OrgId,
    pub user: Id,
    /// The assignment or grant.
    pub row: Id,
    pub project: Option<Id>,
    /// The team that has the role.
    pub team: Option<Id>,
    /// The user's team, which is that one or stands below it.
    pub own_team: Option<Id>,
    pub role: Option<Id>,
    pub profile: Option<Id>,
    pub permission_set: Option<Id>,
    pub listed: Option<Id>,
    pub permission: Option<Id>,
}

impl Path {
    pub fn member(&self) -> RowKey {
        RowKey::new(self.organization, self.user)
    }

    /// The teams that it goes through, from the user's own up to the one with the role.
    pub fn teams<'a>(&self, teams: &'a HashMap<Id, Team>) -> Vec<&'a Team> {
        let parent = |team: &&Team| teams.get(&team.parent_id.filter(|_| Some(team.id) != self.team)?);
        std::iter::successors(self.own_team.and_then(|id| teams.get(&id)), parent).collect()
    }

    /// What confers the permissions of a path that ends at its role or grant.
    pub fn source(&self) -> Option<PermissionSource> {
        self.permission_set.map(PermissionSource::Set).or(self.listed.map(PermissionSource::Permission))
    }
}

type MaybeId = Nullable<BigInt>;
pub(crate) type PathColumns =
    (BigInt, BigInt, BigInt, MaybeId, MaybeId, MaybeId, MaybeId, MaybeId, MaybeId, MaybeId, MaybeId);

/// Which paths of a member count.
#[derive(Clone, Copy)]
pub enum PathScope {
    /// Those that allow on this project, or on the organization itself.
    At { project: Option<Id>, any_profile: bool },
    /// Those that count today, in any scope.
    Everywhere,
    /// Those in any scope and under any profile.
    Loosely,
    /// Those in any scope and under any profile, whether or not the member is active and unsuspended.
    Stored,
}

/// By which ways a member's paths go.
#[derive(Clone, Copy, PartialEq)]
pub enum Ways {
    All,
    /// All, with a path for each of the member's teams that leads to a role. Only these have an `own_team`.
    Explained,
    /// Their own roles and grants.
    Own,
}

impl PathScope {
    /// Its project is the placeholder `:project`.
    pub(crate) fn paths(self, organization: &'static str, target: Target) -> Paths {
        let (scope, any_profile) = match self {
            Self::At { project: Some(_), any_profile } => (Scope::Project(":project"), any_profile),
            Self::At { project: None, any_profile } => (Scope::Organization, any_profile),
            Self::Everywhere => (Scope::Anywhere, false),
            Self::Loosely | Self::Stored => (Scope::Anywhere, true),
        };
        Paths { any_profile, any_user: matches!(self, Self::Stored), ..Paths::new(organization, target, scope) }
    }

    pub(crate) fn project(self) -> Option<Id> {
        match self {
            Self::At { project, .. } => project,
            Self::Everywhere | Self::Loosely | Self::Stored => None,
        }
    }
}

/// The paths from `members` to one permission, or to each that they have. None has an `own_team`.
pub fn paths(db: &mut Db, members: &[RowKey], permission: Option<Id>, scope: PathScope) -> Result<Vec<Path>> {
    if members.is_empty() {
        return Ok(Vec::new());
    }
    let statement = Sql::planned_for_values(db.dialect(), &paths_statement(db.dialect(), permission.is_some(), scope));
    let mut found = Vec::new();
    for chunk in members.chunks(sql::LIST_CHUNK) {
        let values =
            [("members", Bind::keys(chunk)), ("permission", permission.into()), ("project", scope.project().into())];
        found.extend(db.load::<Path, _>(statement.with::<PathColumns>(&values))?);
    }
    found.sort_unstable();
    Ok(found)
}

pub(crate) fn paths_statement(dialect: Dialect, to_one_permission: bool, scope: PathScope) -> String {
    let target = if to_one_permission { Target::Permission(":permission") } else { Target::EachPermission };
    of_members(dialect, target, scope, Ways::All)
}

/// A query for the paths of those whose keys are in `:members`.
pub(crate) fn of_members(dialect: Dialect, target: Target, scope: PathScope, ways: Ways) -> String {
    let through_each_team = ways == Ways::Explained;
    let ways = match ways {
        Ways::All | Ways::Explained => Way::ALL,
        Ways::Own => &[Way::OwnRole, Way::DirectGrant],
    };
    let paths = Paths { through_each_team, ..scope.paths("member.organization_id", target) };
    let from = format!("member\n{}", dialect.look_up("users AS account", "account", "account.id = member.id"));
    format!("WITH member AS ({})\n{}", dialect.keys(":members"), paths.of_users_by(dialect, ways, &from, "TRUE"))
}

/// The members who have a role or a grant organization-wide today.
pub fn members_with_wide_access(db: &mut Db, organization: OrgId) -> Result<Vec<RowKey>> {
    let text = Paths::new(":organization", Target::Source, Scope::Organization).users(db.dialect());
    members(db, &text, ("organization", organization.into()))
}

fn members(db: &mut Db, text: &str, value: (&'static str, Bind)) -> Result<Vec<RowKey>> {
    let statement = Sql::planned_for_values(db.dialect(), text);
    let rows: Vec<(OrgId, Id)> = db.load(statement.with::<(BigInt, BigInt)>(&[value]))?;
    Ok(rows.into_iter().map(|(organization, user)| RowKey::new(organization, user)).collect())
}

/// A built-in permission that a user holds. A membership alone is a row without one.
#[derive(Queryable)]
pub struct HeldPrivilege {
    pub organization: OrgId,
    pub project: Option<Id>,
    pub permission: Option<Id>,
}

/// Where a user is a member, and the built-in permissions that they hold.
pub fn privileges(db: &mut Db, user: Id, only: Option<OrgId>) -> Result<Vec<HeldPrivilege>> {
    static SQL: PerDialect = PerDialect::new(|dialect| {
        let is_wanted = "member.user_id = :user AND (:organization IS NULL OR member.organization_id = :organization)";
        let paths = Paths::new("member.organization_id", Target::EachBuiltIn, Scope::Anywhere).of_users(
            dialect,
            "users AS account CROSS JOIN memberships AS member",
            &format!("account.id = :user AND {is_wanted}"),
        );
        format!(
            "SELECT organization_id, project_id, permission_id FROM ({paths}) AS path
             UNION SELECT organization_id, NULL, NULL FROM memberships AS member WHERE {is_wanted}"
        )
    });
    let values = [("user", user.into()), ("organization", only.map(|organization| organization.0).into())];
    db.load(SQL.of(db.dialect()).with::<(BigInt, MaybeId, MaybeId)>(&values))
}

/// `grantbook.organization.manage`, which has this id in every database.
const OWNERSHIP: Target = Target::Permission("1");
const _: () = assert!(Privilege::ManageOrganization as Id == 1);

/// A condition: the user `account` owns the organization whose id is this SQL expression.
pub(crate) fn owns(dialect: Dialect, organization: &'static str) -> String {
    Paths::new(organization, OWNERSHIP, Scope::Organization).exist(dialect)
}

/// A query for the paths by which anyone owns any organization.
pub(crate) fn ownerships(dialect: Dialect) -> String {
    Paths::in_any_organization(OWNERSHIP, Scope::Organization).of_everyone(dialect)
}

/// Who owns an organization, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owners {
    Nobody,
    /// Only people whom it added itself and who have no password.
    WithoutSignIn,
    WithSignIn,
}

pub fn owners(db: &mut Db, organization: OrgId) -> Result<Owners> {
    static SQL: PerDialect = PerDialect::new(|dialect| {
        let owners = ownerships(dialect);
        let is_claimed = User::is_claimed_sql();
        format!(
            "SELECT DISTINCT (SELECT {is_claimed} FROM users WHERE id = path.user_id)
             FROM ({owners}) AS path WHERE organization_id = :organization"
        )
    });
    let sign_in: Vec<bool> = db.load(SQL.of(db.dialect()).with::<Bool>(&[("organization", organization.into())]))?;
    Ok(match sign_in[..] {
        [] => Owners::Nobody,
        [false] => Owners::WithoutSignIn,
        _ => Owners::WithSignIn,
    })
}

/// The ids of the organization's owners, with those who can sign in first.
pub fn owner_ids(db: &mut Db, organization: OrgId) -> Result<Vec<Id>> {
    let text = format!(
        "SELECT id FROM users WHERE id IN (SELECT user_id FROM ({}) AS path WHERE organization_id = :organization)
         ORDER BY {} DESC, id",
        ownerships(db.dialect()),
        User::is_claimed_sql()
    );
    db.load(Sql::once(db.dialect(), &text).with::<BigInt>(&[("organization", organization.into())]))
}

/// Whether it has so many members or roles that a page of holders takes much less than all of them.
pub fn is_large(db: &mut Db, organization: OrgId) -> Result<bool> {
    // With diesel the numbers would be placeholders, for which SQLite prepares the statement anew each time.
    static SQL: PerDialect = PerDialect::new(|_| {
        format!("SELECT {} OR {}", has_many("memberships", ":organization"), has_many("roles", ":organization"))
    });
    Ok(db.first(SQL.of(db.dialect()).with::<Bool>(&[("organization", organization.into())]))? == Some(true))
}

/// A condition: the organization whose id is this SQL expression has many rows in the table.
pub(crate) fn has_many(table: &str, organization: &str) -> String {
    has_more_than(500, table, organization)
}

pub(crate) fn has_more_than(rows: usize, table: &str, organization: &str) -> String {
    format!("((SELECT 1 FROM {table} WHERE organization_id = {organization} LIMIT 1 OFFSET {rows}) IS NOT NULL)")
}

/// The members of any organization who hold `permission` in any scope today.
pub fn holders_anywhere(db: &mut Db, permission: Id) -> Result<Vec<RowKey>> {
    let text = Paths::in_any_organization(Target::Permission(":permission"), Scope::Anywhere).users(db.dialect());
    members(db, &text, ("permission", permission.into()))
}

/// A query for the `profile_id` of each role that is held, whether or not it counts today, by a `member` for whom
/// `filter` is true.
pub(crate) fn held_profiles(dialect: Dialect, filter: &str) -> String {
    let held = Paths::new("member.organization_id", Target::Source, Scope::Anywhere);
    let paths = Paths { any_profile: true, any_user: true, ..held }.of_users(
        dialect,
        "memberships AS member CROSS JOIN users AS account",
        &format!("account.id = member.user_id AND {filter}"),
    );
    format!("SELECT profile_id FROM ({paths}) AS path WHERE profile_id IS NOT NULL")
}

/// Whether the user holds a role with this profile in any organization that has not suspended them.
pub fn has_profile(db: &mut Db, user: Id, profile: Id) -> Result<bool> {
    static SQL: PerDialect = PerDialect::new(|dialect| {
        format!(
            "SELECT EXISTS ({} AND profile_id = :profile)",
            held_profiles(dialect, "member.user_id = :user AND NOT member.suspended")
        )
    });
    let values = [("user", user.into()), ("profile", profile.into())];
    Ok(db.first(SQL.of(db.dialect()).with::<Bool>(&values))?.unwrap_or(false))
}
