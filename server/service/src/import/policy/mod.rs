//! Policy documents: `parse` one, and `apply` it.

pub mod apply;
pub mod catalog;
pub mod parse;

mod catalog_leftovers;
mod emails;
pub(super) mod entries;
mod leftovers;
mod lint;
mod prune;
mod shape;
