//! Widens a filter of the audit log to the names that its subject and its actor had before.

use grantbook_shared::{Result, v2::Privilege};
use grantbook_store::{Db, history, lists::AuditFilter, rows::Kind};

use super::Question;
use crate::auth::{Authorized, Requirement};

/// Its answer is only ever used to list entries, and the list has its own guard.
pub struct WholeHistory(pub AuditFilter);

impl Question for WholeHistory {
    type Answer = AuditFilter;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::ReadWhereHeld(Some(Privilege::ViewAudit))
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<AuditFilter> {
        let mut filter = self.0.clone();
        let streams = filter.stream.map(|stream| vec![stream]).or_else(|| authorized.organizations());
        if let Some(name) = &filter.subject {
            filter.subject_aliases = history::aliases(db, streams.as_deref(), filter.subject_kinds(), name)?;
        }
        if let Some(name) = &filter.actor {
            filter.actor_aliases = history::aliases(db, streams.as_deref(), &[Kind::User], name)?;
        }
        Ok(filter)
    }
}
