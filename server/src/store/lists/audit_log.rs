//! The audit log, filtered.

use grantbook_shared::name::fold;

use crate::store::{
    OrgId, Time,
    audit::{self, AuditEntry},
    listing::Listing,
    rows::{Kind, Order},
};

/// Which audit entries are wanted.
#[derive(Clone, Debug, Default)]
pub struct AuditFilter {
    /// One stream.
    pub stream: Option<OrgId>,
    /// The streams of all organizations that ever had this slug.
    pub slug: Option<String>,
    pub actor: Option<String>,
    pub subject_kind: Option<Kind>,
    pub subject: Option<String>,
    pub action: Option<audit::Verb>,
    pub since: Option<Time>,
    pub until: Option<Time>,
}

pub fn audit_log(filter: AuditFilter) -> Listing<AuditEntry> {
    let mut log = Listing::all();
    if let Some(stream) = filter.stream {
        log.order = Order::Newest("item.sequence");
        log = log.filter("item.organization_id = :stream").with("stream", stream);
    }
    log = match (filter.subject_kind, &filter.subject) {
        (Some(kind), Some(name)) => mentioning(log, &[kind], name),
        (None, Some(name)) => mentioning(log, &audit::MENTIONED, name),
        (Some(kind), None) => log.filter("item.subject_kind = :kind").with("kind", kind.name()),
        (None, None) => log,
    };
    if let Some(slug) = filter.slug {
        log = log.filter("item.organization_folded = :slug").with("slug", fold(&slug));
    }
    if let Some(actor) = filter.actor {
        log = log.filter("item.actor = :actor").with("actor", actor);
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

/// Keeps the entries that mention something of one of these kinds by this name.
fn mentioning(mut log: Listing<AuditEntry>, kinds: &[Kind], name: &str) -> Listing<AuditEntry> {
    let mut placeholders = Vec::new();
    for (index, &kind) in kinds.iter().enumerate() {
        placeholders.push(log.values.add(format!("mention_{index}"), audit::mention(kind, name)));
    }
    log.filter_by_dialect(move |dialect| {
        let mentions: Vec<String> = placeholders.iter().map(|text| dialect.contains("item.mentions", text)).collect();
        format!("({})", mentions.join(" OR "))
    })
}
