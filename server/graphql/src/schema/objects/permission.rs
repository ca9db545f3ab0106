use async_graphql::{Context, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use grantbook_shared::Result;
use grantbook_store::{
    RowKey, lists,
    rows::{self, Named},
};

use super::{Action, DirectGrant, Profile, Resource, Role, RoleTemplate};
use crate::schema::{
    batch::{Batched, Entity},
    connection::{Connection, Paging},
    date, read_access,
};

#[derive(Clone)]
pub struct Permission {
    pub row: Batched<rows::Permission>,
}

impl Entity for Permission {
    type Row = rows::Permission;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// An action on a resource.
#[Object]
impl Permission {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// What checks call it. It is case-sensitive.
    async fn key(&self) -> &str {
        &self.row.key
    }

    /// The keys that it had before, and still answers to.
    async fn former_keys(&self) -> Vec<&str> {
        self.row.former_names().collect()
    }

    /// It still counts, and cannot be newly granted or listed.
    async fn deprecated(&self) -> bool {
        self.row.deprecated
    }

    /// Only an instance caller can give it, by any path.
    async fn restricted(&self) -> bool {
        self.row.restricted
    }

    /// What it allows.
    async fn description(&self) -> Option<&str> {
        self.row.description.as_deref()
    }

    /// The group that it is shown in.
    async fn module(&self) -> Option<&str> {
        self.row.module.as_deref()
    }

    /// Whether it is one of Grantbook's own, which cannot be changed.
    async fn built_in(&self) -> bool {
        self.row.is_built_in()
    }

    /// When it was created.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// When it last changed.
    async fn updated_at(&self) -> DateTime<Utc> {
        date(self.row.updated_at)
    }

    /// Its resource.
    async fn resource(&self, ctx: &Context<'_>) -> Result<Resource> {
        self.row.parent(ctx, |permission| RowKey::global(permission.resource_id)).await
    }

    /// Its action.
    async fn action(&self, ctx: &Context<'_>) -> Result<Action> {
        self.row.parent(ctx, |permission| RowKey::global(permission.action_id)).await
    }

    /// Whether the caller may edit and delete it.
    async fn viewer_can_update(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change_instance() && !self.row.is_built_in())
    }

    /// The permissions that it implies directly, by key.
    async fn implies(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Permission>> {
        self.row.list(ctx, lists::implied_by_parent(false), Paging { first, after, search }).await
    }

    /// The permissions that imply it directly, by key.
    async fn implied_by(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Permission>> {
        self.row.list(ctx, lists::implying_parent(false), Paging { first, after, search }).await
    }

    /// The permissions that it implies at any depth, by key.
    async fn implies_transitively(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Permission>> {
        self.row.list(ctx, lists::implied_by_parent(true), Paging { first, after, search }).await
    }

    /// The permissions that imply it at any depth, by key.
    async fn implied_by_transitively(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Permission>> {
        self.row.list(ctx, lists::implying_parent(true), Paging { first, after, search }).await
    }

    /// The roles that list it, in the organizations that the caller may see.
    async fn roles(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Role>> {
        self.row.list(ctx, lists::listing_permission(), Paging { first, after, search }).await
    }

    /// The templates that list it.
    async fn role_templates(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<RoleTemplate>> {
        self.row.list(ctx, lists::listing_permission(), Paging { first, after, search }).await
    }

    /// The profiles that allow it.
    async fn profiles(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Profile>> {
        self.row.list(ctx, lists::profiles_of_permission(), Paging { first, after, search }).await
    }

    /// Its direct grants, in the organizations that the caller may see.
    async fn grants(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<DirectGrant>> {
        self.row.list(ctx, lists::grants_of_permission(), Paging { first, after, search }).await
    }
}

/// A group of permissions. Pass its name to `permissions` to list them.
#[derive(SimpleObject)]
pub struct Module {
    /// Its name. The permissions that have no module are grouped under the empty name.
    pub name: String,
    /// How many permissions it has.
    pub permission_count: i64,
}
