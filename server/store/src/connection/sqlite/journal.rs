//! Reads a `-journal` file, to tell whether it was written for a database.
//!
//! Grantbook has a rollback journal only while it turns on the write-ahead log. Other programs use one for each change to
//! a backup.

use std::{
    fs::File,
    io::{self, BufReader, Seek, SeekFrom},
    path::Path,
};

use super::{
    Header, Verdict,
    header::{fill, number_at, page_size},
    if_present,
};

/// SQLite rolls back only a journal that starts so.
const MAGIC: [u8; 8] = [0xd9, 0xd5, 0x05, 0xf9, 0x20, 0xa1, 0x63, 0xd7];

/// Compares the pages in the journal's first segment with the database file, which is `length` bytes long.
pub fn compare(journal: &Path, database: &Header, length: u64) -> io::Result<Verdict> {
    let Some(mut file) = if_present(File::open(journal))?.map(BufReader::new) else { return Ok(Verdict::Safe) };
    let mut header = [0; 28];
    if !fill(&mut file, &mut header)? || !header.starts_with(&MAGIC) {
        return Ok(Verdict::Safe);
    }
    let [records, former_pages, sector_size, size] = [8, 16, 20, 24].map(|offset| number_at(&header, offset));
    let Some(size) = page_size(size) else { return Ok(Verdict::Safe) };
    // The journal of a new database would empty the file.
    if former_pages == 0 {
        return Ok(if length <= size as u64 { Verdict::Safe } else { Verdict::Foreign });
    }
    file.seek(SeekFrom::Start(sector_size.into()))?;
    // A page stands between its number and a checksum.
    let mut record = vec![0; 4 + size + 4];
    for _ in 0..records {
        if !fill(&mut file, &mut record)? {
            break;
        }
        let fits = if number_at(&record, 0) == 1 {
            let former = Header::of(&record[4..]);
            former.stamp == database.stamp && database.change_counter.wrapping_sub(former.change_counter) <= 1
        } else {
            !database.is_wal
        };
        if !fits {
            return Ok(Verdict::Foreign);
        }
    }
    Ok(Verdict::Unknown)
}
