//! Permissions, profiles and templates.

use super::*;
use crate::client::{VariablesFields, schema};

/// A permission.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Permission {
    pub key: String,
    pub description: Option<String>,
    pub module: Option<String>,
    pub built_in: bool,
    pub former_keys: Vec<String>,
    pub deprecated: bool,
    pub restricted: bool,
}

/// A permission with the first that it implies.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Permission", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct PermissionRow {
    #[cynic(spread)]
    pub permission: Permission,
    pub resource: Resource,
    pub action: Action,
    #[arguments(first: 4)]
    pub implies: Keys,
}

/// A permission with its resource and action.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Permission", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct CatalogEntry {
    #[cynic(spread)]
    pub permission: Permission,
    pub resource: Resource,
    pub action: Action,
}

/// A resource.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Resource {
    pub name: String,
}

/// An action.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Action {
    pub name: String,
}

/// A permission's key alone.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Permission", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Key {
    pub key: String,
}

/// An implication.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Implication {
    pub permission: Key,
    pub implies: Key,
}

/// A profile.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Profile {
    pub key: String,
    pub label: String,
}

/// A profile with its size and use.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "Profile", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct ProfileRow {
    #[cynic(spread)]
    pub profile: Profile,
    #[arguments(first: 0)]
    pub permissions: Keys,
    #[arguments(first: 0)]
    pub roles: Roles,
}

/// A role template.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "RoleTemplate", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct Template {
    pub name: String,
    pub label: String,
    pub locked: bool,
    pub is_default: bool,
}

/// A role template with its size and use.
#[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
#[cynic(graphql_type = "RoleTemplate", variables = "Variables", schema_path = "schema.graphql")]
#[non_exhaustive]
pub struct TemplateRow {
    #[cynic(spread)]
    pub template: Template,
    pub profile: Option<Profile>,
    pub permission_set: PermissionSet,
    #[arguments(first: 0)]
    pub roles: Roles,
}
