use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::Result;
use grantbook_store::{RowKey, lists, rows};

use super::{Permission, PermissionSet, Profile, Role};
use crate::schema::{
    Nullable,
    batch::{Batched, Entity},
    connection::{Connection, Paging},
    date, nullable, read_access,
};

#[derive(Clone)]
pub struct RoleTemplate {
    pub row: Batched<rows::RoleTemplate>,
}

impl Entity for RoleTemplate {
    type Row = rows::RoleTemplate;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A role that every organization can enable.
#[Object]
impl RoleTemplate {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// Its unique name.
    async fn name(&self) -> &str {
        &self.row.name
    }

    /// Its display name.
    async fn label(&self) -> &str {
        &self.row.label
    }

    /// Tenants can assign the roles that follow it, and cannot edit or delete them.
    async fn locked(&self) -> bool {
        self.row.locked
    }

    /// Every organization has a role from it.
    async fn is_default(&self) -> bool {
        self.row.is_default
    }

    /// When it was created.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// When it last changed.
    async fn updated_at(&self) -> DateTime<Utc> {
        date(self.row.updated_at)
    }

    /// Its content.
    async fn permission_set(&self, ctx: &Context<'_>) -> Result<PermissionSet> {
        self.row.parent(ctx, |template| RowKey::global(template.permission_set_id)).await
    }

    /// The profile under which its roles count.
    async fn profile(&self, ctx: &Context<'_>) -> Nullable<Profile> {
        nullable(self.row.follow(ctx, |template| template.profile_id.map(RowKey::global))).await
    }

    /// Whether the caller may edit and delete it.
    async fn viewer_can_update(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change_instance())
    }

    /// Its default permissions, by key.
    async fn permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Permission>> {
        self.row.list(ctx, lists::permissions_of_template(), Paging { first, after, search }).await
    }

    /// The roles that come from it, in the organizations that the caller may see.
    async fn roles(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Role>> {
        self.row.list(ctx, lists::roles_of_template(), Paging { first, after, search }).await
    }
}
