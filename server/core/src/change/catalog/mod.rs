//! Changes to the catalog. They run for instance callers only, with every other writer locked out.

pub mod deletion;
pub mod implications;
pub mod permissions;
pub mod profiles;
pub mod templates;

mod graph;
mod splitting;
mod words;

use grantbook_shared::Patch;

/// What becomes of all that an entry leaves out.
#[derive(Clone, Copy, PartialEq)]
pub enum LeftOut {
    /// It stays as it is.
    Kept,
    /// It is taken out, or goes back to its default.
    Cleared,
}

impl LeftOut {
    fn flag(self, given: Option<bool>, stored: bool) -> bool {
        given.unwrap_or(stored && self == Self::Kept)
    }

    fn patch(self, given: &Patch) -> &Patch {
        if self == Self::Cleared && given.is_keep() { &Patch::Clear } else { given }
    }
}
