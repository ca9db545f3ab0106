//! Permissions and their implications.

use async_graphql::{Context, Object};
use grantbook_shared::{
    Result,
    input::*,
    v2::{ChangeInput, CreatePermissionInput, UpdatePermissionInput},
};

use super::submit::submit_change;
use crate::schema::payload::Change;

#[derive(Default)]
pub struct Permissions;

#[Object]
impl Permissions {
    /// Creates a permission, and its resource and action if they are new.
    async fn create_permission(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: CreatePermissionInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::CreatePermission(input), dry_run, reason).await
    }

    /// Creates resources × actions. Permissions that exist stay as they are.
    async fn create_permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: CreatePermissionsInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::CreatePermissions(input), dry_run, reason).await
    }

    /// Changes a permission's description, module or former keys, or marks it as deprecated or restricted.
    async fn update_permission(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UpdatePermissionInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::UpdatePermission(input), dry_run, reason).await
    }

    /// Gives a permission a new key. It keeps its holders, and goes on answering to the former key.
    async fn rename_permission(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: RenamePermissionInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::RenamePermission(input), dry_run, reason).await
    }

    /// Deletes a permission.
    async fn delete_permission(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeletePermissionInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::DeletePermission(input), dry_run, reason).await
    }

    /// Deletes a resource with all its permissions.
    async fn delete_resource(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteResourceInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::DeleteResource(input), dry_run, reason).await
    }

    /// Deletes an action with all its permissions.
    async fn delete_action(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteActionInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::DeleteAction(input), dry_run, reason).await
    }

    /// Makes one permission imply another. A cycle is refused.
    async fn add_implication(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ImplicationInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::AddImplication(input), dry_run, reason).await
    }

    /// Removes a direct implication.
    async fn remove_implication(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ImplicationInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::RemoveImplication(input), dry_run, reason).await
    }
}
