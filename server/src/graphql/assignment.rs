//! The rows that give access: role assignments of both kinds, and direct grants.

use async_graphql::{ID, Interface};
use chrono::{DateTime, Utc};

use super::{
    Nullable,
    batch::Entity,
    catalog::Permission,
    date,
    member::Member,
    organization::{Organization, Project},
    role::Role,
    team::Team,
};
use crate::store::{RowKey, rows};

/// Declares the object for a row that has a scope.
macro_rules! scoped {
    ($(#[$doc:meta])* $name:ident |$it:ident| { $($parents:tt)* }) => {
        entity! {
            $(#[$doc])* $name(rows::$name);
            values |$it| {
                /// When it was made.
                created_at: DateTime<Utc> = date($it.created_at);
            }
            parents {
                /// The organization that it belongs to.
                organization: Organization = RowKey::of($it.organization_id);
                $($parents)*
            }
            references {
                /// The only project that it counts on. Null means the organization and all its projects.
                project: Project = $it.project_id.map(|id| RowKey::new($it.organization_id, id));
            }
            abilities |access| {
                /// Whether the caller manages assignments in its scope. A guard may still refuse, as a dry run shows.
                viewer_can_revoke = access.privileges($it.organization_id).assigns_on($it.project_id);
            }
        }
    };
}

scoped! {
    /// A role given to a member.
    UserRoleAssignment |it| {
        /// Who has the role.
        member: Member = RowKey::new(it.organization_id, it.user_id);
        /// The role.
        role: Role = RowKey::new(it.organization_id, it.role_id);
    }
}

scoped! {
    /// A role given to a team, and so to each of its members.
    TeamRoleAssignment |it| {
        /// The team that has the role.
        team: Team = RowKey::new(it.organization_id, it.team_id);
        /// The role.
        role: Role = RowKey::new(it.organization_id, it.role_id);
    }
}

scoped! {
    /// A permission given to a member without a role.
    DirectGrant |it| {
        /// Who has the permission.
        member: Member = RowKey::new(it.organization_id, it.user_id);
        /// The permission.
        permission: Permission = RowKey::global(it.permission_id);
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
        let (mut of_users, mut of_teams) = (Vec::new(), Vec::new());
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
