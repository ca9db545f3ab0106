//! The audit log and the security events, filtered.

use grantbook_shared::name::fold;

use crate::{
    OrgId, Time,
    aliases::Alias,
    audit,
    audit::AuditEntry,
    changes::ChangeId,
    listing::Listing,
    rows::{Kind, Order},
    security_events::{EventKind, SecurityEvent},
};

/// Which audit entries are wanted.
#[derive(Clone, Debug, Default)]
pub struct AuditFilter {
    /// One stream.
    pub stream: Option<OrgId>,
    /// The streams of all organizations that ever had this slug.
    pub slug: Option<String>,
    pub actor: Option<String>,
    pub actor_aliases: Vec<Alias>,
    pub subject_kind: Option<Kind>,
    pub subject: Option<String>,
    pub subject_aliases: Vec<Alias>,
    pub action: Option<audit::Verb>,
    pub since: Option<Time>,
    pub until: Option<Time>,
    pub change: Option<ChangeId>,
}

impl AuditFilter {
    /// What the subject may be.
    pub fn subject_kinds(&self) -> &[Kind] {
        if self.subject_kind.is_some() { self.subject_kind.as_slice() } else { &audit::MENTIONED }
    }
}

pub fn audit_log(filter: AuditFilter) -> Listing<AuditEntry> {
    let mut log = Listing::all();
    if let Some(stream) = filter.stream {
        log.order = Order::Newest("item.sequence");
        log = log.filter("item.organization_id = :stream").with("stream", stream);
    }
    log = match (filter.subject_kind, &filter.subject) {
        (_, Some(name)) => mentioning(log, filter.subject_kinds(), name, &filter.subject_aliases),
        (Some(kind), None) => log.filter("item.subject_kind = :kind").with("kind", kind.name()),
        (None, None) => log,
    };
    if let Some(change) = filter.change {
        log.order = Order::Newest("item.created_at");
        log = log.filter("item.created_at = :change_time AND item.change_id = :change");
        log = log.with("change_time", change.time).with("change", change.to_string());
    }
    if let Some(slug) = filter.slug {
        log = log.filter("item.organization_folded = :slug").with("slug", fold(&slug));
    }
    if let Some(actor) = filter.actor {
        log = made_by(log, actor, &filter.actor_aliases);
    }
    if let Some(action) = filter.action {
        log = log.filter("item.action = :action").with("action", action.name());
    }
    if let Some(since) = filter.since {
        log = log.filter("item.created_at >= :since").with("since", since);
    }
    if let Some(until) = filter.until {
        log = log.filter("item.created_at < :until").with("until", until);
    }
    log
}

/// All entries that the change of this one wrote to its stream.
pub fn entries_beside(entry: &AuditEntry) -> Listing<AuditEntry> {
    let same = Listing::all().filter("item.created_at = :time AND item.organization_id = :stream");
    same.with("time", entry.created_at).with("stream", entry.organization_id)
}

/// Keeps the entries that mention something of one of these kinds by this name, or by one that it had then.
fn mentioning(mut log: Listing<AuditEntry>, kinds: &[Kind], name: &str, aliases: &[Alias]) -> Listing<AuditEntry> {
    let today = kinds.iter().map(|&kind| ("TRUE".to_owned(), audit::mention(kind, name)));
    let earlier = aliases.iter().map(|alias| (is_during(alias), alias.mention.clone()));
    let mut mentions = Vec::new();
    for (index, (when, mention)) in today.chain(earlier).enumerate() {
        mentions.push((when, log.values.add(format!("mention_{index}"), mention)));
    }
    log.filter_by_dialect(move |dialect| {
        let each =
            mentions.iter().map(|(when, text)| format!("({when} AND {})", dialect.contains("item.mentions", text)));
        format!("({})", each.collect::<Vec<_>>().join(" OR "))
    })
}

fn made_by(mut log: Listing<AuditEntry>, actor: String, aliases: &[Alias]) -> Listing<AuditEntry> {
    let mut condition = "item.actor = :actor OR item.impersonator = :actor".to_owned();
    for (index, alias) in aliases.iter().enumerate() {
        let key = log.values.add(format!("actor_{index}"), alias.name().to_owned());
        condition +=
            &format!(" OR ({} AND item.actor_kind = '{}' AND item.actor = {key})", is_during(alias), audit::USER);
    }
    log.filter(&format!("({condition})")).with("actor", actor)
}

fn is_during(Alias { stream, after, before, .. }: &Alias) -> String {
    format!("item.organization_id = {stream} AND item.sequence > {after} AND item.sequence <= {before}")
}

pub fn security_events(organization: Option<OrgId>, kind: Option<EventKind>) -> Listing<SecurityEvent> {
    let mut events = Listing::all();
    if let Some(organization) = organization {
        events = events.filter("item.organization_id = :organization").with("organization", organization);
    }
    if let Some(kind) = kind {
        events = events.filter("item.kind = :kind").with("kind", kind.name());
    }
    events
}
