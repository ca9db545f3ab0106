//! Requests for access, and what would be worth asking for.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use grantbook_core::access::{
    requests::{RequestDetails, RequestPage},
    suggestions::AccessSuggestions,
};
use grantbook_shared::{Result, input::AccessCheck};
use grantbook_store::{RowKey, date, page::Page, rows};

use super::{
    batch::Batched,
    connection::{Connection, Paging},
    objects::Member,
    session,
};

/// How far a request has come.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "rows::RequestState")]
pub enum AccessRequestState {
    /// It waits for a decision.
    Open,
    /// The access was given. It may have been revoked since.
    Approved,
    /// It was refused.
    Denied,
    /// Its requester took it back.
    Withdrawn,
}

pub struct AccessRequest {
    row: Batched<rows::AccessRequest>,
    details: RequestDetails,
}

impl AccessRequest {
    pub fn all(page: &Page<RequestDetails>) -> impl Iterator<Item = Self> {
        let rows = Batched::all(page.rows.iter().map(|(_, details)| details.request.clone()).collect());
        rows.zip(&page.rows).map(|(row, (_, details))| Self { row, details: details.clone() })
    }
}

/// A member's wish for a role, a place in a team or a grant.
#[Object]
impl AccessRequest {
    /// Who asks.
    async fn member(&self, ctx: &Context<'_>) -> Result<Member> {
        self.row.parent(ctx, |request| RowKey::new(request.organization_id, request.user_id)).await
    }

    /// What `decideAccessRequest` takes.
    async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// How far it has come.
    async fn state(&self) -> AccessRequestState {
        self.row.state().into()
    }

    /// The name of the role that they ask for.
    async fn role(&self) -> Option<&str> {
        self.details.role.as_ref().map(|role| role.name.as_str())
    }

    /// The slug of the team that they ask to join.
    async fn team(&self) -> Option<&str> {
        self.details.team.as_ref().map(|team| team.slug.as_str())
    }

    /// The key of the permission that they ask for.
    async fn permission(&self) -> Option<&str> {
        self.details.permission.as_ref().map(|permission| permission.key.as_str())
    }

    /// The slug of the project that the role or permission is for. Null means the whole organization.
    async fn project(&self) -> Option<&str> {
        self.details.project.as_ref().map(|project| project.slug.as_str())
    }

    /// What they ask for, in words such as "Role Editor on Storefront".
    async fn summary(&self) -> String {
        let RequestDetails { team, role, permission, project, .. } = &self.details;
        let scope =
            project.as_ref().map_or("in the whole organization".to_owned(), |project| format!("on {}", project.name));
        let place = team.as_ref().map(|team| format!("A place in {}", team.name));
        let role = role.as_ref().map(|role| format!("Role {} {scope}", role.label));
        place.or(role).or(permission.as_ref().map(|it| format!("Permission {} {scope}", it.key))).unwrap_or_default()
    }

    /// Why they need it.
    async fn reason(&self) -> &str {
        &self.row.reason
    }

    /// The `reason` that was given for the decision.
    async fn note(&self) -> Option<&str> {
        self.row.note.as_deref()
    }

    /// When it was made.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// When it was decided or withdrawn.
    async fn closed_at(&self) -> Option<DateTime<Utc>> {
        self.row.closed_at.map(date)
    }

    /// The change that closed it. For an approval, that change also gave the access.
    async fn change_id(&self) -> Option<ID> {
        self.row.change_id.clone().map(ID)
    }

    /// Whether the caller has the right to decide it. A guard may still refuse, as a dry run shows.
    async fn viewer_can_decide(&self) -> bool {
        self.details.may_decide
    }
}

/// A role or a team that would give someone a permission. Exactly one of `role` and `team` is set.
#[derive(SimpleObject)]
struct AccessSuggestion {
    /// A role's name. It is meant for the scope that was asked about.
    role: Option<String>,
    /// A team's slug.
    team: Option<String>,
    /// The role's or the team's display name.
    label: String,
    /// How many checks would turn true, counting each permission once for the organization and once for each project.
    gains: usize,
}

#[derive(Default)]
pub struct RequestQueries;

#[Object]
#[expect(clippy::too_many_arguments, reason = "they are the fields' arguments")]
impl RequestQueries {
    /// An organization's requests, newest first. A member sees their own and those that they have the right to decide. With
    /// `grantbook.access.view`, they see all.
    async fn access_requests(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
        #[graphql(desc = "Only the open ones that the caller has the right to decide.", default_with = "Some(false)")]
        inbox: Option<bool>,
        #[graphql(desc = "Only those of the user with this key.")] user: Option<String>,
        #[graphql(desc = "Only those in this state.")] state: Option<AccessRequestState>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<AccessRequest>> {
        let paging = Paging { first, after, search };
        let (inbox, state, window) = (inbox == Some(true), state.map(Into::into), paging.window(ctx)?);
        let page = session(ctx)?.ask(RequestPage { organization, only: None, inbox, user, state, window }).await?;
        Ok(Connection::new(ctx, &paging, &page, AccessRequest::all(&page)))
    }

    /// The smallest role and the smallest team that would make a check true, the smaller first. There are none if it is true
    /// already, or if nothing would help.
    async fn access_suggestions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key. A signed-in user may leave it out.")] user: Option<String>,
        #[graphql(desc = "The member's username, in place of `user`.")] username: Option<String>,
        #[graphql(desc = "The permission's key.")] permission: String,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
        #[graphql(desc = "A project's slug. Without it, the organization itself.")] project: Option<String>,
    ) -> Result<Vec<AccessSuggestion>> {
        let check = AccessCheck { user, username, permission, organization, project };
        let suggestions = session(ctx)?.ask(AccessSuggestions(check)).await?.into_iter().map(|it| {
            let (role, role_label) = it.role.map(|role| (role.name, role.label)).unzip();
            let (team, team_name) = it.team.map(|team| (team.slug, team.name)).unzip();
            AccessSuggestion { role, team, label: role_label.or(team_name).unwrap_or_default(), gains: it.size.checks }
        });
        Ok(suggestions.collect())
    }
}
