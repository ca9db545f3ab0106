//! GraphQL and its transports.

mod limits;
pub mod schema;
mod short_lists;
mod specification;
mod subscriptions;
mod transport;
