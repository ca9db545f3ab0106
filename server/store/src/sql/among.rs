//! A filter for diesel's query builder, which cannot compare two columns with a list of pairs, and on SQLite prepares
//! a statement anew for each list.

use diesel::{
    AppearsOnTable, Expression, QueryResult,
    expression::{ValidGrouping, is_aggregate},
    pg::Pg,
    query_builder::{AstPass, QueryFragment, QueryId},
    sql_types::Bool,
    sqlite::Sqlite,
};
use grantbook_shared::name::fold;

use super::{Bind, Dialect, Sql, Values};
use crate::{RowKey, questions::MemberName};

/// That a row has one of some keys.
#[derive(Clone)]
pub struct Among {
    condition: Sql,
    /// Each is used once, and in this order.
    values: Values,
}

impl Among {
    /// The row's key is in the columns `organization_id` and `id_column`.
    pub fn new(dialect: Dialect, id_column: &str, keys: &[RowKey]) -> Self {
        let mut values = Values::default();
        let condition = values.has_key(dialect, "organization_id", id_column, keys);
        // For a list, a plan that is made for the average tenant reads all of a large one.
        let statement = if keys.len() == 1 { Sql::prepared } else { Sql::planned_for_values };
        Self { condition: statement(dialect, &condition), values }
    }

    /// The row is a global one, with its key in the column `id`.
    pub fn global(dialect: Dialect, keys: &[RowKey]) -> Self {
        let mut values = Values::default();
        let condition = values.is_one_of(dialect, "id", "key_ids", keys.iter().map(|key| key.id).collect());
        Self { condition: Sql::prepared(dialect, &condition), values }
    }

    /// The row's `user_id` is that of the user with this key. Diesel's subquery would bring a placeholder for its limit,
    /// for which SQLite prepares the statement anew each time.
    pub fn user(dialect: Dialect, key: &str) -> Self {
        let mut values = Values::default();
        let condition = format!("user_id = (SELECT id FROM users WHERE key = {})", values.add("key", key.to_owned()));
        Self { condition: Sql::prepared(dialect, &condition), values }
    }

    /// The membership is that of this person, if any is named.
    pub fn member(dialect: Dialect, who: Option<&MemberName>) -> Self {
        let mut values = Values::default();
        let condition = match who {
            Some(MemberName::User(key)) => return Self::user(dialect, key),
            Some(MemberName::Username(username)) => {
                format!("username_folded = {}", values.add("username", fold(username)))
            }
            None => "FALSE".to_owned(),
        };
        Self { condition: Sql::prepared(dialect, &condition), values }
    }

    fn values(&self) -> impl Iterator<Item = Option<&Bind<'_>>> {
        self.values.as_slice().iter().map(|(_, value)| Some(value))
    }
}

impl QueryFragment<Sqlite> for Among {
    fn walk_ast<'b>(&'b self, out: AstPass<'_, 'b, Sqlite>) -> QueryResult<()> {
        self.condition.write_for_sqlite(self.values(), out)
    }
}

impl QueryFragment<Pg> for Among {
    fn walk_ast<'b>(&'b self, out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        self.condition.write_for_postgres(self.values(), out)
    }
}

impl Expression for Among {
    type SqlType = Bool;
}

impl<Table> AppearsOnTable<Table> for Among {}

impl<Group> ValidGrouping<Group> for Among {
    type IsAggregate = is_aggregate::Never;
}

impl QueryId for Among {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}
