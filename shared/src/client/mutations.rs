//! The mutations. Changes go through `applyChanges`, but for confirmations; the others carry a secret.

use cynic::MutationBuilder;
use serde::{Serialize, de::DeserializeOwned};

use super::schema;
pub use crate::frozen::mutations::*;
use crate::input::{ConfirmMembersInput, PasswordInput, RotateApiKeyInput, SignInInput};

/// A mutation, by the variables that it takes.
pub trait Mutation {
    /// The `data` of the reply.
    type Reply: DeserializeOwned;

    /// The body of the request.
    fn request(self) -> impl Serialize;
}

/// Confirms members.
#[derive(Clone, Debug, cynic::QueryVariables)]
#[non_exhaustive]
pub struct ConfirmMembers {
    pub input: ConfirmMembersInput,
}

impl ConfirmMembers {
    /// The mutation with this input.
    pub fn new(input: ConfirmMembersInput) -> Self {
        Self { input }
    }
}

/// The reply to [`ConfirmMembers`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", variables = "ConfirmMembers", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct MembersConfirmed {
    #[arguments(input: $input)]
    pub confirm_members: Changed,
}

impl Mutation for ConfirmMembers {
    type Reply = MembersConfirmed;

    fn request(self) -> impl Serialize {
        MembersConfirmed::build(self)
    }
}

/// Replaces an API key.
#[derive(Clone, Debug, cynic::QueryVariables)]
pub struct RotateKey {
    pub input: RotateApiKeyInput,
}

/// The reply to [`RotateKey`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", variables = "RotateKey", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct KeyRotated {
    #[arguments(input: $input)]
    pub rotate_api_key: NewKey,
}

impl Mutation for RotateKey {
    type Reply = KeyRotated;

    fn request(self) -> impl Serialize {
        KeyRotated::build(self)
    }
}

/// Sets a password.
#[derive(Clone, Debug, cynic::QueryVariables)]
pub struct SetPassword {
    pub input: PasswordInput,
}

/// The reply to [`SetPassword`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", variables = "SetPassword", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct PasswordSet {
    #[arguments(input: $input)]
    pub set_password: Changed,
}

impl Mutation for SetPassword {
    type Reply = PasswordSet;

    fn request(self) -> impl Serialize {
        PasswordSet::build(self)
    }
}

/// Signs in.
#[derive(Clone, Debug, cynic::QueryVariables)]
pub struct SignIn {
    pub input: SignInInput,
}

/// The reply to [`SignIn`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", variables = "SignIn", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct SignedIn {
    #[arguments(input: $input)]
    pub sign_in: NewToken,
}

impl Mutation for SignIn {
    type Reply = SignedIn;

    fn request(self) -> impl Serialize {
        SignedIn::build(self)
    }
}

/// Signs out.
#[derive(Clone, Debug)]
pub struct SignOut;

impl Mutation for SignOut {
    type Reply = SignedOut;

    fn request(self) -> impl Serialize {
        SignedOut::build(())
    }
}

/// Which way access changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, cynic::Enum)]
#[cynic(schema_path = "schema.graphql")]
pub enum ImpactEffect {
    Gain,
    Loss,
}

/// The reply to [`SignOut`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct SignedOut {
    pub sign_out: bool,
}

/// Whether changes changed anything.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Changes", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Outcome {
    pub changed: bool,
    pub change_id: Option<cynic::Id>,
}

/// Whether one change did.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Change", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Changed {
    pub changed: bool,
}

/// What changes would do.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Changes", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Forecast {
    pub changed: bool,
    pub impact: Impact,
}

/// Who gains and loses access. Seeing the people needs `grantbook.access.view`.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Impact {
    pub users_gaining: i32,
    pub users_losing: i32,
    #[arguments(first: 1000)]
    pub totals: Option<Totals>,
    #[arguments(effect: LOSS, first: 1000)]
    #[cynic(rename = "totals", alias)]
    pub loss_totals: Option<Totals>,
    #[arguments(first: 1000)]
    pub losses: Option<Losses>,
    #[arguments(first: 1000)]
    pub gains: Option<Losses>,
    #[arguments(first: 1000)]
    pub ended_api_keys: Option<EndedKeys>,
}

/// The first API keys that would end.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "EndedApiKeyConnection", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct EndedKeys {
    pub nodes: Vec<EndedKey>,
    pub total_count: i32,
}

/// An API key that would end.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "EndedApiKey", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct EndedKey {
    pub id: cynic::Id,
    pub name: String,
    pub hint: String,
}

/// The first totals.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "ImpactTotalConnection", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Totals {
    pub nodes: Vec<Total>,
    pub total_count: i32,
}

/// How many gain or lose one permission in one scope.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "ImpactTotal", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Total {
    pub effect: ImpactEffect,
    pub permission: String,
    pub organization: String,
    pub project: Option<String>,
    pub users: i32,
}

/// The first losses, or gains.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "AccessChangeConnection", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Losses {
    pub nodes: Vec<Loss>,
    pub total_count: i32,
}

/// Who loses something, or gains it.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "AccessChange", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Loss {
    pub user: String,
    pub display_name: String,
    pub permission: String,
    pub organization: String,
    pub project: Option<String>,
    pub except_projects: Vec<String>,
}

/// A new API key.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "NewApiKey", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct NewKey {
    pub secret: String,
}

/// A new token.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "NewUserToken", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct NewToken {
    pub token: String,
}

/// A new invitation.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct NewInvitation {
    pub secret: String,
}
