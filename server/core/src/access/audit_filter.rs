//! Questions that filter the audit log.

use grantbook_shared::{Code, Result, name::quoted, v2::Privilege};
use grantbook_store::{
    Db, OrgId, aliases,
    changes::{self, ChangeId, EntryGroup},
    lists::{self, AuditFilter},
    page::{Page, TenantFilter, Window},
    rows::Kind,
};

use super::Question;
use crate::auth::{Authorized, Requirement};

/// The filter, widened to the names that its subject and its actor had before. That is only ever used to list entries, and
/// the list has its own guard.
pub struct WithFormerNames(pub AuditFilter);

impl Question for WithFormerNames {
    type Answer = AuditFilter;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::ReadWhereHeld(Some(Privilege::ViewAudit))
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<AuditFilter> {
        with_former_names(db, self.0.clone(), authorized.organizations())
    }
}

/// `readable` has the streams that the caller may read, unless that is all.
pub fn with_former_names(db: &mut Db, mut filter: AuditFilter, readable: Option<Vec<OrgId>>) -> Result<AuditFilter> {
    let streams = filter.stream.map(|stream| vec![stream]).or(readable);
    if let Some(name) = &filter.subject {
        filter.subject_aliases = aliases::aliases(db, streams.as_deref(), filter.subject_kinds(), name)?;
    }
    if let Some(name) = &filter.actor {
        filter.actor_aliases = aliases::aliases(db, streams.as_deref(), &[Kind::User], name)?;
    }
    Ok(filter)
}

/// The field `changeId` of a filter.
pub fn change_id(text: &str) -> Result<ChangeId> {
    ChangeId::parse(text)
        .ok_or_else(|| Code::Invalid.because(format!("{} is no change's id.", quoted(text))).on("changeId"))
}

/// A page of the changes that have an entry which matches.
pub struct ChangePage {
    pub filter: AuditFilter,
    pub window: Window,
}

impl Question for ChangePage {
    type Answer = Page<EntryGroup>;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::ReadWhereHeld(Some(Privilege::ViewAudit))
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer> {
        let readable = authorized.organizations().map(|tenants| TenantFilter { tenants, user: None });
        changes::page(db, lists::audit_log(self.filter.clone()), readable.as_ref(), &self.window)
    }
}
