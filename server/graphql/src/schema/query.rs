//! The root of queries.

use async_graphql::{Context, ID, MergedObject, Object};
use grantbook_core::access::{
    findings::FindingsQuery,
    summaries::{Modules, SharingStatistics},
};
use grantbook_service::scim::status::DirectoryStatus;
use grantbook_shared::Result;
use grantbook_store::{listing::Listing, lists, rows::Named};

use super::{
    Nullable, audit_log,
    audit_log::{AuditChange, AuditFilter},
    batch::Entity,
    connection::{Connection, Paging},
    directory::Directory,
    events::EventQueries,
    findings::Findings,
    node,
    node::Node,
    nullable,
    objects::{
        Action, ApiKey, AuditEntry, Implication, InvitationOffer, Module, Organization, Permission, PermissionSet,
        PermissionSetStatistics, Profile, Resource, RoleTemplate, SecurityEvent, SecurityEventKind, User, Viewer,
    },
    past::PastQueries,
    questions::Questions,
    read_access,
    requests::RequestQueries,
    reviews::ReviewQueries,
    session,
};

/// The access questions, and the way into everything that is stored.
#[derive(Default, MergedObject)]
pub struct Query(Questions, Objects, PastQueries, EventQueries, RequestQueries, ReviewQueries);

#[derive(Default)]
pub struct Objects;

/// The object with this name. It is null if there is none or it is another tenant's.
async fn named<E: Entity<Row: Named>>(ctx: &Context<'_>, name: &str) -> Result<Option<E>> {
    let reader = read_access(ctx).await?.reader::<E::Row>();
    reader.require_any()?;
    Ok(E::one(reader.first(Listing::all().named(name)).await?))
}

#[Object]
impl Objects {
    /// The caller.
    async fn viewer(&self, ctx: &Context<'_>) -> Result<Viewer> {
        read_access(ctx).await.map(Viewer)
    }

    /// The object with this id. Null if there is none, or the caller may not see it.
    async fn node(&self, ctx: &Context<'_>, #[graphql(desc = "Its `id`.")] id: ID) -> Nullable<Node> {
        nullable(node::find(ctx, &id)).await
    }

    /// One of the caller's organizations.
    async fn organization(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its slug. A bound key may leave it out.")] slug: Option<String>,
    ) -> Nullable<Organization> {
        nullable(async { named(ctx, read_access(ctx).await?.caller.slug(slug.as_deref())?).await }).await
    }

    /// What an invitation is for. It needs no `Authorization` header. One that cannot be accepted is `NOT_FOUND`.
    async fn invitation_offer(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What `inviteMember` returned.")] secret: String,
    ) -> Result<InvitationOffer> {
        session(ctx)?.offer(secret).await.map(Into::into)
    }

    /// One account. A tenant sees those of its members.
    async fn user(&self, ctx: &Context<'_>, #[graphql(desc = "The user's key.")] key: String) -> Nullable<User> {
        nullable(async {
            let access = read_access(ctx).await?;
            match access.caller.user() {
                Some((_, own)) if own == key => Ok(User::one(access.reader().first(Listing::all().named(&key)).await?)),
                _ => named(ctx, &key).await,
            }
        })
        .await
    }

    /// One permission.
    async fn permission(&self, ctx: &Context<'_>, #[graphql(desc = "Its key.")] key: String) -> Nullable<Permission> {
        nullable(named(ctx, &key)).await
    }

    /// One resource.
    async fn resource(&self, ctx: &Context<'_>, #[graphql(desc = "Its name.")] name: String) -> Nullable<Resource> {
        nullable(named(ctx, &name)).await
    }

    /// One action.
    async fn action(&self, ctx: &Context<'_>, #[graphql(desc = "Its name.")] name: String) -> Nullable<Action> {
        nullable(named(ctx, &name)).await
    }

    /// One profile.
    async fn profile(&self, ctx: &Context<'_>, #[graphql(desc = "Its key.")] key: String) -> Nullable<Profile> {
        nullable(named(ctx, &key)).await
    }

    /// One role template.
    async fn role_template(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its name.")] name: String,
    ) -> Nullable<RoleTemplate> {
        nullable(named(ctx, &name)).await
    }

