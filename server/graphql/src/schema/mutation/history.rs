//! Undoing and erasing.

use async_graphql::{Context, Object};
use grantbook_shared::{
    Result,
    input::{DeleteOrganizationInput, DeleteUserInput},
    v2::{ChangeInput, UndoChangeInput},
};

use super::submit::submit_change;
use crate::schema::payload::Change;

#[derive(Default)]
pub struct History;

#[Object]
impl History {
    /// Reverses an earlier change within one organization, under today's guards. It is refused with `CONFLICT` if what it
    /// would touch has changed since.
    async fn undo_change(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: UndoChangeInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::UndoChange(input), dry_run, reason).await
    }

    /// Deletes an account, if it still exists, and takes the person's key, names and addresses out of the audit log and of
    /// history. For instance callers only.
    async fn erase_user(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteUserInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::EraseUser(input), dry_run, reason).await
    }

    /// Takes all people out of the audit log of a deleted organization, and deletes its history. For instance callers only.
    async fn erase_organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteOrganizationInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::EraseOrganization(input), dry_run, reason).await
    }
}
