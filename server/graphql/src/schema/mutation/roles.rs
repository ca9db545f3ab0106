//! An organization's roles.

use async_graphql::{Context, Object};
use grantbook_shared::{Result, input::*, v2::ChangeInput};

use super::submit::submit_change;
use crate::schema::payload::Change;

#[derive(Default)]
pub struct Roles;

#[Object]
impl Roles {
    /// Creates a role.
    async fn create_role(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: CreateRoleInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::CreateRole(input), dry_run, reason).await
    }

    /// Gives the organization a role that follows a template.
    async fn enable_role_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: EnableRoleTemplateInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::EnableRoleTemplate(input), dry_run, reason).await
    }

    /// Edits a role. With other permissions or another profile it stops following its template.
    async fn update_role(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UpdateRoleInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::UpdateRole(input), dry_run, reason).await
    }

    /// Replaces a role's permissions. If they differ, it stops following its template.
    async fn set_role_permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: RolePermissionsInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::SetRolePermissions(input), dry_run, reason).await
    }

    /// Adds permissions to a role and takes others out, without undoing what someone else changed meanwhile.
    async fn change_role_permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ChangeRolePermissionsInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::ChangeRolePermissions(input), dry_run, reason).await
    }

    /// Makes a role follow its template again.
    async fn reset_role(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ResetRoleInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::ResetRole(input), dry_run, reason).await
    }

    /// Deletes a role that is no system role.
    async fn delete_role(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteRoleInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::DeleteRole(input), dry_run, reason).await
    }
}
