use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::{Result, v2::Privilege::ManageMembers};
use grantbook_store::{RowKey, lists, rows};

use super::{DirectGrant, Invitation, Organization, Profile, Role, Team, TeamRoleAssignment, User, UserRoleAssignment};
use crate::schema::{
    Nullable,
    batch::{Batched, Entity},
    connection::{Connection, Paging},
    date, nullable, read_access,
};

#[derive(Clone)]
pub struct Member {
    pub row: Batched<rows::Member>,
}

impl Entity for Member {
    type Row = rows::Member;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A user in one organization, as that organization knows them.
#[Object]
impl Member {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// The user's key.
    async fn key(&self) -> &str {
        &self.row.user_key
    }

    /// A username, unique in the organization.
    async fn username(&self) -> Option<&str> {
        self.row.username.as_deref()
    }

    /// The name that the organization knows them by.
    async fn name(&self) -> Option<&str> {
        self.row.name.as_deref()
    }

    /// The email address that the organization knows them by.
    async fn email(&self) -> Option<&str> {
        self.row.email.as_deref()
    }

    /// The first that they have of name, username, email address and key.
    async fn display_name(&self) -> &str {
        self.row.display_name()
    }

    /// False for a person whom the organization added itself, until their membership goes to one of the application's accounts.
    async fn linked(&self) -> bool {
        !self.row.is_generated()
    }

    /// Whether they can sign in: they are linked to an account, or have a password.
    async fn accepted(&self, ctx: &Context<'_>) -> Result<bool> {
        if !self.row.is_generated() {
            return Ok(true);
        }
        let account: User = self.row.parent(ctx, |member| RowKey::global(member.user_id)).await?;
        Ok(account.row.is_claimed())
    }

    /// Their invitation, until it is accepted or revoked. It is null for a caller who may not see invitations.
    async fn invitation(&self, ctx: &Context<'_>) -> Nullable<Invitation> {
        nullable(async {
            let reader = read_access(ctx).await?.reader::<rows::Invitation>();
            if reader.require(rows::Row::key(&*self.row), &lists::by_member()).is_err() {
                return Ok(None);
            }
            self.row.first(ctx, lists::by_member()).await
        })
        .await
    }

    /// A suspended member keeps their teams, assignments and grants, and has no access in the organization.
    async fn suspended(&self) -> bool {
        self.row.suspended
    }

    /// Whether the organization's directory made or has changed them. Only it and owners can then change their names.
    async fn managed_by_directory(&self) -> bool {
        self.row.is_managed()
    }

    /// False if someone who is no owner chose their names or their sign-in, until `confirmMembers`. The directory puts
    /// such a member into no team, and one whom a non-owner invited is suspended when that inviter goes.
    async fn confirmed(&self) -> bool {
        !self.row.unconfirmed
    }

    /// When they joined.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// When their username, name, email address or suspension last changed.
    async fn updated_at(&self) -> DateTime<Utc> {
        date(self.row.updated_at)
    }

    /// The organization.
    async fn organization(&self, ctx: &Context<'_>) -> Result<Organization> {
        self.row.parent(ctx, |member| RowKey::of(member.organization_id)).await
    }

    /// The account.
    async fn user(&self, ctx: &Context<'_>) -> Result<User> {
        self.row.parent(ctx, |member| RowKey::global(member.user_id)).await
    }

    /// Whether the caller manages members. The escalation guard may still refuse a change, as a dry run shows.
    async fn viewer_can_update(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change(self.row.organization_id, ManageMembers))
    }

    /// The teams that they were put into, by name.
    async fn teams(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Team>> {
        self.row.list(ctx, lists::teams_of_member(), Paging { first, after, search }).await
    }

    /// The roles that they hold in any scope, themselves or through a team, by label.
    async fn roles(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Role>> {
        self.row.list(ctx, lists::roles_of_member(), Paging { first, after, search }).await
    }

    /// The roles that are assigned to them, oldest first.
    async fn assignments(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A project's slug. With it, only those that are on that project or organization-wide.")]
        project: Option<String>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<UserRoleAssignment>> {
        self.row.list(ctx, lists::counting_on(lists::by_member(), project), Paging { first, after, search }).await
    }

    /// The roles that are assigned to their teams and to the teams above those, oldest first.
    async fn team_assignments(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A project's slug. With it, only those that are on that project or organization-wide.")]
        project: Option<String>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<TeamRoleAssignment>> {
        self.row
            .list(ctx, lists::counting_on(lists::team_roles_of_member(), project), Paging { first, after, search })
            .await
    }

    /// Their direct grants, oldest first.
    async fn grants(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A project's slug. With it, only those that are on that project or organization-wide.")]
        project: Option<String>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<DirectGrant>> {
        self.row.list(ctx, lists::counting_on(lists::by_member(), project), Paging { first, after, search }).await
    }

    /// The profiles of the roles that they hold in this organization, by label.
    async fn profiles(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Profile>> {
        self.row.list(ctx, lists::profiles_of_member(), Paging { first, after, search }).await
    }
}
