use chrono::{DateTime, Utc};

use crate::input::ApiKeyLevel;

/// A person in an organization, found by `user`, else by `username`, else by `email`.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct MemberInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// The key of an account. Only an instance caller can add a member by it.
    pub user: Option<String>,
    /// A username, unique in the organization.
    pub username: Option<String>,
    /// The email address that the organization knows them by, unique there.
    pub email: Option<String>,
    /// The name that the organization knows them by. Only adding uses it.
    pub name: Option<String>,
    /// With false, a new member joins no default team, as for a guest. Only adding uses it.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub default_teams: Option<bool>,
}

impl MemberInput {
    /// The person with this account, or with none one who is yet to be named.
    pub fn new(organization: Option<String>, user: Option<String>) -> Self {
        Self { organization, user, ..Self::default() }
    }
}

/// A new API key.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct ApiKeyInput {
    /// What the key is for.
    pub name: String,
    /// What it may do.
    pub level: ApiKeyLevel,
    /// The slug of the organization that it is bound to. From an instance caller, none means instance-wide.
    pub organization: Option<String>,
    /// When it stops working. A key that a key makes ends with that one at the latest.
    pub expires_at: Option<DateTime<Utc>>,
    /// It reads all that its level allows, and can neither make nor preview a change.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub read_only: Option<bool>,
}

impl ApiKeyInput {
    /// A key that is bound to no organization and does not expire.
    pub fn new(name: String, level: ApiKeyLevel) -> Self {
        Self { name, level, ..Self::default() }
    }
}

/// Whom a token is for.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct UserTokenInput {
    /// The user's key.
    pub user: String,
    /// How long it lasts: 12 hours by default, 30 days at most.
    pub expires_in_seconds: Option<i32>,
    /// The slug of the only organization in which it works. The user must be a member.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub organization: Option<String>,
    /// The member of your staff who acts as the user with it. The audit log shows both.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Option::is_none"))]
    pub actor: Option<String>,
}

impl UserTokenInput {
    /// A token for all that this user may do.
    pub fn new(user: String) -> Self {
        Self { user, ..Self::default() }
    }
}
