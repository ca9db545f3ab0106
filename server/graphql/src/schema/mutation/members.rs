//! An organization's members.

use async_graphql::{Context, Object};
use grantbook_core::change::Command;
use grantbook_shared::{
    Result,
    input::*,
    v2::{ChangeInput, MemberInput},
};

use super::submit::{submit_change, submit_one};
use crate::schema::payload::Change;

#[derive(Default)]
pub struct Members;

#[Object]
impl Members {
    /// Adds an account (by `user`) or a new person of the organization's own (by `username` or `email`).
    async fn add_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: MemberInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::AddMember(input), dry_run, reason).await
    }

    /// Changes what an organization holds about a member.
    async fn update_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UpdateMemberInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::UpdateMember(input), dry_run, reason).await
    }

    /// Says that these members are who their names say. See `Member.confirmed`. This needs an owner.
    async fn confirm_members(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ConfirmMembersInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_one(ctx, Command::ConfirmMembers(input), dry_run, reason).await
    }

    /// Lets an organization's directory give a User's membership to the account whose key is their `externalId`. It can
    /// then bring any account into the organization, so this is for instance callers only.
    async fn set_directory_linking(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DirectoryLinkingInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_one(ctx, Command::SetDirectoryLinking(input), dry_run, reason).await
    }

    /// Hands a membership, with all its access, to an account. A tenant can only merge two of its members.
    async fn link_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: LinkMemberInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::LinkMember(input), dry_run, reason).await
    }

    /// Removes a member, with their teams, assignments and grants in this organization only.
    async fn remove_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: MemberInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::RemoveMember(input), dry_run, reason).await
    }

    /// Takes all access in this organization from a member, who keeps their teams, assignments and grants.
    async fn suspend_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: MemberInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::SuspendMember(input), dry_run, reason).await
    }

    /// Ends a suspension.
    async fn restore_member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: MemberInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::RestoreMember(input), dry_run, reason).await
    }

    /// Removes the signed-in user from an organization. It needs no permission.
    async fn leave_organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: LeaveInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::LeaveOrganization(input), dry_run, reason).await
    }

    /// Ends a member's invitation. The member stays.
    async fn revoke_invitation(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: MemberInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::RevokeInvitation(input), dry_run, reason).await
    }

    /// Takes up an invited membership. With a `password`, it needs no `Authorization` header.
    async fn accept_invitation(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: AcceptInvitationInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::AcceptInvitation(input), dry_run, reason).await
    }
}
