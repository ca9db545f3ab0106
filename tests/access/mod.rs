//! Who has what: checks, lists and explanations.

mod checks;
mod explain;
pub mod limited_admins;
mod lists;
mod profiles;
mod unknown;
