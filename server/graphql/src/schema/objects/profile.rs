use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::Result;
use grantbook_store::{lists, rows};

use super::{Permission, Role, RoleTemplate};
use crate::schema::{
    batch::{Batched, Entity},
    connection::{Connection, Paging},
    date, read_access,
};

#[derive(Clone)]
pub struct Profile {
    pub row: Batched<rows::Profile>,
}

impl Entity for Profile {
    type Row = rows::Profile;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A kind of user, such as client or staff. A role with a profile counts only while it is the active one.
#[Object]
impl Profile {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// Its unique key.
    async fn key(&self) -> &str {
        &self.row.key
    }

    /// Its display name.
    async fn label(&self) -> &str {
        &self.row.label
    }

    /// When it was created.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// When it last changed.
    async fn updated_at(&self) -> DateTime<Utc> {
        date(self.row.updated_at)
    }

    /// Whether the caller may edit and delete it.
    async fn viewer_can_update(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change_instance())
    }

    /// The permissions that its roles may list, by key. What those imply comes along.
    async fn permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Permission>> {
        self.row.list(ctx, lists::permissions_of_profile(), Paging { first, after, search }).await
    }

    /// Its roles, in the organizations that the caller may see.
    async fn roles(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Role>> {
        self.row.list(ctx, lists::by_profile(), Paging { first, after, search }).await
    }

    /// Its templates.
    async fn role_templates(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<RoleTemplate>> {
        self.row.list(ctx, lists::by_profile(), Paging { first, after, search }).await
    }
}
