//! Profiles.

use async_graphql::{Context, Object};
use grantbook_shared::{Result, input::*, v2::ChangeInput};

use super::submit::submit_change;
use crate::schema::payload::Change;

#[derive(Default)]
pub struct Profiles;

#[Object]
impl Profiles {
    /// Creates a profile.
    async fn create_profile(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: CreateProfileInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::CreateProfile(input), dry_run, reason).await
    }

    /// Edits a profile. It cannot lose a permission that one of its roles or templates lists.
    async fn update_profile(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UpdateProfileInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::UpdateProfile(input), dry_run, reason).await
    }

    /// Adds permissions to a profile and takes others out.
    async fn change_profile_permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ChangeProfilePermissionsInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::ChangeProfilePermissions(input), dry_run, reason).await
    }

    /// Deletes a profile.
    async fn delete_profile(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteProfileInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::DeleteProfile(input), dry_run, reason).await
    }
}
