//! How much a file may hold and stand for. That is counted as it is read, before any lock is taken.

use grantbook_shared::{
    Code, Error, Result,
    limits::{
        FILE_BYTES, SHEET_LINKS, TENANT_FILE_BYTES, TENANT_FILE_LINKS, TENANT_FILE_ROWS, TENANT_FILE_VALUES,
        TENANT_WORKBOOK_BYTES,
    },
};
use grantbook_support::memory;

/// A workbook may unpack to this much, and to so many times its own size more.
const UNPACKED_FLOOR: u64 = 16 << 20;
const UNPACKED_PER_BYTE: u64 = 100;
/// A spreadsheet may stand for so many links for each of its bytes, beyond what a tenant's may.
const LINKS_PER_BYTE: usize = 2;

#[derive(Clone, Copy)]
pub struct Allowance {
    pub bytes: u64,
    /// What a workbook unpacks to.
    pub(super) unpacked: u64,
    /// What a workbook of any size may unpack to.
    pub(super) unpacked_ceiling: u64,
    pub(super) rows: usize,
    pub(super) values: usize,
    /// What a spreadsheet's rows multiply out to.
    pub(super) links: usize,
    /// Those of a document.
    pub(super) entries: usize,
}

impl Allowance {
    pub const INSTANCE: Self = Self {
        bytes: FILE_BYTES,
        unpacked: FILE_BYTES,
        unpacked_ceiling: FILE_BYTES,
        rows: usize::MAX,
        values: usize::MAX,
        links: SHEET_LINKS,
        entries: usize::MAX,
    };
    pub const TENANT: Self = Self {
        bytes: TENANT_FILE_BYTES,
        unpacked: TENANT_WORKBOOK_BYTES,
        unpacked_ceiling: TENANT_WORKBOOK_BYTES,
        rows: TENANT_FILE_ROWS,
        values: TENANT_FILE_VALUES,
        links: TENANT_FILE_LINKS,
        entries: TENANT_FILE_LINKS,
    };

    /// This allowance for one file, which may not stand for far more than its own size.
    pub fn for_file_of(self, bytes: usize) -> Self {
        let unpacked = UNPACKED_FLOOR + UNPACKED_PER_BYTE * bytes as u64;
        let links = TENANT_FILE_LINKS.saturating_add(LINKS_PER_BYTE.saturating_mul(bytes));
        Self {
            bytes: self.bytes.min(unpacked),
            unpacked: self.unpacked.min(unpacked),
            links: self.links.min(links),
            ..self
        }
    }

    pub(super) fn unpacks_too_far(self) -> Error {
        Code::LimitExceeded.because(format!(
            "The workbook unpacks too far. It may unpack to {} MiB plus {UNPACKED_PER_BYTE} times its size, and never to \
             more than {} MiB. Split it, or save the sheet as CSV.",
            UNPACKED_FLOOR >> 20,
            self.unpacked_ceiling >> 20
        ))
    }
}

/// Readers call it as they go, so it also charges what they have allocated to the request's memory budget.
pub fn require_at_most(count: usize, limit: usize, what: &str) -> Result<()> {
    memory::reserve(0)?;
    if count > limit { Err(too_many(limit, what)) } else { Ok(()) }
}

pub fn too_many(limit: usize, what: &str) -> Error {
    Code::LimitExceeded.because(format!("The file has more than the {limit} {what} that one import takes. Split it."))
}
