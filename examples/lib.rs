//! The demo's data. It is a crate so that it travels with the server's package.

/// The policy document that `grantbook serve --demo` loads.
pub const POLICY: &str = include_str!("demo.yaml");
