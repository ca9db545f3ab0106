use std::sync::Arc;

use async_graphql::{Enum, Object};
use grantbook_core::auth::{Caller, ReadAccess};
use grantbook_shared::{Result, input::ApiKeyLevel};
use grantbook_store::RowKey;

use super::{Organization, User};
use crate::schema::{Nullable, batch::Entity, nullable};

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
        let level = if self.0.caller.is_check_key() { ApiKeyLevel::Check } else { ApiKeyLevel::Admin };
        (!matches!(self.0.caller, Caller::User(_))).then_some(level)
    }

    /// Whether this is a read-only API key.
    async fn read_only(&self) -> bool {
        self.0.caller.is_read_only()
    }

    /// The `actor` of the token: the member of the vendor's staff who acts as this user.
    async fn impersonator(&self) -> Option<&str> {
        self.0.caller.impersonator()
    }

    /// The signed-in user.
    async fn user(&self) -> Nullable<User> {
        nullable(self.own(self.0.caller.user().map(|(id, _)| RowKey::global(id)))).await
    }

    /// The organization that the API key or the token is bound to.
    async fn organization(&self) -> Nullable<Organization> {
        nullable(self.own(self.0.caller.bound().map(RowKey::of))).await
    }

    /// Whether this is an instance caller, who creates organizations and edits the catalog and accounts.
    async fn viewer_can_manage_instance(&self) -> bool {
        self.0.may_change_instance()
    }
}

impl Viewer {
    async fn own<E: Entity>(&self, key: Option<RowKey>) -> Result<Option<E>> {
        Ok(E::one(self.0.follow(key.into_iter().collect()).await?.pop()))
    }
}
