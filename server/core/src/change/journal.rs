//! The audit entries of a request, which are written in batches and counted for its plan.

use std::collections::HashMap;

use grantbook_shared::{Result, files, limits::PLAN_LINES, name::fold};
use grantbook_store::{
    Db, OrgId, Time,
    audit::{self, API_KEY, AuditEntry, COMMAND_LINE, USER, Verb},
    changes::ChangeId,
    rows::{Kind, Organization, distinct},
};
use serde_json::Value;

use super::{outcome::PlannedEntries, tenant_handle::Tenant};
use crate::auth::Caller;

/// One thing that happened. Without `before` it was created, and without `after` deleted.
#[derive(Clone)]
pub struct Event {
    pub kind: Kind,
    pub subject: String,
    pub summary: String,
    pub before: Option<Value>,
    pub after: Option<Value>,
    /// What else it is about.
    pub mentions: Vec<(Kind, String)>,
}

impl Event {
    fn verb(&self) -> Verb {
        match (&self.before, &self.after) {
            (None, _) => Verb::Created,
            (Some(_), Some(_)) => Verb::Updated,
            (Some(_), None) => Verb::Deleted,
        }
    }
}

/// How many entries, and how many bytes of their states, wait to be written.
const BATCH: usize = 2_000;
const BATCH_BYTES: usize = 4 << 20;

/// In the order of a plan. Removals lead, so that no limit hides one.
const VERBS: [(Verb, files::Verb); 3] =
    [(Verb::Deleted, files::Verb::Remove), (Verb::Updated, files::Verb::Change), (Verb::Created, files::Verb::Add)];

/// What all entries of a change have in common, beside their actor.
#[derive(Default)]
pub struct ChangeDetails {
    pub id: ChangeId,
    pub origin: Option<&'static str>,
    pub undoes: Option<String>,
    pub reason: Option<String>,
    pub request_id: Option<String>,
}

#[derive(Default)]
pub struct Journal {
    pub change: ChangeDetails,
    /// What each stream's organization, or the instance, calls a user who makes the change.
    pub actor_names: HashMap<OrgId, String>,
    is_kept: bool,
    with_plan: bool,
    /// The entries that are not written yet, without their actor, number and time.
    entries: Vec<AuditEntry>,
    bytes: usize,
    /// The number of each stream's last entry, and the time that this change has there.
    streams: HashMap<OrgId, (i64, Time)>,
    /// For each of the [`VERBS`], how many entries there were, and the first of them.
    counts: [usize; 3],
    lines: [Vec<String>; 3],
}

impl Journal {
    /// The entries of a dry run are only counted.
    pub fn new(dry_run: bool, with_plan: bool, change: ChangeDetails) -> Self {
        Self { is_kept: !dry_run, with_plan, change, ..Self::default() }
    }

    /// Whether its entries will be stored.
    pub fn is_kept(&self) -> bool {
        self.is_kept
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

    /// Adds an event to a tenant's stream, or to the instance's. A plan has one line for all of a new organization.
    pub fn record(&mut self, tenant: Option<&Tenant>, event: Event) {
        if tenant.is_none_or(|tenant| !tenant.is_bulk_import) {
            self.add_to_plan(tenant, &event);
        }
        self.keep(tenant.map(|tenant| (tenant.id, &*tenant.slug)), event);
    }

    /// Tells an organization what a change of the catalog or of an account means for its people. That is no part of a plan.
    pub fn record_consequence(&mut self, organization: &Organization, event: Event) {
        self.keep(Some((OrgId(organization.id), &organization.slug)), event);
    }

    fn add_to_plan(&mut self, tenant: Option<&Tenant>, event: &Event) {
        let place = VERBS.iter().position(|&(known, _)| known == event.verb()).unwrap_or_default();
        self.counts[place] += 1;
        if self.with_plan && self.lines[place].len() < PLAN_LINES {
            self.lines[place].push(match tenant {
                Some(tenant) => format!("{}: {}", tenant.name, event.summary),
                None => event.summary.clone(),
            });
        }
    }

    fn keep(&mut self, organization: Option<(OrgId, &str)>, event: Event) {
        if !self.is_kept {
            return;
        }
        let verb = event.verb();
        let [state_before, state_after] = [event.before, event.after].map(|state| Some(state?.to_string()));
        self.bytes += state_before.iter().chain(&state_after).map(String::len).sum::<usize>();
        let others = event.mentions.iter().map(|(kind, name)| audit::mention(*kind, name));
        self.entries.push(AuditEntry {
            organization_id: organization.map_or(OrgId::INSTANCE, |(id, _)| id),
            organization_slug: organization.map(|(_, slug)| slug.to_owned()),
            organization_folded: organization.map(|(_, slug)| fold(slug)),
            action: verb.name().to_owned(),
            subject_kind: event.kind.name(),
            mentions: others.chain([audit::mention(event.kind, &event.subject)]).collect(),
            subject: event.subject,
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
    pub fn continue_stream(&mut self, stream: OrgId, (sequence, time): (i64, Time)) {
        // Each change of a stream has a later time than the one before, even where servers' clocks differ.
        self.streams.insert(stream, (sequence, self.change.id.time.max(time + 1)));
    }

    /// Numbers the entries and appends them. The transaction holds the lock of each stream that they go to.
    pub fn write(&mut self, db: &mut Db, caller: &Caller) -> Result<()> {
        let mut entries = std::mem::take(&mut self.entries);
        self.bytes = 0;
        let new =
            distinct(entries.iter().map(|entry| entry.organization_id).filter(|id| !self.streams.contains_key(id)));
        if !new.is_empty() {
            audit::last_of_each(db, &new)?.into_iter().for_each(|(stream, last)| self.continue_stream(stream, last));
        }
        let actor_kind = match caller {
            Caller::CommandLine => COMMAND_LINE,
            Caller::ConfiguredKey | Caller::Key(_) => API_KEY,
            Caller::Visitor { .. } | Caller::User(_) => USER,
        };
        let (actor_id, change_id) = (caller.node_id().map(|id| id.to_string()), self.change.id.to_string());
        for entry in &mut entries {
            let (sequence, time) = self.streams.entry(entry.organization_id).or_default();
            *sequence += 1;
            (entry.sequence, entry.created_at) = (*sequence, *time);
            (entry.actor_kind, entry.actor) = (actor_kind.to_owned(), caller.name().to_owned());
            (entry.actor_id, entry.actor_name) =
                (actor_id.clone(), self.actor_names.get(&entry.organization_id).cloned());
            entry.impersonator = caller.impersonator().map(str::to_owned);
            let ChangeDetails { origin, undoes, reason, request_id, .. } = &self.change;
            (entry.change_id, entry.origin) = (Some(change_id.clone()), origin.map(str::to_owned));
            (entry.undoes, entry.reason, entry.request_id) = (undoes.clone(), reason.clone(), request_id.clone());
            entry.index();
        }
        audit::append(db, &entries)
    }
}
