use async_graphql::{Context, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_core::auth;
use grantbook_shared::{
    Result,
    input::MemberFilter,
    v2::Privilege::{
        ManageAssignments, ManageMembers, ManageOrganization, ManageProjects, ManageRoles, ManageTeams, SuspendMembers,
        ViewAccess, ViewAudit,
    },
};
use grantbook_store::{
    OrgId,
    listing::Listing,
    lists,
    questions::MemberName,
    rows::{self, Named},
};

use super::{ApiKey, DirectGrant, Invitation, Member, Project, Role, RoleAssignment, Team};
use crate::schema::{
    Nullable,
    batch::{Batched, Entity},
    connection::{Connection, Paging},
    date, nullable, read_access,
};

#[derive(Clone)]
pub struct Organization {
    pub row: Batched<rows::Organization>,
}

impl Entity for Organization {
    type Row = rows::Organization;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A tenant.
#[Object]
impl Organization {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// Its unique slug.
    async fn slug(&self) -> &str {
        &self.row.slug
    }

    /// The slugs that it had before, and still answers to.
    async fn former_slugs(&self) -> Vec<&str> {
        self.row.former_names().collect()
    }

    /// Its display name.
    async fn name(&self) -> &str {
        &self.row.name
    }

    /// When it was created.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// When it was last renamed.
    async fn updated_at(&self) -> DateTime<Utc> {
        date(self.row.updated_at)
    }

    /// Whether the caller may see members, teams, projects, roles and who has which access.
    async fn viewer_can_view_access(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.holds(OrgId(self.row.id), ViewAccess))
    }

    /// Whether the caller may add, edit and remove members.
    async fn viewer_can_manage_members(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change(OrgId(self.row.id), ManageMembers))
    }

    /// Whether the caller may suspend members. The escalation guard may still refuse that for some.
    async fn viewer_can_suspend_members(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok([ManageMembers, SuspendMembers]
            .into_iter()
            .any(|privilege| access.may_change(OrgId(self.row.id), privilege)))
    }

    /// Whether the caller may change teams and who is in them.
    async fn viewer_can_manage_teams(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change(OrgId(self.row.id), ManageTeams))
    }

    /// Whether the caller may create, edit and delete projects.
    async fn viewer_can_manage_projects(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change(OrgId(self.row.id), ManageProjects))
    }

    /// Whether the caller may create, edit and delete roles.
    async fn viewer_can_manage_roles(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change(OrgId(self.row.id), ManageRoles))
    }

    /// Whether the caller may assign, grant and revoke organization-wide.
    async fn viewer_can_manage_assignments(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change(OrgId(self.row.id), ManageAssignments))
    }

    /// Whether the caller may assign, grant and revoke organization-wide or on at least one project.
    async fn viewer_can_manage_any_assignments(&self, ctx: &Context<'_>) -> Result<bool> {
        Ok(read_access(ctx).await?.may_assign_anywhere(OrgId(self.row.id)))
    }

    /// Whether the caller may read its audit log.
    async fn viewer_can_view_audit(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.holds(OrgId(self.row.id), ViewAudit))
    }

    /// Whether the caller may do all that an owner may, which includes handing out what they do not hold.
    async fn viewer_can_manage_organization(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change(OrgId(self.row.id), ManageOrganization))
    }

    /// Whether the caller may delete it.
    async fn viewer_can_delete(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_change_instance())
    }

    /// One member, by exactly one of `user` and `username`.
    async fn member(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key.")] user: Option<String>,
        #[graphql(desc = "The member's username.")] username: Option<String>,
    ) -> Nullable<Member> {
        let listing = auth::member_name(user.as_deref(), username.as_deref()).map(|who| match who {
            MemberName::User(key) => Listing::of_organization().named(&key),
            MemberName::Username(username) => Listing::of_organization().with_username(&username),
        });
        nullable(async { self.row.first(ctx, listing?).await }).await
    }

    /// One project.
    async fn project(&self, ctx: &Context<'_>, #[graphql(desc = "Its slug.")] slug: String) -> Nullable<Project> {
        nullable(self.row.first(ctx, lists::project_named(&slug))).await
    }

    /// One team.
    async fn team(&self, ctx: &Context<'_>, #[graphql(desc = "Its slug.")] slug: String) -> Nullable<Team> {
        nullable(self.row.first(ctx, Listing::of_organization().named(&slug))).await
    }

    /// One role.
    async fn role(&self, ctx: &Context<'_>, #[graphql(desc = "Its name.")] name: String) -> Nullable<Role> {
        nullable(self.row.first(ctx, Listing::of_organization().named(&name))).await
    }

    /// Its members, by display name.
    async fn members(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Which members to list.")] filter: Option<MemberFilter>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Member>> {
        self.row.list(ctx, Listing::of_organization().matching(filter), Paging { first, after, search }).await
    }

    /// The invitations that have not been accepted, newest first. Expired ones stay until they are replaced or revoked.
    async fn invitations(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Invitation>> {
        self.row.list(ctx, Listing::of_organization(), Paging { first, after, search }).await
    }

    /// Its projects, by name.
    async fn projects(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Project>> {
        self.row.list(ctx, Listing::of_organization(), Paging { first, after, search }).await
    }

    /// Its teams, by name.
    async fn teams(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Team>> {
        self.row.list(ctx, Listing::of_organization(), Paging { first, after, search }).await
    }

    /// Its roles, by label.
    async fn roles(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Role>> {
        self.row.list(ctx, Listing::of_organization(), Paging { first, after, search }).await
    }

    /// The members for whom `grantbook.organization.manage` counts organization-wide.
    async fn owners(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Member>> {
        self.row.list(ctx, lists::owners(), Paging { first, after, search }).await
    }

    /// All its role assignments, oldest first.
    async fn assignments(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<RoleAssignment>> {
        self.row.list(ctx, Listing::of_organization(), Paging { first, after, search }).await
    }

    /// All its direct grants, oldest first.
    async fn grants(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<DirectGrant>> {
        self.row.list(ctx, Listing::of_organization(), Paging { first, after, search }).await
    }

    /// The API keys that are bound to it, oldest first. Only owners see them.
    async fn api_keys(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<ApiKey>> {
        self.row.list(ctx, Listing::of_organization(), Paging { first, after, search }).await
    }
}
