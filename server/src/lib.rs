//! The Grantbook server and its command line. `cli` uses `http`, and both use the internal crates beside this one.

#![recursion_limit = "256"]

mod cli;
mod http;

pub use cli::main;
