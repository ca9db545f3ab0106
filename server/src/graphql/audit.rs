//! The audit log.

use async_graphql::{Context, Enum, ID, InputObject, Json, SimpleObject};
use chrono::{DateTime, Utc};
use grantbook_shared::Result;
use serde_json::Value;

use super::{
    account::CallerType,
    connection::{Connection, Paging},
    date, read_access,
};
use crate::store::{
    OrgId, RowKey, audit,
    listing::{Listing, Visibility},
    lists,
    rows::{self, Kind},
};

/// What happened to the subject of an audit entry.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "audit::Verb")]
pub enum AuditAction {
    /// It was created, added, assigned or granted.
    Created,
    /// It was edited.
    Updated,
    /// It was deleted, removed or revoked.
    Deleted,
}

macro_rules! subject_types {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        /// What an audit entry is about.
        #[derive(Clone, Copy, PartialEq, Eq, Enum)]
        pub enum AuditSubjectType { $($(#[$doc])* $kind,)* }

        const SUBJECT_TYPES: &[(AuditSubjectType, Kind)] = &[$((AuditSubjectType::$kind, Kind::$kind),)*];
    };
}

subject_types! {
    /// An organization, by slug.
    Organization,
    /// A project, by slug.
    Project,
    /// A team, by slug.
    Team,
    /// A member's place in a team, by the user's key.
    TeamMember,
    /// An account, by key.
    User,
    /// A membership, by the user's key.
    Member,
    /// A permission, by key.
    Permission,
    /// An implication, by the stronger permission's key.
    Implication,
    /// A profile, by key.
    Profile,
    /// A role template, by name.
    RoleTemplate,
    /// A role, by name.
    Role,
    /// A role given to a member, by the user's key.
    UserRoleAssignment,
    /// A role given to a team, by the team's slug.
    TeamRoleAssignment,
    /// A direct grant, by the user's key.
    DirectGrant,
    /// An API key, by name.
    ApiKey,
    /// An issued token, by the user's key.
    UserToken,
}

/// Who made a change, as they were called at the time.
#[derive(SimpleObject)]
pub struct AuditActor {
    /// What sort of caller it was.
    #[graphql(name = "type")]
    caller_type: CallerType,
    /// The user's key or the API key's name.
    name: String,
    /// The id that the user or the stored API key had.
    id: Option<ID>,
}

entity! {
    /// One change. It names things as they were called at the time, and so outlives them.
    AuditEntry(audit::AuditEntry);
    values |it| {
        /// Its number in its organization's log, or in the instance's. The numbers have no gaps.
        sequence: i64 = it.sequence;
        /// When the change was made.
        created_at: DateTime<Utc> = date(it.created_at);
        /// The organization's slug. Null for a change to the catalog, an account or an instance-wide key.
        organization: Option<&str> = it.organization_slug.as_deref();
        /// Who made the change.
        actor: AuditActor = actor(it);
        /// What happened to the subject.
        action: AuditAction = action(it);
        /// What the subject is.
        subject_type: AuditSubjectType = subject_type(it);
        /// The subject's key, slug or name.
        subject: &str = &it.subject;
        /// The change in one sentence.
        summary: &str = &it.summary;
        /// The subject before the change. Null if it was created.
        before: Option<Json<Value>> = state(&it.state_before);
        /// The subject after the change. Null if it was deleted.
        after: Option<Json<Value>> = state(&it.state_after);
    }
}

fn actor(entry: &audit::AuditEntry) -> AuditActor {
    let caller_type = match entry.actor_kind.as_str() {
        audit::USER => CallerType::User,
        audit::API_KEY => CallerType::ApiKey,
        _ => CallerType::CommandLine,
    };
    AuditActor { caller_type, name: entry.actor.clone(), id: entry.actor_id.clone().map(ID) }
}

fn action(entry: &audit::AuditEntry) -> AuditAction {
    let named = |action: &AuditAction| audit::Verb::from(*action).name() == entry.action;
    [AuditAction::Created, AuditAction::Deleted].into_iter().find(named).unwrap_or(AuditAction::Updated)
}

fn subject_type(entry: &audit::AuditEntry) -> AuditSubjectType {
    let kind = Kind::from_name(&entry.subject_kind);
    SUBJECT_TYPES.iter().find(|pair| Some(pair.1) == kind).map_or(AuditSubjectType::Organization, |pair| pair.0)
}

fn state(json: &Option<String>) -> Option<Json<Value>> {
    serde_json::from_str(json.as_deref()?).ok().map(Json)
}

/// Which audit entries to list. An entry must match all that is given.
#[derive(Default, InputObject)]
pub struct AuditFilter {
    /// An organization's slug. Without it, the entries of all that the caller may read.
    organization: Option<String>,
    /// Also list deleted organizations that had this slug. Only instance callers see those.
    include_deleted: Option<bool>,
    /// The key of the user, or the name of the API key, that made the change.
    actor: Option<String>,
    /// What happened to the subject.
    action: Option<AuditAction>,
    /// Alone, the type of the entry's subject. With `subject`, the type of the thing that is named.
    subject_type: Option<AuditSubjectType>,
    /// The key, slug or name of something that the entry is about: a role's name also finds its assignments.
    subject: Option<String>,
    /// The earliest time.
    since: Option<DateTime<Utc>>,
    /// The time before which the change was made.
    until: Option<DateTime<Utc>>,
}

pub async fn log(ctx: &Context<'_>, filter: AuditFilter, paging: Paging) -> Result<Connection<AuditEntry>> {
    let access = read_access(ctx).await?;
    let reader = access.reader::<audit::AuditEntry>();
    reader.require_any()?;
    let (mut stream, mut slug) = (access.caller.bound(), None);
    if let Some(name) = filter.organization {
        let organization = access.reader::<rows::Organization>().first(Listing::all().named(&name)).await?;
        match organization.filter(|_| !(access.caller.is_instance() && filter.include_deleted == Some(true))) {
            Some(organization) => {
                stream = Some(OrgId(organization.id));
                reader.require(RowKey::of(OrgId(organization.id)), Visibility::ByPrivilege)?;
            }
            None if access.caller.is_instance() => slug = Some(name),
            None => return Err(Kind::Organization.missing(&name).on("organization")),
        }
    }
    let filter = lists::AuditFilter {
        stream,
        slug,
        actor: filter.actor,
        subject_kind: SUBJECT_TYPES.iter().find(|pair| Some(pair.0) == filter.subject_type).map(|pair| pair.1),
        subject: filter.subject,
        action: filter.action.map(Into::into),
        since: filter.since.map(|time| time.timestamp_micros()),
        until: filter.until.map(|time| time.timestamp_micros()),
    };
    Connection::root(ctx, lists::audit_log(filter), paging).await
}
