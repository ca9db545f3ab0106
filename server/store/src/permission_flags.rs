//! Which permissions are restricted or deprecated.

use diesel::sql_types::Text;
use grantbook_shared::Result;
use serde::Deserialize;

use crate::{
    Db, Id, batch,
    sql::{Dialect, PerDialect},
};

#[derive(Default, Deserialize)]
pub struct PermissionFlags {
    pub restricted: Vec<Id>,
    pub deprecated: Vec<Id>,
}

impl PermissionFlags {
    pub fn load(db: &mut Db) -> Result<Self> {
        static SQL: PerDialect = PerDialect::new(|dialect| format!("SELECT {}", PermissionFlags::sql(dialect)));
        let json: Option<String> = db.first(SQL.of(db.dialect()).query::<Text>())?;
        batch::parse(&json.unwrap_or_default())
    }

    /// An expression for them, as the text of a JSON array.
    pub(crate) fn sql(dialect: Dialect) -> String {
        let ids = |flag| format!("CAST((SELECT {} FROM permissions WHERE {flag}) AS text)", dialect.json_list("id"));
        format!("'[' || {} || ',' || {} || ']'", ids("restricted"), ids("deprecated"))
    }
}
