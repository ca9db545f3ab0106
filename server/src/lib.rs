//! The Grantbook server and its command line.
//!
//! Imports point one way: `cli`, `http` → `graphql` → `session` → `policy` → `access`, `change` → `auth` → `store`.

#![recursion_limit = "256"]

mod access;
mod auth;
mod change;
mod cli;
mod graphql;
mod http;
mod node_id;
mod policy;
mod progress;
mod session;
mod store;
mod suggest;

pub use cli::main;
