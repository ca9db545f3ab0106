//! How work reaches a connection: the pools, each tenant's quota of them, deadlines, cancellation and retries.
//!
//! `store` is the entry. `reading` and `writing` run work on a `pool`, which lends it a `db`.

pub mod cancellation;
pub mod connector;
pub mod context;
pub mod db;
pub mod failure;
pub mod location;
pub mod pools;
pub mod postgres;
pub mod private_copy;
pub mod readiness;
pub mod replicas;
pub mod sqlite;
pub mod store;
pub mod writing;

mod cancel_on_drop;
mod health;
mod inline;
pub mod instrumentation;
mod pool;
mod reading;
mod work;
mod write_ahead_log;
