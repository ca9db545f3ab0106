//! The mutations that take the inputs of this module.

use cynic::MutationBuilder;
use serde::Serialize;

use crate::{
    client::{
        mutations::{Changed, Forecast, Mutation, NewInvitation, NewKey, NewToken, Outcome},
        schema,
    },
    v2::{
        AccessRequestInput, ApiKeyInput, CancelReviewInput, ChangeInput, DecideReviewItemsInput, DeleteWebhookInput,
        DismissFindingsInput, MemberInput, ReplayWebhookEventsInput, ReviewersInput, RotateWebhookSecretInput,
        SkipWebhookEventsInput, StartReviewInput, UserTokenInput, WebhookEnabledInput, WebhookInput,
        WithdrawAccessRequestInput,
        queries::{AccessRequest, Review},
    },
};

/// Asks what changes would do.
#[derive(Clone, Debug, cynic::QueryVariables)]
#[non_exhaustive]
pub struct Preview {
    pub changes: Vec<ChangeInput>,
}

impl Preview {
    /// The mutation with these changes.
    pub fn new(changes: Vec<ChangeInput>) -> Self {
        Self { changes }
    }
}

/// The reply to [`Preview`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", variables = "Preview", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Previewed {
    #[arguments(changes: $changes, dryRun: true)]
    pub apply_changes: Forecast,
}

impl Mutation for Preview {
    type Reply = Previewed;

    fn request(self) -> impl Serialize {
        Previewed::build(self)
    }
}

/// Makes changes.
#[derive(Clone, Debug, cynic::QueryVariables)]
#[non_exhaustive]
pub struct Apply {
    pub changes: Vec<ChangeInput>,
    /// Why they are made.
    pub reason: Option<String>,
}

impl Apply {
    /// The mutation with these changes.
    pub fn new(changes: Vec<ChangeInput>) -> Self {
        Self { changes, reason: None }
    }
}

/// The reply to [`Apply`].
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Mutation", variables = "Apply", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Applied {
    #[arguments(changes: $changes, reason: $reason)]
    pub apply_changes: Outcome,
}

impl Mutation for Apply {
    type Reply = Applied;

    fn request(self) -> impl Serialize {
        Applied::build(self)
    }
}

mutations! {
    /// Creates an API key.
    CreateKey(ApiKeyInput) as "CreateKey" -> KeyCreated { create_api_key: NewKey }
    /// Invites a person.
    Invite(MemberInput) as "Invite" -> Invited { invite_member: NewInvitation }
    /// Issues a token.
    IssueToken(UserTokenInput) as "IssueToken" -> TokenIssued { issue_user_token: NewToken }
    /// Creates a webhook.
    CreateWebhook(WebhookInput) as "CreateWebhook" -> WebhookCreated { create_webhook: WebhookSecret }
    /// Gives a webhook a new secret.
    RotateWebhook(RotateWebhookSecretInput) as "RotateWebhook" -> WebhookRotated { rotate_webhook_secret: WebhookSecret }
    /// Turns a webhook off or on.
    EnableWebhook(WebhookEnabledInput) as "EnableWebhook" -> WebhookEnabled { set_webhook_enabled: WebhookState }
    /// Has a webhook pass over events.
    SkipEvents(SkipWebhookEventsInput) as "SkipEvents" -> EventsSkipped { skip_webhook_events: WebhookState }
    /// Has a webhook deliver events again.
    ReplayEvents(ReplayWebhookEventsInput) as "ReplayEvents" -> EventsReplayed { replay_webhook_events: WebhookState }
    /// Deletes a webhook.
    DeleteWebhook(DeleteWebhookInput) as "DeleteWebhook" -> WebhookDeleted { delete_webhook: Confirmation }
    /// Asks for access.
    RequestAccess(AccessRequestInput) as "RequestAccess" -> AccessRequested { request_access: AccessRequest }
    /// Takes a request back.
    WithdrawRequest(WithdrawAccessRequestInput) as "WithdrawRequest" -> RequestWithdrawn { withdraw_access_request: Changed }
    /// Starts a review.
    StartReview(StartReviewInput) as "StartReview" -> ReviewStarted { start_review: Review }
    /// Names a review's reviewers.
    SetReviewers(ReviewersInput) as "SetReviewers" -> ReviewersSet { set_reviewers: Review }
    /// Marks items of a review.
    DecideItems(DecideReviewItemsInput) as "DecideItems" -> ItemsDecided { decide_review_items: Review }
    /// Deletes an open review.
    CancelReview(CancelReviewInput) as "CancelReview" -> ReviewCancelled { cancel_review: Changed }
    /// Hides findings, or shows them again.
    DismissFindings(DismissFindingsInput) as "DismissFindings" -> FindingsDismissed { dismiss_findings: Changed }
}

type Confirmation = bool;

/// The new secret of a webhook.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "NewWebhook", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct WebhookSecret {
    pub secret: String,
}

/// A webhook after a change to it.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Webhook", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct WebhookState {
    pub enabled: bool,
    pub waiting: i32,
}
