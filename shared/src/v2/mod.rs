//! The successors of released types that could not grow. Each has the name of the type that it replaces, and that one
//! converts to it with `From`.

#[cfg(feature = "client")]
pub mod mutations;

mod catalog;
mod change;
mod people;
mod policy;
mod privilege;

pub use self::{catalog::*, change::*, people::*, policy::*, privilege::*};
