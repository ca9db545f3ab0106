//! Several changes at once.

use async_graphql::{Context, Object};
use grantbook_core::change::Command;
use grantbook_shared::{Code, Result, input::ChangeInput, limits};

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
    ) -> Result<Changes> {
        if changes.len() > limits::CHANGES {
            let message =
                format!("One call takes at most {} changes, and this has {}.", limits::CHANGES, changes.len());
            return Err(Code::LimitExceeded.because(message).on("changes"));
        }
        let (steps, impact) = submit(ctx, changes.into_iter().map(Command::Change).collect(), dry_run).await?;
        Ok(Changes { changed: steps.iter().any(|step| step.0.changed), impact, steps })
    }
}
