//! The mutations that take or give a secret. They have no dry run, and only `setPassword` can be part of `applyChanges`.

use async_graphql::{Context, Object};
use grantbook_core::{auth::secret::Secret, change::Command};
use grantbook_shared::{
    Code, Result,
    input::*,
    v2::{ApiKeyInput, ChangeInput, MemberInput, UserTokenInput},
};
use grantbook_store::rows;

use super::submit::submit_one;
use crate::schema::{
    batch::Entity,
    date,
    objects::Member,
    payload::{Change, NewApiKey, NewInvitation, NewUserToken},
    read_access, session,
};

#[derive(Default)]
pub struct Secrets;

#[Object]
impl Secrets {
    /// Creates an API key. An owner or a bound key creates them for its own organization only.
    async fn create_api_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The key to create.")] input: ApiKeyInput,
    ) -> Result<NewApiKey> {
        let secret = Secret::api_key()?;
        new_key(ctx, Command::CreateKey(input, secret.clone()), &secret).await
    }

    /// Replaces an API key with a new one of the same name and rights, which takes over the keys that it made. The old
    /// one ends after the overlap. A signed-in owner becomes the new key's `owner`. What the old key made still ends with
    /// the old key's owner.
    async fn rotate_api_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The key and the overlap.")] input: RotateApiKeyInput,
    ) -> Result<NewApiKey> {
        let secret = Secret::api_key()?;
        new_key(ctx, Command::RotateKey(input, secret.clone()), &secret).await
    }

    /// Invites a person whom the organization added itself, and adds them if they are new. It replaces an invitation
    /// that they have. Whoever has the secret gets all that the member holds.
    async fn invite_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The person.")] input: MemberInput,
    ) -> Result<NewInvitation> {
        let secret = Secret::invitation()?;
        let step = submit_one(ctx, Command::Invite(input, secret.clone()), None, None).await?.step;
        // The secret lets the caller become this member, so they may see the member.
        let rows = read_access(ctx).await?.follow(step.keys::<rows::Member>().collect()).await?;
        Ok(NewInvitation {
            secret: secret.reveal().to_owned(),
            expires_at: date(step.0.touched.expires_at.unwrap_or_default()),
            member: Member::all(rows)
                .pop()
                .ok_or_else(|| Code::NotFound.because("The member was removed meanwhile."))?,
        })
    }

    /// Gives the application a token for a user whom it has signed in itself. For instance callers only.
    async fn issue_user_token(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Whom it is for.")] input: UserTokenInput,
    ) -> Result<NewUserToken> {
        let token = Secret::user_token()?;
        let change = submit_one(ctx, Command::IssueToken(input, token.clone()), None, None).await?;
        Ok(NewUserToken {
            token: token.reveal().to_owned(),
            expires_at: date(change.step.0.touched.expires_at.unwrap_or_default()),
        })
    }

    /// Sets a user's password and ends their tokens. For instance callers only.
    async fn set_password(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user and the password.")] input: PasswordInput,
    ) -> Result<Change> {
        submit_one(ctx, Command::Change(ChangeInput::SetPassword(input)), None, None).await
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
        session(ctx)?.sign_out().await?;
        Ok(true)
    }
}

async fn new_key(ctx: &Context<'_>, command: Command, secret: &Secret) -> Result<NewApiKey> {
    let change = submit_one(ctx, command, None, None).await?;
    // The key exists now, so its secret is returned even if reading it back fails.
    Ok(NewApiKey { secret: secret.reveal().to_owned(), api_key: change.step.touched(ctx).await.unwrap_or_default() })
}
