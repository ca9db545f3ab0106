//! Organizations and their projects.

use async_graphql::Context;
use chrono::{DateTime, Utc};
use grantbook_shared::Privilege::*;

use super::{
    Nullable,
    account::ApiKey,
    assignment::{DirectGrant, RoleAssignment},
    date,
    member::Member,
    nullable,
    role::Role,
    team::Team,
};
use crate::{
    access,
    store::{OrgId, RowKey, listing::Listing, lists, questions::Who, rows},
};

entity! {
    /// A tenant.
    Organization(rows::Organization);
    values |it| {
        /// Its unique slug, which never changes.
        slug: &str = &it.slug;
        /// Its display name.
        name: &str = &it.name;
        /// When it was created.
        created_at: DateTime<Utc> = date(it.created_at);
        /// When it was last renamed.
        updated_at: DateTime<Utc> = date(it.updated_at);
    }
    lists {
        /// Its members, by display name.
        members: Member = Listing::of_organization();
        /// Its projects, by slug.
        projects: Project = Listing::of_organization();
        /// Its teams, by slug.
        teams: Team = Listing::of_organization();
        /// Its roles, by name.
        roles: Role = Listing::of_organization();
        /// The active members who hold `grantbook.organization.manage` organization-wide.
        owners: Member = lists::owners();
        /// All its role assignments, oldest first.
        assignments: RoleAssignment = Listing::of_organization();
        /// All its direct grants, oldest first.
        grants: DirectGrant = Listing::of_organization();
        /// The API keys that are bound to it, oldest first. Only owners see them.
        api_keys: ApiKey = Listing::of_organization();
    }
    abilities |access| {
        /// Whether the caller may see members, teams, projects, roles and who has which access.
        viewer_can_view_access = access.holds(OrgId(it.id), ViewAccess);
        /// Whether the caller may add, edit and remove members.
        viewer_can_manage_members = access.holds(OrgId(it.id), ManageMembers);
        /// Whether the caller may change teams and who is in them.
        viewer_can_manage_teams = access.holds(OrgId(it.id), ManageTeams);
        /// Whether the caller may create, edit and delete projects.
        viewer_can_manage_projects = access.holds(OrgId(it.id), ManageProjects);
        /// Whether the caller may create, edit and delete roles.
        viewer_can_manage_roles = access.holds(OrgId(it.id), ManageRoles);
        /// Whether the caller may assign, grant and revoke organization-wide.
        viewer_can_manage_assignments = access.holds(OrgId(it.id), ManageAssignments);
        /// Whether the caller may read its audit log.
        viewer_can_view_audit = access.holds(OrgId(it.id), ViewAudit);
        /// Whether the caller may do all that an owner may, which includes handing out what they do not hold.
        viewer_can_manage_organization = access.holds(OrgId(it.id), ManageOrganization);
        /// Whether the caller may delete it.
        viewer_can_delete = access.caller.is_instance();
    }
    more {
        /// One member, by exactly one of `user` and `username`.
        async fn member(
            &self,
            ctx: &Context<'_>,
            #[graphql(desc = "The user's key.")] user: Option<String>,
            #[graphql(desc = "The member's username.")] username: Option<String>,
        ) -> Nullable<Member> {
            let listing = access::who(user.as_deref(), username.as_deref()).map(|who| match who {
                Who::User(key) => Listing::of_organization().named(&key),
                Who::Username(username) => Listing::of_organization().with_username(&username),
            });
            nullable(async { self.first(ctx, listing?).await }).await
        }

        /// One project.
        async fn project(&self, ctx: &Context<'_>, #[graphql(desc = "Its slug.")] slug: String) -> Nullable<Project> {
            nullable(self.first(ctx, Listing::of_organization().named(&slug))).await
        }

        /// One team.
        async fn team(&self, ctx: &Context<'_>, #[graphql(desc = "Its slug.")] slug: String) -> Nullable<Team> {
            nullable(self.first(ctx, Listing::of_organization().named(&slug))).await
        }

        /// One role.
        async fn role(&self, ctx: &Context<'_>, #[graphql(desc = "Its name.")] name: String) -> Nullable<Role> {
            nullable(self.first(ctx, Listing::of_organization().named(&name))).await
        }
    }
}

entity! {
    /// A part of an organization that access can be limited to.
    Project(rows::Project);
    values |it| {
        /// Its slug, which is unique in the organization and never changes.
        slug: &str = &it.slug;
        /// Its display name.
        name: &str = &it.name;
        /// When it was created.
        created_at: DateTime<Utc> = date(it.created_at);
        /// When it was last renamed.
        updated_at: DateTime<Utc> = date(it.updated_at);
    }
    parents {
        /// The organization that it belongs to.
        organization: Organization = RowKey::of(it.organization_id);
    }
    lists {
        /// The role assignments on this project alone, oldest first.
        assignments: RoleAssignment = lists::by_project();
        /// The direct grants on this project alone, oldest first.
        grants: DirectGrant = lists::by_project();
        /// The members who have any permission on it, organization-wide ones included.
        members: Member = lists::members_reaching_project();
    }
    abilities |access| {
        /// Whether the caller may rename and delete it.
        viewer_can_update = access.holds(it.organization_id, ManageProjects);
        /// Whether the caller may assign, grant and revoke on it.
        viewer_can_manage_assignments = access.privileges(it.organization_id).assigns_on(Some(it.id));
    }
}
