use chrono::{DateTime, Utc};

/// What an API key may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "server", derive(async_graphql::Enum))]
#[cfg_attr(feature = "client", derive(cynic::Enum))]
#[cfg_attr(feature = "client", cynic(schema_path = "schema.graphql", schema_module = "crate::client::schema"))]
pub enum ApiKeyLevel {
    /// Ask the access questions.
    #[default]
    Check,
    /// Everything.
    Admin,
    /// Keep one organization's people and teams current, over `/scim/v2` and nowhere else.
    Scim,
}

/// An API key's new name.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct UpdateApiKeyInput {
    /// The key's `id`.
    pub key: String,
    /// The new name.
    pub name: String,
}

/// A bound API key, and the owner on whom it is to depend.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct TakeOverApiKeyInput {
    /// The key's `id`.
    pub key: String,
    /// The key of an owner of its organization. Only an instance caller can name someone else.
    pub user: Option<String>,
}

/// An API key to revoke.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct RevokeApiKeyInput {
    /// The key's `id`.
    pub key: String,
}

/// An API key's new end date.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct ApiKeyExpiryInput {
    /// The key's `id`.
    pub key: String,
    /// When it stops working. This or `never` is needed.
    pub expires_at: Option<DateTime<Utc>>,
    /// Take its end date away.
    pub never: Option<bool>,
}

/// An API key to replace.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct RotateApiKeyInput {
    /// The key's `id`.
    pub key: String,
    /// For how long it goes on working beside the new one: 0 to 30 days.
    pub overlap_seconds: i32,
    /// When the new key stops working. Without it, it lasts as long as the old one was to.
    pub expires_at: Option<DateTime<Utc>>,
}
