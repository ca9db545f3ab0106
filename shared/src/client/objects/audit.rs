//! The audit log.

use chrono::{DateTime, Utc};

use super::*;
use crate::client::{VariablesFields, schema};

/// What happened to the subject of an audit entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, cynic::Enum)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub enum AuditAction {
    Created,
    Updated,
    Deleted,
    /// A value from a later release. It cannot be sent.
    #[cynic(fallback)]
    Unknown,
}

/// What an audit entry can be about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, cynic::Enum)]
#[cynic(schema_path = "schema.graphql", non_exhaustive)]
#[non_exhaustive]
pub enum AuditSubjectType {
    Member,
    Team,
    Role,
    /// Any other. It cannot be sent.
    #[cynic(fallback)]
    Other,
}

/// Which audit entries to list.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, cynic::InputObject)]
#[cynic(schema_path = "schema.graphql")]
pub struct AuditFilter {
    pub organization: Option<String>,
    pub actor: Option<String>,
    pub action: Option<AuditAction>,
    pub subject_type: Option<AuditSubjectType>,
    pub subject: Option<String>,
    pub since: Option<DateTime<Utc>>,
}

/// Who made a change.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "AuditActor", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Actor {
    #[cynic(rename = "type")]
    pub kind: CallerType,
    pub name: String,
    pub impersonator: Option<String>,
}

/// A change.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct AuditEntry {
    pub created_at: DateTime<Utc>,
    pub organization: Option<String>,
    pub actor: Actor,
    pub action: AuditAction,
    pub summary: String,
    pub before: Option<serde_json::Value>,
    pub after: Option<serde_json::Value>,
}

/// What a security event records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, cynic::Enum)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub enum SecurityEventKind {
    SignedIn,
    SignInFailed,
    Refused,
    DirectoryRefused,
    /// A value from a later release. It cannot be sent.
    #[cynic(fallback)]
    Unknown,
}

/// A sign-in or a refusal.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct SecurityEvent {
    pub kind: SecurityEventKind,
    pub actor: Option<String>,
    pub summary: String,
    pub address: String,
    pub count: i32,
    pub last_at: DateTime<Utc>,
}
