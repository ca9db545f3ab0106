//! Writing CSV that Excel opens properly.

use std::{
    borrow::Cow,
    io::{self, Write},
};

/// A spreadsheet computes a cell that starts with one of these.
pub const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

pub struct Table<W: Write> {
    writer: csv::Writer<W>,
    /// With the header.
    rows: u64,
}

impl<W: Write> Table<W> {
    /// Excel takes a file for UTF-8 only if it has a byte-order mark.
    pub fn new(mut out: W, header: &[&str]) -> io::Result<Self> {
        out.write_all("\u{FEFF}".as_bytes())?;
        let mut table =
            Self { writer: csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out), rows: 0 };
        table.row(header).map(|()| table)
    }

    pub fn row(&mut self, cells: &[&str]) -> io::Result<()> {
        self.rows += 1;
        Ok(self.writer.write_record(cells.iter().map(|cell| inert(cell)))?)
    }

    /// Returns how many rows follow the header.
    pub fn finish(mut self) -> io::Result<u64> {
        self.writer.flush().map(|()| self.rows - 1)
    }
}

/// Where the delimiter is the semicolon, Excel would start a cell after one. A formula that has an apostrophe already
/// gets another, since reading takes one away.
fn inert(cell: &str) -> Cow<'_, [u8]> {
    let is_formula = |part: &str| part.trim_start_matches([' ', '"', '\'']).starts_with(FORMULA_STARTS);
    if !cell.split(';').any(is_formula) {
        return cell.as_bytes().into();
    }
    let parts = cell.split(';').map(|part| if is_formula(part) { format!("'{part}") } else { part.to_owned() });
    parts.collect::<Vec<_>>().join(";").into_bytes().into()
}
