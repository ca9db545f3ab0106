//! The server's tests. They drive the real binary over HTTP, and nearly all run on both databases.

#![expect(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod support;

mod audit;
mod catalog;
mod checks;
mod cli;
mod constraints;
mod credentials;
mod docs;
mod explain;
mod files;
mod guards;
mod lists;
mod members;
mod model;
mod profiles;
mod roles;
mod schema;
mod sealed;
