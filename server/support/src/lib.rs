//! What any layer may use, and what uses none of them.
//!
//! This crate is internal to the `grantbook` server. Its API can change in any release.

pub mod allocator;
pub mod coalesced;
pub mod collation;
pub mod fair_semaphore;
#[cfg(feature = "fuzz")]
pub mod fuzz;
pub mod memory;
pub mod metrics;
pub mod progress;
pub mod suggest;
pub mod threads;
pub mod traces;
pub mod wording;
