//! Files in and out: policy documents and spreadsheets.

pub mod csv;
pub mod document;
pub mod export;
pub mod import;

mod shape;
mod text;
