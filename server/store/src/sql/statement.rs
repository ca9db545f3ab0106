//! A statement that diesel can run. Unlike its `sql_query`, it can stay prepared, and use a value many times.

use std::{marker::PhantomData, sync::OnceLock};

use diesel::{
    QueryResult,
    pg::Pg,
    query_builder::{AstPass, Query, QueryFragment, QueryId},
    query_dsl::RunQueryDslSupport,
    result::Error,
    sql_types::{Array, BigInt, Nullable, Text},
    sqlite::Sqlite,
};

use super::{Bind, Dialect};

#[derive(Clone)]
pub struct Sql {
    pieces: Vec<Piece>,
    stays_prepared: bool,
}

/// Text up to the first use of a placeholder. Later uses are in the text, by the number that the database gives them.
#[derive(Clone)]
struct Piece {
    text: String,
    placeholder: Option<String>,
}

impl Sql {
    /// A statement that each connection prepares once.
    pub fn prepared(dialect: Dialect, text: &str) -> Self {
        Self { pieces: split(dialect, text), stays_prepared: true }
    }

    /// A statement of which there are too many variants to keep.
    pub fn once(dialect: Dialect, text: &str) -> Self {
        Self { pieces: split(dialect, text), stays_prepared: false }
    }

    /// A statement that PostgreSQL must plan anew, since a tenant may be far from the average. SQLite's plans do not
    /// depend on values.
    pub fn planned_for_values(dialect: Dialect, text: &str) -> Self {
        Self { pieces: split(dialect, text), stays_prepared: dialect == Dialect::Sqlite }
    }

    /// The query with these values, by the names of their placeholders. Its columns have the SQL types `Columns`.
    pub fn with<'a, Columns>(&'a self, values: &'a [(impl AsRef<str>, Bind<'a>)]) -> Bound<'a, Columns> {
        let value_of =
            |wanted: &String| values.iter().find(|(name, _)| name.as_ref() == wanted).map(|(_, value)| value);
        let names = self.pieces.iter().filter_map(|piece| piece.placeholder.as_ref());
        Bound { sql: self, values: names.map(value_of).collect(), types: PhantomData }
    }

    /// The query, for a statement without placeholders.
    pub fn query<Columns>(&self) -> Bound<'_, Columns> {
        Bound { sql: self, values: Vec::new(), types: PhantomData }
    }
}

fn split(dialect: Dialect, text: &str) -> Vec<Piece> {
    let sign = match dialect {
        Dialect::Sqlite => '?',
        Dialect::Postgres => '$',
    };
    let mut pieces: Vec<Piece> = Vec::new();
    let mut parts = text.split(':');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let length = part.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
        let (name, rest) = part.split_at(length);
        if name.is_empty() {
            text += &format!(":{rest}");
        } else if let Some(index) = pieces.iter().position(|piece| piece.placeholder.as_deref() == Some(name)) {
            text += &format!("{sign}{}{rest}", index + 1);
        } else {
            pieces.push(Piece { text, placeholder: Some(name.to_owned()) });
            text = rest.to_owned();
        }
    }
    pieces.push(Piece { text, placeholder: None });
    pieces
}

/// A prepared statement whose text is made once for each database.
pub struct PerDialect {
    text: fn(Dialect) -> String,
    sqlite: OnceLock<Sql>,
    postgres: OnceLock<Sql>,
}

impl PerDialect {
    pub const fn new(text: fn(Dialect) -> String) -> Self {
        Self { text, sqlite: OnceLock::new(), postgres: OnceLock::new() }
    }

    pub fn of(&self, dialect: Dialect) -> &Sql {
        let cell = match dialect {
            Dialect::Sqlite => &self.sqlite,
            Dialect::Postgres => &self.postgres,
        };
        cell.get_or_init(|| Sql::prepared(dialect, &(self.text)(dialect)))
    }
}

/// A statement with its values. `Id` is a type that stands for exactly this statement, or `()` for none.
pub struct Bound<'a, Columns, Id = ()> {
    sql: &'a Sql,
    /// In the order of their first use. One that was not given fails the statement.
    values: Vec<Option<&'a Bind<'a>>>,
    types: PhantomData<(Columns, Id)>,
}

pub struct StatementId<Id>(PhantomData<Id>);

impl<'a, Columns> Bound<'a, Columns> {
    /// Lets SQLite's connections find the prepared statement by a type, without first building its text.
    pub fn known_as<Id>(self) -> Bound<'a, Columns, StatementId<Id>> {
        Bound { sql: self.sql, values: self.values, types: PhantomData }
    }
}

impl<Columns, Id> QueryFragment<Sqlite> for Bound<'_, Columns, Id> {
    fn walk_ast<'b>(&'b self, out: AstPass<'_, 'b, Sqlite>) -> QueryResult<()> {
        self.sql.write_for_sqlite(self.values.iter().copied(), out)
    }
}

impl<Columns, Id> QueryFragment<Pg> for Bound<'_, Columns, Id> {
    fn walk_ast<'b>(&'b self, out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        self.sql.write_for_postgres(self.values.iter().copied(), out)
    }
}

impl Sql {
    pub(super) fn write_for_sqlite<'b>(
        &self,
        mut values: impl Iterator<Item = Option<&'b Bind<'b>>>,
        mut out: AstPass<'_, 'b, Sqlite>,
    ) -> QueryResult<()> {
        if !self.stays_prepared {
            out.unsafe_to_cache_prepared();
        }
        for piece in &self.pieces {
            out.push_sql(&piece.text);
            let Some(name) = &piece.placeholder else { continue };
            match values.next().flatten().ok_or_else(|| missing(name))? {
                Bind::Number(number) => out.push_bind_param::<Nullable<BigInt>, _>(number)?,
                Bind::Text(text) => out.push_bind_param::<Nullable<Text>, _>(text)?,
                Bind::List(numbers) => out.push_bind_param::<Text, _>(numbers)?,
            }
        }
        Ok(())
    }

    pub(super) fn write_for_postgres<'b>(
        &self,
        mut values: impl Iterator<Item = Option<&'b Bind<'b>>>,
        mut out: AstPass<'_, 'b, Pg>,
    ) -> QueryResult<()> {
        if !self.stays_prepared {
            out.unsafe_to_cache_prepared();
        }
        for piece in &self.pieces {
            out.push_sql(&piece.text);
            let Some(name) = &piece.placeholder else { continue };
            match values.next().flatten().ok_or_else(|| missing(name))? {
                Bind::Number(number) => out.push_bind_param::<Nullable<BigInt>, _>(number)?,
                Bind::Text(text) => out.push_bind_param::<Nullable<Text>, _>(text)?,
                Bind::List(numbers) => out.push_bind_param::<Array<BigInt>, _>(&numbers.0)?,
            }
        }
        Ok(())
    }
}

fn missing(name: &str) -> Error {
    Error::QueryBuilderError(format!("the placeholder :{name} has no value").into())
}

impl<Columns> QueryId for Bound<'_, Columns> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl<Columns, Id: 'static> QueryId for Bound<'_, Columns, StatementId<Id>> {
    type QueryId = Id;
}

impl<Columns, Id> Query for Bound<'_, Columns, Id> {
    type SqlType = Columns;
}

impl<Columns, Id> RunQueryDslSupport for Bound<'_, Columns, Id> {}
