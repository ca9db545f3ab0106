//! Asks many short questions of one kind, each by the names that its caller gave.
//!
//! On PostgreSQL a batch is one statement, which also looks up the callers' credentials. SQLite has no round trips to
//! save, and runs a statement for each question.

use std::{borrow::Cow, sync::OnceLock};

use diesel::sql_types::{Nullable, Text};
use grantbook_shared::{Result, limits::NAME_LENGTH, name::fold};
use serde::{Serialize, de::DeserializeOwned};

use crate::{
    Db, OrgId,
    connection::failure::Fault,
    former_names::{self, OutdatedKey},
    identity::{self, Identity, IdentityColumns, Presented},
    now,
    sql::{Bind, Dialect, Sql, storable},
};

/// What one question names.
#[derive(Clone, Copy, Debug, Default)]
pub struct Names<'a> {
    pub user: Option<&'a str>,
    pub username: Option<&'a str>,
    pub organization: Option<&'a str>,
    pub project: Option<&'a str>,
    pub permission: Option<&'a str>,
    /// With it, `permission` names an action on this resource. If no permission has both, it is taken for a key.
    pub resource: Option<&'a str>,
    /// The only organization that the caller may ask about.
    pub bound: Option<OrgId>,
}

/// The answer to one kind of question. On PostgreSQL it arrives as JSON.
pub trait Answer: DeserializeOwned {
    /// The statement that can answer all of these questions.
    fn statement<'a>(questions: impl Iterator<Item = &'a Names<'a>>) -> &'static Statement;

    /// Whether the question named its permission by a key that is on its way out.
    fn outdated_key(&self) -> Option<&OutdatedKey> {
        None
    }

    /// Answers one question on SQLite.
    fn load(db: &mut Db, names: &Names) -> Result<Option<Self>> {
        Self::statement([names].into_iter()).load(db, names)
    }
}

pub struct Statement {
    /// Makes the query for one question, which gives no row if that names something unknown. Its second argument is what
    /// the name of each of the question's values starts with.
    query: fn(Dialect, &str) -> String,
    /// Whether the question is about one user, who may ask it about themselves.
    is_personal: bool,
    for_sqlite: OnceLock<Sql>,
    for_postgres: OnceLock<Sql>,
}

impl Statement {
    pub(crate) const fn about_one_user(query: fn(Dialect, &str) -> String) -> Self {
        Self { query, is_personal: true, for_sqlite: OnceLock::new(), for_postgres: OnceLock::new() }
    }

    pub(crate) const fn about_everyone(query: fn(Dialect, &str) -> String) -> Self {
        Self { query, is_personal: false, for_sqlite: OnceLock::new(), for_postgres: OnceLock::new() }
    }

    /// Answers one question on SQLite.
    pub(crate) fn load<A: Answer>(&self, db: &mut Db, names: &Names) -> Result<Option<A>> {
        let json: Option<String> = db.first(self.for_sqlite().with::<Text>(&names.values()))?;
        json.as_deref().map(parse).transpose()
    }

    pub(crate) fn for_sqlite(&self) -> &Sql {
        self.for_sqlite.get_or_init(|| Sql::prepared(Dialect::Sqlite, &self.text(Dialect::Sqlite)))
    }

    fn for_postgres(&self) -> &Sql {
        self.for_postgres.get_or_init(|| Sql::prepared(Dialect::Postgres, &self.text(Dialect::Postgres)))
    }

