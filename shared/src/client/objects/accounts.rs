//! The caller, accounts and API keys.

use chrono::{DateTime, Utc};

use super::*;
use crate::{
    client::{VariablesFields, schema},
    input::ApiKeyLevel,
};

/// What sort of caller someone is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, cynic::Enum)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub enum CallerType {
    User,
    ApiKey,
    CommandLine,
    /// A value from a later release. It cannot be sent.
    #[cynic(fallback)]
    Unknown,
}

/// The caller.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Viewer {
    pub name: String,
    pub level: Option<ApiKeyLevel>,
    pub user: Option<Account>,
    pub viewer_can_manage_instance: bool,
}

/// An account.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "User", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Account {
    pub key: String,
    pub active: bool,
    pub name: Option<String>,
    pub email: Option<String>,
    pub instance_admin: Option<bool>,
    pub has_password: Option<bool>,
    pub active_profile: Option<Profile>,
}

/// An account with its first memberships.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "User", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct AccountRow {
    #[cynic(spread)]
    pub account: Account,
    #[arguments(first: 3)]
    pub memberships: Memberships,
}

/// Where someone is a member.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Member", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Membership {
    pub organization: Organization,
    pub display_name: String,
    pub suspended: bool,
}

/// An API key.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct ApiKey {
    pub id: cynic::Id,
    pub name: String,
    pub level: ApiKeyLevel,
    pub read_only: bool,
    pub hint: String,
    pub created_at: DateTime<Utc>,
    pub expires_at: Option<DateTime<Utc>>,
    pub last_used_at: Option<DateTime<Utc>>,
    pub organization: Option<Organization>,
    pub owner: Option<Account>,
    pub first_owner: Option<Account>,
}

/// How an organization's directory is doing.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Directory {
    pub connected: bool,
    pub stopped: Option<String>,
    pub last_called_at: Option<DateTime<Utc>>,
    pub member_count: i32,
    pub team_count: i32,
    pub last_refusal: Option<String>,
    pub last_refused_at: Option<DateTime<Utc>>,
}
