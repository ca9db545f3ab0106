//! The statements that ask the access rule.

use std::sync::LazyLock;

use diesel::{
    Queryable,
    sql_types::{BigInt, Bool, Nullable, Text},
};
use grantbook_shared::{Privilege, Result, name::fold};

use super::{
    Db, Id, Key, OrgId,
    rule::{ORGANIZATION_WIDE, Paths, Scope, To},
    sql::{self, Sql},
};

/// Whom a question is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Who {
    User(String),
    Username(String),
}

/// One check, by the names that the caller gave.
#[derive(Clone, Debug)]
pub struct Check {
    pub who: Who,
    pub permission: String,
    pub organization: String,
    pub project: Option<String>,
    /// The only organization that the caller may ask about.
    pub bound: Option<OrgId>,
}

fn check_statement(user: &str, filter: &str) -> Sql {
    let holds = Paths::new("o.id", To::Permission("p.id"), Scope::At("j.id")).exist();
    Sql::reusable(&format!(
        "SELECT {holds} FROM organizations o CROSS JOIN {user} CROSS JOIN permissions p \
         LEFT JOIN projects j ON j.organization_id = o.id AND j.slug_folded = ?4 \
         WHERE o.slug_folded = ?1 AND {filter} AND p.key = ?3 \
         AND (?4 IS NULL OR j.id IS NOT NULL) AND (?5 IS NULL OR o.id = ?5)"
    ))
}

/// Answers a check with one prepared statement.
pub fn check(db: &mut Db, check: &Check) -> Result<bool> {
    static BY_KEY: LazyLock<Sql> = LazyLock::new(|| check_statement("users u", "u.key = ?2"));
    static BY_USERNAME: LazyLock<Sql> = LazyLock::new(|| {
        let filter = "m.organization_id = o.id AND m.username_folded = ?2 AND u.id = m.user_id";
        check_statement("memberships m CROSS JOIN users u", filter)
    });
    let (statement, who) = match &check.who {
        Who::User(key) => (&*BY_KEY, key.as_str().into()),
        Who::Username(username) => (&*BY_USERNAME, fold(username).into()),
    };
    let project = check.project.as_deref().map(fold);
    let binds = [
        fold(&check.organization).into(),
        who,
        check.permission.as_str().into(),
        project.as_deref().into(),
        check.bound.map(|organization| organization.0).into(),
    ];
    Ok(db.first(statement.with::<Bool>(&binds))?.unwrap_or(false))
}

/// The sorted keys of all that a member has in one scope.
pub fn effective_permissions(db: &mut Db, member: Key, project: Option<Id>) -> Result<Vec<String>> {
    static SQL: LazyLock<Sql> = LazyLock::new(|| {
        let paths = Paths::new("?1", To::Each, Scope::At("?3")).of_users("users u", "u.id = ?2");
        Sql::reusable(&format!(
            "SELECT key FROM permissions WHERE id IN (SELECT permission_id FROM ({paths}) w) ORDER BY key"
        ))
    });
    db.load(SQL.with::<Text>(&[member.organization.into(), member.id.into(), project.into()]))
}

/// One way from a user to a permission. See the rule for the columns.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Queryable)]
pub struct Path {
    pub organization: OrgId,
    pub user: Id,
    /// The assignment or grant.
    pub row: Id,
    pub project: Option<Id>,
    pub team: Option<Id>,
    pub role: Option<Id>,
    pub profile: Option<Id>,
    pub permission_set: Option<Id>,
    pub listed: Option<Id>,
    pub permission: Option<Id>,
}

type MaybeId = Nullable<BigInt>;
type PathColumns = (BigInt, BigInt, BigInt, MaybeId, MaybeId, MaybeId, MaybeId, MaybeId, MaybeId, MaybeId);

/// Which paths of a member count.
#[derive(Clone, Copy)]
pub enum Counting {
    /// Those that allow on this project, or on the organization itself.
    At { project: Option<Id>, any_profile: bool },
    /// Those in any scope and under any profile.
    Loosely,
}

/// The paths from `members` to one permission, or to each that they have.
pub fn paths(db: &mut Db, members: &[Key], permission: Option<Id>, counting: Counting) -> Result<Vec<Path>> {
    let [permission, project] = [permission, if let Counting::At { project, .. } = counting { project } else { None }]
        .map(|id| id.map(|id| id.to_string()));
    let (scope, any_profile) = match counting {
        Counting::At { any_profile, .. } => (project.as_deref().map_or(ORGANIZATION_WIDE, Scope::At), any_profile),
        Counting::Loosely => (Scope::Anywhere, true),
    };
    let to = permission.as_deref().map_or(To::Each, To::Permission);
    paths_of(db, members, Paths { any_profile, ..Paths::new(MEMBERS_ORGANIZATION, to, scope) })
}

/// The roles and grants that count for `members` today, in any scope.
pub fn sources(db: &mut Db, members: &[Key]) -> Result<Vec<Path>> {
    paths_of(db, members, Paths::new(MEMBERS_ORGANIZATION, To::Source, Scope::Anywhere))
}

