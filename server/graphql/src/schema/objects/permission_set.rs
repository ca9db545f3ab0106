use async_graphql::{Context, ID, Object, SimpleObject};
use grantbook_shared::Result;
use grantbook_store::{lists, rows, sets::Sharing};

use super::{Permission, Role, RoleTemplate};
use crate::schema::{
    batch::{Batched, Entity},
    connection::{Connection, Paging},
};

#[derive(Clone)]
pub struct PermissionSet {
    pub row: Batched<rows::PermissionSet>,
}

impl Entity for PermissionSet {
    type Row = rows::PermissionSet;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// An unchanging set of permissions, stored once for all roles and templates that list exactly these.
#[Object]
impl PermissionSet {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// The SHA-256, in hex, of its sorted keys joined with commas.
    async fn hash(&self) -> &str {
        &self.row.hash
    }

    /// How many permissions it has.
    async fn size(&self) -> i64 {
        self.row.size
    }

    /// Its permissions, by key.
    async fn permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Permission>> {
        self.row.list(ctx, lists::permissions_of_set(), Paging { first, after, search }).await
    }

    /// The roles that use it, in the organizations that the caller may see.
    async fn roles(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Role>> {
        self.row.list(ctx, lists::by_set(), Paging { first, after, search }).await
    }

    /// The templates that use it.
    async fn role_templates(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<RoleTemplate>> {
        self.row.list(ctx, lists::by_set(), Paging { first, after, search }).await
    }
}

/// What sharing permission sets saves.
#[derive(SimpleObject)]
pub struct PermissionSetStatistics {
    /// How many roles there are. Counted over the instance, templates are among them.
    roles: i64,
    /// How many sets are stored for them.
    sets: i64,
    /// How many items those sets have.
    stored_items: i64,
    /// How many items there would be if each role stored its own.
    items_without_sharing: i64,
    /// The difference between the two.
    items_saved: i64,
}

impl From<Sharing> for PermissionSetStatistics {
    fn from(Sharing { roles, sets, stored_items, items_without_sharing }: Sharing) -> Self {
        Self { roles, sets, stored_items, items_without_sharing, items_saved: items_without_sharing - stored_items }
    }
}
