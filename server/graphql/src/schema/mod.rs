//! The GraphQL schema. It only translates: what is allowed is decided behind the [`Session`].

mod audit_log;
mod batch;
mod connection;
mod directory;
mod events;
mod explanation;
mod findings;
mod impact;
mod mutation;
mod node;
mod objects;
mod past;
mod payload;
mod query;
mod questions;
mod requests;
mod reviews;
mod subscription;
mod texts;

use std::sync::Arc;

use async_graphql::{Context, SDLExportOptions, SchemaBuilder};
use grantbook_core::auth::ReadAccess;
use grantbook_service::session::Session;
use grantbook_shared::{Code, Error, Result, limits::NESTING};
use grantbook_store::date;

pub(crate) use self::connection::encode_cursor;

pub type Schema = async_graphql::Schema<query::Query, mutation::Mutation, subscription::Subscription>;

/// The limits are the executor's. An interface adds a level to its plans.
pub fn builder() -> SchemaBuilder<query::Query, mutation::Mutation, subscription::Subscription> {
    Schema::build(Default::default(), Default::default(), Default::default()).limit_recursive_depth(2 * NESTING)
}

pub fn sdl() -> String {
    builder()
        .finish()
        .sdl_with_options(SDLExportOptions::new().use_space_ident().indent_width(2).prefer_single_line_descriptions())
}

fn session<'a>(ctx: &Context<'a>) -> Result<&'a Session> {
    ctx.data_opt().ok_or_else(|| Code::Internal.because("The request has no session."))
}

async fn read_access(ctx: &Context<'_>) -> Result<Arc<ReadAccess>> {
    session(ctx)?.read_access().await
}

/// For a field that takes one thing, and hands it on as a list of one.
fn without_index(mut error: Error) -> Error {
    error.index = None;
    error
}

/// A nullable field that can fail. As `Result<Option<T>>`, a failure would make its parent null too.
type Nullable<T> = Option<async_graphql::Result<T>>;

async fn nullable<T>(value: impl Future<Output = Result<Option<T>>>) -> Nullable<T> {
    value.await.map_err(Into::into).transpose()
}
