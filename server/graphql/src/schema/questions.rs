//! The access questions.

use async_graphql::{Context, Object, SimpleObject};
use grantbook_core::access::{
    Subject,
    check::ActingAs,
    explain::Explain,
    lists,
    short_lists::{List, ListKind},
};
use grantbook_shared::{Code, Result, input::AccessCheck, limits::CHECKS};
use grantbook_store::RowKey;

use super::{
    batch::Entity,
    connection::{Connection, Paging},
    explanation::{AccessPath, Explanation, HeldPermission, Holder, HolderConnection},
    objects::{Member, Organization, Permission, Project, User},
    session,
    texts::Texts,
    without_index,
};

/// Where a user has a permission: everywhere in the organization, or on some of its projects.
#[derive(SimpleObject)]
pub struct AccessScope {
    /// Whether they have it on the organization itself, and so on each of its projects.
    organization_wide: bool,
    /// The sorted slugs of the projects on which they have it. It is empty when `organizationWide` is true.
    projects: Texts,
}

#[derive(Default)]
pub struct Questions;

#[Object]
#[expect(clippy::too_many_arguments, reason = "they are the fields' arguments")]
impl Questions {
    /// Whether a user has a permission. A check that names anything unknown is false.
    async fn can_access(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key. A signed-in user may leave it out.")] user: Option<String>,
        #[graphql(desc = "The member's username, in place of `user`.")] username: Option<String>,
        #[graphql(desc = "The permission's key.")] permission: String,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
        #[graphql(desc = "A project's slug. Without it, the organization itself.")] project: Option<String>,
    ) -> Result<bool> {
        let answers =
            session(ctx)?.check(vec![AccessCheck { user, username, permission, organization, project }]).await;
        Ok(answers.map_err(without_index)? == [true])
    }

    /// Up to 1,000 answers, in order, from one snapshot.
    async fn can_access_many(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The questions.")] checks: Vec<AccessCheck>,
    ) -> Result<Vec<bool>> {
        if checks.len() > CHECKS {
            return Err(Code::LimitExceeded
                .because(format!("One call takes at most {CHECKS} checks, and this has {}.", checks.len()))
                .on("checks"));
        }
        session(ctx)?.check(checks).await
    }

    /// Every path by which a user has a permission, or the reason why they do not.
    async fn explain_access(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key. A signed-in user may leave it out.")] user: Option<String>,
        #[graphql(desc = "The member's username, in place of `user`.")] username: Option<String>,
        #[graphql(desc = "The permission's key.")] permission: String,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
        #[graphql(desc = "A project's slug. Without it, the organization itself.")] project: Option<String>,
    ) -> Result<Explanation> {
        let with_paths = ["paths", "nearMisses"].iter().any(|name| ctx.look_ahead().field(name).exists());
        session(ctx)?
            .ask(Explain { check: AccessCheck { user, username, permission, organization, project }, with_paths })
            .await
            .map(Into::into)
    }

