//! The GraphQL `schema`, and the `executor` that runs requests against it within their limits.
//!
//! This crate is internal to the `grantbook` server. Its API can change in any release.

#![recursion_limit = "256"]

pub mod executor;
pub mod schema;
