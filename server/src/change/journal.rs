//! The audit entries of a request, kept until its transaction is about to commit.

use std::collections::HashMap;

use grantbook_shared::{Result, files, limits::PLAN_LINES, name::fold};
use serde_json::Value;

use super::{outcome::PlannedEntries, tenant_handle::Tenant};
use crate::{
    auth::Caller,
    store::{
        Db, OrgId, RowKey, Time,
        audit::{self, API_KEY, AuditEntry, COMMAND_LINE, USER, Verb},
        node_id::NodeId,
        rows::Kind,
    },
};

/// One thing that happened. Without `before` it was created, and without `after` deleted.
pub struct Event {
    pub kind: Kind,
    pub subject: String,
    pub summary: String,
    pub before: Option<Value>,
    pub after: Option<Value>,
    /// What else it is about.
    pub mentions: Vec<(Kind, String)>,
}

#[derive(Default)]
pub struct Journal {
    /// The entries, as yet without their actor, number and time.
    entries: Vec<AuditEntry>,
}

impl Journal {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Adds an event to a tenant's stream, or to the instance's.
    pub fn record(&mut self, tenant: Option<&Tenant>, event: Event) {
        let verb = match (&event.before, &event.after) {
            (None, _) => Verb::Created,
            (Some(_), Some(_)) => Verb::Updated,
            (Some(_), None) => Verb::Deleted,
        };
        let others = event.mentions.iter().map(|(kind, name)| audit::mention(*kind, name));
        self.entries.push(AuditEntry {
            organization_id: tenant.map_or(OrgId::INSTANCE, |tenant| tenant.id),
            organization_slug: tenant.map(|tenant| tenant.slug.clone()),
            organization_folded: tenant.map(|tenant| fold(&tenant.slug)),
            action: verb.name().to_owned(),
            subject_kind: event.kind.name(),
            mentions: others.chain([audit::mention(event.kind, &event.subject)]).collect(),
            subject: event.subject,
            search: fold(&event.summary),
            summary: event.summary,
            state_before: event.before.map(|state| state.to_string()),
            state_after: event.after.map(|state| state.to_string()),
            ..AuditEntry::default()
        });
    }

    pub fn plan(&self) -> PlannedEntries {
        let of = |verb: Verb| self.entries.iter().filter(move |entry| entry.action == verb.name());
        let mut lines = Vec::new();
        for (verb, planned) in [
            (Verb::Deleted, files::Verb::Remove),
            (Verb::Updated, files::Verb::Change),
            (Verb::Created, files::Verb::Add),
        ] {
            for entry in of(verb).take(PLAN_LINES - lines.len()) {
                let line = match &entry.organization_slug {
                    Some(slug) => format!("{slug}: {}", entry.summary),
                    None => entry.summary.clone(),
                };
                lines.push((planned, line));
            }
        }
        PlannedEntries {
            added: of(Verb::Created).count(),
            changed: of(Verb::Updated).count(),
            removed: of(Verb::Deleted).count(),
            lines,
        }
    }

    /// Numbers the entries and appends them. The transaction holds the lock of each stream that they go to.
    pub fn write(mut self, db: &mut Db, caller: &Caller, now: Time) -> Result<()> {
        let actor = caller.name();
        let (actor_kind, actor_id) = match caller {
            Caller::CommandLine => (COMMAND_LINE, None),
            Caller::ConfiguredKey => (API_KEY, None),
            Caller::Key(key) => (
                API_KEY,
                Some(NodeId::new(Kind::ApiKey, RowKey::new(caller.bound().unwrap_or(OrgId::INSTANCE), key.id))),
            ),
            Caller::User { id, .. } => (USER, Some(NodeId::new(Kind::User, RowKey::global(*id)))),
        };
        let actor_id = actor_id.map(|id| id.to_string());
        let mut streams: HashMap<OrgId, (i64, Time)> = HashMap::new();
        for entry in &mut self.entries {
            let (sequence, time) = match streams.get(&entry.organization_id) {
                Some(&last) => last,
                None => audit::last(db, entry.organization_id)?.unwrap_or_default(),
            };
            // A stream's times never go back, even where servers' clocks differ.
            (entry.sequence, entry.created_at) = (sequence + 1, time.max(now));
            streams.insert(entry.organization_id, (entry.sequence, entry.created_at));
            (entry.actor_kind, entry.actor, entry.actor_id) =
                (actor_kind.to_owned(), actor.to_owned(), actor_id.clone());
            entry.search = format!("{} {}", entry.search, fold(actor));
        }
        audit::append(db, &self.entries)
    }
}
