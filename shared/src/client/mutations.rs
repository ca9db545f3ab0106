//! The mutations. All changes go through `applyChanges`; the others carry a secret.

use cynic::MutationBuilder;
use serde::{Serialize, de::DeserializeOwned};

use super::schema;
use crate::input::{ApiKeyInput, ChangeInput, PasswordInput, SignInInput, UserTokenInput};

/// A mutation, by the variables that it takes.
pub trait Mutation {
    /// The `data` of the reply.
    type Reply: DeserializeOwned;

    /// The body of the request.
    fn request(self) -> impl Serialize;
}

macro_rules! mutations {
    ($(
        $(#[$doc:meta])* $name:ident $variables:tt { $($variable:tt)* }
        -> $reply:ident { $field:ident($($arguments:tt)*): $result:ident }
    )*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, cynic::QueryVariables)]
        pub struct $name { $($variable)* }

        selections! {
            (cynic::QueryFragment) (variables = $variables)
            #[doc = concat!("The reply to [`", stringify!($name), "`].")]
            $reply on "Mutation" { #[arguments($($arguments)*)] pub $field: self::$result }
        }

        impl Mutation for $name {
            type Reply = $reply;

            fn request(self) -> impl Serialize {
                $reply::build(self)
            }
        }
    )*};
}

mutations! {
    /// Asks what changes would do.
    Preview "Preview" { pub changes: Vec<ChangeInput> }
    -> Previewed { apply_changes(changes: $changes, dryRun: true): Forecast }
    /// Makes changes.
    Apply "Apply" { pub changes: Vec<ChangeInput> } -> Applied { apply_changes(changes: $changes): Outcome }
    /// Creates an API key.
    CreateKey "CreateKey" { pub input: ApiKeyInput } -> KeyCreated { create_api_key(input: $input): NewKey }
    /// Issues a token.
    IssueToken "IssueToken" { pub input: UserTokenInput } -> TokenIssued { issue_user_token(input: $input): NewToken }
    /// Sets a password.
    SetPassword "SetPassword" { pub input: PasswordInput } -> PasswordSet { set_password(input: $input): Changed }
    /// Signs in.
    SignIn "SignIn" { pub input: SignInInput } -> SignedIn { sign_in(input: $input): NewToken }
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

selections! {
    (cynic::QueryFragment) ()
    /// The reply to [`SignOut`].
    SignedOut on "Mutation" { pub sign_out: bool }
    /// Whether changes changed anything.
    Outcome on "Changes" { pub changed: bool }
    /// Whether one change did.
    Changed on "Change" { pub changed: bool }
    /// What changes would do.
    Forecast on "Changes" { pub changed: bool, pub impact: Impact }
    /// Who gains and loses access. Seeing the people needs `grantbook.access.view`.
    Impact on "Impact" {
        pub users_gaining: i32,
        pub users_losing: i32,
        #[arguments(first: 1000)] pub totals: Option<Totals>,
        #[arguments(effect: LOSS, first: 1000)] #[cynic(rename = "totals", alias)] pub loss_totals: Option<Totals>,
        #[arguments(first: 1000)] pub losses: Option<Losses>,
        #[arguments(first: 1000)] pub ended_api_keys: Option<EndedKeys>,
    }
    /// The first API keys that would end.
    EndedKeys on "EndedApiKeyConnection" { pub nodes: Vec<EndedKey>, pub total_count: i32 }
    /// An API key that would end.
    EndedKey on "EndedApiKey" { pub id: cynic::Id, pub name: String, pub hint: String }
    /// The first totals.
    Totals on "ImpactTotalConnection" { pub nodes: Vec<Total>, pub total_count: i32 }
    /// How many gain or lose one permission in one scope.
    Total on "ImpactTotal" {
        pub effect: ImpactEffect,
        pub permission: String,
        pub organization: String,
        pub project: Option<String>,
        pub users: i32,
    }
    /// The first losses.
    Losses on "AccessChangeConnection" { pub nodes: Vec<Loss> }
    /// Who loses something.
    Loss on "AccessChange" { pub user: String, pub display_name: String }
    /// A new API key.
    NewKey on "NewApiKey" { pub secret: String }
    /// A new token.
    NewToken on "NewUserToken" { pub token: String }
}
