//! Credentials of each kind.

mod credentials;
mod keys;
mod oidc;
