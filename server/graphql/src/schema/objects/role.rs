use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::{Result, name::OWNER_ROLE, v2::Privilege::ManageRoles};
use grantbook_store::{RowKey, lists, rows};

use super::{Organization, Permission, PermissionSet, Profile, RoleAssignment, RoleTemplate};
use crate::schema::{
    Nullable,
    batch::{Batched, Entity},
    connection::{Connection, Paging},
    date, nullable, read_access,
};

#[derive(Clone)]
pub struct Role {
    pub row: Batched<rows::Role>,
}

impl Entity for Role {
    type Row = rows::Role;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A named set of permissions in one organization.
#[Object]
impl Role {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// Its name, unique in the organization.
    async fn name(&self) -> &str {
        &self.row.name
    }

    /// Its display name.
    async fn label(&self) -> &str {
        &self.row.label
    }

    /// What it is for.
    async fn description(&self) -> Option<&str> {
        self.row.description.as_deref()
    }

    /// A system role cannot be deleted.
    async fn system(&self) -> bool {
        self.row.system
    }

    /// Whether edits to its template change it.
    async fn follows_template(&self) -> bool {
        self.row.follows_template
    }

    /// When it was created.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// When it last changed.
    async fn updated_at(&self) -> DateTime<Utc> {
        date(self.row.updated_at)
    }

    /// The organization that it belongs to.
    async fn organization(&self, ctx: &Context<'_>) -> Result<Organization> {
        self.row.parent(ctx, |role| RowKey::of(role.organization_id)).await
    }

    /// Its content, which it shares with all roles that list the same permissions.
    async fn permission_set(&self, ctx: &Context<'_>) -> Result<PermissionSet> {
        self.row.parent(ctx, |role| RowKey::global(role.permission_set_id)).await
    }

    /// It counts only for users whose active profile this is.
    async fn profile(&self, ctx: &Context<'_>) -> Nullable<Profile> {
        nullable(self.row.follow(ctx, |role| role.profile_id.map(RowKey::global))).await
    }

    /// The template that it comes from.
    async fn template(&self, ctx: &Context<'_>) -> Nullable<RoleTemplate> {
        nullable(self.stored_template(ctx)).await
    }

    /// Whether the caller manages it. The escalation guard may still refuse a change, as a dry run shows.
    async fn viewer_can_update(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change(self.row.organization_id, ManageRoles)
            && self.row.name != OWNER_ROLE
            && !self.is_locked(ctx).await?)
    }

    /// Whether the caller manages it, and it is neither a system role nor from a locked or a default template.
    async fn viewer_can_delete(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        let is_default = self.stored_template(ctx).await?.is_some_and(|template| template.row.is_default);
        let must_stay = self.row.system || is_default || self.is_locked(ctx).await?;
        Ok(access.may_change(self.row.organization_id, ManageRoles) && !must_stay)
    }

    /// The permissions that it lists, without those that they imply, by key.
    async fn permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Permission>> {
        self.row.list(ctx, lists::permissions_of_role(), Paging { first, after, search }).await
    }

    /// Its assignments to members and teams, oldest first.
    async fn assignments(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<RoleAssignment>> {
        self.row.list(ctx, lists::by_role(), Paging { first, after, search }).await
    }
}

impl Role {
    async fn stored_template(&self, ctx: &Context<'_>) -> Result<Option<RoleTemplate>> {
        self.row.follow(ctx, |role| role.template_id.map(RowKey::global)).await
    }

    /// Whether its template keeps this caller from changing it.
    async fn is_locked(&self, ctx: &Context<'_>) -> Result<bool> {
        let is_locked = self.stored_template(ctx).await?.is_some_and(|template| template.row.locks(&self.row));
        Ok(is_locked && !read_access(ctx).await?.caller.is_instance())
    }
}