    /// SQLite's is for one question. PostgreSQL's has a row for each caller, with a list that has `[answer]` for each
    /// question, or `null` where it withholds the answer.
    pub(crate) fn text(&self, dialect: Dialect) -> String {
        if dialect == Dialect::Sqlite {
            return (self.query)(dialect, ":");
        }
        let is_own =
            if self.is_personal { "asked.user_key = signed_in.key AND asked.username IS NULL" } else { "FALSE" };
        format!(
            "SELECT {columns},
-- Only the authorizer allows. This withholds what it might refuse, so that not even the time taken tells an answer.
(SELECT CAST(json_agg(CASE WHEN presented.is_authorized OR {is_instance_admin} OR ({is_own})
    OR (NOT api_key.scim AND COALESCE(api_key.expires_at > :now, TRUE))
  THEN json_build_array((
{query}
)) END ORDER BY asked.place) AS text)
FROM (
  SELECT COALESCE(user_key, CASE WHEN username IS NULL THEN signed_in.key END) AS user_key, username,
    COALESCE(organization, bound.slug_folded) AS organization, project, permission, resource,
    COALESCE(bound.id, given.bound) AS bound, given.place
  FROM ROWS FROM (json_to_recordset(presented.questions)
    AS (user_key text, username text, organization text, project text, permission text, resource text, bound bigint))
  WITH ORDINALITY AS given (user_key, username, organization, project, permission, resource, bound, place)
  -- Under row-level security, an index cannot be searched by COALESCE. This keeps it out of the conditions.
  OFFSET 0
) AS asked) AS answers
FROM ROWS FROM (json_to_recordset(CAST(:callers AS json))
  AS (key_hash text, token_hash text, subject text, is_authorized boolean, questions json))
WITH ORDINALITY AS presented (key_hash, token_hash, subject, is_authorized, questions, place)
{joins}
ORDER BY presented.place",
            columns = identity::columns(),
            is_instance_admin = identity::IS_INSTANCE_ADMIN,
            query = (self.query)(dialect, "asked."),
            joins = identity::joins(dialect, "presented."),
        )
    }
}

/// A question's names in the form in which they are compared. Each field is one of the statement's values.
#[derive(Serialize)]
struct Normalized<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    user_key: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    username: Option<Cow<'a, str>>,
    organization: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    project: Option<Cow<'a, str>>,
    permission: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    resource: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<i64>,
}

impl<'a> Names<'a> {
    pub fn bytes(&self) -> usize {
        let Self { user, username, organization, project, permission, resource, bound: _ } = *self;
        [user, username, organization, project, permission, resource].into_iter().flatten().map(str::len).sum()
    }

    fn normalized(&self) -> Normalized<'a> {
        // A name that is far too long to be stored is not worth folding and sending. No stored name has NUL.
        let exact = |name: &'a str| storable(if name.len() > 16 * NAME_LENGTH { "\0" } else { name });
        let folded = |name: &'a str| fold(&exact(name.trim())).into();
        Normalized {
            user_key: self.user.map(exact),
            username: self.username.map(folded),
            organization: self.organization.map(folded),
            project: self.project.map(folded),
            permission: self.permission.map(exact),
            resource: self.resource.map(exact),
            bound: self.bound.map(|organization| organization.0),
        }
    }

    pub(crate) fn values(&self) -> [(&'static str, Bind<'a>); 7] {
        let names = self.normalized();
        [
            ("user_key", Bind::Text(names.user_key)),
            ("username", Bind::Text(names.username)),
            ("organization", Bind::Text(names.organization)),
            ("project", Bind::Text(names.project)),
            ("permission", Bind::Text(names.permission)),
            ("resource", Bind::Text(names.resource)),
            ("bound", Bind::Number(names.bound)),
        ]
    }
}

/// A credential, and the questions that came with it. Those may leave out what the credential implies.
pub struct CallerQuestions<'a> {
    pub presented: Presented<'a>,
    pub questions: Vec<Names<'a>>,
}

/// A question that names something unknown has no answer.
pub enum Outcome<A> {
    Answered(Option<A>),
    Withheld,
}

impl<A> Outcome<A> {
    pub fn answered(self) -> Option<Option<A>> {
        if let Self::Answered(answer) = self { Some(answer) } else { None }
    }
}

