//! What the write path takes.

use std::sync::Arc;

use grantbook_shared::{
    Result,
    input::{AcceptInvitationInput, ConfirmMembersInput, DirectoryLinkingInput, RotateApiKeyInput},
    v2::{
        AccessRequestInput, ApiKeyInput, CancelReviewInput, ChangeInput, DecideReviewItemsInput, DismissFindingsInput,
        MemberInput, ReviewersInput, StartReviewInput, UserTokenInput, WithdrawAccessRequestInput,
    },
};
use grantbook_store::rows::Kind;

use super::{erasure::Erasure, outcome::ProvisioningResult, tenant_handle::Tenant, tx::Tx, webhooks::WebhookCommand};
use crate::auth::secret::Secret;

pub enum Command {
    Change(ChangeInput),
    Import(Arc<dyn Import>),
    Provision(Box<dyn Provision>),
    ConfirmMembers(ConfirmMembersInput),
    SetDirectoryLinking(DirectoryLinkingInput),
    CreateKey(ApiKeyInput, Secret),
    RotateKey(RotateApiKeyInput, Secret),
    Invite(MemberInput, Secret),
    /// An acceptance whose password has been hashed.
    AcceptWithPassword(AcceptInvitationInput, String),
    IssueToken(UserTokenInput, Secret),
    SetPassword {
        user: String,
        hash: String,
    },
    /// An erasure whose subject has been looked for.
    Erase(Arc<Erasure>),
    Webhook(WebhookCommand),
    RequestAccess(AccessRequestInput),
    WithdrawRequest(WithdrawAccessRequestInput),
    StartReview(StartReviewInput),
    SetReviewers(ReviewersInput),
    DecideReviewItems(DecideReviewItemsInput),
    CancelReview(CancelReviewInput),
    DismissFindings(DismissFindingsInput),
    /// Fails with `CONFLICT` unless the database is empty.
    RequireEmpty,
    /// Fails with `CONFLICT` if a request with this milestone has been carried out before.
    RequireNewMilestone(&'static str),
}

impl Command {
    pub fn acceptance(&self) -> Option<&AcceptInvitationInput> {
        match self {
            Self::Change(ChangeInput::AcceptInvitation(input)) | Self::AcceptWithPassword(input, _) => Some(input),
            _ => None,
        }
    }
}

/// A file that has been read. It is applied with the functions that the mutations use, and so meets their guards.
pub trait Import: Send + Sync {
    /// How far it reaches when a tenant's user or key imports it.
    fn scope(&self) -> CommandScope<'_>;

    /// How far it reaches when an instance caller imports it.
    fn instance_scope(&self) -> CommandScope<'_>;

    /// Whether it suspends the members whom it does not list.
    fn is_sync(&self) -> bool {
        false
    }

    /// Whether it has a catalog and nothing else.
    fn is_catalog(&self) -> bool {
        false
    }

    fn apply(&self, tx: &mut Tx) -> Result<()>;
}

/// A directory's change within its organization. It is applied like an [`Import`].
pub trait Provision: Send + Sync {
    fn takes_away(&self) -> bool;

    fn apply(&self, tx: &mut Tx, tenant: &Tenant) -> Result<ProvisioningResult>;
}

/// How far a command reaches. That decides who may give it and which lock it needs.
#[derive(Clone, Copy)]
pub enum CommandScope<'a> {
    /// For instance callers, with every other writer locked out.
    Instance,
    /// For instance callers: it adds or edits one of the instance's own rows, on which no tenant's guards depend.
    InstanceRecord,
    /// For instance callers: within the organization with this slug, and it may create accounts. If there is no such
    /// organization, it locks the instance.
    OrganizationAndAccounts(&'a str),
    /// For instance callers, and as far as the account with this key and its organizations.
    Account(&'a str),
    /// For an instance caller or the user concerned, and as far as that account and its organizations. Without a key, it is
    /// the caller's.
    OwnAccount(Option<&'a str>),
    /// Within the organization with this slug, or the credential's.
    Organization(Option<&'a str>),
    /// For a SCIM key, within its organization.
    Directory,
    /// Wherever the API key with this id is.
    Key(&'a str),
    /// The organization in which the change with this id was made.
    PastChange(&'a str),
    /// The organization of the row of this kind that has this id.
    Row(Kind, &'a str),
    /// The organization of the invitation with this secret, and an account.
    Invitation(&'a str),
    /// Beyond what the caller may do, for this reason.
    Refused(&'static str),
}
