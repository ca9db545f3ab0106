//! Organizations, and their members, teams and projects.

use super::*;
use crate::client::{VariablesFields, schema};

/// An organization, and what the caller may do in it.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Organization {
    pub slug: String,
    pub name: String,
    pub viewer_can_view_access: bool,
    pub viewer_can_manage_members: bool,
    pub viewer_can_suspend_members: bool,
    pub viewer_can_manage_teams: bool,
    pub viewer_can_manage_projects: bool,
    pub viewer_can_manage_roles: bool,
    pub viewer_can_manage_assignments: bool,
    pub viewer_can_manage_any_assignments: bool,
    pub viewer_can_view_audit: bool,
    pub viewer_can_manage_organization: bool,
}

/// The size of an organization.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Organization", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Census {
    #[arguments(first: 0)]
    pub members: People,
    #[arguments(first: 0)]
    pub teams: Teams,
    #[arguments(first: 0)]
    pub projects: Projects,
    #[arguments(first: 0)]
    pub roles: Roles,
}

/// A member.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Member", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Person {
    pub key: String,
    pub display_name: String,
    pub username: Option<String>,
    pub name: Option<String>,
    pub email: Option<String>,
    pub linked: bool,
    pub accepted: bool,
    pub confirmed: bool,
    pub suspended: bool,
    pub managed_by_directory: bool,
    pub invitation: Option<Invitation>,
    pub user: Account,
}

/// A member with their first teams and roles. With the variable `project`, the rows are those that count there.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Member", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct PersonRow {
    #[cynic(spread)]
    pub person: Person,
    #[arguments(first: 4)]
    pub teams: Teams,
    #[arguments(first: 4)]
    pub roles: Roles,
    #[arguments(first: 3, project: $project)]
    pub assignments: OwnRoles,
    #[arguments(first: 3, project: $project)]
    pub team_assignments: RolesOfTeams,
    #[arguments(project: $project)]
    pub grants: GrantCount,
}

/// A team.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Team {
    pub slug: String,
    pub name: String,
    pub is_default: bool,
    pub managed_by_directory: bool,
    pub parent: Option<ParentTeam>,
}

/// The team that another is part of.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Team", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct ParentTeam {
    pub slug: String,
    pub name: String,
}

/// A team with its size and first assignments.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Team", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct TeamRow {
    #[cynic(spread)]
    pub team: Team,
    #[arguments(first: 0)]
    pub members: People,
    #[arguments(first: 4)]
    pub assignments: TeamAssignments,
}

/// A project.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Project {
    pub slug: String,
    pub name: String,
    pub viewer_can_manage_assignments: bool,
}

/// A project with the number of rows on it.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Project", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct ProjectRow {
    #[cynic(spread)]
    pub project: Project,
    #[arguments(first: 0)]
    pub assignments: Assignments,
    #[arguments(first: 0)]
    pub grants: Grants,
}

impl Person {
    /// What to call them. An instance caller also sees the name of their account.
    pub fn title(&self) -> &str {
        self.name.as_ref().or(self.user.name.as_ref()).unwrap_or(&self.display_name)
    }
}
