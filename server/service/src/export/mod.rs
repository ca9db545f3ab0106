//! Files out, each from one snapshot. They are written to a temporary file first, so that a slow reader holds no
//! connection and a failure leaves no half of one.

mod audit;
mod document;
mod list;
mod organization;
mod review;
mod source;
mod table;
mod types;

use std::{
    fs::File,
    io::{self, BufWriter, Seek, Write},
};

use grantbook_core::{
    access::Question,
    auth::{Authorized, Requirement},
};
use grantbook_shared::{
    Code, Error, Result,
    files::{Content, ExportOptions, Format},
    limits::TENANT_EXPORT_BYTES,
    v2::Privilege,
};
use grantbook_store::{
    Db, OrgId, RowKey,
    rows::{GlobalRow, Organization, Row},
};
use grantbook_support::progress::Progress;
pub use table::FORMULA_STARTS;

pub struct Export {
    pub options: ExportOptions,
    pub progress: Progress,
}

impl Export {
    fn content(&self) -> Content {
        self.options.content.unwrap_or(Content::Policy)
    }

    pub fn media_type(&self) -> &'static str {
        match self.format() {
            _ if self.content() == Content::Types => "text/plain; charset=utf-8",
            Format::Csv => "text/csv; charset=utf-8",
            Format::Json => "application/json",
            _ => "application/yaml",
        }
    }

    fn format(&self) -> Format {
        self.options.format.unwrap_or(if self.content() == Content::Policy { Format::Yaml } else { Format::Csv })
    }

    /// Refuses options that do not go together.
    pub fn validate(&self) -> Result<()> {
        let ExportOptions { permission, project, .. } = &self.options;
        if self.content() == Content::Types && self.options.format.is_some() {
            return Err(Code::Invalid.because("The types are TypeScript, and have no other format."));
        }
        if (self.content() == Content::Policy) == (self.format() == Format::Csv) {
            return Err(Code::Invalid.because("The policy is YAML or JSON. A review and the audit log are CSV."));
        }
        if (permission.is_some() && self.content() != Content::Review) || (project.is_some() && permission.is_none()) {
            return Err(
                Code::Invalid.because("A permission limits a review to its holders, and a project needs a permission.")
            );
        }
        Ok(())
    }
}

impl Question for Export {
    type Answer = File;

    fn requirement(&self) -> Requirement<'_> {
        let privilege = if self.content() == Content::Audit { Privilege::ViewAudit } else { Privilege::ViewAccess };
        Requirement::ReadOneOrInstance { organization: self.options.organization.as_deref(), privilege }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<File> {
        let caller = authorized.caller();
        let gone = || Code::NotFound.because("The organization is gone.");
        let one = authorized
            .one_or_instance()?
            .map(|id| Organization::get(db, RowKey::of(id))?.ok_or_else(gone))
            .transpose()?;
        let room = if caller.is_instance() { u64::MAX } else { TENANT_EXPORT_BYTES };
        let mut spool = Spool { file: tempfile::tempfile().map_err(unwritten)?, room };
        let mut out = BufWriter::with_capacity(1 << 16, &mut spool);
        let written = match self.content() {
            Content::Review => {
                let organizations = one.map_or_else(|| Organization::all(db), |one| Ok(vec![one]))?;
                review::write(db, self, &organizations, &mut out)
            }
            Content::Audit => audit::write(db, one.map(|it| OrgId(it.id)), &mut out),
            Content::Types => types::write(db, &mut out),
            _ => document::write(db, self, one, caller.is_instance(), &mut out),
        };
        let written = written.and_then(|()| out.flush().map_err(unwritten));
        drop(out);
        if spool.room == 0 {
            let message = format!(
                "An organization's export has at most {} GiB. Limit a review to one permission, or ask the operator for it.",
                TENANT_EXPORT_BYTES >> 30
            );
            return Err(Code::LimitExceeded.because(message));
        }
        written?;
        spool.file.rewind().map_err(unwritten)?;
        Ok(spool.file)
    }
}

/// A temporary file that takes only so many more bytes.
struct Spool {
    file: File,
    room: u64,
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.room = self.room.saturating_sub(bytes.len() as u64);
        if self.room == 0 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.file.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn unwritten(failure: io::Error) -> Error {
    Code::Unavailable.because(format!("Cannot write a temporary file: {failure}."))
}
