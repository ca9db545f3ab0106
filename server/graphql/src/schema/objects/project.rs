use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::{Result, input::MemberFilter, v2::Privilege::ManageProjects};
use grantbook_store::{
    RowKey, lists,
    rows::{self, Named},
};

use super::{DirectGrant, Member, Organization, RoleAssignment};
use crate::schema::{
    batch::{Batched, Entity},
    connection::{Connection, Paging},
    date, read_access,
};

#[derive(Clone)]
pub struct Project {
    pub row: Batched<rows::Project>,
}

impl Entity for Project {
    type Row = rows::Project;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A part of an organization that access can be limited to.
#[Object]
impl Project {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// Its slug, unique in the organization.
    async fn slug(&self) -> &str {
        &self.row.slug
    }

    /// The slugs that it had before, and still answers to.
    async fn former_slugs(&self) -> Vec<&str> {
        self.row.former_names().collect()
    }

    /// Its display name.
    async fn name(&self) -> &str {
        &self.row.name
    }

    /// When it was created.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// When it was last renamed.
    async fn updated_at(&self) -> DateTime<Utc> {
        date(self.row.updated_at)
    }

    /// The organization that it belongs to.
    async fn organization(&self, ctx: &Context<'_>) -> Result<Organization> {
        self.row.parent(ctx, |project| RowKey::of(project.organization_id)).await
    }

    /// Whether the caller may rename and delete it.
    async fn viewer_can_update(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change(self.row.organization_id, ManageProjects))
    }

    /// Whether the caller may assign, grant and revoke on it.
    async fn viewer_can_manage_assignments(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_assign(self.row.organization_id, Some(self.row.id)))
    }

    /// The role assignments on this project alone, oldest first.
    async fn assignments(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<RoleAssignment>> {
        self.row.list(ctx, lists::by_project(), Paging { first, after, search }).await
    }

    /// The direct grants on this project alone, oldest first.
    async fn grants(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<DirectGrant>> {
        self.row.list(ctx, lists::by_project(), Paging { first, after, search }).await
    }

    /// The members who have any permission on it, organization-wide ones included.
    async fn members(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Which members to list.")] filter: Option<MemberFilter>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Member>> {
        self.row.list(ctx, lists::members_reaching_project().matching(filter), Paging { first, after, search }).await
    }
}