    /// One permission set.
    async fn permission_set(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its hash.")] hash: String,
    ) -> Nullable<PermissionSet> {
        nullable(named(ctx, &hash)).await
    }

    /// The permissions of the catalog, by key.
    async fn permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those of this module. The empty name picks those without one.")] module: Option<String>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Permission>> {
        Connection::root(ctx, lists::permissions_in(module), Paging { first, after, search }).await
    }

    /// The groups of permissions, by name.
    async fn modules(&self, ctx: &Context<'_>) -> Result<Vec<Module>> {
        let modules = session(ctx)?.ask(Modules).await?.into_iter();
        Ok(modules
            .map(|(name, permission_count)| Module { name: name.unwrap_or_default(), permission_count })
            .collect())
    }

    /// What sharing permission sets saves.
    async fn permission_set_statistics(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Count only this organization. Only an instance caller counts all.")] organization: Option<
            String,
        >,
    ) -> Result<PermissionSetStatistics> {
        session(ctx)?.ask(SharingStatistics { organization }).await.map(Into::into)
    }

    /// The audit log, newest first.
    async fn audit_log(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Which entries to list.")] filter: Option<AuditFilter>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear in the summary, the actor or the reason, in any case.")]
        search: Option<String>,
    ) -> Result<Connection<AuditEntry>> {
        audit_log::page(ctx, filter.unwrap_or_default(), Paging { first, after, search }).await
    }

    /// The audit log with one item for each change and organization, newest first. It lists each change that has an entry
    /// which matches.
    async fn changes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Which entries to look for.")] filter: Option<AuditFilter>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear in the summary, the actor or the reason, in any case.")]
        search: Option<String>,
    ) -> Result<Connection<AuditChange>> {
        audit_log::changes(ctx, filter.unwrap_or_default(), Paging { first, after, search }).await
    }

    /// Recent sign-ins, failed sign-ins and refused changes, newest first. Older ones are forgotten.
    async fn security_events(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "An organization's slug. Without it, all that the caller may read.")] organization: Option<
            String,
        >,
        #[graphql(desc = "Only those of this kind.")] kind: Option<SecurityEventKind>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<SecurityEvent>> {
        audit_log::security_events(ctx, organization, kind, Paging { first, after, search }).await
    }

    /// What could be tidied in an organization. It reads all of its rows, so ask once for all that you need.
    async fn findings(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
    ) -> Result<Findings> {
        session(ctx)?.ask(FindingsQuery { organization }).await.map(Findings)
    }

    /// How an organization's directory is doing. This needs an owner.
    async fn directory(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
    ) -> Result<Directory> {
        session(ctx)?.ask(DirectoryStatus { organization }).await.map(Into::into)
    }

    /// The caller's organizations, by name.
    async fn organizations(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Organization>> {
        Connection::root(ctx, Listing::all(), Paging { first, after, search }).await
    }

    /// The accounts, by name. A tenant sees those of its members, by key.
    async fn users(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<User>> {
        Connection::root(ctx, Listing::all(), Paging { first, after, search }).await
    }

    /// The resources of the catalog, by name.
    async fn resources(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Resource>> {
        Connection::root(ctx, Listing::all(), Paging { first, after, search }).await
    }

    /// The actions of the catalog, by name.
    async fn actions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Action>> {
        Connection::root(ctx, Listing::all(), Paging { first, after, search }).await
    }

    /// The direct implications of the catalog, oldest first.
    async fn implications(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Implication>> {
        Connection::root(ctx, Listing::all(), Paging { first, after, search }).await
    }

    /// The profiles, by label.
    async fn profiles(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Profile>> {
        Connection::root(ctx, Listing::all(), Paging { first, after, search }).await
    }

    /// The role templates, by label.
    async fn role_templates(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<RoleTemplate>> {
        Connection::root(ctx, Listing::all(), Paging { first, after, search }).await
    }

    /// The permission sets, by hash. A tenant sees those of its roles and of the templates.
    async fn permission_sets(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<PermissionSet>> {
        Connection::root(ctx, Listing::all(), Paging { first, after, search }).await
    }

    /// The API keys that the caller manages.
    async fn api_keys(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<ApiKey>> {
        Connection::root(ctx, Listing::all(), Paging { first, after, search }).await
    }
}
