//! Access as it was at one moment. The usual questions are asked of a copy that has the rows of that moment.

use std::sync::Arc;

use grantbook_shared::{Code, Error, Result, v2::Privilege};
use grantbook_store::{
    self as store, Db, OrgId, SECOND, Time,
    history::{self, PastCopy},
    rows::Kind,
};

use super::Question;
use crate::auth::{Authorized, Caller, Facts, Requirement, authorize};

/// The earliest moment that can be asked about.
pub struct HistoryStart;

impl Question for HistoryStart {
    type Answer = Time;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::ReadWhereHeld(Some(Privilege::ViewAudit))
    }

    fn answer(&self, db: &mut Db, _: &Authorized) -> Result<Time> {
        history::start(db)
    }
}

pub struct PastMoment {
    pub organization: Option<String>,
    pub at: Time,
}

impl Question for PastMoment {
    type Answer = PastAccess;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::ReadHistory { organization: self.organization.as_deref() }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<PastAccess> {
        require_known(db, self.at, "at")?;
        let organization = organization(db, authorized, self.organization.as_deref(), self.at)?;
        Ok(PastAccess(PastCopy::load(db, organization, self.at)?.into()))
    }
}

/// One organization's past, which the caller was authorized to read in full.
#[derive(Clone)]
pub struct PastAccess(pub Arc<PastCopy>);

impl PastAccess {
    /// Its question names the organization by [`PastCopy::slug`]. It is cancelled with `db`.
    pub fn ask<Q: Question>(&self, db: &mut Db, question: &Q) -> Result<Q::Answer> {
        self.0.read(db, |copy| {
            let required = question.requirement();
            let facts = Facts::fetch(copy, &Caller::CommandLine, required)?;
            question.answer(copy, &authorize(&facts, required)?).map_err(at_that_time)
        })
    }
}

/// Says of a name that was not found that it was looked for in the past.
pub fn at_that_time(mut error: Error) -> Error {
    if error.code == Code::NotFound {
        error.message = format!(
            "{} at that time. Give the name that it had then.",
            error.message.trim_end_matches('.').replace("There is no", "There was no")
        );
    }
    error
}

/// Refuses a time about which history cannot answer. `field` is the argument that gave it.
pub(super) fn require_known(db: &mut Db, time: Time, field: &str) -> Result<()> {
    let start = history::start(db)?;
    if time < start {
        let message =
            format!("History begins at {}. Nothing is known about access before then.", store::timestamp(start));
        return Err(Code::Invalid.because(message).on(field));
    }
    // The caller's clock may be a little ahead.
    if time > store::now() + SECOND {
        return Err(Code::Invalid.because(format!("{} is in the future.", store::timestamp(time))).on(field));
    }
    Ok(())
}

/// A tenant means the organization that has the slug today, and so never sees one that had it before. An instance caller
/// means the one that had it at `time`.
pub(super) fn organization(db: &mut Db, authorized: &Authorized, slug: Option<&str>, time: Time) -> Result<OrgId> {
    if let Some(own) = authorized.one_or_instance()? {
        return Ok(own);
    }
    let slug = authorized.caller().slug(slug)?;
    history::organization_called(db, slug, time)?.ok_or_else(|| Kind::Organization.missing(slug).on("organization"))
}
