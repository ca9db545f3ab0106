//! The header of a SQLite file, as "Database File Format" in SQLite's documentation describes it.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use super::if_present;

const LENGTH: usize = 100;

pub struct Header {
    /// Whether the database has a write-ahead log. A backup has none until it is first opened.
    pub is_wal: bool,
    /// It rises with each transaction, unless there is a write-ahead log.
    pub change_counter: u32,
    /// The [stamp](super::stamp) of the last transaction, or 0.
    pub stamp: u32,
}

impl Header {
    /// Reads the header of the file as it is on disk, without its log. A missing or empty file has none.
    ///
    /// Closing a file ends the process's locks on it, so call this only while the process has no connection to it.
    pub fn read(path: &Path) -> io::Result<Option<Self>> {
        let Some(file) = if_present(File::open(path))? else { return Ok(None) };
        let mut start = Vec::new();
        file.take(LENGTH as u64).read_to_end(&mut start)?;
        Ok((!start.is_empty()).then(|| Self::of(&start)))
    }

    /// The header at the start of a database's first page.
    pub fn of(page: &[u8]) -> Self {
        Self { is_wal: page.get(19) == Some(&2), change_counter: number_at(page, 24), stamp: number_at(page, 68) }
    }
}

/// The big-endian number at an offset, or 0 beyond the end.
pub fn number_at(bytes: &[u8], offset: usize) -> u32 {
    bytes.get(offset..).and_then(<[u8]>::first_chunk).map_or(0, |number| u32::from_be_bytes(*number))
}

/// Fills the buffer. Returns false if the file ends first.
pub fn fill(file: &mut impl Read, buffer: &mut [u8]) -> io::Result<bool> {
    match file.read_exact(buffer) {
        Err(failure) if failure.kind() == io::ErrorKind::UnexpectedEof => Ok(false),
        outcome => outcome.map(|()| true),
    }
}

/// The size of a page, if the number can be one.
pub fn page_size(number: u32) -> Option<usize> {
    (number.is_power_of_two() && (512..=65_536).contains(&number)).then_some(number as usize)
}
