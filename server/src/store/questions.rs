//! The statements that ask the access rule.

use std::sync::LazyLock;

use diesel::{
    Queryable,
    sql_types::{BigInt, Bool, Nullable, Text},
};
use grantbook_shared::{Privilege, Result, name::GENERATED_KEY_PREFIX};

use super::{
    Db, Id, OrgId, RowKey,
    rule::{ORGANIZATION_WIDE, Paths, Scope, To},
    sql::{self, Sql},
};

/// Whom a question is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Who {
    User(String),
    Username(String),
}

/// The sorted keys of all that a member has in one scope.
pub fn effective_permissions(db: &mut Db, member: RowKey, project: Option<Id>) -> Result<Vec<String>> {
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
pub enum PathScope {
    /// Those that allow on this project, or on the organization itself.
    At { project: Option<Id>, any_profile: bool },
    /// Those that count today, in any scope.
    Everywhere,
    /// Those in any scope and under any profile.
    Loosely,
}

/// The paths from `members` to one permission, or to each that they have.
pub fn paths(db: &mut Db, members: &[RowKey], permission: Option<Id>, scope: PathScope) -> Result<Vec<Path>> {
    let [permission, project] = [permission, if let PathScope::At { project, .. } = scope { project } else { None }]
        .map(|id| id.map(|id| id.to_string()));
    let (scope, any_profile) = match scope {
        PathScope::At { any_profile, .. } => (project.as_deref().map_or(ORGANIZATION_WIDE, Scope::At), any_profile),
        PathScope::Everywhere => (Scope::Anywhere, false),
        PathScope::Loosely => (Scope::Anywhere, true),
    };
    let to = permission.as_deref().map_or(To::Each, To::Permission);
    paths_of(db, members, Paths { any_profile, ..Paths::new(MEMBERS_ORGANIZATION, to, scope) })
}

/// The roles and grants that count for `members` today, in any scope.
pub fn sources(db: &mut Db, members: &[RowKey]) -> Result<Vec<Path>> {
    paths_of(db, members, Paths::new(MEMBERS_ORGANIZATION, To::Source, Scope::Anywhere))
}

const MEMBERS_ORGANIZATION: &str = "m.organization_id";

fn paths_of(db: &mut Db, members: &[RowKey], paths: Paths) -> Result<Vec<Path>> {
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

/// Who owns an organization, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owners {
    Nobody,
    /// Only people whom it added itself and who have no password.
    WithoutSignIn,
    WithSignIn,
}

pub fn owners(db: &mut Db, organization: OrgId) -> Result<Owners> {
    static SQL: LazyLock<Sql> = LazyLock::new(|| {
        let owners = Paths { organization: None, ..owner_paths("") }.of_everyone();
        let is_account = format!("substr(key, 1, {}) <> '{GENERATED_KEY_PREFIX}'", GENERATED_KEY_PREFIX.len());
        Sql::reusable(&format!(
            "SELECT DISTINCT (SELECT {is_account} OR password_hash IS NOT NULL FROM users WHERE id = w.user_id) \
             FROM ({owners}) w WHERE organization_id = ?1"
        ))
    });
    let found: Vec<bool> = db.load(SQL.with::<Bool>(&[organization.into()]))?;
    let kinds = found.into_iter().map(|signs_in| if signs_in { Owners::WithSignIn } else { Owners::WithoutSignIn });
    Ok(kinds.max().unwrap_or(Owners::Nobody))
}

/// Whether it has so many members that a page of them is much less than all.
pub fn is_large(db: &mut Db, organization: OrgId) -> Result<bool> {
    static SQL: LazyLock<Sql> = LazyLock::new(|| {
        Sql::reusable("SELECT user_id FROM memberships WHERE organization_id = ?1 LIMIT 1 OFFSET 500")
    });
    Ok(db.first::<Id, _>(SQL.with::<BigInt>(&[organization.into()]))?.is_some())
}

/// The members of any organization who hold `permission` in any scope today.
pub fn holders_anywhere(db: &mut Db, permission: Id) -> Result<Vec<RowKey>> {
    static SQL: LazyLock<Sql> = LazyLock::new(|| {
        let paths = Paths { organization: None, ..Paths::new("", To::Permission("?1"), Scope::Anywhere) };
        Sql::reusable(&format!("SELECT DISTINCT organization_id, user_id FROM ({}) w", paths.of_everyone()))
    });
    let rows: Vec<(OrgId, Id)> = db.load(SQL.with::<(BigInt, BigInt)>(&[permission.into()]))?;
    Ok(rows.into_iter().map(|(organization, user)| RowKey::new(organization, user)).collect())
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

/// Whether the database can store anything.
pub fn ping_writing(db: &mut Db) -> Result<()> {
    let upsert = "ON CONFLICT (name) DO UPDATE SET created_at = excluded.created_at";
    db.transaction(true, |db| {
        db.script(&format!("INSERT INTO milestones VALUES ('write probe', {}) {upsert}", super::now()))
    })
}
