//! The subscriptions that tell a client to fetch again.

use cynic::SubscriptionBuilder;
use serde::Serialize;

use super::{Variables, VariablesFields, schema};

/// An entry in the audit log of `organization`, or without one in the caller's own log.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Subscription", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Feed {
    #[arguments(organization: $organization)]
    pub audit_feed: Entry,
}

/// An audit entry's place.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "AuditEntryEdge", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Entry {
    pub cursor: String,
}

/// A change to the caller's access.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Subscription", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct OwnAccess {
    pub access_changed: Changed,
}

/// Where it changed.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "AccessChanged", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Changed {
    pub organizations: Vec<String>,
}

/// The requests for changes to an organization, to the instance, and to the caller's own access.
pub fn all(organization: Option<&str>) -> Vec<impl Serialize + use<>> {
    let of =
        |organization: Option<&str>| Variables { organization: organization.map(Into::into), ..Variables::default() };
    let feeds = organization.map(Some).into_iter().chain([None]).map(|slug| serde_json::json!(Feed::build(of(slug))));
    feeds.chain([serde_json::json!(OwnAccess::build(of(None)))]).collect()
}
