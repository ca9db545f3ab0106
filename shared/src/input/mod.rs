//! The inputs of the API. Their doc comments are the schema's descriptions.

mod access;
mod account;
mod api_key;
mod catalog;
mod member;
mod organization;
mod role;

pub use self::{access::*, account::*, api_key::*, catalog::*, member::*, organization::*, role::*};
pub use crate::frozen::{change::*, input::*};
