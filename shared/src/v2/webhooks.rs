use chrono::{DateTime, Utc};

use super::OpaqueId;

/// A new webhook.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct WebhookInput {
    /// Where each event is posted.
    pub url: String,
}

impl WebhookInput {
    /// The input with these values.
    pub fn new(url: String) -> Self {
        Self { url }
    }
}

/// A webhook to delete.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct DeleteWebhookInput {
    /// The webhook's `id`.
    pub webhook: OpaqueId,
}

impl DeleteWebhookInput {
    /// The input with these values.
    pub fn new(webhook: OpaqueId) -> Self {
        Self { webhook }
    }
}

/// A webhook to turn on or off.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct WebhookEnabledInput {
    /// The webhook's `id`.
    pub webhook: OpaqueId,
    /// One that is off sends nothing, and keeps its place.
    pub enabled: bool,
}

impl WebhookEnabledInput {
    /// The input with these values.
    pub fn new(webhook: OpaqueId, enabled: bool) -> Self {
        Self { webhook, enabled }
    }
}

/// A webhook that is to get a new secret.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct RotateWebhookSecretInput {
    /// The webhook's `id`.
    pub webhook: OpaqueId,
    /// For how long deliveries are signed with the old secret too, up to 30 days.
    pub overlap_seconds: i32,
}

impl RotateWebhookSecretInput {
    /// The input with these values.
    pub fn new(webhook: OpaqueId, overlap_seconds: i32) -> Self {
        Self { webhook, overlap_seconds }
    }
}

/// Events that a webhook is not to deliver.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct SkipWebhookEventsInput {
    /// The webhook's `id`.
    pub webhook: OpaqueId,
    /// How many of those that wait. Without it, all.
    pub count: Option<i32>,
}

impl SkipWebhookEventsInput {
    /// The input with these values.
    pub fn new(webhook: OpaqueId, count: Option<i32>) -> Self {
        Self { webhook, count }
    }
}

/// Events that a webhook is to deliver again.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct ReplayWebhookEventsInput {
    /// The webhook's `id`.
    pub webhook: OpaqueId,
    /// It goes back to the first event of this time or later.
    pub since: DateTime<Utc>,
}

impl ReplayWebhookEventsInput {
    /// The input with these values.
    pub fn new(webhook: OpaqueId, since: DateTime<Utc>) -> Self {
        Self { webhook, since }
    }
}
