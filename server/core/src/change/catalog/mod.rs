//! Changes to the catalog. They run for instance callers only, with every other writer locked out.

pub mod implications;
pub mod permissions;
pub mod profiles;
pub mod templates;

mod graph;
mod words;
