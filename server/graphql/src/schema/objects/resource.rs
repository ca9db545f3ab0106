use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::Result;
use grantbook_store::{lists, rows};

use super::Permission;
use crate::schema::{
    batch::{Batched, Entity},
    connection::{Connection, Paging},
    date,
};

#[derive(Clone)]
pub struct Resource {
    pub row: Batched<rows::Resource>,
}

impl Entity for Resource {
    type Row = rows::Resource;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// What a permission is about. It exists for as long as a permission has it.
#[Object]
impl Resource {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// What permissions are about, such as `posts`.
    async fn name(&self) -> &str {
        &self.row.name
    }

    /// When it was first used.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// Its permissions, by key.
    async fn permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Permission>> {
        self.row.list(ctx, lists::permissions_of_resource(), Paging { first, after, search }).await
    }
}
