use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::input::ApiKeyLevel;
use grantbook_store::{RowKey, rows};

use super::{Organization, User};
use crate::schema::{
    Nullable,
    batch::{Batched, Entity},
    date, nullable,
};

#[derive(Clone)]
pub struct ApiKey {
    pub row: Batched<rows::ApiKey>,
}

impl Entity for ApiKey {
    type Row = rows::ApiKey;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A credential for a program. Its secret is shown once, when it is created.
#[Object]
impl ApiKey {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// What it is for.
    async fn name(&self) -> &str {
        &self.row.name
    }

    /// What it may do.
    async fn level(&self) -> ApiKeyLevel {
        self.row.level()
    }

    /// It reads all that its level allows, and can neither make nor preview a change.
    async fn read_only(&self) -> bool {
        self.row.read_only
    }

    /// The last four characters of its secret.
    async fn hint(&self) -> &str {
        &self.row.hint
    }

    /// When it was created.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// When it was last edited or taken over.
    async fn updated_at(&self) -> DateTime<Utc> {
        date(self.row.updated_at)
    }

    /// When it stops working, or did. Null means never.
    async fn expires_at(&self) -> Option<DateTime<Utc>> {
        self.row.expires_at.map(date)
    }

    /// When it was last used, to within five minutes. Null if no use is on record.
    async fn last_used_at(&self) -> Option<DateTime<Utc>> {
        self.row.last_used_at.map(date)
    }

    /// The organization that it is bound to. Null means instance-wide.
    async fn organization(&self, ctx: &Context<'_>) -> Nullable<Organization> {
        nullable(self.row.follow(ctx, |key| key.organization_id.map(RowKey::of))).await
    }

    /// The owner that it descends from. It ends when they stop being one.
    async fn owner(&self, ctx: &Context<'_>) -> Nullable<User> {
        nullable(self.row.follow(ctx, |key| key.owner_id.map(RowKey::global))).await
    }

    /// Its first owner, if it was taken over or its parent was rotated. They know its secret, so it ends with them too.
    async fn first_owner(&self, ctx: &Context<'_>) -> Nullable<User> {
        nullable(self.row.follow(ctx, |key| key.first_owner_id.map(RowKey::global))).await
    }

    /// The bound key that made it. It ends with that key.
    async fn parent(&self, ctx: &Context<'_>) -> Nullable<ApiKey> {
        nullable(self.row.follow(ctx, |key| {
            key.organization_id.zip(key.parent_id).map(|(organization, id)| RowKey::new(organization, id))
        }))
        .await
    }
}
