//! How much a file may hold and stand for. That is counted as it is read, before any lock is taken.

use grantbook_shared::{
    Code, Error, Result,
    limits::{
        FILE_BYTES, SHEET_LINKS, TENANT_FILE_BYTES, TENANT_FILE_LINKS, TENANT_FILE_ROWS, TENANT_FILE_VALUES,
        TENANT_WORKBOOK_BYTES,
    },
};

#[derive(Clone, Copy)]
pub struct Allowance {
    pub bytes: u64,
    /// What a workbook unpacks to.
    pub(super) unpacked: u64,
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
        rows: usize::MAX,
        values: usize::MAX,
        links: SHEET_LINKS,
        entries: usize::MAX,
    };
    pub const TENANT: Self = Self {
        bytes: TENANT_FILE_BYTES,
        unpacked: TENANT_WORKBOOK_BYTES,
        rows: TENANT_FILE_ROWS,
        values: TENANT_FILE_VALUES,
        links: TENANT_FILE_LINKS,
        entries: TENANT_FILE_LINKS,
    };
}

pub fn require_at_most(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit { Err(too_many(limit, what)) } else { Ok(()) }
}

pub fn too_many(limit: usize, what: &str) -> Error {
    Code::LimitExceeded.because(format!("The file has more than the {limit} {what} that one import takes. Split it."))
}
