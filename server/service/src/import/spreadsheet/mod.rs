//! Spreadsheets: `read` one of people into a `roster`, and `apply` that. Or read one of expected `checks`.

pub mod checks;
pub mod read;
pub mod ticks;

mod appearance;
mod apply;
mod by_person;
mod dates;
mod distinguished;
mod headers;
mod layouts;
mod linking;
mod matrix;
mod names;
mod omitted;
mod people;
mod person;
mod reader;
mod roster;
mod sheet;
mod size;
mod spellings;
mod status;
mod sync;
mod table;
mod unknown;
mod vocabulary;
