//! Files in and out: policy documents and spreadsheets.

pub mod csv;
pub mod document;
pub mod export;
pub mod import;

#[cfg(test)]
mod fuzz;
mod shape;
mod text;
