//! The commands, running the server, and the docs.

mod cli;
mod docs;
mod operating;
mod settings;