/// Looks up each credential, with an outcome for each of its questions. No answer may be given out before its question is
/// authorized.
pub fn identify_and_ask<A: Answer>(
    db: &mut Db,
    callers: &[CallerQuestions],
) -> Result<Vec<(Identity, Vec<Outcome<A>>)>> {
    #[derive(Serialize)]
    struct Row<'a> {
        #[serde(flatten)]
        presented: Presented<'a>,
        /// Whether the caller has proved itself without a stored credential.
        is_authorized: bool,
        questions: Vec<Normalized<'a>>,
    }

    if !db.is_postgres() || callers.is_empty() {
        let withheld = |caller: &CallerQuestions| caller.questions.iter().map(|_| Outcome::Withheld).collect();
        return callers.iter().map(|caller| Ok((identity::find(db, caller.presented)?, withheld(caller)))).collect();
    }
    let rows = callers.iter().map(|CallerQuestions { presented, questions }| Row {
        presented: *presented,
        is_authorized: *presented == Presented::default(),
        questions: questions.iter().map(Names::normalized).collect(),
    });
    let json = serde_json::to_string(&Vec::from_iter(rows)).map_err(|_| Fault::Other.refusal())?;
    let values = [("callers", Bind::Text(Some(json.into()))), ("now", now().into())];
    let statement = A::statement(callers.iter().flat_map(|caller| &caller.questions)).for_postgres();
    let rows: Vec<(Identity, Option<String>)> =
        db.load(statement.with::<(IdentityColumns, Nullable<Text>)>(&values))?;
    let mut all = Vec::with_capacity(rows.len());
    for (identity, json) in rows {
        let answers: Vec<Option<(Option<A>,)>> = parse(json.as_deref().unwrap_or("[]"))?;
        let outcomes = answers.into_iter().map(|answer| answer.map_or(Outcome::Withheld, |it| Outcome::Answered(it.0)));
        all.push((identity, Vec::from_iter(outcomes)));
    }
    let is_whole = all.iter().map(|(_, outcomes)| outcomes.len()).eq(callers.iter().map(|it| it.questions.len()));
    if is_whole { Ok(all) } else { Err(Fault::Other.refusal()) }
}

/// The answers to questions that are authorized, in order. On SQLite, call it within a snapshot.
pub fn ask<A: Answer>(db: &mut Db, questions: Vec<Names>) -> Result<Vec<Option<A>>> {
    if !db.is_postgres() || questions.is_empty() {
        return questions.iter().map(|names| A::load(db, names)).collect();
    }
    let all = identify_and_ask(db, &[CallerQuestions { presented: Presented::default(), questions }])?;
    Ok(all.into_iter().flat_map(|(_, outcomes)| outcomes).map(|outcome| outcome.answered().flatten()).collect())
}

/// The end of a question's query: it finds `organization`, and the `project` if one is named, beside `tables`. Both have
/// only their ids.
pub(crate) fn from_organization(dialect: Dialect, asked: &str, tables: &str) -> String {
    let organization = former_names::organization_id(&format!("{asked}organization"));
    let project = former_names::project_id("organization.id", &format!("{asked}project"));
    let project = format!("CASE WHEN {asked}project IS NOT NULL THEN {project} END");
    let (from, is_found) = match dialect {
        Dialect::Sqlite => (
            format!(
                "organizations AS organization{tables}
LEFT JOIN projects AS project ON project.organization_id = organization.id AND project.id = {project}"
            ),
            format!("organization.id = {organization}"),
        ),
        // Under row-level security, an index cannot be searched by `COALESCE`.
        Dialect::Postgres => (
            format!(
                "(SELECT {organization} AS id OFFSET 0) AS organization{tables}
CROSS JOIN LATERAL (SELECT {project} AS id OFFSET 0) AS project"
            ),
            "organization.id IS NOT NULL".to_owned(),
        ),
    };
    format!(
        "FROM {from}
WHERE {is_found}
  -- An unknown project is not the whole organization.
  AND ({asked}project IS NULL OR project.id IS NOT NULL)
  -- A bound credential asks only about its own organization.
  AND ({asked}bound IS NULL OR organization.id = {asked}bound)"
    )
}

/// A condition: `permission` answers to the given key.
pub(crate) fn is_named_permission(asked: &str) -> String {
    format!("permission.id = {}", former_names::permission_id(&format!("{asked}permission")))
}

/// An expression for the [`OutdatedKey`] by which [`is_named_permission`] found it.
pub(crate) fn outdated_key(asked: &str) -> String {
    OutdatedKey::sql(&format!("{asked}permission"))
}

/// A condition: `account` is the user with the given key, or the member of `organization` with the given username.
pub(crate) fn is_named_user(asked: &str) -> String {
    format!(
        "account.id = COALESCE((SELECT id FROM users WHERE key = {asked}user_key),
    (SELECT user_id FROM memberships WHERE organization_id = organization.id AND username_folded = {asked}username))"
    )
}

pub(crate) fn parse<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|failure| {
        tracing::error!(%failure, "the database's answer has the wrong form");
        Fault::Other.refusal()
    })
}
