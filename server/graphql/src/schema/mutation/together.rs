//! Several changes at once.

use async_graphql::{Context, Object};
use grantbook_core::change::{Command, Request};
use grantbook_shared::{Code, Result, limits, v2::ChangeInput};

use super::submit::submit;
use crate::schema::payload::Changes;

#[derive(Default)]
pub struct Together;

#[Object]
impl Together {
    /// Applies up to 1,000 changes in order, all or none. An error's `extensions.index` is that of the change
    /// at fault. Unless an instance caller makes them, they must be in one organization.
    async fn apply_changes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The changes.")] changes: Vec<ChangeInput>,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(
            desc = "These changes may have been made already. If all that they ask for is so, nothing is refused for \
                    existing or being gone, and `changed` is false.",
            default_with = "Some(false)"
        )]
        repeatable: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Changes> {
        if changes.len() > limits::CHANGES {
            let message =
                format!("One call takes at most {} changes, and this has {}.", limits::CHANGES, changes.len());
            return Err(Code::LimitExceeded.because(message).on("changes"));
        }
        let commands = changes.into_iter().map(Command::Change).collect();
        let request = Request { commands, repeatable: repeatable == Some(true), reason, ..Request::default() };
        submit(ctx, request, dry_run).await
    }
}
