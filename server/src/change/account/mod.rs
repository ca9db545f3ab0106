//! Changes to accounts and credentials.

pub mod keys;
pub mod linking;
pub mod secrets;
pub mod users;
