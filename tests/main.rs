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
mod faults;
mod files;
mod guards;
mod hosting;
mod indexes;
mod keys;
mod limits;
mod lists;
mod members;
mod model;
mod oidc;
mod operating;
mod profiles;
mod roles;
mod scale;
mod schema;
mod sealed;
mod specification;
mod subscriptions;
mod transport;
mod upgrades;
