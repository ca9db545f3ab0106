//! Organizations, and their projects and teams.

use async_graphql::{Context, Object};
use grantbook_shared::{Result, input::*, v2::ChangeInput};

use super::submit::submit_change;
use crate::schema::payload::Change;

#[derive(Default)]
pub struct Organizations;

#[Object]
impl Organizations {
    /// Creates an organization with its owner role.
    async fn create_organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: CreateOrganizationInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::CreateOrganization(input), dry_run, reason).await
    }

    /// Changes an organization's display name.
    async fn update_organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UpdateOrganizationInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::UpdateOrganization(input), dry_run, reason).await
    }

    /// Gives an organization a new slug. It goes on answering to the former one. For instance callers only.
    async fn rename_organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: RenameOrganizationInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::RenameOrganization(input), dry_run, reason).await
    }

    /// Deletes an organization and all that belongs to it. The application's accounts and the audit log stay.
    async fn delete_organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteOrganizationInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::DeleteOrganization(input), dry_run, reason).await
    }

    /// Creates a project. Organization-wide access counts on it at once.
    async fn create_project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: CreateProjectInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::CreateProject(input), dry_run, reason).await
    }

    /// Changes a project's display name.
    async fn update_project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UpdateProjectInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::UpdateProject(input), dry_run, reason).await
    }

    /// Gives a project a new slug. It goes on answering to the former one.
    async fn rename_project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: RenameProjectInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::RenameProject(input), dry_run, reason).await
    }

    /// Deletes a project and the assignments and grants on it.
    async fn delete_project(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteProjectInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::DeleteProject(input), dry_run, reason).await
    }

    /// Creates a team.
    async fn create_team(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: CreateTeamInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::CreateTeam(input), dry_run, reason).await
    }

    /// Renames or moves a team, or makes it a default team.
    async fn update_team(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UpdateTeamInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::UpdateTeam(input), dry_run, reason).await
    }

    /// Deletes a team and its assignments. Its members stay in the organization, and its children move up.
    async fn delete_team(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteTeamInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::DeleteTeam(input), dry_run, reason).await
    }
}
