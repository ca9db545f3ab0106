//! Reads a `-wal` file, to tell whether it was written for a database.

use std::{
    collections::HashSet,
    fs::File,
    io::{self, BufReader, Seek, SeekFrom},
    path::Path,
};

use super::{
    Header, Verdict,
    header::{fill, number_at, page_size},
    if_present, stamp,
};

const HEADER_BYTES: usize = 32;
const FRAME_HEADER_BYTES: usize = 24;
/// With its lowest bit set, the checksums are big-endian.
const MAGIC: u32 = 0x377f_0682;

/// Compares the committed transactions in the log with the header of the database file.
pub fn compare(log: &Path, database: &Header) -> io::Result<Verdict> {
    let Some(mut frames) = Frames::open(log)? else { return Ok(Verdict::Safe) };
    let (mut has_commit, mut has_stamp, mut uncommitted) = (false, false, None);
    while let Some(frame) = frames.next()? {
        if frame.page_number == 1 {
            uncommitted = Some(Header::of(frame.page).stamp);
        }
        if !frame.is_commit {
            continue;
        }
        // A file says that it has a write-ahead log before anything is written to one.
        if !database.is_wal {
            return Ok(Verdict::Foreign);
        }
        has_commit = true;
        if let Some(written) = uncommitted.take() {
            if written == database.stamp || (!has_stamp && stamp::follows(written, database.stamp)) {
                return Ok(if database.stamp == 0 { Verdict::Unknown } else { Verdict::Safe });
            }
            has_stamp = true;
        }
    }
    Ok(match (has_commit, has_stamp) {
        (false, _) => Verdict::Safe,
        (true, false) => Verdict::Unknown,
        (true, true) => Verdict::Foreign,
    })
}

/// Whether a checkpoint has copied the log's first transaction into the database file: each page that it wrote is there
/// as one of the log's frames has it.
pub fn is_checkpointed(log: &Path, database: &Path) -> io::Result<bool> {
    let Some(mut frames) = Frames::open(log)? else { return Ok(false) };
    let (mut file, mut page) = (File::open(database)?, vec![0; frames.buffer.len() - FRAME_HEADER_BYTES]);
    let (mut written_pages, mut found, mut is_first) = (HashSet::new(), HashSet::new(), true);
    while let Some(frame) = frames.next()? {
        written_pages.extend(is_first.then_some(frame.page_number));
        is_first &= !frame.is_commit;
        file.seek(SeekFrom::Start(u64::from(frame.page_number.saturating_sub(1)) * page.len() as u64))?;
        if written_pages.contains(&frame.page_number) && fill(&mut file, &mut page)? && page == frame.page {
            found.insert(frame.page_number);
        }
    }
    Ok(found == written_pages)
}

/// The frames that SQLite would recover: those up to the first with a wrong salt or checksum.
struct Frames {
    file: BufReader<File>,
    header: [u8; HEADER_BYTES],
    checksum: [u32; 2],
    buffer: Vec<u8>,
}

struct Frame<'a> {
    page_number: u32,
    is_commit: bool,
    page: &'a [u8],
}

impl Frames {
    fn open(path: &Path) -> io::Result<Option<Self>> {
        let Some(mut file) = if_present(File::open(path))?.map(BufReader::new) else { return Ok(None) };
        let mut header = [0; HEADER_BYTES];
        if !fill(&mut file, &mut header)? || number_at(&header, 0) & !1 != MAGIC {
            return Ok(None);
        }
        let checksum = [number_at(&header, 24), number_at(&header, 28)];
        let buffer = page_size(number_at(&header, 8)).map(|size| vec![0; FRAME_HEADER_BYTES + size]);
        Ok(buffer.map(|buffer| Self { file, header, checksum, buffer }))
    }

    fn next(&mut self) -> io::Result<Option<Frame<'_>>> {
        if !fill(&mut self.file, &mut self.buffer)? {
            return Ok(None);
        }
        let (head, page) = self.buffer.split_at(FRAME_HEADER_BYTES);
        let word = if self.header[3] & 1 == 1 { u32::from_be_bytes } else { u32::from_le_bytes };
        let [first, second] = &mut self.checksum;
        for &[a, b, c, d, e, f, g, h] in head[..8].as_chunks().0.iter().chain(page.as_chunks().0) {
            *first = first.wrapping_add(word([a, b, c, d])).wrapping_add(*second);
            *second = second.wrapping_add(word([e, f, g, h])).wrapping_add(*first);
        }
        let is_valid =
            head[8..16] == self.header[16..24] && self.checksum == [number_at(head, 16), number_at(head, 20)];
        Ok(is_valid.then(|| Frame { page_number: number_at(head, 0), is_commit: number_at(head, 4) != 0, page }))
    }
}
