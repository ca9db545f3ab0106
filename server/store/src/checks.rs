//! The statements that answer checks.

use std::borrow::Cow;

use diesel::sql_types::{Bool, Text};
use grantbook_shared::{Result, limits::NAME_LENGTH, name::fold};
use serde::Serialize;

use crate::{
    Db, OrgId,
    connection::failure::Fault,
    questions::MemberName,
    rule::{Paths, Scope, Target},
    sql::{Bind, Dialect, PerDialect, storable},
};

/// One check, by the names that the caller gave.
#[derive(Clone, Debug)]
pub struct AuthorizedCheck<'a> {
    pub who: MemberName,
    pub permission: &'a str,
    /// With it, `permission` is an action on this resource. It is a key only if there is no such permission.
    pub resource: Option<&'a str>,
    pub organization: &'a str,
    pub project: Option<&'a str>,
    /// The only organization that the caller may ask about.
    pub bound: Option<OrgId>,
}

/// How a check names its person and its permission.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Keys,
    Username,
    /// A user's key, a resource and an action.
    Action,
}

/// The statement that answers one check. SQLite runs it for each.
pub(crate) fn for_one(dialect: Dialect, form: Form) -> String {
    one_check(dialect, ":", form)
}

/// PostgreSQL takes several checks of a form as JSON, and gives a letter for each: `y`, `n`, or `u` if it names
/// something unknown.
pub(crate) fn for_many(form: Form) -> String {
    format!(
        "SELECT COALESCE(string_agg(CASE (
{}
) WHEN TRUE THEN 'y' WHEN FALSE THEN 'n' ELSE 'u' END, '' ORDER BY asked.place), '')
FROM ROWS FROM (json_to_recordset(CAST(:checks AS json))
  AS (who text, organization text, permission text, resource text, project text, bound bigint))
WITH ORDINALITY AS asked (who, organization, permission, resource, project, bound, place)",
        one_check(Dialect::Postgres, "asked.", form)
    )
}

/// A query that gives no row if the check names something unknown. Each value's name starts with `asked`.
fn one_check(dialect: Dialect, asked: &str, form: Form) -> String {
    let paths = Paths::new("organization.id", Target::Permission("permission.id"), Scope::Project("project.id"));
    let is_meant = match form {
        Form::Username => format!(
            "account.id = (SELECT user_id FROM memberships WHERE organization_id = organization.id AND username_folded = {asked}who)"
        ),
        Form::Keys | Form::Action => format!("account.key = {asked}who"),
    };
    let is_asked = match form {
        Form::Action => format!(
            "permission.id = COALESCE(
    (SELECT id FROM permissions
      WHERE resource_id = (SELECT id FROM resources WHERE name = {asked}resource)
        AND action_id = (SELECT id FROM actions WHERE name = {asked}permission)),
    (SELECT id FROM permissions WHERE key = {asked}permission))"
        ),
        Form::Keys | Form::Username => format!("permission.key = {asked}permission"),
    };
    format!(
        "SELECT {}
FROM organizations AS organization
CROSS JOIN users AS account
CROSS JOIN permissions AS permission
LEFT JOIN projects AS project ON project.organization_id = organization.id AND project.slug_folded = {asked}project
WHERE organization.slug_folded = {asked}organization
  AND {is_meant}
  AND {is_asked}
  -- An unknown project is not the whole organization.
  AND ({asked}project IS NULL OR project.id IS NOT NULL)
  -- A bound key asks only about its own organization.
  AND ({asked}bound IS NULL OR organization.id = {asked}bound)",
        paths.exist(dialect)
    )
}

impl Form {
    fn for_one(self) -> &'static PerDialect {
        static BY_KEY: PerDialect = PerDialect::new(|dialect| for_one(dialect, Form::Keys));
        static BY_USERNAME: PerDialect = PerDialect::new(|dialect| for_one(dialect, Form::Username));
        static BY_ACTION: PerDialect = PerDialect::new(|dialect| for_one(dialect, Form::Action));
        match self {
            Self::Keys => &BY_KEY,
            Self::Username => &BY_USERNAME,
            Self::Action => &BY_ACTION,
        }
    }

    fn for_many(self) -> &'static PerDialect {
        static BY_KEY: PerDialect = PerDialect::new(|_| for_many(Form::Keys));
        static BY_USERNAME: PerDialect = PerDialect::new(|_| for_many(Form::Username));
        static BY_ACTION: PerDialect = PerDialect::new(|_| for_many(Form::Action));
        match self {
            Self::Keys => &BY_KEY,
            Self::Username => &BY_USERNAME,
            Self::Action => &BY_ACTION,
        }
    }
}

