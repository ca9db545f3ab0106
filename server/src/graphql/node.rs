//! Looking up any object by its id.

use async_graphql::{Context, ID, Interface};
use grantbook_shared::Result;

use super::{
    account::{ApiKey, User},
    assignment::{DirectGrant, TeamRoleAssignment, UserRoleAssignment},
    audit::AuditEntry,
    batch::Entity,
    catalog::{Action, Implication, Permission, Profile, Resource},
    member::Member,
    organization::{Organization, Project},
    read_access,
    role::{PermissionSet, Role, RoleTemplate},
    team::Team,
};
use crate::store::{
    listing::Listing,
    node_id::NodeId,
    rows::{self, Kind},
};

macro_rules! nodes {
    ($($kind:ident),*) => {
        /// An object with an id.
        #[derive(Interface)]
        #[graphql(field(name = "id", ty = "ID", desc = "An opaque id for `node`. It is never reused."))]
        pub enum Node { $($kind($kind),)* }

        /// The object with this id, if there is one that the caller may see.
        pub async fn find(ctx: &Context<'_>, id: &str) -> Result<Option<Node>> {
            read_access(ctx).await?;
            match NodeId::parse(id) {
                Some(id) if id.kind == Kind::PermissionSet => Ok(permission_set(ctx, id).await?.map(Node::PermissionSet)),
                $(Some(id) if id.kind == Kind::$kind => Ok(load(ctx, id).await?.map(Node::$kind)),)*
                _ => Ok(None),
            }
        }
    };
}

nodes!(
    Organization,
    Project,
    Team,
    User,
    Member,
    Resource,
    Action,
    Permission,
    Implication,
    Profile,
    RoleTemplate,
    Role,
    PermissionSet,
    UserRoleAssignment,
    TeamRoleAssignment,
    DirectGrant,
    ApiKey,
    AuditEntry
);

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
