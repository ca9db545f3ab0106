//! A request's `session`, and the formats that it translates into questions and changes.
//!
//! This crate is internal to the `grantbook` server. Its API can change in any release.

pub mod authzen;
pub mod export;
pub mod import;
pub mod scim;
pub mod session;
pub mod webhooks;
