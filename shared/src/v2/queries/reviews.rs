//! What the queries here select of requests and reviews. Fields mean what the schema says of them.

use chrono::{DateTime, Utc};

use super::{AuditActor, PageInfo, VariablesFields};
use crate::client::{Page, Paged, schema};

/// How far a request has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, cynic::Enum)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub enum AccessRequestState {
    Open,
    Approved,
    Denied,
    Withdrawn,
    /// A value from a later release. It cannot be sent.
    #[cynic(fallback)]
    Unknown,
}

/// Who makes a request.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Member", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Requester {
    pub key: String,
    pub display_name: String,
    pub email: Option<String>,
    pub suspended: bool,
    pub confirmed: bool,
}

/// A member's wish for access.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct AccessRequest {
    pub id: cynic::Id,
    pub state: AccessRequestState,
    pub member: Requester,
    pub summary: String,
    pub reason: String,
    pub note: Option<String>,
    pub created_at: DateTime<Utc>,
    pub viewer_can_decide: bool,
}

/// A role or a team that would give someone a permission.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct AccessSuggestion {
    pub role: Option<String>,
    pub team: Option<String>,
    pub label: String,
}

/// A member who decides on a review's items.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Reviewer {
    pub key: String,
    pub display_name: String,
}

/// A review and how far it has come.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Review {
    pub id: cynic::Id,
    pub name: String,
    pub project: Option<String>,
    pub team: Option<String>,
    pub permission: Option<String>,
    pub started_at: DateTime<Utc>,
    pub started_by: String,
    pub previous_started_at: Option<DateTime<Utc>>,
    pub finished_at: Option<DateTime<Utc>>,
    pub finished_by: Option<String>,
    pub reviewers: Vec<Reviewer>,
    pub item_count: i32,
    pub keep_count: i32,
    pub revoke_count: i32,
    pub viewer_can_decide: bool,
    pub viewer_can_update: bool,
    pub viewer_can_finish: bool,
}

/// Which of a review's items to list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, cynic::Enum)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub enum ReviewItemFilter {
    Undecided,
    Keep,
    Revoke,
    Changed,
    DirectoryMayUndo,
    KeptOtherwise,
    Leavers,
    /// A value from a later release. It cannot be sent.
    #[cynic(fallback)]
    Unknown,
}

/// How an item compares with the previous review.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, cynic::Enum)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub enum ReviewDifference {
    Unchanged,
    New,
    ConfersChanged,
    RevokedBefore,
    /// A value from a later release. It cannot be sent.
    #[cynic(fallback)]
    Unknown,
}

/// What was decided on an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, cynic::Enum)]
#[cynic(graphql_type = "ReviewDecision", schema_path = "schema.graphql")]
#[non_exhaustive]
pub enum ItemDecision {
    Keep,
    Revoke,
    /// A value from a later release. It cannot be sent.
    #[cynic(fallback)]
    Unknown,
}

/// One thing to keep or revoke.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct ReviewItem {
    pub id: cynic::Id,
    pub display_name: Option<String>,
    pub email: Option<String>,
    pub team: Option<String>,
    pub role: Option<String>,
    pub permission: Option<String>,
    pub project: Option<String>,
    pub suspended: bool,
    pub managed_by_directory: bool,
    pub since: DateTime<Utc>,
    pub given_by: Option<AuditActor>,
    pub given_because: Option<String>,
    pub confers: String,
    pub difference: Option<ReviewDifference>,
    pub decision: Option<ItemDecision>,
    pub note: Option<String>,
    pub decided_by: Option<String>,
    pub removed: Option<bool>,
    pub kept_access: Option<String>,
    pub viewer_can_decide: bool,
}

pages! {
    AccessRequests on "AccessRequestConnection": nodes of AccessRequest;
    Reviews on "ReviewConnection": nodes of Review;
    ReviewItems on "ReviewItemConnection": nodes of ReviewItem;
}
