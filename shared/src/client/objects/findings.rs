//! What could be tidied.

use crate::{
    client::{VariablesFields, schema},
    findings::FindingKind,
};

/// One thing that could be tidied.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Finding {
    pub id: String,
    pub kind: FindingKind,
    pub title: String,
    pub summary: String,
    pub user: Option<String>,
    pub team: Option<String>,
    pub role: Option<String>,
    pub api_key: Option<cynic::Id>,
    pub permissions: Vec<String>,
}

/// How many findings are of one kind.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct FindingCount {
    pub kind: FindingKind,
    pub count: i32,
}

/// How much there is to tidy.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Findings", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct FindingTotals {
    pub counts: Vec<FindingCount>,
    pub dismissed_count: i32,
    pub grants_to_remove: i32,
    pub roles_to_add: i32,
    pub assignments_to_add: i32,
}
