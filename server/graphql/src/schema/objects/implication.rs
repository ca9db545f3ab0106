use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::Result;
use grantbook_store::{RowKey, rows};

use super::Permission;
use crate::schema::{
    batch::{Batched, Entity},
    date,
};

#[derive(Clone)]
pub struct Implication {
    pub row: Batched<rows::Implication>,
}

impl Entity for Implication {
    type Row = rows::Implication;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// That whoever has one permission has another too.
#[Object]
impl Implication {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// When it was added.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// The stronger permission.
    async fn permission(&self, ctx: &Context<'_>) -> Result<Permission> {
        self.row.parent(ctx, |implication| RowKey::global(implication.permission_id)).await
    }

    /// The permission that comes with it.
    async fn implies(&self, ctx: &Context<'_>) -> Result<Permission> {
        self.row.parent(ctx, |implication| RowKey::global(implication.implied_id)).await
    }
}
