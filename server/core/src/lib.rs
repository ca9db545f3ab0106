//! Who is calling (`auth`), the access questions (`access`) and the one write path (`change`). Each uses only those
//! before it.
//!
//! This crate is internal to the `grantbook` server. Its API can change in any release.

pub mod access;
pub mod auth;
pub mod change;
