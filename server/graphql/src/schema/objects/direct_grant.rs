use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::Result;
use grantbook_store::{RowKey, rows};

use super::{Member, Organization, Permission, Project};
use crate::schema::{
    Nullable,
    batch::{Batched, Entity},
    date, nullable, read_access,
};

#[derive(Clone)]
pub struct DirectGrant {
    pub row: Batched<rows::DirectGrant>,
}

impl Entity for DirectGrant {
    type Row = rows::DirectGrant;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A permission given to a member without a role.
#[Object]
impl DirectGrant {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// When it was made.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// The organization that it belongs to.
    async fn organization(&self, ctx: &Context<'_>) -> Result<Organization> {
        self.row.parent(ctx, |grant| RowKey::of(grant.organization_id)).await
    }

    /// Who has the permission.
    async fn member(&self, ctx: &Context<'_>) -> Result<Member> {
        self.row.parent(ctx, |grant| RowKey::new(grant.organization_id, grant.user_id)).await
    }

    /// The permission.
    async fn permission(&self, ctx: &Context<'_>) -> Result<Permission> {
        self.row.parent(ctx, |grant| RowKey::global(grant.permission_id)).await
    }

    /// The only project that it counts on. Null means the organization and all its projects.
    async fn project(&self, ctx: &Context<'_>) -> Nullable<Project> {
        nullable(self.row.follow(ctx, |grant| grant.project_id.map(|id| RowKey::new(grant.organization_id, id)))).await
    }

    /// Whether the caller manages assignments in its scope. A guard may still refuse, as a dry run shows.
    async fn viewer_can_revoke(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_assign(self.row.organization_id, self.row.project_id))
    }
}
