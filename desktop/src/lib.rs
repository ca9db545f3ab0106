//! Grantbook's desktop admin app.
//!
//! Views draw and queue commands, and only the app carries those out. Nothing on the window's thread waits for the
//! network: `api` hands back whatever has arrived.
//!
//! Imports point one way: `app` → `session` → `shell`, `palette` → `views` → `actions`, `matrix`, `dialog` →
//! `connect` → `widgets` → `context` → `command` → `choice`, `route` → `api`.

mod actions;
mod api;
mod app;
mod bidi;
mod choice;
mod command;
mod connect;
mod context;
mod dates;
mod demo;
mod dialog;
mod launch;
mod matrix;
mod palette;
mod route;
mod session;
mod settings;
mod shell;
mod theme;
mod views;
mod widgets;
mod words;

pub use app::App;
pub use egui;
pub use launch::main;
