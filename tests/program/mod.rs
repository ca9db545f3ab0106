//! The commands, running the server, and the docs.

mod cli;
mod deploying;
mod docs;
mod operating;
mod rust_api;
mod settings;
