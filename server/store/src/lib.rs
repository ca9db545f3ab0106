//! The database: the only crate that knows diesel. One body of code serves SQLite and PostgreSQL.
//!
//! This crate is internal to the `grantbook` server. Its API can change in any release.

#![recursion_limit = "256"]

pub mod aliases;
pub mod audit;
pub mod batch;
pub mod change_start;
pub mod changes;
pub mod checks;
pub mod closure;
pub mod credentials;
pub mod directory;
pub mod dismissed_findings;
pub mod erasure;
pub mod events;
pub mod failed_sign_ins;
pub mod former_names;
pub mod history;
pub mod identity;
pub mod link_ends;
pub mod links;
pub mod listing;
pub mod lists;
pub mod lock;
pub mod names;
pub mod node_id;
pub mod page;
pub mod permission_flags;
pub mod questions;
pub mod retention;
pub mod rows;
pub mod security_events;
pub mod sets;
pub mod short_lists;
pub mod sources;
pub mod split;
pub mod team_closure;
pub mod usage;
pub mod webhooks;

mod backup;
mod connection;
mod ids;
mod migrate;
mod open;
mod renew;
mod restore;
mod rule;
mod schema;
mod sql;

pub use backup::back_up;
pub use connection::{
    context::{Deadline, RequestContext},
    db::{Db, Opening},
    location::Location,
    pools::CONCURRENT_BATCHES,
    private_copy::PrivateCopy,
    readiness::probe_writing,
    replicas::{ReadKind, Replicas},
    sqlite::sync_folder_of,
    store::Store,
    writing::WriteOptions,
};
pub use ids::{Id, OrgId, RowKey, SECOND, Time, date, now, timestamp};
pub use open::CONNECTION_LIFETIME;
pub use restore::restore;
