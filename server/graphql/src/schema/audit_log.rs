//! The root fields `auditLog`, `changes` and `securityEvents`.

use async_graphql::{Context, ID, InputObject, Object};
use chrono::{DateTime, Utc};
use grantbook_core::access::audit_filter::{self, ChangePage, WithFormerNames};
use grantbook_shared::Result;
use grantbook_store::{OrgId, RowKey, audit, listing::Listing, lists, rows, rows::Kind, security_events};

use super::{
    batch::Entity,
    connection::{Connection, Paging},
    objects::{AuditAction, AuditEntry, AuditSubjectType, SecurityEvent, SecurityEventKind},
    read_access, session,
};

/// Which audit entries to list. An entry must match all that is given.
#[derive(Default, InputObject)]
pub struct AuditFilter {
    /// An organization's slug. Without it, the entries of all that the caller may read.
    organization: Option<String>,
    /// Also list deleted organizations that had this slug. Only instance callers see those.
    include_deleted: Option<bool>,
    /// The key, username or email of the user, or the name of the API key, that made the change.
    actor: Option<String>,
    /// What happened to the subject.
    action: Option<AuditAction>,
    /// Alone, the type of the entry's subject. With `subject`, the type of the thing that is named.
    subject_type: Option<AuditSubjectType>,
    /// The key, slug or name of something that the entry is about: a role's name also finds its assignments.
    /// A member is found by username or email too. Entries from before a rename or a merge are included.
    subject: Option<String>,
    /// The earliest time.
    since: Option<DateTime<Utc>>,
    /// The time before which the change was made.
    until: Option<DateTime<Utc>>,
    /// The change that made the entry.
    change_id: Option<ID>,
}

#[derive(Clone)]
pub struct AuditChange {
    headline: AuditEntry,
    size: i64,
}

/// All that one change wrote to one organization's audit log, or to the instance's.
#[Object]
impl AuditChange {
    /// The entry that says best what the change was. It has the change's id, time, actor and reason.
    async fn headline(&self) -> &AuditEntry {
        &self.headline
    }

    /// How many entries it has.
    async fn entry_count(&self) -> i64 {
        self.size
    }

    /// Its entries, newest first.
    async fn entries(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
    ) -> Result<Connection<AuditEntry>> {
        Connection::root(ctx, lists::entries_beside(&self.headline.row), Paging { first, after, search: None }).await
    }
}

pub async fn page(ctx: &Context<'_>, filter: AuditFilter, paging: Paging) -> Result<Connection<AuditEntry>> {
    Connection::root(ctx, lists::audit_log(resolve(ctx, filter).await?), paging).await
}

pub async fn changes(ctx: &Context<'_>, filter: AuditFilter, paging: Paging) -> Result<Connection<AuditChange>> {
    let question = ChangePage { filter: resolve(ctx, filter).await?, window: paging.window(ctx)? };
    let page = session(ctx)?.ask(question).await?;
    let headlines = AuditEntry::all(page.rows.iter().map(|(_, group)| group.headline.clone()).collect());
    let changes =
        headlines.into_iter().zip(&page.rows).map(|(headline, (_, group))| AuditChange { headline, size: group.size });
    Ok(Connection::new(ctx, &paging, &page, changes))
}

async fn resolve(ctx: &Context<'_>, filter: AuditFilter) -> Result<lists::AuditFilter> {
    let access = read_access(ctx).await?;
    let reader = access.reader::<audit::AuditEntry>();
    reader.require_any()?;
    let mut stream = access.caller.bound();
    let mut slug = None;
    if let Some(name) = filter.organization {
        let organization = access.reader::<rows::Organization>().first(Listing::all().named(&name)).await?;
        match organization.filter(|_| !(access.caller.is_instance() && filter.include_deleted == Some(true))) {
            Some(organization) => {
                stream = Some(OrgId(organization.id));
                reader.require(RowKey::of(OrgId(organization.id)), &Listing::all())?;
            }
            None if access.caller.is_instance() => slug = Some(name),
            None => return Err(Kind::Organization.missing(&name).on("organization")),
        }
    }
    let mut filter = lists::AuditFilter {
        stream,
        slug,
        actor: filter.actor,
        subject_kind: filter.subject_type.and_then(AuditSubjectType::kind),
        subject: filter.subject,
        action: filter.action.map(Into::into),
        since: filter.since.map(|time| time.timestamp_micros()),
        until: filter.until.map(|time| time.timestamp_micros()),
        change: filter.change_id.map(|id| audit_filter::change_id(&id)).transpose()?,
        ..lists::AuditFilter::default()
    };
    if filter.subject.is_some() || filter.actor.is_some() {
        filter = session(ctx)?.ask(WithFormerNames(filter)).await?;
    }
    Ok(filter)
}

pub async fn security_events(
    ctx: &Context<'_>,
    slug: Option<String>,
    kind: Option<SecurityEventKind>,
    paging: Paging,
) -> Result<Connection<SecurityEvent>> {
    let access = read_access(ctx).await?;
    let reader = access.reader::<security_events::SecurityEvent>();
    reader.require_any()?;
    let mut organization = None;
    if let Some(slug) = slug {
        let found = access.reader::<rows::Organization>().first(Listing::all().named(&slug)).await?;
        let id = OrgId(found.ok_or_else(|| Kind::Organization.missing(&slug).on("organization"))?.id);
        reader.require(RowKey::of(id), &Listing::all())?;
        organization = Some(id);
    }
    Connection::root(ctx, lists::security_events(organization, kind.map(Into::into)), paging).await
}
