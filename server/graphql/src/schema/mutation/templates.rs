//! Role templates.

use async_graphql::{Context, Object};
use grantbook_shared::{
    Result,
    input::*,
    v2::{ChangeInput, CreateRoleTemplateInput, UpdateRoleTemplateInput},
};

use super::submit::submit_change;
use crate::schema::payload::Change;

#[derive(Default)]
pub struct Templates;

#[Object]
impl Templates {
    /// Creates a role template.
    async fn create_role_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: CreateRoleTemplateInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::CreateRoleTemplate(input), dry_run, reason).await
    }

    /// Edits a role template, and every role that follows it.
    async fn update_role_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UpdateRoleTemplateInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::UpdateRoleTemplate(input), dry_run, reason).await
    }

    /// Adds permissions to a role template and takes others out, and so for every role that follows it.
    async fn change_role_template_permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ChangeRoleTemplatePermissionsInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::ChangeRoleTemplatePermissions(input), dry_run, reason).await
    }

    /// Deletes a role template.
    async fn delete_role_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteRoleTemplateInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::DeleteRoleTemplate(input), dry_run, reason).await
    }
}
