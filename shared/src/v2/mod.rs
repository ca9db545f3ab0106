//! The successors of released types that could not grow, and the inputs that only those take. A successor has the name of
//! the type that it replaces, and that one converts to it with `From`.

#[cfg(feature = "client")]
pub mod mutations;
#[cfg(feature = "client")]
pub mod queries;

mod catalog;
mod change;
mod history;
mod people;
mod policy;
mod privilege;
mod requests;
mod reviews;
mod webhooks;

pub use self::{
    catalog::*, change::*, history::*, people::*, policy::*, privilege::*, requests::*, reviews::*, webhooks::*,
};
