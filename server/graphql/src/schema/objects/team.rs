use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::{Result, input::MemberFilter, v2::Privilege::ManageTeams};
use grantbook_store::{RowKey, lists, rows};

use super::{Member, Organization, TeamRoleAssignment};
use crate::schema::{
    Nullable,
    batch::{Batched, Entity},
    connection::{Connection, Paging},
    date, nullable, read_access,
};

#[derive(Clone)]
pub struct Team {
    pub row: Batched<rows::Team>,
}

impl Entity for Team {
    type Row = rows::Team;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A group of members who get the roles that are assigned to it and to the teams above it.
#[Object]
impl Team {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// Its slug, unique in the organization.
    async fn slug(&self) -> &str {
        &self.row.slug
    }

    /// Its display name.
    async fn name(&self) -> &str {
        &self.row.name
    }

    /// Whether each new member of the organization is put into it.
    async fn is_default(&self) -> bool {
        self.row.is_default
    }

    /// Whether the organization's directory decides its name and who is in it.
    async fn managed_by_directory(&self) -> bool {
        self.row.managed_by_directory
    }

    /// When it was created.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// When it was last edited.
    async fn updated_at(&self) -> DateTime<Utc> {
        date(self.row.updated_at)
    }

    /// The organization that it belongs to.
    async fn organization(&self, ctx: &Context<'_>) -> Result<Organization> {
        self.row.parent(ctx, |team| RowKey::of(team.organization_id)).await
    }

    /// The team that it is part of. Its members have that team's access too.
    async fn parent(&self, ctx: &Context<'_>) -> Nullable<Team> {
        nullable(self.row.follow(ctx, |team| team.parent_id.map(|id| RowKey::new(team.organization_id, id)))).await
    }

    /// The teams directly below it, by name.
    async fn children(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Team>> {
        self.row.list(ctx, lists::children_of_team(), Paging { first, after, search }).await
    }

    /// Whether the caller manages teams. The escalation guard may still refuse a change, as a dry run shows.
    async fn viewer_can_update(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change(self.row.organization_id, ManageTeams))
    }

    /// Those who were put into it, by display name. The members of the teams below it are not among them.
    async fn members(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Which members to list.")] filter: Option<MemberFilter>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Member>> {
        self.row.list(ctx, lists::members_of_team().matching(filter), Paging { first, after, search }).await
    }

    /// The roles that are assigned to it, oldest first.
    async fn assignments(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<TeamRoleAssignment>> {
        self.row.list(ctx, lists::by_team(), Paging { first, after, search }).await
    }
}
