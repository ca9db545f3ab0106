//! A filter for diesel's query builder, which cannot compare two columns with a list of pairs.

use diesel::{
    AppearsOnTable, Expression, QueryResult,
    expression::{ValidGrouping, is_aggregate},
    pg::Pg,
    query_builder::{AstPass, QueryFragment, QueryId},
    sql_types::Bool,
    sqlite::Sqlite,
};

use super::{Bind, Dialect, Sql, Values};
use crate::store::RowKey;

/// That a tenant's row has one of some keys.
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
        Self { condition: Sql::planned_for_values(dialect, &condition), values }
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
