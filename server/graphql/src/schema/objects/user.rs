use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::Result;
use grantbook_store::{RowKey, lists, rows};

use super::{Member, Profile};
use crate::schema::{
    Nullable,
    batch::{Batched, Entity},
    connection::{Connection, Paging},
    date, nullable, read_access,
};

#[derive(Clone)]
pub struct User {
    pub row: Batched<rows::User>,
}

impl Entity for User {
    type Row = rows::User;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// An account. A tenant sees its key and whether it is active; the other values are null for anyone but the user
/// and instance callers.
#[Object]
impl User {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// The application's own id for the user. It is case-sensitive and never changes.
    async fn key(&self) -> &str {
        &self.row.key
    }

    /// An inactive user has no access and cannot sign in.
    async fn active(&self) -> bool {
        self.row.active
    }

    /// Whether the caller may edit, deactivate and delete the account.
    async fn viewer_can_update(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change_instance())
    }

    /// The account's unique email address.
    async fn email(&self, ctx: &Context<'_>) -> Nullable<String> {
        self.private(ctx, |user| user.email.clone()).await
    }

    /// The account's display name.
    async fn name(&self, ctx: &Context<'_>) -> Nullable<String> {
        self.private(ctx, |user| user.name.clone()).await
    }

    /// Whether they administer the whole instance.
    async fn instance_admin(&self, ctx: &Context<'_>) -> Nullable<bool> {
        self.private(ctx, |user| Some(user.instance_admin)).await
    }

    /// Whether they can sign in with a password.
    async fn has_password(&self, ctx: &Context<'_>) -> Nullable<bool> {
        self.private(ctx, |user| Some(user.password_hash.is_some())).await
    }

    /// The profile that they have chosen to act as.
    async fn active_profile(&self, ctx: &Context<'_>) -> Nullable<Profile> {
        nullable(async {
            let profile = self.row.follow(ctx, |user| user.active_profile_id.map(RowKey::global)).await?;
            Ok(if read_access(ctx).await?.knows_account(self.row.id) { profile } else { None })
        })
        .await
    }

    /// When the account was created.
    async fn created_at(&self, ctx: &Context<'_>) -> Nullable<DateTime<Utc>> {
        self.private(ctx, |user| Some(date(user.created_at))).await
    }

    /// When the account last changed.
    async fn updated_at(&self, ctx: &Context<'_>) -> Nullable<DateTime<Utc>> {
        self.private(ctx, |user| Some(date(user.updated_at))).await
    }

    /// Their memberships, in the organizations that the caller may see.
    async fn memberships(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Member>> {
        self.row.list(ctx, lists::memberships_of_user(), Paging { first, after, search }).await
    }

    /// The profiles of the roles that they hold anywhere, by label. Only they and instance callers see these.
    async fn profiles(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Profile>> {
        self.row.list(ctx, lists::profiles_of_user(), Paging { first, after, search }).await
    }
}

impl User {
    async fn private<T>(&self, ctx: &Context<'_>, value: fn(&rows::User) -> Option<T>) -> Nullable<T> {
        nullable(async {
            let is_known = read_access(ctx).await?.knows_account(self.row.id);
            Ok(if is_known { value(&self.row) } else { None })
        })
        .await
    }
}
