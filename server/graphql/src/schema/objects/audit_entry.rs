use async_graphql::{Enum, ID, InputType, Json, Object, SimpleObject};
use chrono::{DateTime, Utc};
use grantbook_store::{audit, rows::Kind};
use grantbook_support::wording::screaming_snake_case;
use serde_json::Value;

use super::CallerType;
use crate::schema::{
    batch::{Batched, Entity},
    date,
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

/// What an audit entry is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum)]
pub enum AuditSubjectType {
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
    /// An invitation, by the invited member's key.
    Invitation,
    /// A webhook, by the origin of its address.
    Webhook,
    /// A request for access, by the requester's key.
    AccessRequest,
    /// A review, by its id.
    Review,
}

impl AuditSubjectType {
    /// Each has the name of its kind.
    pub fn kind(self) -> Option<Kind> {
        Kind::from_name(&format!("{self:?}"))
    }
}

/// How a change came in, if not by a mutation.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum ChangeOrigin {
    /// A file was imported.
    Import,
    /// A directory sent it over SCIM.
    Directory,
}

/// Who made a change, as they were called at the time.
#[derive(SimpleObject)]
pub struct AuditActor {
    /// What sort of caller it was.
    #[graphql(name = "type")]
    caller_type: CallerType,
    /// The user's key or the API key's name.
    name: String,
    /// What the organization called the user, or else `name`.
    display_name: String,
    /// The id that the user or the stored API key had.
    id: Option<ID>,
    /// The `actor` of their token: the member of the vendor's staff who acted as them.
    impersonator: Option<String>,
}

#[derive(Clone)]
pub struct AuditEntry {
    pub row: Batched<audit::AuditEntry>,
}

impl Entity for AuditEntry {
    type Row = audit::AuditEntry;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// One thing that a change did. It names things as they were called at the time, and so outlives them.
#[Object]
impl AuditEntry {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// Its number in its organization's log, or in the instance's. The numbers have no gaps.
    async fn sequence(&self) -> i64 {
        self.row.sequence
    }

    /// When the change was made.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// The organization's slug. Null for a change to the catalog, an account or an instance-wide key.
    async fn organization(&self) -> Option<&str> {
        self.row.organization_slug.as_deref()
    }

    /// Who made the change.
    async fn actor(&self) -> AuditActor {
        actor(&self.row)
    }

    /// The change that made it. Entries from before history began have none.
    async fn change_id(&self) -> Option<ID> {
        self.row.change_id.clone().map(ID)
    }

    /// The reason that was given for the change.
    async fn reason(&self) -> Option<&str> {
        self.row.reason.as_deref()
    }

    /// The `X-Request-Id` of the request that made the change. The server's own log has it too.
    async fn request_id(&self) -> Option<&str> {
        self.row.request_id.as_deref()
    }

    /// How the change came in. Null for a mutation.
    async fn origin(&self) -> Option<ChangeOrigin> {
        self.row
            .origin
            .as_deref()
            .map(|origin| if origin == audit::IMPORT { ChangeOrigin::Import } else { ChangeOrigin::Directory })
    }

    /// The `changeId` of the change that this one undid.
    async fn undoes(&self) -> Option<ID> {
        self.row.undoes.clone().map(ID)
    }

    /// What happened to the subject.
    async fn action(&self) -> AuditAction {
        action(&self.row)
    }

    /// What the subject is.
    async fn subject_type(&self) -> AuditSubjectType {
        subject_type(&self.row)
    }

    /// The subject's key, slug or name.
    async fn subject(&self) -> &str {
        &self.row.subject
    }

    /// The change in one sentence.
    async fn summary(&self) -> &str {
        &self.row.summary
    }

    /// The subject before the change. Null if it was created.
    async fn before(&self) -> Option<Json<Value>> {
        state(&self.row.state_before)
    }

    /// The subject after the change. Null if it was deleted.
    async fn after(&self) -> Option<Json<Value>> {
        state(&self.row.state_after)
    }
}

pub fn actor(entry: &audit::AuditEntry) -> AuditActor {
    let caller_type = match entry.actor_kind.as_str() {
        audit::USER => CallerType::User,
        audit::API_KEY => CallerType::ApiKey,
        _ => CallerType::CommandLine,
    };
    AuditActor {
        caller_type,
        name: entry.actor.clone(),
        display_name: entry.actor_name.as_ref().unwrap_or(&entry.actor).clone(),
        id: entry.actor_id.clone().map(ID),
        impersonator: entry.impersonator.clone(),
    }
}

fn action(entry: &audit::AuditEntry) -> AuditAction {
    let named = |action: &AuditAction| audit::Verb::from(*action).name() == entry.action;
    [AuditAction::Created, AuditAction::Deleted].into_iter().find(named).unwrap_or(AuditAction::Updated)
}

fn subject_type(entry: &audit::AuditEntry) -> AuditSubjectType {
    AuditSubjectType::parse(Some(screaming_snake_case(&entry.subject_kind).into()))
        .unwrap_or(AuditSubjectType::Organization)
}

fn state(json: &Option<String>) -> Option<Json<Value>> {
    serde_json::from_str(json.as_deref()?).ok().map(Json)
}