/// A check's names as they are compared, under those of the statement's values.
#[derive(Serialize)]
struct Asked<'a> {
    who: Cow<'a, str>,
    organization: Cow<'a, str>,
    permission: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    resource: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    project: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<i64>,
    #[serde(skip)]
    form: Form,
}

/// A name that is far too long to be stored does not weigh down a batch that others share. No stored name has NUL.
fn cut(name: &str) -> &str {
    if name.len() > 16 * NAME_LENGTH { "\0" } else { name }
}

impl<'a> Asked<'a> {
    fn of(check: &'a AuthorizedCheck) -> Self {
        let folded = |name| storable(&fold(cut(name))).into_owned().into();
        let (who, form) = match &check.who {
            MemberName::User(key) => {
                (storable(cut(key)), if check.resource.is_some() { Form::Action } else { Form::Keys })
            }
            MemberName::Username(username) => (folded(username), Form::Username),
        };
        Self {
            who,
            organization: folded(check.organization),
            permission: storable(cut(check.permission)),
            resource: check.resource.map(|resource| storable(cut(resource))),
            project: check.project.map(folded),
            bound: check.bound.map(|organization| organization.0),
            form,
        }
    }
}

/// The answers, in order. A check that names something unknown has none, which is a no.
/// On PostgreSQL those of one form come from one statement; on SQLite, call it within a snapshot.
pub fn answer(db: &mut Db, checks: &[AuthorizedCheck]) -> Result<Vec<Option<bool>>> {
    if db.is_postgres() && checks.len() > 1 {
        return together(db, checks);
    }
    checks.iter().map(|check| alone(db, check)).collect()
}

/// Whether a check can be answered.
pub fn ping(db: &mut Db) -> Result<()> {
    let nobody = MemberName::User(String::new());
    let check =
        AuthorizedCheck { who: nobody, permission: "", resource: None, organization: "", project: None, bound: None };
    db.checking(|db| answer(db, &[check])).map(drop)
}

fn alone(db: &mut Db, check: &AuthorizedCheck) -> Result<Option<bool>> {
    struct ByKey;
    let asked = Asked::of(check);
    let values = [
        ("who", Bind::Text(Some(asked.who))),
        ("organization", Bind::Text(Some(asked.organization))),
        ("permission", Bind::Text(Some(asked.permission))),
        ("resource", Bind::Text(asked.resource)),
        ("project", Bind::Text(asked.project)),
        ("bound", Bind::Number(asked.bound)),
    ];
    let statement = asked.form.for_one().of(db.dialect()).with::<Bool>(&values);
    if asked.form == Form::Keys { db.first(statement.known_as::<ByKey>()) } else { db.first(statement) }
}

fn together(db: &mut Db, checks: &[AuthorizedCheck]) -> Result<Vec<Option<bool>>> {
    let asked: Vec<Asked> = checks.iter().map(Asked::of).collect();
    let mut answers = vec![None; asked.len()];
    for form in [Form::Keys, Form::Username, Form::Action] {
        let (places, alike): (Vec<usize>, Vec<&Asked>) =
            asked.iter().enumerate().filter(|(_, check)| check.form == form).unzip();
        if alike.is_empty() {
            continue;
        }
        let json = serde_json::to_string(&alike).map_err(|_| Fault::Other.refusal())?;
        let letters: Option<String> =
            db.first(form.for_many().of(db.dialect()).with::<Text>(&[("checks", json.as_str().into())]))?;
        let letters = letters.filter(|letters| letters.len() == alike.len()).ok_or_else(|| Fault::Other.refusal())?;
        for (place, letter) in places.into_iter().zip(letters.bytes()) {
            answers[place] = (letter != b'u').then_some(letter == b'y');
        }
    }
    Ok(answers)
}
