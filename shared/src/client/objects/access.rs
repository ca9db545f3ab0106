//! Roles, who holds what, and why.

use super::*;
use crate::client::{VariablesFields, schema};

/// Why a check is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, cynic::Enum)]
#[cynic(schema_path = "schema.graphql")]
#[non_exhaustive]
pub enum DenialReason {
    UnknownPermission,
    UnknownOrganization,
    #[cynic(rename = "NOT_A_MEMBER")]
    NotAMember,
    UnknownProject,
    Inactive,
    OtherProfile,
    OtherProject,
    NotGranted,
    Suspended,
    /// A value from a later release. It cannot be sent.
    #[cynic(fallback)]
    Unknown,
}

/// A role.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Role {
    pub name: String,
    pub label: String,
}

/// All about a role but its permissions.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Role", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct RoleRow {
    #[cynic(spread)]
    pub role: Role,
    pub description: Option<String>,
    pub system: bool,
    pub follows_template: bool,
    pub template: Option<Template>,
    pub profile: Option<Profile>,
    pub permission_set: PermissionSet,
    #[arguments(first: 0)]
    pub assignments: Assignments,
}

/// The content of a role or template.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct PermissionSet {
    pub hash: String,
    pub size: i32,
}

/// A role given to a member or to a team.
#[derive(Clone, Debug, PartialEq, cynic::InlineFragments)]
#[cynic(graphql_type = "RoleAssignment", variables = "Variables", schema_path = "schema.graphql")]
pub enum Assignment {
    User(UserAssignment),
    Team(TeamAssignment),
    /// A kind that a newer server has.
    #[cynic(fallback)]
    Unknown,
}

/// A role given to a member.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "UserRoleAssignment", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct UserAssignment {
    pub member: Person,
    pub role: Role,
    pub project: Option<Project>,
}

/// A role given to a team.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "TeamRoleAssignment", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct TeamAssignment {
    pub team: Team,
    pub role: Role,
    pub project: Option<Project>,
}

/// A direct grant.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "DirectGrant", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Grant {
    pub member: Person,
    pub permission: Permission,
    pub project: Option<Project>,
}

/// One way to a permission.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "AccessPath", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Path {
    pub team: Option<Team>,
    pub teams: Vec<Team>,
    pub role: Option<Role>,
    pub profile: Option<Profile>,
    pub project: Option<Project>,
    pub chain: Vec<Key>,
}

/// Why a check is true or false.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Explanation {
    pub paths: Vec<Path>,
    pub reason: Option<DenialReason>,
    pub near_misses: Vec<Path>,
}

/// A permission that someone has, and how.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "HeldPermission", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Held {
    pub permission: Permission,
    pub paths: Vec<Path>,
}

/// Someone who has a permission, and how.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "HolderEdge", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Holder {
    pub member: Option<Person>,
    pub paths: Vec<Path>,
}

/// What a role is called, and the profile that it needs.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Role", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct RoleName {
    pub label: String,
    pub profile: Option<Profile>,
}

/// What a project is called.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Project", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct ProjectName {
    pub name: String,
}

/// A role that a member has, and where.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "UserRoleAssignment", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct OwnRole {
    pub role: RoleName,
    pub project: Option<ProjectName>,
}

/// The same for one that they have through a team.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "TeamRoleAssignment", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct RoleOfTeam {
    pub role: RoleName,
    pub project: Option<ProjectName>,
}

/// The size of a list of grants.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "DirectGrantConnection", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct GrantCount {
    pub total_count: i32,
}
