//! The server's tests. They drive the real binary over HTTP, and nearly all run on both databases.

#![expect(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod support;

mod access;
mod api;
mod auth;
mod authzen;
mod catalog;
mod changes;
mod directories;
mod files;
mod history;
mod model;
mod neighbours;
mod people;
mod program;
mod replicas;
mod reviews;
mod sealed;
mod store;
mod tidying;
