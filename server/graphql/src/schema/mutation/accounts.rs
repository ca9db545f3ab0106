//! Accounts and API keys.

use async_graphql::{Context, Object};
use grantbook_shared::{Result, input::*, v2::ChangeInput};

use super::submit::submit_change;
use crate::schema::payload::Change;

#[derive(Default)]
pub struct Accounts;

#[Object]
impl Accounts {
    /// Creates an account.
    async fn create_user(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: CreateUserInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::CreateUser(input), dry_run, reason).await
    }

    /// Edits an account.
    async fn update_user(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UpdateUserInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::UpdateUser(input), dry_run, reason).await
    }

    /// Deletes an account and its memberships.
    async fn delete_user(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteUserInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::DeleteUser(input), dry_run, reason).await
    }

    /// Activates or deactivates a user everywhere. Deactivating ends their tokens and keys.
    async fn set_user_active(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UserActiveInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::SetUserActive(input), dry_run, reason).await
    }

    /// Makes one of a user's profiles the active one. Only that user or an instance caller can.
    async fn switch_profile(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ProfileInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::SwitchProfile(input), dry_run, reason).await
    }

    /// Renames an API key.
    async fn update_api_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UpdateApiKeyInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::UpdateApiKey(input), dry_run, reason).await
    }

    /// Makes an API key, and those that it made, end when the caller stops being an owner. They still end with their first
    /// owner, who knows their secrets; to keep a program running after that, rotate its key.
    async fn take_over_api_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: TakeOverApiKeyInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::TakeOverApiKey(input), dry_run, reason).await
    }

    /// Ends an API key, and the keys that a bound key made.
    async fn revoke_api_key(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: RevokeApiKeyInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::RevokeApiKey(input), dry_run, reason).await
    }

    /// Gives an API key an end date, or takes that away. The keys that it made end then too, if not sooner.
    async fn set_api_key_expiry(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ApiKeyExpiryInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::SetApiKeyExpiry(input), dry_run, reason).await
    }
}
