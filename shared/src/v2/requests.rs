use super::OpaqueId;

/// What a member asks for. Give exactly one of `role`, `team` and `permission`.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct AccessRequestInput {
    /// The organization's slug. A credential bound to one may leave it out.
    pub organization: Option<String>,
    /// A role's name.
    pub role: Option<String>,
    /// A team's slug.
    pub team: Option<String>,
    /// A permission's key.
    pub permission: Option<String>,
    /// The slug of the project that the role or permission is for. Without it, the whole organization.
    pub project: Option<String>,
    /// Why they need it. Approvers and the audit log see that.
    pub reason: String,
}

impl AccessRequestInput {
    /// The input with these values.
    pub fn new(organization: Option<String>, reason: String) -> Self {
        Self { organization, reason, ..Self::default() }
    }
}

/// A decision on a request.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct DecideAccessRequestInput {
    /// The request's `id`.
    pub request: OpaqueId,
    /// True gives the access, and false denies it.
    pub approve: bool,
}

impl DecideAccessRequestInput {
    /// The input with these values.
    pub fn new(request: OpaqueId, approve: bool) -> Self {
        Self { request, approve }
    }
}

/// One of the caller's own requests.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct WithdrawAccessRequestInput {
    /// The request's `id`.
    pub request: OpaqueId,
}

impl WithdrawAccessRequestInput {
    /// The input with these values.
    pub fn new(request: OpaqueId) -> Self {
        Self { request }
    }
}
