//! Access reviews. Nothing but finishing one changes anyone's access, and that goes through the usual functions and guards.

mod deciding;
mod finishing;
mod kept_access;
mod record;
mod revocations;
mod snapshot;
mod starting;

pub use self::{
    deciding::decide,
    finishing::finish,
    starting::{cancel, set_reviewers, start},
};
