//! Released types that the API has outgrown. A program may write out all their fields, so they never change. Each stays
//! at its released path, and has a successor in [`crate::v2`].

pub mod change;
pub mod input;
#[cfg(feature = "client")]
pub mod mutations;
pub mod policy;
pub mod privilege;

mod each_change;
