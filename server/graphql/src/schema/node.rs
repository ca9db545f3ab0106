//! Looking up any object by its id.

use async_graphql::{Context, ID, Interface};
use grantbook_shared::Result;
use grantbook_store::{listing::Listing, node_id::NodeId, rows, rows::Kind};

use super::{
    batch::Entity,
    objects::{
        Action, ApiKey, AuditEntry, DirectGrant, Implication, Invitation, Member, Organization, Permission,
        PermissionSet, Profile, Project, Resource, Role, RoleTemplate, Team, TeamRoleAssignment, User,
        UserRoleAssignment,
    },
    read_access,
};

/// An object with an id.
#[derive(Interface)]
#[graphql(field(name = "id", ty = "ID", desc = "An opaque id for `node`. It is never reused."))]
pub enum Node {
    Organization(Organization),
    Project(Project),
    Team(Team),
    User(User),
    Member(Member),
    Invitation(Invitation),
    Resource(Resource),
    Action(Action),
    Permission(Permission),
    Implication(Implication),
    Profile(Profile),
    RoleTemplate(RoleTemplate),
    Role(Role),
    PermissionSet(PermissionSet),
    UserRoleAssignment(UserRoleAssignment),
    TeamRoleAssignment(TeamRoleAssignment),
    DirectGrant(DirectGrant),
    ApiKey(ApiKey),
    AuditEntry(AuditEntry),
}

/// The object with this id, if there is one that the caller may see.
pub async fn find(ctx: &Context<'_>, id: &str) -> Result<Option<Node>> {
    read_access(ctx).await?;
    let Some(id) = NodeId::parse(id) else { return Ok(None) };
    Ok(match id.kind {
        Kind::Organization => load(ctx, id).await?.map(Node::Organization),
        Kind::Project => load(ctx, id).await?.map(Node::Project),
        Kind::Team => load(ctx, id).await?.map(Node::Team),
        Kind::User => load(ctx, id).await?.map(Node::User),
        Kind::Member => load(ctx, id).await?.map(Node::Member),
        Kind::Invitation => load(ctx, id).await?.map(Node::Invitation),
        Kind::Resource => load(ctx, id).await?.map(Node::Resource),
        Kind::Action => load(ctx, id).await?.map(Node::Action),
        Kind::Permission => load(ctx, id).await?.map(Node::Permission),
        Kind::Implication => load(ctx, id).await?.map(Node::Implication),
        Kind::Profile => load(ctx, id).await?.map(Node::Profile),
        Kind::RoleTemplate => load(ctx, id).await?.map(Node::RoleTemplate),
        Kind::Role => load(ctx, id).await?.map(Node::Role),
        Kind::PermissionSet => permission_set(ctx, id).await?.map(Node::PermissionSet),
        Kind::UserRoleAssignment => load(ctx, id).await?.map(Node::UserRoleAssignment),
        Kind::TeamRoleAssignment => load(ctx, id).await?.map(Node::TeamRoleAssignment),
        Kind::DirectGrant => load(ctx, id).await?.map(Node::DirectGrant),
        Kind::ApiKey => load(ctx, id).await?.map(Node::ApiKey),
        Kind::AuditEntry => load(ctx, id).await?.map(Node::AuditEntry),
        Kind::TeamMember | Kind::UserToken | Kind::SecurityEvent | Kind::Webhook => None,
        Kind::AccessRequest | Kind::Review | Kind::ReviewItem => None,
    })
}

async fn load<E: Entity>(ctx: &Context<'_>, id: NodeId) -> Result<Option<E>> {
    let row = read_access(ctx).await?.reader::<E::Row>().first(Listing::all().keyed(id.key)).await?;
    Ok(E::one(row.filter(|row| NodeId::of(row) == id)))
}

async fn permission_set(ctx: &Context<'_>, id: NodeId) -> Result<Option<PermissionSet>> {
    let access = read_access(ctx).await?;
    let listing = match rows::PermissionSet::hash_start(id.key) {
        Some(start) => Listing::all().with_hash_start(&start),
        // An id that has the set's own number. A tenant could try them all, to learn the numbers of its sets.
        None if access.caller.is_instance() => Listing::all().keyed(id.key),
        None => return Ok(None),
    };
    Ok(PermissionSet::one(access.reader().first(listing).await?))
}
