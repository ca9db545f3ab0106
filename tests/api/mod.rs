//! GraphQL and its transports.

mod limits;
pub mod schema;
mod specification;
mod subscriptions;
mod transport;
