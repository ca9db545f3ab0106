//! The root of mutations.

use async_graphql::{Context, Object};
use grantbook_shared::{Code, Result, each_change, input::*, limits};

use super::{
    date,
    impact::Impact,
    payload::{Change, ChangeStep, Changes, NewApiKey, NewUserToken},
    session, without_index,
};
use crate::{
    auth::secret::Secret,
    change::{Command, Outcome, Request},
};

#[derive(Default)]
pub struct Mutation;

async fn submit(ctx: &Context<'_>, commands: Vec<Command>, dry_run: Option<bool>) -> Result<(Vec<ChangeStep>, Impact)> {
    let request = Request {
        commands,
        dry_run: dry_run == Some(true),
        with_impact: ctx.look_ahead().field("impact").exists(),
        ..Request::default()
    };
    let Outcome { steps, impact, may_see_people, .. } = session(ctx)?.submit(request).await?;
    Ok((steps.into_iter().map(ChangeStep).collect(), Impact { impact, may_see_people }))
}

async fn submit_one(ctx: &Context<'_>, command: Command, dry_run: Option<bool>) -> Result<Change> {
    let (mut steps, impact) = submit(ctx, vec![command], dry_run).await.map_err(without_index)?;
    Ok(Change { impact, step: steps.pop().unwrap_or(ChangeStep(Default::default())) })
}

macro_rules! mutations {
    ($($(#[$doc:meta])* $variant:ident $mutation:ident $input:ident;)*) => {
        /// Each change is one transaction, and a refusal is an error with `extensions.code`.
        #[Object]
        impl Mutation {
            $(
                $(#[$doc])*
                async fn $mutation(
                    &self,
                    ctx: &Context<'_>,
                    #[graphql(desc = "What to change.")] input: $input,
                    #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
                    dry_run: Option<bool>,
                ) -> Result<Change> {
                    submit_one(ctx, Command::Change(ChangeInput::$variant(input)), dry_run).await
                }
            )*

            /// Applies up to 1,000 changes in order, all or none. An error's `extensions.index` is that of the change
            /// at fault. Unless an instance caller makes them, they must be in one organization.
            async fn apply_changes(
                &self,
                ctx: &Context<'_>,
                #[graphql(desc = "The changes.")] changes: Vec<ChangeInput>,
                #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
                dry_run: Option<bool>,
            ) -> Result<Changes> {
                apply_changes(ctx, changes, dry_run).await
            }

            /// Creates an API key. An owner or a bound key creates them for its own organization only.
            async fn create_api_key(
                &self,
                ctx: &Context<'_>,
                #[graphql(desc = "The key to create.")] input: ApiKeyInput,
            ) -> Result<NewApiKey> {
                create_api_key(ctx, input).await
            }

            /// Gives the application a token for a user whom it has signed in itself. For instance callers only.
            async fn issue_user_token(
                &self,
                ctx: &Context<'_>,
                #[graphql(desc = "Whom it is for.")] input: UserTokenInput,
            ) -> Result<NewUserToken> {
                issue_user_token(ctx, input).await
            }

            /// Sets a user's password and ends their tokens. For instance callers only.
            async fn set_password(
                &self,
                ctx: &Context<'_>,
                #[graphql(desc = "The user and the password.")] input: PasswordInput,
            ) -> Result<Change> {
                submit_one(ctx, session(ctx)?.password_command(input).await?, None).await
            }

            /// Trades a password for a token. It needs no `Authorization` header.
            async fn sign_in(
                &self,
                ctx: &Context<'_>,
                #[graphql(desc = "The user and the password.")] input: SignInInput,
            ) -> Result<NewUserToken> {
                let (token, expires_at) = session(ctx)?.sign_in(input).await?;
                Ok(NewUserToken { token: token.reveal().to_owned(), expires_at: date(expires_at) })
            }

            /// Ends the token that this request carries. It is always true.
            async fn sign_out(&self, ctx: &Context<'_>) -> Result<bool> {
                session(ctx)?.sign_out().await.map(|()| true)
            }
        }
    };
}

each_change!(mutations);

async fn apply_changes(ctx: &Context<'_>, changes: Vec<ChangeInput>, dry_run: Option<bool>) -> Result<Changes> {
    if changes.len() > limits::CHANGES {
        let message = format!("One call takes at most {} changes, and this has {}.", limits::CHANGES, changes.len());
        return Err(Code::LimitExceeded.because(message).on("changes"));
    }
    let (steps, impact) = submit(ctx, changes.into_iter().map(Command::Change).collect(), dry_run).await?;
    Ok(Changes { changed: steps.iter().any(|step| step.0.changed), impact, steps })
}

async fn create_api_key(ctx: &Context<'_>, input: ApiKeyInput) -> Result<NewApiKey> {
    let secret = Secret::api_key()?;
    let change = submit_one(ctx, Command::CreateKey(input, secret.clone()), None).await?;
    // The key exists now, so its secret is returned even if reading it back fails.
    Ok(NewApiKey { secret: secret.reveal().to_owned(), api_key: change.step.touched(ctx).await.unwrap_or_default() })
}

async fn issue_user_token(ctx: &Context<'_>, input: UserTokenInput) -> Result<NewUserToken> {
    let token = Secret::user_token()?;
    let change = submit_one(ctx, Command::IssueToken(input, token.clone()), None).await?;
    Ok(NewUserToken {
        token: token.reveal().to_owned(),
        expires_at: date(change.step.0.touched.expires_at.unwrap_or_default()),
    })
}
