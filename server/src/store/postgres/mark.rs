//! The mark by which a connection knows its own server process.

use std::marker::PhantomData;

use diesel::{
    QueryResult,
    pg::Pg,
    query_builder::{AstPass, Query, QueryFragment, QueryId},
    sql_types::Binary,
};

/// The errors that our own assertions raise have these words in them.
pub const FOREIGN_PROCESS: &str = "grantbook: this server process belongs to another connection";
pub const STANDBY: &str = "grantbook: this server is a standby";

/// An expression that is true if `condition` is, and otherwise fails with `message`.
pub fn assertion(condition: &str, message: &str) -> String {
    format!("CAST(CASE WHEN {condition} THEN 'true' ELSE '{message}' END AS boolean)")
}

/// A random value that only one connection knows.
pub struct Mark {
    /// Its first byte is zero and it has 17, so that no statement takes it for a text or a number.
    bytes: [u8; 17],
    pub text: String,
}

impl Mark {
    pub fn new() -> Result<Self, String> {
        let mut bytes = [0; 17];
        getrandom::fill(&mut bytes[1..]).map_err(|failure| failure.to_string())?;
        Ok(Self { bytes, text: hex::encode(bytes) })
    }

    pub fn is_set(&self) -> String {
        format!("current_setting('grantbook.connection', true) = '{}'", self.text)
    }
}

/// A query that, given a mark, fails on any process but the marked one.
///
/// Prepared statements are named by a counter, so another connection's can have the same name. The mark is therefore
/// both in the text and among the values: no other statement accepts those values.
pub struct Verified<'a, Columns> {
    query: &'a dyn QueryFragment<Pg>,
    mark: Option<&'a Mark>,
    columns: PhantomData<Columns>,
}

impl<'a, Columns> Verified<'a, Columns> {
    pub fn new(query: &'a dyn QueryFragment<Pg>, mark: Option<&'a Mark>) -> Self {
        Self { query, mark, columns: PhantomData }
    }
}

impl<Columns> QueryFragment<Pg> for Verified<'_, Columns> {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        let Some(mark) = self.mark else { return self.query.walk_ast(out) };
        out.push_sql("SELECT answer.* FROM (");
        self.query.walk_ast(out.reborrow())?;
        out.push_sql(") answer, (SELECT ");
        out.push_bind_param::<Binary, _>(&mark.bytes[..])?;
        let is_own = format!("sent.mark = decode('{}', 'hex') AND {}", mark.text, mark.is_set());
        out.push_sql(&format!(" AS mark) sent WHERE {}", assertion(&is_own, FOREIGN_PROCESS)));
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
