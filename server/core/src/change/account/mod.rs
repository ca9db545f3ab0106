//! Changes to accounts and credentials.

pub mod acceptance;
pub mod key_expiry;
pub mod keys;
pub mod secrets;
pub mod users;
