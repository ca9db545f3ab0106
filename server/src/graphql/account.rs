//! Accounts, API keys, and the caller.

use std::sync::Arc;

use async_graphql::{Context, Enum, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::{Result, input::ApiKeyLevel};

use super::{
    Nullable, batch::Entity, catalog::Profile, date, member::Member, nullable, organization::Organization, read_access,
};
use crate::{
    auth::{Caller, ReadAccess},
    store::{RowKey, lists, rows},
};

entity! {
    /// An account. A tenant sees its key and whether it is active; the other values are null for anyone but the user
    /// and instance callers.
    User(rows::User);
    values |it| {
        /// The application's own id for the user. It is case-sensitive and never changes.
        key: &str = &it.key;
        /// An inactive user has no access and cannot sign in.
        active: bool = it.active;
    }
    lists {
        /// Their memberships, in the organizations that the caller may see.
        memberships: Member = lists::memberships_of_user();
        /// The profiles of the roles that they hold anywhere, by key. Only they and instance callers see these.
        profiles: Profile = lists::profiles_of_user();
    }
    abilities |access| {
        /// Whether the caller may edit, deactivate and delete the account.
        viewer_can_update = access.caller.is_instance();
    }
    more {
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
                let profile = self.follow(ctx, |user| user.active_profile_id.map(RowKey::global)).await?;
                Ok(if read_access(ctx).await?.knows_account(self.0.id) { profile } else { None })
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
    }
}

impl User {
    async fn private<T>(&self, ctx: &Context<'_>, value: fn(&rows::User) -> Option<T>) -> Nullable<T> {
        nullable(async { Ok(read_access(ctx).await?.knows_account(self.0.id).then(|| value(&self.0)).flatten()) }).await
    }
}

entity! {
    /// A credential for a program. Its secret is shown once, when it is created.
    ApiKey(rows::ApiKey);
    values |it| {
        /// What it is for.
        name: &str = &it.name;
        /// What it may do.
        level: ApiKeyLevel = level(it.admin);
        /// The last four characters of its secret.
        hint: &str = &it.hint;
        /// When it was created.
        created_at: DateTime<Utc> = date(it.created_at);
        /// When it was last renamed or taken over.
        updated_at: DateTime<Utc> = date(it.updated_at);
    }
    references {
        /// The organization that it is bound to. Null means instance-wide.
        organization: Organization = it.organization_id.map(RowKey::of);
        /// The owner that it descends from. It ends when they stop being one.
        owner: User = it.owner_id.map(RowKey::global);
        /// The bound key that made it. It ends with that key.
        parent: ApiKey = it.organization_id.zip(it.parent_id).map(|(organization, id)| RowKey::new(organization, id));
    }
}

fn level(admin: bool) -> ApiKeyLevel {
    if admin { ApiKeyLevel::Admin } else { ApiKeyLevel::Check }
}

/// What sort of caller someone is.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum CallerType {
    /// A signed-in user.
    User,
    /// An API key.
    ApiKey,
    /// The command line, working on the database itself.
    CommandLine,
}

pub struct Viewer(pub Arc<ReadAccess>);

/// The caller.
#[Object]
impl Viewer {
    /// What sort of caller this is.
    #[graphql(name = "type")]
    async fn caller_type(&self) -> CallerType {
        if self.0.caller.user().is_some() { CallerType::User } else { CallerType::ApiKey }
    }

    /// The user's key or the API key's name.
    async fn name(&self) -> &str {
        self.0.caller.name()
    }

    /// The level of the API key.
    async fn level(&self) -> Option<ApiKeyLevel> {
        (!matches!(self.0.caller, Caller::User { .. })).then(|| level(!self.0.caller.is_check_key()))
    }

    /// The signed-in user.
    async fn user(&self) -> Nullable<User> {
        nullable(self.own(self.0.caller.user().map(|(id, _)| RowKey::global(id)))).await
    }

    /// The organization that the API key is bound to.
    async fn organization(&self) -> Nullable<Organization> {
        nullable(self.own(self.0.caller.bound().map(RowKey::of))).await
    }

    /// Whether this is an instance caller, who creates organizations and edits the catalog and accounts.
    async fn viewer_can_manage_instance(&self) -> bool {
        self.0.caller.is_instance()
    }
}

impl Viewer {
    async fn own<E: Entity>(&self, key: Option<RowKey>) -> Result<Option<E>> {
        Ok(E::one(self.0.follow(key.into_iter().collect()).await?.pop()))
    }
}
