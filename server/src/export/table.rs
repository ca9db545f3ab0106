//! Writing CSV that Excel opens properly.

use std::io::{self, Write};

/// A spreadsheet computes a cell that starts with one of these.
pub const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

pub struct Table<W: Write>(csv::Writer<W>);

impl<W: Write> Table<W> {
    /// Excel takes a file for UTF-8 only if it has a byte-order mark.
    pub fn new(mut out: W, header: &[&str]) -> io::Result<Self> {
        out.write_all("\u{FEFF}".as_bytes())?;
        let mut table = Self(csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out));
        table.row(header).map(|()| table)
    }

    pub fn row(&mut self, cells: &[&str]) -> io::Result<()> {
        // Where the delimiter is the semicolon, Excel would start a cell after one.
        let inert = |cell: &&str| {
            let parts = cell.split(';').map(|part| {
                if part.trim_start_matches([' ', '"']).starts_with(FORMULA_STARTS) {
                    format!("'{part}")
                } else {
                    part.to_owned()
                }
            });
            parts.collect::<Vec<_>>().join(";")
        };
        Ok(self.0.write_record(cells.iter().map(inert))?)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}
