//! The Grantbook server and its command line.
//!
//! Imports point one way: `cli` → `http` → `engine` → `graphql` → `session` → `checker`, `policy` → `change` →
//! `access` → `auth` → `store`.

#![recursion_limit = "256"]

mod access;
mod auth;
mod change;
mod checker;
mod cli;
mod executor;
#[cfg(test)]
mod fuzz;
mod graphql;
mod http;
mod metrics;
mod node_id;
mod policy;
mod progress;
mod seats;
mod session;
mod store;
mod suggest;

pub use cli::main;
