//! What any layer may use, and what uses none of them.

pub mod coalesced;
pub mod collation;
#[cfg(test)]
pub mod fuzz;
pub mod gate;
pub mod metrics;
pub mod progress;
pub mod suggest;
pub mod threads;
pub mod wording;
