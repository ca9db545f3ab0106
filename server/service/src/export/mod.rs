//! Files out, each from one snapshot. They are written to a temporary file first, so that a slow reader holds no
//! connection and a failure leaves no half of one.

mod audit;
mod document;
mod evidence;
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
    access::{
        Question,
        past::{self, PastMoment},
        reviews::ReviewDetails,
    },
    auth::{Authorized, Requirement},
};
use grantbook_shared::{
    Code, Error, Result,
    files::{Content, ExportOptions, Format, Manifest},
    limits::TENANT_EXPORT_BYTES,
    v2::Privilege,
    wording,
};
use grantbook_store::{
    self as store, Db, RowKey,
    page::Window,
    rows::{GlobalRow, Kind, Organization, Row},
};
use grantbook_support::progress::Progress;
use sha2::{Digest, Sha256};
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
            Format::Html => "text/html; charset=utf-8",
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
        let (formats, sentence): (&[Format], _) = match self.content() {
            Content::Types => (&[Format::Python], "The types are TypeScript or Python, and have no other format."),
            Content::Evidence => (&[Format::Csv, Format::Html], "Evidence is CSV or HTML."),
            Content::Policy => (&[Format::Yaml, Format::Json], "The policy is YAML or JSON."),
            _ => (&[Format::Csv], "A review and the audit log are CSV."),
        };
        if self.options.format.is_some_and(|format| !formats.contains(&format)) {
            return Err(Code::Invalid.because(sentence));
        }
        if (self.content() == Content::Evidence) != self.options.review.is_some() {
            return Err(Code::Invalid.because("Evidence needs the id of a review. Nothing else takes that id."));
        }
        if (permission.is_some() && self.content() != Content::Review) || (project.is_some() && permission.is_none()) {
            return Err(
                Code::Invalid.because("A permission limits a review to its holders, and a project needs a permission.")
            );
        }
        if self.options.any_project && (project.is_some() || permission.is_none()) {
            return Err(Code::Invalid.because("The holders in any scope need a permission, and no project."));
        }
        if self.options.at.is_some() && self.content() != Content::Review {
            return Err(Code::Invalid
                .because("Only a review can be made as of a moment. Limit the audit log by since and until."));
        }
        let ExportOptions { actor, action, subject_type, subject, change_id, search, since, until, .. } = &self.options;
        let has_filter = [actor, action, subject_type, subject, change_id, search].iter().any(|text| text.is_some())
            || since.or(*until).is_some()
            || self.options.include_deleted
            || self.options.details;
        if has_filter && self.content() != Content::Audit {
            return Err(
                Code::Invalid.because("The audit log's filters, and its details, go only with an export of that log.")
            );
        }
        Window::require_short_search(search.as_deref())
    }

    /// The review whose evidence is wanted, if one is.
    fn review(&self, db: &mut Db, authorized: &Authorized) -> Result<Option<ReviewDetails>> {
        let Some(id) = &self.options.review else { return Ok(None) };
        ReviewDetails::find(db, authorized.caller(), id)?.ok_or_else(|| Kind::Review.missing(id).on("review")).map(Some)
    }

    /// Returns the number of rows, if it is a report.
    fn write(&self, db: &mut Db, authorized: &Authorized, out: &mut impl Write) -> Result<Option<u64>> {
        if self.content() == Content::Audit {
            return audit::write(db, authorized, &self.options, out).map(Some);
        }
        if let Some(details) = self.review(db, authorized)? {
            return evidence::write(db, authorized.caller(), &details, self.format(), out).map(Some);
        }
        if let Some(at) = self.options.at {
            let moment = PastMoment { organization: self.options.organization.clone(), at: at.timestamp_micros() };
            return moment.answer(db, authorized)?.0.read(db, |copy| {
                let organizations = Organization::all(copy)?;
                review::write(copy, self, &organizations, out).map(Some).map_err(past::at_that_time)
            });
        }
        let gone = || Code::NotFound.because("The organization is gone.");
        let one = authorized.one_or_instance()?.map(|id| Organization::get(db, RowKey::of(id))?.ok_or_else(gone));
        match (self.content(), one.transpose()?) {
            (Content::Review, one) => {
                let organizations = one.map_or_else(|| Organization::all(db), |one| Ok(vec![one]))?;
                review::write(db, self, &organizations, out).map(Some)
            }
            (Content::Types, _) => types::write(db, self.format(), out).map(|()| None),
            (_, one) => document::write(db, self, one, authorized.caller().is_instance(), out).map(|()| None),
        }
    }
}

impl Question for Export {
    /// A review and the audit log have a manifest.
    type Answer = (File, Option<Manifest>);

    fn requirement(&self) -> Requirement<'_> {
        let organization = self.options.organization.as_deref();
        if self.content() == Content::Evidence {
            return Requirement::UserOrAdminKey;
        }
        match self.content() == Content::Audit || self.options.at.is_some() {
            true => Requirement::ReadHistory { organization },
            false => Requirement::ReadOneOrInstance { organization, privilege: Privilege::ViewAccess },
        }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer> {
        let caller = authorized.caller();
        let mut covers = self.options.clone();
        covers.organization = caller.slug(self.options.organization.as_deref()).ok().map(str::to_owned);
        if let Some(details) = self.review(db, authorized)? {
            covers.organization = Organization::get(db, RowKey::of(details.review.organization_id))?.map(|it| it.slug);
        }
        let mut manifest =
            Manifest::new(covers, store::date(store::now()), wording::actor(caller.name(), caller.impersonator()));
        let room = if caller.is_instance() { u64::MAX } else { TENANT_EXPORT_BYTES };
        let mut spool = Spool { file: tempfile::tempfile().map_err(unwritten)?, room, hash: Sha256::new() };
        let mut out = BufWriter::with_capacity(1 << 16, &mut spool);
        let rows = self.write(db, authorized, &mut out).and_then(|rows| out.flush().map(|()| rows).map_err(unwritten));
        drop(out);
        if spool.room == 0 {
            let message = format!(
                "An organization's export has at most {} GiB. Limit a review to one permission, or ask the operator for it.",
                TENANT_EXPORT_BYTES >> 30
            );
            return Err(Code::LimitExceeded.because(message));
        }
        let rows = rows?;
        (manifest.rows, manifest.sha256) = (rows.unwrap_or_default(), hex::encode(spool.hash.finalize()));
        spool.file.rewind().map_err(unwritten)?;
        Ok((spool.file, rows.map(|_| manifest)))
    }
}

/// A temporary file that takes only so many more bytes.
struct Spool {
    file: File,
    room: u64,
    hash: Sha256,
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.room = self.room.saturating_sub(bytes.len() as u64);
        if self.room == 0 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.hash.update(bytes);
        self.file.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn unwritten(failure: io::Error) -> Error {
    Code::Unavailable.because(format!("Cannot write a temporary file: {failure}."))
}
