use async_graphql::{Context, ID, Interface, Object};
use chrono::{DateTime, Utc};
use grantbook_shared::Result;
use grantbook_store::{RowKey, rows};

use super::{Member, Organization, Project, Role, Team};
use crate::schema::{
    Nullable,
    batch::{Batched, Entity},
    date, nullable, read_access,
};

#[derive(Clone)]
pub struct UserRoleAssignment {
    pub row: Batched<rows::UserRoleAssignment>,
}

impl Entity for UserRoleAssignment {
    type Row = rows::UserRoleAssignment;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A role given to a member.
#[Object]
impl UserRoleAssignment {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// When it was made.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// The organization that it belongs to.
    async fn organization(&self, ctx: &Context<'_>) -> Result<Organization> {
        self.row.parent(ctx, |assignment| RowKey::of(assignment.organization_id)).await
    }

    /// Who has the role.
    async fn member(&self, ctx: &Context<'_>) -> Result<Member> {
        self.row.parent(ctx, |assignment| RowKey::new(assignment.organization_id, assignment.user_id)).await
    }

    /// The role.
    async fn role(&self, ctx: &Context<'_>) -> Result<Role> {
        self.row.parent(ctx, |assignment| RowKey::new(assignment.organization_id, assignment.role_id)).await
    }

    /// The only project that it counts on. Null means the organization and all its projects.
    async fn project(&self, ctx: &Context<'_>) -> Nullable<Project> {
        nullable(
            self.row
                .follow(ctx, |assignment| assignment.project_id.map(|id| RowKey::new(assignment.organization_id, id))),
        )
        .await
    }

    /// Whether the caller manages assignments in its scope. A guard may still refuse, as a dry run shows.
    async fn viewer_can_revoke(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_assign(self.row.organization_id, self.row.project_id))
    }
}

#[derive(Clone)]
pub struct TeamRoleAssignment {
    pub row: Batched<rows::TeamRoleAssignment>,
}

impl Entity for TeamRoleAssignment {
    type Row = rows::TeamRoleAssignment;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// A role given to a team, and so to each of its members.
#[Object]
impl TeamRoleAssignment {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// When it was made.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// The organization that it belongs to.
    async fn organization(&self, ctx: &Context<'_>) -> Result<Organization> {
        self.row.parent(ctx, |assignment| RowKey::of(assignment.organization_id)).await
    }

    /// The team that has the role.
    async fn team(&self, ctx: &Context<'_>) -> Result<Team> {
        self.row.parent(ctx, |assignment| RowKey::new(assignment.organization_id, assignment.team_id)).await
    }

    /// The role.
    async fn role(&self, ctx: &Context<'_>) -> Result<Role> {
        self.row.parent(ctx, |assignment| RowKey::new(assignment.organization_id, assignment.role_id)).await
    }

    /// The only project that it counts on. Null means the organization and all its projects.
    async fn project(&self, ctx: &Context<'_>) -> Nullable<Project> {
        nullable(
            self.row
                .follow(ctx, |assignment| assignment.project_id.map(|id| RowKey::new(assignment.organization_id, id))),
        )
        .await
    }

    /// Whether the caller manages assignments in its scope. A guard may still refuse, as a dry run shows.
    async fn viewer_can_revoke(&self, ctx: &Context<'_>) -> Result<bool> {
        let access = read_access(ctx).await?;
        Ok(access.may_assign(self.row.organization_id, self.row.project_id))
    }
}

/// A role given to a member or to a team.
#[derive(Clone, Interface)]
#[graphql(
    field(name = "id", ty = "ID", desc = "An opaque id for `node`. It is never reused."),
    field(name = "role", ty = "Role", desc = "The role."),
    field(name = "project", ty = "Nullable<Project>", desc = "The only project that it counts on, if any."),
    field(name = "organization", ty = "Organization", desc = "The organization that it belongs to."),
    field(name = "created_at", ty = "DateTime<Utc>", desc = "When it was made.")
)]
pub enum RoleAssignment {
    User(UserRoleAssignment),
    Team(TeamRoleAssignment),
}

impl Entity for RoleAssignment {
    type Row = rows::RoleAssignment;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        let mut of_users = Vec::new();
        let mut of_teams = Vec::new();
        for row in rows.iter().cloned() {
            match row {
                rows::RoleAssignment::User(row) => of_users.push(row),
                rows::RoleAssignment::Team(row) => of_teams.push(row),
            }
        }
        let mut of_users = UserRoleAssignment::all(of_users).into_iter().map(Self::User);
        let mut of_teams = TeamRoleAssignment::all(of_teams).into_iter().map(Self::Team);
        let next = |row: &Self::Row| {
            if matches!(row, rows::RoleAssignment::User(_)) { of_users.next() } else { of_teams.next() }
        };
        rows.iter().filter_map(next).collect()
    }
}
