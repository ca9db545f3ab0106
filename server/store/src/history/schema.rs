//! The tables as the migrations make them on SQLite. History takes its lists of columns from here.

use std::sync::OnceLock;

use diesel::{
    prelude::*,
    sql_types::{Bool, Text},
};
use diesel_migrations::MigrationHarness;
use grantbook_shared::{Code, Result};

#[derive(QueryableByName)]
pub struct SchemaDefinition {
    #[diesel(sql_type = Text)]
    pub name: String,
    /// The table itself, or that of an index.
    #[diesel(sql_type = Text)]
    pub tbl_name: String,
    #[diesel(sql_type = Text)]
    pub sql: String,
}

#[derive(QueryableByName)]
struct Column {
    #[diesel(sql_type = Text)]
    tbl_name: String,
    #[diesel(sql_type = Text)]
    name: String,
    #[diesel(sql_type = Bool)]
    is_required: bool,
}

pub struct Schema {
    /// Of the tables and their indexes.
    pub definitions: Vec<SchemaDefinition>,
    columns: Vec<Column>,
}

pub fn get() -> Result<&'static Schema> {
    static SCHEMA: OnceLock<Result<Schema, String>> = OnceLock::new();
    let schema = SCHEMA.get_or_init(|| read().map_err(|failure| failure.to_string()));
    schema.as_ref().map_err(|failure| Code::Internal.because(format!("Cannot read the tables' definitions: {failure}")))
}

fn read() -> Result<Schema, Box<dyn std::error::Error + Send + Sync>> {
    let connection = &mut SqliteConnection::establish(":memory:")?;
    connection.run_pending_migrations(grantbook_migrations::SQLITE)?;
    let definitions = "SELECT name, tbl_name, sql FROM sqlite_schema
        WHERE type IN ('table', 'index') AND sql IS NOT NULL AND substr(name, 1, 7) <> 'sqlite_'";
    let columns = "SELECT tbl_name, field.name, field.\"notnull\" AND field.dflt_value IS NULL AS is_required
        FROM sqlite_schema AS item, pragma_table_info(item.name) AS field WHERE item.type = 'table' ORDER BY tbl_name, cid";
    Ok(Schema {
        definitions: diesel::sql_query(definitions).load(connection)?,
        columns: diesel::sql_query(columns).load(connection)?,
    })
}

/// The columns that a table's history keeps, in the order of its row's fields, and without the two of a version's period.
pub fn columns(table: &str) -> Result<String> {
    Ok(kept(table)?.join(", "))
}

pub fn kept(table: &str) -> Result<Vec<&'static str>> {
    let history = format!("{table}_history");
    let own = get()?.columns.iter().filter(|column| column.tbl_name == history);
    Ok(own.map(|column| &*column.name).filter(|name| !["valid_from", "valid_to"].contains(name)).collect())
}

/// The columns that an insertion into a table must give.
pub fn required(table: &str) -> Result<Vec<&'static str>> {
    let own = get()?.columns.iter().filter(|column| column.tbl_name == table && column.is_required);
    Ok(own.map(|column| &*column.name).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::history::{CATALOG_TABLES, TENANT_TABLES};

    #[test]
    fn a_history_has_the_columns_of_its_table_in_their_order() {
        let of = |table: &str| {
            Vec::from_iter(get().unwrap().columns.iter().filter(|it| it.tbl_name == table).map(|it| it.name.clone()))
        };
        for table in TENANT_TABLES.into_iter().chain(CATALOG_TABLES).chain(["organizations"]) {
            assert_eq!(of(&format!("{table}_history"))[1..], of(table), "{table}");
        }
    }
}
