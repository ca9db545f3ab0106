//! Asking for access, and deciding on that.

use async_graphql::{Context, Object};
use grantbook_core::{access::requests::RequestPage, change::Command};
use grantbook_shared::{
    Code, Result,
    v2::{AccessRequestInput, ChangeInput, DecideAccessRequestInput, WithdrawAccessRequestInput},
};
use grantbook_store::{page::Window, rows};

use super::submit::{submit_change, submit_one};
use crate::schema::{payload::Change, requests::AccessRequest, session};

#[derive(Default)]
pub struct Requests;

#[Object]
impl Requests {
    /// Asks for a role, a place in a team or a grant for the signed-in member. A repeat gives the request that is open.
    async fn request_access(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: AccessRequestInput,
    ) -> Result<AccessRequest> {
        let organization = input.organization.clone();
        let change = submit_one(ctx, Command::RequestAccess(input), None, None).await?;
        let (only, window) =
            (change.step.keys::<rows::AccessRequest>().next(), Window { first: Some(1), ..Window::default() });
        let page = session(ctx)?.ask(RequestPage { organization, only, window, ..RequestPage::default() }).await?;
        AccessRequest::all(&page).next().ok_or_else(|| Code::NotFound.because("The request was deleted meanwhile."))
    }

    /// Approves or denies a request. Whoever could make that change may do so, but never the requester.
    async fn decide_access_request(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DecideAccessRequestInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_change(ctx, ChangeInput::DecideAccessRequest(input), dry_run, reason).await
    }

    /// Takes back one of the caller's open requests.
    async fn withdraw_access_request(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: WithdrawAccessRequestInput,
        #[graphql(desc = "Report what would happen, and change nothing.", default_with = "Some(false)")]
        dry_run: Option<bool>,
        #[graphql(desc = "Why it is made. The audit log keeps that.")] reason: Option<String>,
    ) -> Result<Change> {
        submit_one(ctx, Command::WithdrawRequest(input), dry_run, reason).await
    }
}
