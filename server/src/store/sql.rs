//! Hand-written SQL for both databases. Unlike diesel's `sql_query`, it can stay prepared.

use std::{borrow::Cow, fmt::Display, marker::PhantomData};

use diesel::{
    QueryResult,
    backend::Backend,
    pg::Pg,
    query_builder::{AstPass, Query, QueryFragment, QueryId},
    serialize::ToSql,
    sql_types::{BigInt, HasSqlType, Nullable, Text},
    sqlite::Sqlite,
};

use super::{OrgId, RowKey};

/// A value for a placeholder.
#[derive(Clone, Debug)]
pub enum Bind<'a> {
    Number(Option<i64>),
    Text(Option<Cow<'a, str>>),
}

impl From<i64> for Bind<'_> {
    fn from(number: i64) -> Self {
        Self::Number(Some(number))
    }
}

impl From<Option<i64>> for Bind<'_> {
    fn from(number: Option<i64>) -> Self {
        Self::Number(number)
    }
}

impl From<OrgId> for Bind<'_> {
    fn from(organization: OrgId) -> Self {
        organization.0.into()
    }
}

impl<'a> From<Option<&'a str>> for Bind<'a> {
    fn from(text: Option<&'a str>) -> Self {
        Self::Text(text.map(storable))
    }
}

impl<'a> From<&'a str> for Bind<'a> {
    fn from(text: &'a str) -> Self {
        Some(text).into()
    }
}

impl From<String> for Bind<'_> {
    fn from(text: String) -> Self {
        Self::Text(Some(storable(&text).into_owned().into()))
    }
}

/// PostgreSQL refuses NUL in text. No stored name has any control character, so another one finds as little.
pub fn storable(text: &str) -> Cow<'_, str> {
    if text.contains('\0') { text.replace('\0', "\u{1}").into() } else { text.into() }
}

/// A statement with placeholders `?1`, `?2`…, each of which may appear any number of times. `~a~b~` is `a` for
/// SQLite and `b` for PostgreSQL.
pub struct Sql {
    /// Text in SQLite's and in PostgreSQL's spelling, each followed by the first use of a placeholder.
    pieces: Vec<([String; 2], Option<usize>)>,
    reusable: bool,
}

impl Sql {
    /// A statement that each connection prepares once.
    pub fn reusable(text: &str) -> Self {
        let mut parts = text.split('?');
        let start = parts.next().unwrap_or_default();
        let (mut pieces, mut seen) = (Vec::new(), Vec::new());
        let mut current = [start.to_owned(), start.to_owned()];
        for part in parts {
            let (digits, rest) = part.split_at(part.bytes().take_while(u8::is_ascii_digit).count());
            let index = digits.parse::<usize>().unwrap_or_default().wrapping_sub(1);
            if let Some(position) = seen.iter().position(|&earlier| earlier == index) {
                current[0] += &format!("?{}{rest}", position + 1);
                current[1] += &format!("${}{rest}", position + 1);
            } else {
                seen.push(index);
                pieces.push((std::mem::replace(&mut current, [rest.to_owned(), rest.to_owned()]), Some(index)));
            }
        }
        pieces.push((current, None));
        for (spelling, text) in pieces.iter_mut().flat_map(|(texts, _)| texts.iter_mut().enumerate()) {
            *text = text
                .split('~')
                .enumerate()
                .filter(|(at, _)| [0, spelling + 1].contains(&(at % 3)))
                .map(|(_, part)| part)
                .collect();
        }
        Self { pieces, reusable: true }
    }

    /// A statement with ids in its text, which is not worth keeping.
    pub fn once(text: &str) -> Self {
        Self { reusable: false, ..Self::reusable(text) }
    }

    /// The query, whose columns have the SQL types `Columns`.
    pub fn with<'a, Columns>(&'a self, binds: &'a [Bind<'a>]) -> Bound<'a, Columns> {
        Bound { sql: self, binds, columns: PhantomData }
    }
}

/// `Name` is a type that stands for exactly this statement, or `()` for none.
pub struct Bound<'a, Columns, Name = ()> {
    sql: &'a Sql,
    binds: &'a [Bind<'a>],
    columns: PhantomData<(Columns, Name)>,
}

