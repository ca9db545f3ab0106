//! The built-in permissions as they were released. [`crate::v2::Privilege`] has them all.

pub use crate::frozen::privilege::Privilege;
