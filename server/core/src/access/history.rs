//! Widens a filter of the audit log to the names that its subject and its actor had before.

use grantbook_shared::{Privilege, Result};
use grantbook_store::{Db, history, lists::AuditFilter, rows::Kind};

use super::Question;
use crate::auth::{Caller, Privileges};

/// Its answer is only ever used to list entries, and the list has its own guard.
pub struct WholeHistory(pub AuditFilter);

impl Question for WholeHistory {
    type Answer = AuditFilter;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<AuditFilter> {
        let mut filter = self.0.clone();
        let streams = match (filter.stream, caller.user()) {
            (Some(stream), _) => Some(vec![stream]),
            (None, Some((user, _))) if !caller.is_instance() => {
                let mut own = Privileges::of_user(db, user, None)?;
                own.retain(|_, privileges| privileges.has(Privilege::ViewAudit));
                Some(own.into_keys().collect())
            }
            (None, _) => None,
        };
        if let Some(name) = &filter.subject {
            filter.subject_aliases = history::aliases(db, streams.as_deref(), filter.subject_kinds(), name)?;
        }
        if let Some(name) = &filter.actor {
            filter.actor_aliases = history::aliases(db, streams.as_deref(), &[Kind::User], name)?;
        }
        Ok(filter)
    }
}