    /// The sorted keys of all permissions that a user has, implied ones included.
    async fn effective_permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key. A signed-in user may leave it out.")] user: Option<String>,
        #[graphql(desc = "The member's username, in place of `user`.")] username: Option<String>,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
        #[graphql(desc = "A project's slug. Without it, the organization itself.")] project: Option<String>,
    ) -> Result<Texts> {
        let (session, subject) = (session(ctx)?, Subject { user, username, organization, project });
        match session.short_list(ListKind::EffectivePermissions, subject.clone(), None).await {
            Some(List::Permissions(keys)) => Ok(Texts(keys)),
            _ => session.ask(lists::EffectivePermissions(subject)).await.map(Texts),
        }
    }

    /// Where a user has a permission, for filtering the application's own rows. It is complete and has no pages. A question
    /// that names anything unknown has access nowhere.
    async fn access_scope(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key. A signed-in user may leave it out.")] user: Option<String>,
        #[graphql(desc = "The member's username, in place of `user`.")] username: Option<String>,
        #[graphql(desc = "The permission's key.")] permission: String,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
    ) -> Result<AccessScope> {
        let (session, subject) = (session(ctx)?, Subject { user, username, organization, project: None });
        let scope = match session.short_list(ListKind::AccessScope, subject.clone(), Some(permission.clone())).await {
            Some(List::Scope(scope)) => scope,
            _ => session.ask(lists::AccessScopeQuery { subject, permission }).await?,
        };
        Ok(AccessScope { organization_wide: scope.is_organization_wide, projects: Texts(scope.projects) })
    }

    /// The same permissions as `effectivePermissions`, each with the paths to it.
    async fn permission_sources(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key. A signed-in user may leave it out.")] user: Option<String>,
        #[graphql(desc = "The member's username, in place of `user`.")] username: Option<String>,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
        #[graphql(desc = "A project's slug. Without it, the organization itself.")] project: Option<String>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
        #[graphql(
            desc = "In place of `project`: all that they have in any scope, with the paths in each.",
            default_with = "Some(false)"
        )]
        any_project: Option<bool>,
    ) -> Result<Connection<HeldPermission>> {
        let subject = Subject { user, username, organization, project };
        let paging = Paging { first, after, search };
        let window = paging.window(ctx)?;
        let (page, explained) = session(ctx)?
            .ask(lists::PermissionSources { subject, any_scope: any_project == Some(true), window })
            .await?;
        let mut paths = AccessPath::grouped(explained, |path| path.permission.unwrap_or_default());
        let permissions = Permission::all(page.rows.iter().map(|(_, row)| row.clone()).collect());
        let held = permissions.into_iter().map(|permission| HeldPermission {
            paths: paths.remove(&permission.row.id).unwrap_or_default(),
            permission,
        });
        Ok(Connection::new(ctx, &paging, &page, held))
    }

    /// Each user for whom `canAccess` is true, once, by display name. A `CHECK` key gets the oldest accounts first.
    /// An unknown permission, organization or project is `NOT_FOUND`.
    async fn permission_holders(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The permission's key.")] permission: String,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
        #[graphql(desc = "A project's slug. Without it, the organization itself.")] project: Option<String>,
        #[graphql(desc = "Add those who would have it after switching profile.", default_with = "Some(false)")]
        any_profile: Option<bool>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
        #[graphql(desc = "In place of `project`: those who have it in any scope.", default_with = "Some(false)")]
        any_project: Option<bool>,
    ) -> Result<HolderConnection> {
        let paging = Paging { first, after, search };
        let [any_project, any_profile] = [any_project, any_profile].map(|flag| flag == Some(true));
        let [with_members, with_paths] =
            ["member", "paths"].map(|name| ctx.look_ahead().field("edges").field(name).exists());
        let window = paging.window(ctx)?;
        let question = lists::Holders {
            permission,
            organization,
            project,
            any_project,
            any_profile,
            window,
            with_members,
            with_paths,
        };
        let lists::HolderPage { page, members, accounts, explained } = session(ctx)?.ask(question).await?;
        let mut users = User::by_key(accounts.into_values().collect());
        let mut members = Member::by_key(members);
        let mut paths = AccessPath::grouped(explained, |path| path.user);
        let holders = page.keys().into_iter().filter_map(|key| {
            let user = users.remove(&RowKey::global(key.id))?;
            let paths = paths.remove(&key.id).unwrap_or_default();
            Some(Holder { user, member: members.remove(&key), paths })
        });
        Ok(HolderConnection(Connection::new(ctx, &paging, &page, holders)))
    }

    /// The projects on which `canAccess` is true, by name.
    async fn accessible_projects(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key. A signed-in user may leave it out.")] user: Option<String>,
        #[graphql(desc = "The member's username, in place of `user`.")] username: Option<String>,
        #[graphql(desc = "The permission's key.")] permission: String,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Project>> {
        let subject = Subject { user, username, organization, project: None };
        let paging = Paging { first, after, search };
        let question = lists::AccessibleProjects { subject, permission, window: paging.window(ctx)? };
        Ok(Connection::of(ctx, &paging, session(ctx)?.ask(question).await?))
    }

    /// The organizations in which `canAccess` is true, by name. A bound key sees only its own.
    async fn accessible_organizations(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key. A signed-in user may leave it out.")] user: Option<String>,
        #[graphql(desc = "The permission's key.")] permission: String,
        #[graphql(desc = "Add those where the user has it only on some project.", default_with = "Some(false)")]
        any_project: Option<bool>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Organization>> {
        let paging = Paging { first, after, search };
        let any_scope = any_project == Some(true);
        let question = lists::AccessibleOrganizations { user, permission, any_scope, window: paging.window(ctx)? };
        Ok(Connection::of(ctx, &paging, session(ctx)?.ask(question).await?))
    }

    /// Whether an active user has chosen this profile and holds a role with it. A bound key cannot ask.
    async fn is_acting_as(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key. A signed-in user may leave it out.")] user: Option<String>,
        #[graphql(desc = "The profile's key.")] profile: String,
    ) -> Result<bool> {
        session(ctx)?.ask(ActingAs { user, profile }).await
    }
}
