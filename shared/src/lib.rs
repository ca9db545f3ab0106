//! What Grantbook's server and its clients both mean: names, limits, errors, inputs and the policy document.

#[cfg(feature = "client")]
#[macro_use]
pub mod client;
pub mod error;
pub mod files;
pub mod findings;
pub mod input;
pub mod limits;
pub mod name;
pub mod policy;
pub mod privilege;
pub mod provider;
pub mod v2;
pub mod wording;

#[cfg(feature = "server")]
mod blank;
mod frozen;
mod patch;

pub use error::{Code, Error, Result};
pub use patch::Patch;
pub use privilege::Privilege;

/// The server's GraphQL schema.
pub const SCHEMA: &str = include_str!("../schema.graphql");
