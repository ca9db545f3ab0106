//! The statements that answer checks.

use std::{borrow::Cow, sync::LazyLock};

use diesel::sql_types::{Bool, Text};
use grantbook_shared::{Result, limits::NAME_LENGTH, name::fold};

use super::{
    Db, OrgId,
    failure::Fault,
    questions::Who,
    rule::{Paths, Scope, To},
    sql::{Bind, Sql, storable},
};

/// One check, by the names that the caller gave.
#[derive(Clone, Debug)]
pub struct AuthorizedCheck<'a> {
    pub who: Who,
    pub permission: &'a str,
    pub organization: &'a str,
    pub project: Option<&'a str>,
    /// The only organization that the caller may ask about.
    pub bound: Option<OrgId>,
}

/// A query for one check. Its values are SQL expressions, in the order of [`AuthorizedCheck::values`].
fn statement(user: &str, [organization, permission, project, bound]: [&str; 4]) -> String {
    let holds = Paths::new("o.id", To::Permission("p.id"), Scope::At("j.id")).exist();
    format!(
        "SELECT {holds} FROM organizations o CROSS JOIN users u CROSS JOIN permissions p \
         LEFT JOIN projects j ON j.organization_id = o.id AND j.slug_folded = {project} \
         WHERE o.slug_folded = {organization} AND {user} AND p.key = {permission} \
         AND ({project} IS NULL OR j.id IS NOT NULL) AND ({bound} IS NULL OR o.id = {bound})"
    )
}

fn by_username(username: &str) -> String {
    format!(
        "u.id = (SELECT m.user_id FROM memberships m WHERE m.organization_id = o.id AND m.username_folded = {username})"
    )
}

/// A name that is far too long to be stored does not weigh down a trip that others share. No stored name has NUL.
fn cut(name: &str) -> &str {
    if name.len() > 16 * NAME_LENGTH { "\0" } else { name }
}

impl AuthorizedCheck<'_> {
    /// The user, the organization, the permission and the project, as they are compared.
    fn values(&self) -> [Option<Cow<'_, str>>; 4] {
        let folded = |name| Some(storable(&fold(cut(name))).into_owned().into());
        let who = match &self.who {
            Who::User(key) => Some(storable(cut(key))),
            Who::Username(username) => folded(username),
        };
        [who, folded(self.organization), Some(storable(cut(self.permission))), self.project.and_then(folded)]
    }

    fn is_by_username(&self) -> bool {
        matches!(self.who, Who::Username(_))
    }
}

/// The answers, in order. On PostgreSQL they come from one statement; on SQLite, call it within a snapshot.
pub fn answer(db: &mut Db, checks: &[AuthorizedCheck]) -> Result<Vec<bool>> {
    if db.is_postgres() { together(db, checks) } else { checks.iter().map(|check| alone(db, check)).collect() }
}

/// Whether a check can be answered.
pub fn ping(db: &mut Db) -> Result<()> {
    let nobody = Who::User(String::new());
    let check = AuthorizedCheck { who: nobody, permission: "", organization: "", project: None, bound: None };
    db.checking(|db| answer(db, &[check])).map(drop)
}

fn alone(db: &mut Db, check: &AuthorizedCheck) -> Result<bool> {
    static SQL: LazyLock<[Sql; 2]> = LazyLock::new(|| {
        ["u.key = ?1".into(), by_username("?1")].map(|user| Sql::reusable(&statement(&user, ["?2", "?3", "?4", "?5"])))
    });
    struct ByKey;
    let [who, organization, permission, project] = check.values().map(Bind::Text);
    let binds = [who, organization, permission, project, check.bound.map(|organization| organization.0).into()];
    let allowed = if check.is_by_username() {
        db.first(SQL[1].with::<Bool>(&binds))
    } else {
        db.first(SQL[0].with::<Bool>(&binds).known_as::<ByKey>())
    };
    Ok(allowed?.unwrap_or(false))
}

fn together(db: &mut Db, checks: &[AuthorizedCheck]) -> Result<Vec<bool>> {
    static SQL: LazyLock<[Sql; 2]> = LazyLock::new(|| {
        let one =
            |user: &str| format!("({})", statement(user, ["q.organization", "q.permission", "q.project", "q.bound"]));
        let by_key = one("u.key = q.who");
        // The larger statement takes longer to start, so it is used only where a check needs it.
        [by_key.clone(), format!("CASE WHEN q.by_username THEN {} ELSE {by_key} END", one(&by_username("q.who")))].map(|allowed| {
            Sql::reusable(&format!(
                "SELECT COALESCE(string_agg(CASE WHEN {allowed} THEN 'y' ELSE 'n' END, '' ORDER BY q.place), '') FROM ROWS FROM \
                 (json_to_recordset(CAST(?1 AS json)) AS (who text, organization text, permission text, project text, bound bigint, by_username boolean)) \
                 WITH ORDINALITY AS q (who, organization, permission, project, bound, by_username, place)"
            ))
        })
    });
    #[derive(serde::Serialize)]
    struct Asked<'a> {
        who: Option<Cow<'a, str>>,
        organization: Option<Cow<'a, str>>,
        permission: Option<Cow<'a, str>>,
        project: Option<Cow<'a, str>>,
        bound: Option<i64>,
        by_username: bool,
    }
    let asked = checks.iter().map(|check| {
        let [who, organization, permission, project] = check.values();
        Asked {
            who,
            organization,
            permission,
            project,
            bound: check.bound.map(|id| id.0),
            by_username: check.is_by_username(),
        }
    });
    let json = serde_json::to_string(&asked.collect::<Vec<_>>()).map_err(|_| Fault::Other.refusal())?;
    let letters: Option<String> = db.first(
        SQL[usize::from(checks.iter().any(AuthorizedCheck::is_by_username))].with::<Text>(&[json.as_str().into()]),
    )?;
    let letters = letters.filter(|letters| letters.len() == checks.len()).ok_or_else(|| Fault::Other.refusal())?;
    Ok(letters.bytes().map(|letter| letter == b'y').collect())
}
