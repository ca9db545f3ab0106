//! Spreadsheets.

pub mod checks;
pub mod roster;
pub mod write;

mod headers;
mod sheet;
mod status;
mod unknown;
mod vocabulary;
