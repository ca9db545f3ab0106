//! Reviewing access, and dismissing findings.

use async_graphql::{Context, Object};
use grantbook_core::{access::reviews::OneReview, change::Command};
use grantbook_shared::{
    Code, Result,
    v2::{
        CancelReviewInput, ChangeInput, DecideReviewItemsInput, DismissFindingsInput, FinishReviewInput,
        ReviewersInput, StartReviewInput,
    },
};
use grantbook_store::{node_id::NodeId, rows, rows::Kind};

use super::submit::{submit_change, submit_one};
use crate::schema::{payload::Change, reviews::Review, session};

#[derive(Default)]
pub struct Reviews;

#[Object]
impl Reviews {
    /// Takes a snapshot of access for reviewers to decide on. This needs `grantbook.access.view` and
    /// `grantbook.assignments.manage`.
    async fn start_review(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: StartReviewInput,
    ) -> Result<Review> {
        submit(ctx, Command::StartReview(input)).await
    }

    /// Replaces an open review's reviewers. Whoever started it, or an owner, may do so.
    async fn set_reviewers(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ReviewersInput,
    ) -> Result<Review> {
        submit(ctx, Command::SetReviewers(input)).await
    }

    /// Marks items to be kept or revoked. Nobody's access changes until the review is finished. A reviewer cannot decide on their
    /// own access while another reviewer can.
    async fn decide_review_items(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DecideReviewItemsInput,
    ) -> Result<Review> {
        if input.items.is_empty() {
            return Err(Code::Invalid.because("Give at least one item.").on("items"));
        }
        submit(ctx, Command::DecideReviewItems(input)).await
    }

    /// Ends a review, and applies its revocations as one change under the caller's rights. Undecided items stay as they are.
    async fn finish_review(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: FinishReviewInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::FinishReview(input), dry_run, reason).await
    }

    /// Deletes an open review with its decisions. Whoever started it, or an owner, may do so.
    async fn cancel_review(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: CancelReviewInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_one(ctx, Command::CancelReview(input), dry_run, reason).await
    }

    /// Hides findings from everyone in the organization, or shows them again. Those of high or medium severity need an owner.
    async fn dismiss_findings(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DismissFindingsInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_one(ctx, Command::DismissFindings(input), dry_run, reason).await
    }
}

async fn submit(ctx: &Context<'_>, command: Command) -> Result<Review> {
    let change = submit_one(ctx, command, None, None).await?;
    let id = NodeId::new(Kind::Review, change.step.keys::<rows::Review>().next().unwrap_or_default());
    let review = session(ctx)?.ask(OneReview(id.to_string())).await?;
    review.map(Review).ok_or_else(|| Code::NotFound.because("The review was cancelled meanwhile."))
}
