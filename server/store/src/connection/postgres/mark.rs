//! The mark by which a connection knows its own server process, and the wrapper that keeps a query on that process.

use std::{
    marker::PhantomData,
    sync::atomic::{AtomicI64, Ordering},
};

use diesel::{
    QueryResult,
    pg::Pg,
    query_builder::{AstPass, Query, QueryFragment, QueryId},
    sql_types::{BigInt, Binary},
};

use crate::migrate::incompatible_migrations;

/// The errors that our own assertions raise have these words in them.
pub const FOREIGN_PROCESS: &str = "grantbook: this server process belongs to another connection";
pub const STANDBY: &str = "grantbook: this server is a standby";
pub const INCOMPATIBLE: &str = "grantbook: this release may no longer serve the database";

/// A locking clause for a subquery without tables. It locks nothing, but Pgpool-II sends a statement that has one to the
/// primary and never caches it, whatever its lists of functions say.
const ROUTE_TO_PRIMARY: &str = " FOR KEY SHARE";

/// A random value that only one connection knows. It is kept in a setting of that connection's server process.
pub struct Mark {
    /// Its first byte is zero and it has 17, so that no statement takes it for a text or a number.
    bytes: [u8; 17],
    pub text: String,
    /// An expression that is true on the marked process and fails on any other, in two parts. Further conditions, each
    /// followed by `AND`, can go between them.
    assertion: [String; 2],
    /// An expression that fails once this release may no longer serve the database.
    compatibility: String,
    /// The number of the next query.
    serial: AtomicI64,
}

impl Mark {
    /// With `needs_primary`, the process must also be a primary's. A proxy can copy the setting to a standby.
    pub fn new(needs_primary: bool) -> Result<Self, String> {
        let mut bytes = [0; 17];
        getrandom::fill(&mut bytes[1..]).map_err(|failure| failure.to_string())?;
        let text = hex::encode(bytes);
        let on_standby =
            if needs_primary { format!("WHEN pg_is_in_recovery() THEN '{STANDBY}' ") } else { String::new() };
        let is_marked = format!("current_setting('grantbook.connection', true) = '{text}'");
        let assertion = [
            format!("CAST(CASE {on_standby}WHEN "),
            format!("{is_marked} THEN 'true' ELSE '{FOREIGN_PROCESS}' END AS boolean)"),
        ];
        let compatibility = format!(
            "CAST(CASE WHEN EXISTS ({}) THEN '{INCOMPATIBLE}' ELSE 'true' END AS boolean)",
            incompatible_migrations()
        );
        Ok(Self { bytes, text, assertion, compatibility, serial: 0.into() })
    }

    /// A statement that fails on any process but the marked one.
    pub fn proof(&self) -> String {
        format!("SELECT {}", self.assertion.concat())
    }
}

/// A query that asks proxies for the primary and, given a mark, fails on any process but the marked one. It then also fails
/// if its own snapshot shows that this release may no longer serve the database.
///
/// The assertion is a subquery, which PostgreSQL evaluates once and first, so it also guards an answer without rows.
///
/// Prepared statements are named by a counter, so another connection's can have the same name. The mark is therefore
/// both in the text and among the values: no other statement accepts those values. They also include a serial number, so
/// that no query cache has seen them before.
pub struct Verified<'a, Columns> {
    query: &'a dyn QueryFragment<Pg>,
    mark: Option<(&'a Mark, i64)>,
    columns: PhantomData<Columns>,
}

impl<'a, Columns> Verified<'a, Columns> {
    pub fn new(query: &'a dyn QueryFragment<Pg>, mark: &'a Mark) -> Self {
        Self { query, mark: Some((mark, mark.serial.fetch_add(1, Ordering::Relaxed))), columns: PhantomData }
    }

    /// A query that only asks for the primary, on a connection that has no mark yet.
    pub fn unmarked(query: &'a (impl Query<SqlType = Columns> + QueryFragment<Pg>)) -> Self {
        Self { query, mark: None, columns: PhantomData }
    }
}

impl<Columns> QueryFragment<Pg> for Verified<'_, Columns> {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        out.push_sql("WITH answer AS (");
        self.query.walk_ast(out.reborrow())?;
        out.push_sql(") SELECT * FROM answer WHERE (SELECT ");
        if let Some((mark, serial)) = &self.mark {
            out.push_sql(&mark.assertion[0]);
            out.push_bind_param::<Binary, _>(&mark.bytes[..])?;
            out.push_sql(" = decode('");
            out.push_sql(&mark.text);
            out.push_sql("', 'hex') AND ");
            out.push_bind_param::<BigInt, _>(serial)?;
            out.push_sql(" >= 0 AND ");
            out.push_sql(&mark.assertion[1]);
            out.push_sql(" AND ");
            out.push_sql(&mark.compatibility);
        } else {
            out.push_sql("TRUE");
        }
        out.push_sql(ROUTE_TO_PRIMARY);
        out.push_sql(")");
        Ok(())
    }
}

impl<Columns> QueryId for Verified<'_, Columns> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl<Columns> Query for Verified<'_, Columns> {
    type SqlType = Columns;
}

impl<Columns> diesel::query_dsl::RunQueryDslSupport for Verified<'_, Columns> {}
