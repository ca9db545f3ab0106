//! What the queries here select of each object. Fields mean what the schema says of them.

use chrono::{DateTime, Utc};

use super::VariablesFields;
use crate::client::{
    Page, Paged,
    objects::{AuditAction, AuditSubjectType, CallerType, DenialReason},
    schema,
};

/// Which audit entries to list.
#[derive(Clone, Debug, Default, PartialEq, cynic::InputObject)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct AuditFilter {
    pub organization: Option<String>,
    pub actor: Option<String>,
    pub action: Option<AuditAction>,
    pub subject_type: Option<AuditSubjectType>,
    pub subject: Option<String>,
    pub since: Option<DateTime<Utc>>,
    pub until: Option<DateTime<Utc>>,
    pub change_id: Option<cynic::Id>,
}

/// Who made a change.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct AuditActor {
    #[cynic(rename = "type")]
    pub kind: CallerType,
    pub display_name: String,
    pub impersonator: Option<String>,
}

/// One thing that a change did.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct AuditEntry {
    pub created_at: DateTime<Utc>,
    pub organization: Option<String>,
    pub actor: AuditActor,
    pub change_id: Option<cynic::Id>,
    pub undoes: Option<cynic::Id>,
    pub reason: Option<String>,
    pub request_id: Option<String>,
    pub action: AuditAction,
    pub subject: String,
    pub summary: String,
    pub before: Option<serde_json::Value>,
    pub after: Option<serde_json::Value>,
}

/// All that one change wrote to one log.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct AuditChange {
    pub headline: AuditEntry,
    pub entry_count: i32,
}

/// One way in which a user had a permission.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct PastPath {
    pub teams: Vec<String>,
    pub role: Option<String>,
    pub profile: Option<String>,
    pub project: Option<String>,
    pub chain: Vec<String>,
}

/// Why a check was true or false.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct PastExplanation {
    pub paths: Vec<PastPath>,
    pub reason: Option<DenialReason>,
    pub near_misses: Vec<PastPath>,
}

/// Someone who had a permission, and how.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct PastHolder {
    pub key: String,
    pub display_name: String,
    pub email: Option<String>,
    pub paths: Vec<PastPath>,
}

/// An address to which the server posts each event.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Webhook {
    pub id: cynic::Id,
    pub url: String,
    pub enabled: bool,
    pub waiting: i32,
    pub failures: i32,
    pub last_error: Option<String>,
    pub next_attempt_at: Option<DateTime<Utc>>,
    pub delivered_at: Option<DateTime<Utc>>,
}

/// Where a page ends.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct PageInfo {
    pub has_next_page: bool,
    pub end_cursor: Option<String>,
}

pages! {
    AuditEntries on "AuditEntryConnection": nodes of AuditEntry;
    AuditChanges on "AuditChangeConnection": nodes of AuditChange;
    PastHolders on "PastHolderConnection": nodes of PastHolder;
    Webhooks on "WebhookConnection": nodes of Webhook;
}
