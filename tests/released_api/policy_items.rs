//! The released items of `grantbook_shared::policy`.

use crate::*;

fn policy(it: policy::Policy) {
    let policy::Policy { version, permissions, profiles, role_templates, users, organizations } = it;
    let _: Option<u32> = version;
    let _: Option<Vec<policy::PermissionEntry>> = permissions;
    let _: Option<Vec<policy::ProfileEntry>> = profiles;
    let _: Option<Vec<policy::TemplateEntry>> = role_templates;
    let _: Option<Vec<policy::UserEntry>> = users;
    let _: Option<Vec<policy::OrganizationEntry>> = organizations;
    let _: fn(&policy::Policy) -> bool = policy::Policy::has_global_entries;
    implements!(policy::Policy: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn permission_entry(it: policy::PermissionEntry) {
    let policy::PermissionEntry { key, resource, action, description, module, implies } = it;
    let _: String = key;
    let _: Option<String> = resource;
    let _: Option<String> = action;
    let _: shared::Patch = description;
    let _: shared::Patch = module;
    let _: Option<Vec<String>> = implies;
    implements!(policy::PermissionEntry: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn profile_entry(it: policy::ProfileEntry) {
    let policy::ProfileEntry { key, label, permissions } = it;
    let _: String = key;
    let _: Option<String> = label;
    let _: Option<Vec<String>> = permissions;
    implements!(policy::ProfileEntry: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn template_entry(it: policy::TemplateEntry) {
    let policy::TemplateEntry { name, label, profile, permissions } = it;
    let _: String = name;
    let _: Option<String> = label;
    let _: shared::Patch = profile;
    let _: Option<Vec<String>> = permissions;
    implements!(policy::TemplateEntry: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn user_entry(it: policy::UserEntry) {
    let policy::UserEntry { key, email, name, active, active_profile, instance_admin } = it;
    let _: String = key;
    let _: shared::Patch = email;
    let _: shared::Patch = name;
    let _: Option<bool> = active;
    let _: shared::Patch = active_profile;
    let _: Option<bool> = instance_admin;
    implements!(policy::UserEntry: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn organization_entry(it: policy::OrganizationEntry) {
    let policy::OrganizationEntry { slug, name, projects, members, teams, roles, assignments, grants } = it;
    let _: String = slug;
    let _: Option<String> = name;
    let _: Option<Vec<policy::ProjectEntry>> = projects;
    let _: Option<Vec<policy::MemberEntry>> = members;
    let _: Option<Vec<policy::TeamEntry>> = teams;
    let _: Option<Vec<policy::RoleEntry>> = roles;
    let _: Option<Vec<policy::AssignmentEntry>> = assignments;
    let _: Option<Vec<policy::GrantEntry>> = grants;
    implements!(policy::OrganizationEntry: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn project_entry(it: policy::ProjectEntry) {
    let policy::ProjectEntry { slug, name } = it;
    let _: String = slug;
    let _: Option<String> = name;
    implements!(policy::ProjectEntry: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn member_entry(it: policy::MemberEntry) {
    let policy::MemberEntry { user, username, name, email, suspended } = it;
    let _: String = user;
    let _: shared::Patch = username;
    let _: shared::Patch = name;
    let _: shared::Patch = email;
    let _: Option<bool> = suspended;
    implements!(policy::MemberEntry: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn team_entry(it: policy::TeamEntry) {
    let policy::TeamEntry { slug, name, parent, is_default, members } = it;
    let _: String = slug;
    let _: Option<String> = name;
    let _: shared::Patch = parent;
    let _: Option<bool> = is_default;
    let _: Option<Vec<String>> = members;
    implements!(policy::TeamEntry: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn role_entry(it: policy::RoleEntry) {
    let policy::RoleEntry { name, template, label, description, profile, system, permissions } = it;
    let _: String = name;
    let _: Option<String> = template;
    let _: Option<String> = label;
    let _: shared::Patch = description;
    let _: shared::Patch = profile;
    let _: Option<bool> = system;
    let _: Option<Vec<String>> = permissions;
    implements!(policy::RoleEntry: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn assignment_entry(it: policy::AssignmentEntry) {
    let policy::AssignmentEntry { role, user, team, project } = it;
    let _: String = role;
    let _: Option<String> = user;
    let _: Option<String> = team;
    let _: shared::Patch = project;
    implements!(policy::AssignmentEntry: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn grant_entry(it: policy::GrantEntry) {
    let policy::GrantEntry { user, permission, project } = it;
    let _: String = user;
    let _: String = permission;
    let _: shared::Patch = project;
    implements!(policy::GrantEntry: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn constants_and_functions() {
    let _: u32 = policy::VERSION;
    let _: fn() -> schemars::Schema = policy::json_schema;
}
