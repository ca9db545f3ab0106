use cynic::MutationBuilder;
use serde::Serialize;

use crate::{
    client::{
        mutations::{Forecast, Mutation, NewInvitation, NewKey, NewToken, Outcome},
        schema,
    },
    input::{ApiKeyInput, ChangeInput, MemberInput, UserTokenInput},
};

/// Asks what changes would do.
#[derive(Clone, Debug, cynic::QueryVariables)]
pub struct Preview {
    pub changes: Vec<ChangeInput>,
}

/// The reply to [`Preview`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", variables = "Preview", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Previewed {
    #[arguments(changes: $changes, dryRun: true)]
    pub apply_changes: Forecast,
}

impl Mutation for Preview {
    type Reply = Previewed;

    fn request(self) -> impl Serialize {
        Previewed::build(self)
    }
}

/// Makes changes.
#[derive(Clone, Debug, cynic::QueryVariables)]
pub struct Apply {
    pub changes: Vec<ChangeInput>,
}

/// The reply to [`Apply`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", variables = "Apply", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Applied {
    #[arguments(changes: $changes)]
    pub apply_changes: Outcome,
}

impl Mutation for Apply {
    type Reply = Applied;

    fn request(self) -> impl Serialize {
        Applied::build(self)
    }
}

/// Creates an API key.
#[derive(Clone, Debug, cynic::QueryVariables)]
pub struct CreateKey {
    pub input: ApiKeyInput,
}

/// The reply to [`CreateKey`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", variables = "CreateKey", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct KeyCreated {
    #[arguments(input: $input)]
    pub create_api_key: NewKey,
}

impl Mutation for CreateKey {
    type Reply = KeyCreated;

    fn request(self) -> impl Serialize {
        KeyCreated::build(self)
    }
}

/// Invites a person.
#[derive(Clone, Debug, cynic::QueryVariables)]
pub struct Invite {
    pub input: MemberInput,
}

/// The reply to [`Invite`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", variables = "Invite", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Invited {
    #[arguments(input: $input)]
    pub invite_member: NewInvitation,
}

impl Mutation for Invite {
    type Reply = Invited;

    fn request(self) -> impl Serialize {
        Invited::build(self)
    }
}

/// Issues a token.
#[derive(Clone, Debug, cynic::QueryVariables)]
pub struct IssueToken {
    pub input: UserTokenInput,
}

/// The reply to [`IssueToken`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", variables = "IssueToken", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct TokenIssued {
    #[arguments(input: $input)]
    pub issue_user_token: NewToken,
}

impl Mutation for IssueToken {
    type Reply = TokenIssued;

    fn request(self) -> impl Serialize {
        TokenIssued::build(self)
    }
}
