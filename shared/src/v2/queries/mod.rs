//! The queries whose variables [`client::Variables`] has no room for.

mod objects;
mod reviews;

use chrono::{DateTime, Utc};
use serde::{Serialize, de::DeserializeOwned};

pub use self::{objects::*, reviews::*};
use crate::client::{self, schema};

/// A query for the one value at the end of a path of fields. Each [`client::Query`] is one too.
pub trait Query: DeserializeOwned + 'static {
    /// What it takes.
    type Variables: PageVariables;
    /// The value.
    type Answer: Send + 'static;

    /// `None` if something on the way does not exist.
    fn answer(self) -> Option<Self::Answer>;

    /// The body of the request.
    fn request(variables: Self::Variables) -> impl Serialize;
}

impl<Q: client::Query> Query for Q {
    type Variables = client::Variables;
    type Answer = <Q as client::Query>::Answer;

    fn answer(self) -> Option<Self::Answer> {
        client::Query::answer(self)
    }

    fn request(variables: client::Variables) -> impl Serialize {
        <Q as client::Query>::request(variables)
    }
}

/// Variables that can ask for a page of a list.
pub trait PageVariables: Clone + Serialize + Send + 'static {
    /// The size of the page.
    fn first(&mut self) -> &mut Option<i32>;
    /// The cursor that it starts after.
    fn after(&mut self) -> &mut Option<String>;
    /// Words that each item must have.
    fn search(&mut self) -> &mut Option<String>;
}

impl PageVariables for client::Variables {
    fn first(&mut self) -> &mut Option<i32> {
        &mut self.first
    }

    fn after(&mut self) -> &mut Option<String> {
        &mut self.after
    }

    fn search(&mut self) -> &mut Option<String> {
        &mut self.search
    }
}

impl PageVariables for Variables {
    fn first(&mut self) -> &mut Option<i32> {
        &mut self.first
    }

    fn after(&mut self) -> &mut Option<String> {
        &mut self.after
    }

    fn search(&mut self) -> &mut Option<String> {
        &mut self.search
    }
}

/// The variables of the queries here. Each uses those that its path names.
#[derive(Clone, Debug, PartialEq, cynic::QueryVariables)]
#[non_exhaustive]
pub struct Variables {
    /// An organization's slug.
    pub organization: Option<String>,
    /// The key, slug or name of what the query is about.
    pub name: String,
    /// A user's key.
    pub user: Option<String>,
    /// A project's slug.
    pub project: Option<String>,
    /// Which audit entries are wanted.
    pub filter: Option<AuditFilter>,
    /// The id of what the query is about.
    pub id: cynic::Id,
    /// Which of a review's items are wanted.
    pub items: Option<ReviewItemFilter>,
    /// The past moment that is asked about.
    pub at: DateTime<Utc>,
    /// The size of a page.
    pub first: Option<i32>,
    /// The cursor that a page starts after.
    pub after: Option<String>,
    /// Words that each item of a list must have.
    pub search: Option<String>,
}

impl Default for Variables {
    fn default() -> Self {
        Self {
            organization: None,
            name: String::new(),
            user: None,
            project: None,
            filter: None,
            id: cynic::Id::new(""),
            items: None,
            at: DateTime::default(),
            first: None,
            after: None,
            search: None,
        }
    }
}

type Moment = DateTime<Utc>;

queries! {
    with Variables;
    /// The audit log, entry by entry.
    AuditLog in audit_log: { audit_log(filter: $filter) -> page AuditEntries }
    /// The audit log, change by change.
    ChangeLog in change_log: { changes(filter: $filter) -> page AuditChanges }
    /// The earliest moment that can be asked about.
    HistoryStart in history_start: { history_begins_at() -> Moment }
    /// Why a user had the permission `name`, or why not.
    ExplainPast in explain_past: { past_access(organization: $organization, at: $at) "PastAccess" explain_access(user: $user, permission: $name, project: $project) -> PastExplanation }
    /// Who had the permission `name`, and how.
    WhoHad in who_had: { past_access(organization: $organization, at: $at) "PastAccess" permission_holders(permission: $name, project: $project) -> page PastHolders }
    /// Who had the permission `name` in any scope, and how.
    WhoHadAnywhere in who_had_anywhere: { past_access(organization: $organization, at: $at) "PastAccess" permission_holders(permission: $name, anyProject: true) -> page PastHolders }
    /// The webhooks.
    AllWebhooks in all_webhooks: { webhooks() -> page Webhooks }
    /// The requests that the caller may see, of `user` or of everyone.
    AllRequests in all_requests: { access_requests(organization: $organization, user: $user) -> page AccessRequests }
    /// The open requests that the caller has the right to decide.
    Inbox in inbox: { access_requests(organization: $organization, inbox: true) -> page AccessRequests }
    /// How many of those there are.
    InboxSize in inbox_size: { access_requests(organization: $organization, inbox: true, first: 0) -> AccessRequests }
    /// The reviews that the caller may see.
    AllReviews in all_reviews: { reviews(organization: $organization) -> page Reviews }
    /// Those of them that are open.
    OpenReviews in open_reviews: { reviews(organization: $organization, open: true) -> page Reviews }
    /// The review `id`.
    OneReview in one_review: { review(id: $id) -> Review }
    /// Its items.
    ReviewItemTable in review_item_table: { review(id: $id) "Review" items(filter: $items) -> page ReviewItems }
}

/// The smallest role and team that would give `user` the permission `name`.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Query", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct AccessSuggestions {
    #[arguments(organization: $organization, user: $user, permission: $name, project: $project)]
    access_suggestions: Vec<AccessSuggestion>,
}

impl Query for AccessSuggestions {
    type Variables = Variables;
    type Answer = Vec<AccessSuggestion>;

    fn answer(self) -> Option<Self::Answer> {
        Some(self.access_suggestions)
    }

    fn request(variables: Variables) -> impl Serialize {
        <Self as cynic::QueryBuilder<_>>::build(variables)
    }
}