const MEMBERS_ORGANIZATION: &str = "m.organization_id";

fn paths_of(db: &mut Db, members: &[Key], paths: Paths) -> Result<Vec<Path>> {
    let paths = paths.of_users("m CROSS JOIN users u", "u.id = m.id");
    let mut found = Vec::new();
    for chunk in members.chunks(sql::LIST_CHUNK) {
        let statement = Sql::once(&format!("WITH m AS ({}) {paths}", sql::keys(chunk)));
        found.extend(db.load::<Path, _>(statement.with::<PathColumns>(&[]))?);
    }
    found.sort_unstable();
    Ok(found)
}

/// An organization, a project and a permission. A membership alone has no permission.
type HeldPrivilege = (OrgId, Option<Id>, Option<Id>);

/// Where a user is a member, and the built-in permissions that they hold.
pub fn privileges(db: &mut Db, user: Id, only: Option<OrgId>) -> Result<Vec<HeldPrivilege>> {
    static SQL: LazyLock<Sql> = LazyLock::new(|| {
        let memberships = "m.user_id = ?1 AND (?2 IS NULL OR m.organization_id = ?2)";
        let paths = Paths::new(MEMBERS_ORGANIZATION, To::Permission("p.id"), Scope::Anywhere).of_users(
            "users u CROSS JOIN memberships m CROSS JOIN permissions p",
            &format!("u.id = ?1 AND {memberships} AND p.id <= {}", Privilege::ALL.len()),
        );
        Sql::reusable(&format!(
            "SELECT organization_id, project_id, permission_id FROM ({paths}) w \
             UNION SELECT organization_id, NULL, NULL FROM memberships m WHERE {memberships}"
        ))
    });
    db.load(SQL.with::<(BigInt, MaybeId, MaybeId)>(&[user.into(), only.map(|organization| organization.0).into()]))
}

fn owner_paths(organization: &str) -> Paths<'_> {
    const _: () = assert!(Privilege::ManageOrganization as Id == 1);
    Paths::new(organization, To::Permission("1"), ORGANIZATION_WIDE)
}

/// A condition: the user `u` owns the organization with this id.
pub(super) fn owns(organization: &str) -> String {
    owner_paths(organization).exist()
}

pub fn has_owner(db: &mut Db, organization: OrgId) -> Result<bool> {
    static SQL: LazyLock<Sql> = LazyLock::new(|| {
        let owners = Paths { organization: None, ..owner_paths("") }.of_everyone();
        Sql::reusable(&format!("SELECT EXISTS (SELECT 1 FROM ({owners}) w WHERE organization_id = ?1)"))
    });
    Ok(db.first(SQL.with::<Bool>(&[organization.into()]))?.unwrap_or(false))
}

/// The members of any organization who hold `permission` in any scope today.
pub fn holders_anywhere(db: &mut Db, permission: Id) -> Result<Vec<Key>> {
    static SQL: LazyLock<Sql> = LazyLock::new(|| {
        let paths = Paths { organization: None, ..Paths::new("", To::Permission("?1"), Scope::Anywhere) };
        Sql::reusable(&format!("SELECT DISTINCT organization_id, user_id FROM ({}) w", paths.of_everyone()))
    });
    let rows: Vec<(OrgId, Id)> = db.load(SQL.with::<(BigInt, BigInt)>(&[permission.into()]))?;
    Ok(rows.into_iter().map(|(organization, user)| Key::new(organization, user)).collect())
}

/// A query for the distinct `organization_id`, `user_id` and `profile_id` of the roles with a profile that are
/// held by the memberships `m` which `filter` picks.
pub(super) fn held_profiles(filter: &str) -> String {
    let paths =
        Paths { any_profile: true, any_user: true, ..Paths::new(MEMBERS_ORGANIZATION, To::Source, Scope::Anywhere) };
    let paths = paths.of_users("memberships m CROSS JOIN users u", &format!("u.id = m.user_id AND {filter}"));
    format!("SELECT DISTINCT organization_id, user_id, profile_id FROM ({paths}) w WHERE profile_id IS NOT NULL")
}

/// Whether the user holds a role with this profile in any organization.
pub fn has_profile(db: &mut Db, user: Id, profile: Id) -> Result<bool> {
    static SQL: LazyLock<Sql> = LazyLock::new(|| {
        let held = held_profiles("m.user_id = ?1");
        Sql::reusable(&format!("SELECT EXISTS (SELECT 1 FROM ({held}) h WHERE profile_id = ?2)"))
    });
    Ok(db.first(SQL.with::<Bool>(&[user.into(), profile.into()]))?.unwrap_or(false))
}

/// Whether the database answers at all.
pub fn ping(db: &mut Db) -> Result<()> {
    db.load::<Id, _>(Sql::reusable("SELECT id FROM permissions WHERE id = 1").with::<BigInt>(&[])).map(drop)
}
