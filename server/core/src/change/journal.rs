//! The audit entries of a request, which are written in batches and counted for its plan.

use std::collections::HashMap;

use grantbook_shared::{Result, files, limits::PLAN_LINES, name::fold};
use grantbook_store::{
    Db, OrgId, RowKey, Time, audit,
    audit::{API_KEY, AuditEntry, COMMAND_LINE, USER, Verb},
    node_id::NodeId,
    rows::Kind,
};
use grantbook_support::collation::searchable;
use serde_json::Value;

use super::{outcome::PlannedEntries, tenant_handle::Tenant};
use crate::auth::Caller;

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

/// How many entries, and how many bytes of their states, wait to be written.
const BATCH: usize = 2_000;
const BATCH_BYTES: usize = 4 << 20;

/// In the order of a plan. Removals lead, so that no limit hides one.
const VERBS: [(Verb, files::Verb); 3] =
    [(Verb::Deleted, files::Verb::Remove), (Verb::Updated, files::Verb::Change), (Verb::Created, files::Verb::Add)];

#[derive(Default)]
pub struct Journal {
    is_kept: bool,
    with_plan: bool,
    /// The entries that are not written yet, without their actor, number and time.
    entries: Vec<AuditEntry>,
    bytes: usize,
    /// The number and time of each stream's last entry.
    streams: HashMap<OrgId, (i64, Time)>,
    /// For each of the [`VERBS`], how many entries there were, and the first of them.
    counts: [usize; 3],
    lines: [Vec<String>; 3],
}

impl Journal {
    /// The entries of a dry run are only counted.
    pub fn new(dry_run: bool, with_plan: bool) -> Self {
        Self { is_kept: !dry_run, with_plan, ..Self::default() }
    }

    pub fn count(&self) -> usize {
        self.counts.iter().sum()
    }

    pub fn has_a_batch(&self) -> bool {
        self.entries.len() >= BATCH || self.bytes >= BATCH_BYTES
    }

    pub fn has_instance_entries(&self) -> bool {
        self.entries.iter().any(|entry| entry.organization_id == OrgId::INSTANCE)
    }

    /// Adds an event to a tenant's stream, or to the instance's.
    pub fn record(&mut self, tenant: Option<&Tenant>, event: Event) {
        let verb = match (&event.before, &event.after) {
            (None, _) => Verb::Created,
            (Some(_), Some(_)) => Verb::Updated,
            (Some(_), None) => Verb::Deleted,
        };
        let place = VERBS.iter().position(|&(known, _)| known == verb).unwrap_or_default();
        self.counts[place] += 1;
        if self.with_plan && self.lines[place].len() < PLAN_LINES {
            self.lines[place].push(match tenant {
                Some(tenant) => format!("{}: {}", tenant.name, event.summary),
                None => event.summary.clone(),
            });
        }
        if !self.is_kept {
            return;
        }
        let [state_before, state_after] = [event.before, event.after].map(|state| Some(state?.to_string()));
        self.bytes += state_before.iter().chain(&state_after).map(String::len).sum::<usize>();
        let others = event.mentions.iter().map(|(kind, name)| audit::mention(*kind, name));
        self.entries.push(AuditEntry {
            organization_id: tenant.map_or(OrgId::INSTANCE, |tenant| tenant.id),
            organization_slug: tenant.map(|tenant| tenant.slug.clone()),
            organization_folded: tenant.map(|tenant| fold(&tenant.slug)),
            action: verb.name().to_owned(),
            subject_kind: event.kind.name(),
            mentions: others.chain([audit::mention(event.kind, &event.subject)]).collect(),
            subject: event.subject,
            search: searchable(&event.summary),
            summary: event.summary,
            state_before,
            state_after,
            ..AuditEntry::default()
        });
    }

    pub fn into_plan(self) -> PlannedEntries {
        let [removed, changed, added] = self.counts;
        let mut lines = Vec::new();
        for ((_, verb), of_verb) in VERBS.into_iter().zip(self.lines) {
            lines.extend(of_verb.into_iter().map(|line| (verb, line)));
        }
        lines.truncate(PLAN_LINES);
        PlannedEntries { added, changed, removed, lines }
    }

    /// Notes the number and time of a locked stream's last entry.
    pub fn continue_stream(&mut self, stream: OrgId, last: (i64, Time)) {
        self.streams.insert(stream, last);
    }

    /// Numbers the entries and appends them. The transaction holds the lock of each stream that they go to.
    pub fn write(&mut self, db: &mut Db, caller: &Caller, now: Time) -> Result<()> {
        let actor = caller.name();
        let (actor_kind, actor_id) = match caller {
            Caller::CommandLine => (COMMAND_LINE, None),
            Caller::Visitor { .. } => (USER, None),
            Caller::ConfiguredKey => (API_KEY, None),
            Caller::Key(key) => (
                API_KEY,
                Some(NodeId::new(Kind::ApiKey, RowKey::new(caller.bound().unwrap_or(OrgId::INSTANCE), key.id))),
            ),
            Caller::User(user) => (USER, Some(NodeId::new(Kind::User, RowKey::global(user.id)))),
        };
        let actor_id = actor_id.map(|id| id.to_string());
        let mut entries = std::mem::take(&mut self.entries);
        self.bytes = 0;
        for entry in &mut entries {
            let (sequence, time) = match self.streams.get(&entry.organization_id) {
                Some(&last) => last,
                None => audit::last(db, entry.organization_id)?.unwrap_or_default(),
            };
            // A stream's times never go back, even where servers' clocks differ.
            (entry.sequence, entry.created_at) = (sequence + 1, time.max(now));
            self.streams.insert(entry.organization_id, (entry.sequence, entry.created_at));
            (entry.actor_kind, entry.actor, entry.actor_id) =
                (actor_kind.to_owned(), actor.to_owned(), actor_id.clone());
            entry.impersonator = caller.impersonator().map(str::to_owned);
            for name in [actor].into_iter().chain(caller.impersonator()) {
                entry.search = format!("{} {}", entry.search, searchable(name));
            }
        }
        audit::append(db, &entries)
    }
}
