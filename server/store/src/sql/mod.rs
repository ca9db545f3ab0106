//! Hand-written SQL, for what diesel's query builder cannot say.
//!
//! A statement is ordinary SQL with placeholders such as `:organization`, so that no caller's value stands in its text.
//! A colon before a word is always a placeholder: write a cast as `CAST(… AS …)`. Where the two databases differ, the
//! text is made by a function of the [`Dialect`].

mod among;
mod statement;
mod values;

pub use self::{
    among::Among,
    statement::{PerDialect, Sql},
    values::{Bind, Values, storable},
};

/// How many values go into one list, and how many rows into one write. Both databases cap placeholders.
pub const LIST_CHUNK: usize = 10_000;
pub const WRITE_CHUNK: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Sqlite,
    Postgres,
}

impl Dialect {
    /// A condition: `text` has `part` in it.
    pub fn contains(self, text: &str, part: &str) -> String {
        match self {
            Self::Sqlite => format!("instr({text}, {part}) > 0"),
            Self::Postgres => format!("strpos({text}, {part}) > 0"),
        }
    }

    /// Joins a table by looking into it once for each row so far. SQLite keeps the order of a `CROSS JOIN`. PostgreSQL
    /// plans for the average tenant and role, and reads all of a large one, unless `OFFSET 0` keeps a subquery apart.
    pub fn look_up(self, table: &str, alias: &str, conditions: &str) -> String {
        self.look_up_columns("*", table, alias, conditions)
    }

    pub fn look_up_columns(self, columns: &str, table: &str, alias: &str, conditions: &str) -> String {
        match self {
            Self::Sqlite => format!("CROSS JOIN {table} ON {conditions}"),
            Self::Postgres => {
                format!("CROSS JOIN LATERAL (SELECT {columns} FROM {table} WHERE {conditions} OFFSET 0) {alias}")
            }
        }
    }

    /// Like [`Self::look_up`], but it keeps a row for which the table has none.
    pub fn look_up_if_any(self, table: &str, alias: &str, conditions: &str) -> String {
        match self {
            Self::Sqlite => format!("LEFT JOIN {table} AS {alias} ON {conditions}"),
            Self::Postgres => {
                format!(
                    "LEFT JOIN LATERAL (SELECT * FROM {table} AS {alias} WHERE {conditions} OFFSET 0) {alias} ON TRUE"
                )
            }
        }
    }

    /// Like [`Self::look_up_if_any`], for the row whose id is any SQL expression. Under row-level security, PostgreSQL searches
    /// an index only by a plain value.
    pub fn look_up_by_id(self, table: &str, alias: &str, id: &str) -> String {
        match self {
            Self::Sqlite => self.look_up_if_any(table, alias, &format!("{alias}.id = {id}")),
            Self::Postgres => format!(
                "CROSS JOIN LATERAL (SELECT {id} AS id OFFSET 0) {alias}_key\n{}",
                self.look_up_if_any(table, alias, &format!("{alias}.id = {alias}_key.id"))
            ),
        }
    }

    /// An expression for the greatest of two or more values.
    pub fn greatest(self, values: &str) -> String {
        format!("{}({values})", if self == Self::Sqlite { "MAX" } else { "GREATEST" })
    }

    pub fn least(self, values: &str) -> String {
        format!("{}({values})", if self == Self::Sqlite { "MIN" } else { "LEAST" })
    }

    /// An expression for the time by the database's clock, which all servers share.
    pub fn clock(self) -> &'static str {
        match self {
            Self::Sqlite => "CAST(unixepoch('subsec') * 1000000 AS BIGINT)",
            Self::Postgres => "CAST(extract(epoch FROM clock_timestamp()) * 1000000 AS BIGINT)",
        }
    }

    /// An expression for a JSON array of these values.
    pub fn json_array(self, values: &str) -> String {
        match self {
            Self::Sqlite => format!("json_array({values})"),
            Self::Postgres => format!("json_build_array({values})"),
        }
    }

    /// An aggregate for a JSON array with `item` for each row.
    pub fn json_list(self, item: &str) -> String {
        match self {
            Self::Sqlite => format!("json_group_array({item})"),
            Self::Postgres => format!("COALESCE(json_agg({item}), '[]')"),
        }
    }

    /// A query with the columns `organization_id` and `id`, and a row for each key that [`Bind::keys`] was given.
    pub fn keys(self, placeholder: &str) -> String {
        self.records(placeholder, &["organization_id", "id"])
    }

    /// A query with a row for each object of a JSON array, whose fields are these `columns` and are numbers.
    pub fn records(self, placeholder: &str, columns: &[&str]) -> String {
        let list = |form: fn(&&str) -> String| Vec::from_iter(columns.iter().map(form)).join(", ");
        match self {
            Self::Sqlite => {
                let values = list(|name| format!("value ->> '{name}' AS {name}"));
                format!("SELECT {values} FROM json_each({placeholder}) AS given")
            }
            Self::Postgres => {
                let types = list(|name| format!("{name} bigint"));
                format!("SELECT * FROM json_to_recordset(CAST({placeholder} AS json)) AS given ({types})")
            }
        }
    }

    /// A condition: `column` is among the few values that `query` gives. Given an `IN`, PostgreSQL may go through all
    /// of the query's rows for each row that it tests.
    pub fn is_in(self, column: &str, query: &str) -> String {
        match self {
            Self::Sqlite => format!("{column} IN (\n{query})"),
            Self::Postgres => format!("{column} = ANY(ARRAY(SELECT DISTINCT * FROM (\n{query}) AS found))"),
        }
    }

    /// A condition: `column` is one of the numbers of a [`Bind::List`].
    pub fn is_one_of(self, column: &str, placeholder: &str) -> String {
        match self {
            Self::Sqlite => format!("{column} IN (SELECT value FROM json_each({placeholder}) AS given)"),
            Self::Postgres => format!("{column} = ANY({placeholder})"),
        }
    }
}
