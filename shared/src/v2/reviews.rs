use super::OpaqueId;

/// What a reviewer wants done with an item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "server", derive(async_graphql::Enum))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "SCREAMING_SNAKE_CASE"))]
#[non_exhaustive]
pub enum ReviewDecision {
    /// It stays.
    #[default]
    Keep,
    /// It goes when the review is finished.
    Revoke,
}

/// A new review. Without a project, a team or a permission, it covers the whole organization.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct StartReviewInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// What it is called.
    pub name: String,
    /// A project's slug. The review then has what counts on that project, organization-wide rows included.
    pub project: Option<String>,
    /// A team's slug. The review then has the people and the roles of that team and of the teams below it.
    pub team: Option<String>,
    /// A permission's key. The review then has what gives that permission.
    pub permission: Option<String>,
    /// The keys of the members who decide. Without any, the caller does.
    pub reviewers: Option<Vec<String>>,
}

impl StartReviewInput {
    /// The input with these values.
    pub fn new(organization: Option<String>, name: String) -> Self {
        Self { organization, name, ..Self::default() }
    }
}

/// A review's new reviewers.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct ReviewersInput {
    /// The review's `id`.
    pub review: OpaqueId,
    /// Their keys. The decisions so far stay.
    pub reviewers: Vec<String>,
}

impl ReviewersInput {
    /// The input with these values.
    pub fn new(review: OpaqueId, reviewers: Vec<String>) -> Self {
        Self { review, reviewers }
    }
}

/// A decision on some items of one review.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct DecideReviewItemsInput {
    /// Their `id`s, 1,000 at most.
    pub items: Vec<OpaqueId>,
    /// It replaces any earlier one.
    pub decision: ReviewDecision,
    /// Why. The evidence has it.
    pub note: Option<String>,
}

impl DecideReviewItemsInput {
    /// The input with these values.
    pub fn new(items: Vec<OpaqueId>, decision: ReviewDecision) -> Self {
        Self { items, decision, ..Self::default() }
    }
}

/// A review to finish.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct FinishReviewInput {
    /// The review's `id`.
    pub review: OpaqueId,
}

impl FinishReviewInput {
    /// The input with these values.
    pub fn new(review: OpaqueId) -> Self {
        Self { review }
    }
}

/// An open review to throw away.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct CancelReviewInput {
    /// The review's `id`.
    pub review: OpaqueId,
}

impl CancelReviewInput {
    /// The input with these values.
    pub fn new(review: OpaqueId) -> Self {
        Self { review }
    }
}

/// Findings to hide, or to show again.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct DismissFindingsInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// Their `id`s, 1,000 at most.
    pub findings: Vec<String>,
    /// With false, they are listed again.
    pub dismissed: bool,
}

impl DismissFindingsInput {
    /// The input with these values.
    pub fn new(organization: Option<String>, findings: Vec<String>, dismissed: bool) -> Self {
        Self { organization, findings, dismissed }
    }
}