pub struct StatementId<Name>(PhantomData<Name>);

impl<'a, Columns> Bound<'a, Columns> {
    /// Lets a connection find the prepared statement by a type, without first building its text.
    pub fn known_as<Name>(self) -> Bound<'a, Columns, StatementId<Name>> {
        Bound { sql: self.sql, binds: self.binds, columns: PhantomData }
    }
}

impl<Columns, Name: 'static> QueryId for Bound<'_, Columns, StatementId<Name>> {
    type QueryId = Name;
}

impl<Columns, Name> Bound<'_, Columns, Name> {
    fn walk<'b, B>(&'b self, mut out: AstPass<'_, 'b, B>, spelling: usize) -> QueryResult<()>
    where
        B: Backend + HasSqlType<BigInt> + HasSqlType<Text>,
        Option<i64>: ToSql<Nullable<BigInt>, B>,
        Option<Cow<'b, str>>: ToSql<Nullable<Text>, B>,
    {
        if !self.sql.reusable {
            out.unsafe_to_cache_prepared();
        }
        for (text, index) in &self.sql.pieces {
            out.push_sql(&text[spelling]);
            match index.map(|index| self.binds.get(index)) {
                Some(Some(Bind::Number(number))) => out.push_bind_param::<Nullable<BigInt>, _>(number)?,
                Some(Some(Bind::Text(text))) => out.push_bind_param::<Nullable<Text>, _>(text)?,
                Some(None) => {
                    return Err(diesel::result::Error::QueryBuilderError("a placeholder has no value".into()));
                }
                None => {}
            }
        }
        Ok(())
    }
}

impl<Columns, Name> QueryFragment<Sqlite> for Bound<'_, Columns, Name> {
    fn walk_ast<'b>(&'b self, out: AstPass<'_, 'b, Sqlite>) -> QueryResult<()> {
        self.walk(out, 0)
    }
}

impl<Columns, Name> QueryFragment<Pg> for Bound<'_, Columns, Name> {
    fn walk_ast<'b>(&'b self, out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        self.walk(out, 1)
    }
}

impl<Columns> QueryId for Bound<'_, Columns> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl<Columns, Name> Query for Bound<'_, Columns, Name> {
    type SqlType = Columns;
}

impl<Columns, Name> diesel::query_dsl::RunQueryDslSupport for Bound<'_, Columns, Name> {}

/// Joins a table, given with its alias, by probing it once for each row so far. Left to itself, PostgreSQL plans for the average tenant and
/// role, and reads all of a large one.
pub fn step(table: &str, alias: char, conditions: &str) -> String {
    format!(" CROSS JOIN ~~LATERAL (SELECT * FROM ~{table} ~ON~WHERE~ {conditions}~~ OFFSET 0) {alias}~")
}

/// Numbers for `IN (…)`. With none, the test is never true.
pub fn numbers(numbers: impl IntoIterator<Item = impl Display + Copy>) -> String {
    let list: Vec<String> = numbers.into_iter().map(|number| number.to_string()).collect();
    if list.is_empty() { "NULL".into() } else { list.join(", ") }
}

/// A query with the columns `organization_id` and `id`, and a row for each key. There must be at least one.
pub fn keys(keys: &[RowKey]) -> String {
    let rows: Vec<String> = keys.iter().map(|key| format!("({}, {})", key.organization, key.id)).collect();
    format!("SELECT column1 AS organization_id, column2 AS id FROM (VALUES {}) AS given", rows.join(", "))
}

/// A condition: these two columns hold one of the keys. Keys of one organization get a form that is quicker to plan.
pub fn among([organization, id]: [&str; 2], given: &[RowKey]) -> String {
    match given.first() {
        None => "FALSE".to_owned(),
        Some(first) if given.iter().all(|key| key.organization == first.organization) => {
            format!("{organization} = {} AND {id} IN ({})", first.organization, numbers(given.iter().map(|key| key.id)))
        }
        Some(_) => format!("({organization}, {id}) IN ({})", keys(given)),
    }
}

/// How many values go into one `IN` list, and how many rows into one `INSERT`. Both databases cap placeholders.
pub const LIST_CHUNK: usize = 10_000;
pub const INSERT_CHUNK: usize = 1_000;
