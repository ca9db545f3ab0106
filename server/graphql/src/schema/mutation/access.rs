//! Assigning, granting and revoking.

use async_graphql::{Context, Object};
use grantbook_shared::{Result, input::*, v2::ChangeInput};

use super::submit::submit_change;
use crate::schema::payload::Change;

#[derive(Default)]
pub struct Access;

#[Object]
impl Access {
    /// Gives a role to a member or a team, in the whole organization or on one project.
    async fn assign_role(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: RoleAssignmentInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::AssignRole(input), dry_run, reason).await
    }

    /// Takes back the assignment with exactly this role, holder and scope.
    async fn revoke_role(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: RoleAssignmentInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::RevokeRole(input), dry_run, reason).await
    }

    /// Gives one permission to a member without a role.
    async fn grant_permission(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: GrantInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::GrantPermission(input), dry_run, reason).await
    }

    /// Takes back the direct grant with exactly this permission, member and scope.
    async fn revoke_permission(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: GrantInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::RevokePermission(input), dry_run, reason).await
    }

    /// Puts a member into a team.
    async fn add_team_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: TeamMemberInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::AddTeamMember(input), dry_run, reason).await
    }

    /// Takes a member out of a team.
    async fn remove_team_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: TeamMemberInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::RemoveTeamMember(input), dry_run, reason).await
    }

    /// Mends findings. It is refused with `CONFLICT` if one no longer holds, or if anyone's access would change under any profile.
    async fn tidy(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: TidyInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::Tidy(input), dry_run, reason).await
    }
}
