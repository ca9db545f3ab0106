//! The released items of `grantbook_shared::client::objects`.

use crate::*;

fn denial_reason(it: objects::DenialReason) {
    match it {
        objects::DenialReason::UnknownPermission
        | objects::DenialReason::UnknownOrganization
        | objects::DenialReason::NotAMember
        | objects::DenialReason::UnknownProject
        | objects::DenialReason::Inactive
        | objects::DenialReason::OtherProfile
        | objects::DenialReason::OtherProject
        | objects::DenialReason::NotGranted
        | objects::DenialReason::Suspended => {}
        _ => {}
    }
    implements!(objects::DenialReason: Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned);
}

fn role(it: objects::Role) {
    let _: String = it.name;
    let _: String = it.label;
    implements!(objects::Role: Clone, Debug, PartialEq, DeserializeOwned);
}

fn role_row(it: objects::RoleRow) {
    let _: objects::Role = it.role;
    let _: Option<String> = it.description;
    let _: bool = it.system;
    let _: bool = it.follows_template;
    let _: Option<objects::Template> = it.template;
    let _: Option<objects::Profile> = it.profile;
    let _: objects::PermissionSet = it.permission_set;
    let _: objects::Assignments = it.assignments;
    implements!(objects::RoleRow: Clone, Debug, PartialEq, DeserializeOwned);
}

fn permission_set(it: objects::PermissionSet) {
    let _: String = it.hash;
    let _: i32 = it.size;
    implements!(objects::PermissionSet: Clone, Debug, PartialEq, DeserializeOwned);
}

fn assignment(it: objects::Assignment) {
    match it {
        objects::Assignment::Unknown => {}
        objects::Assignment::User(value) => is::<objects::UserAssignment>(value),
        objects::Assignment::Team(value) => is::<objects::TeamAssignment>(value),
    }
    implements!(objects::Assignment: Clone, Debug, PartialEq, DeserializeOwned);
}

fn user_assignment(it: objects::UserAssignment) {
    let _: objects::Person = it.member;
    let _: objects::Role = it.role;
    let _: Option<objects::Project> = it.project;
    implements!(objects::UserAssignment: Clone, Debug, PartialEq, DeserializeOwned);
}

fn team_assignment(it: objects::TeamAssignment) {
    let _: objects::Team = it.team;
    let _: objects::Role = it.role;
    let _: Option<objects::Project> = it.project;
    implements!(objects::TeamAssignment: Clone, Debug, PartialEq, DeserializeOwned);
}

fn grant(it: objects::Grant) {
    let _: objects::Person = it.member;
    let _: objects::Permission = it.permission;
    let _: Option<objects::Project> = it.project;
    implements!(objects::Grant: Clone, Debug, PartialEq, DeserializeOwned);
}

fn path(it: objects::Path) {
    let _: Option<objects::Team> = it.team;
    let _: Vec<objects::Team> = it.teams;
    let _: Option<objects::Role> = it.role;
    let _: Option<objects::Profile> = it.profile;
    let _: Option<objects::Project> = it.project;
    let _: Vec<objects::Key> = it.chain;
    implements!(objects::Path: Clone, Debug, PartialEq, DeserializeOwned);
}

fn explanation(it: objects::Explanation) {
    let _: Vec<objects::Path> = it.paths;
    let _: Option<objects::DenialReason> = it.reason;
    let _: Vec<objects::Path> = it.near_misses;
    implements!(objects::Explanation: Clone, Debug, PartialEq, DeserializeOwned);
}

fn held(it: objects::Held) {
    let _: objects::Permission = it.permission;
    let _: Vec<objects::Path> = it.paths;
    implements!(objects::Held: Clone, Debug, PartialEq, DeserializeOwned);
}

fn holder(it: objects::Holder) {
    let _: Option<objects::Person> = it.member;
    let _: Vec<objects::Path> = it.paths;
    implements!(objects::Holder: Clone, Debug, PartialEq, DeserializeOwned);
}

fn role_name(it: objects::RoleName) {
    let _: String = it.label;
    let _: Option<objects::Profile> = it.profile;
    implements!(objects::RoleName: Clone, Debug, PartialEq, DeserializeOwned);
}

fn project_name(it: objects::ProjectName) {
    let _: String = it.name;
    implements!(objects::ProjectName: Clone, Debug, PartialEq, DeserializeOwned);
}

fn own_role(it: objects::OwnRole) {
    let _: objects::RoleName = it.role;
    let _: Option<objects::ProjectName> = it.project;
    implements!(objects::OwnRole: Clone, Debug, PartialEq, DeserializeOwned);
}

fn role_of_team(it: objects::RoleOfTeam) {
    let _: objects::RoleName = it.role;
    let _: Option<objects::ProjectName> = it.project;
    implements!(objects::RoleOfTeam: Clone, Debug, PartialEq, DeserializeOwned);
}

fn grant_count(it: objects::GrantCount) {
    let _: i32 = it.total_count;
    implements!(objects::GrantCount: Clone, Debug, PartialEq, DeserializeOwned);
}

fn caller_type(it: objects::CallerType) {
    match it {
        objects::CallerType::User | objects::CallerType::ApiKey | objects::CallerType::CommandLine => {}
        _ => {}
    }
    implements!(objects::CallerType: Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned);
}

fn viewer(it: objects::Viewer) {
    let _: String = it.name;
    let _: Option<input::ApiKeyLevel> = it.level;
    let _: Option<objects::Account> = it.user;
    let _: bool = it.viewer_can_manage_instance;
    implements!(objects::Viewer: Clone, Debug, PartialEq, DeserializeOwned);
}

fn account(it: objects::Account) {
    let _: String = it.key;
    let _: bool = it.active;
    let _: Option<String> = it.name;
    let _: Option<String> = it.email;
    let _: Option<bool> = it.instance_admin;
    let _: Option<bool> = it.has_password;
    let _: Option<objects::Profile> = it.active_profile;
    implements!(objects::Account: Clone, Debug, PartialEq, DeserializeOwned);
}

fn account_row(it: objects::AccountRow) {
    let _: objects::Account = it.account;
    let _: objects::Memberships = it.memberships;
    implements!(objects::AccountRow: Clone, Debug, PartialEq, DeserializeOwned);
}

fn membership(it: objects::Membership) {
    let _: objects::Organization = it.organization;
    let _: String = it.display_name;
    let _: bool = it.suspended;
    implements!(objects::Membership: Clone, Debug, PartialEq, DeserializeOwned);
}

fn api_key(it: objects::ApiKey) {
    let _: cynic::Id = it.id;
    let _: String = it.name;
    let _: input::ApiKeyLevel = it.level;
    let _: String = it.hint;
    let _: DateTime<Utc> = it.created_at;
    let _: Option<DateTime<Utc>> = it.expires_at;
    let _: Option<DateTime<Utc>> = it.last_used_at;
    let _: Option<objects::Organization> = it.organization;
    let _: Option<objects::Account> = it.owner;
    implements!(objects::ApiKey: Clone, Debug, PartialEq, DeserializeOwned);
}

fn directory(it: objects::Directory) {
    let _: bool = it.connected;
    let _: Option<DateTime<Utc>> = it.last_called_at;
    let _: i32 = it.member_count;
    let _: i32 = it.team_count;
    let _: Option<String> = it.last_refusal;
    let _: Option<DateTime<Utc>> = it.last_refused_at;
    implements!(objects::Directory: Clone, Debug, PartialEq, DeserializeOwned);
}

fn audit_action(it: objects::AuditAction) {
    match it {
        objects::AuditAction::Created | objects::AuditAction::Updated | objects::AuditAction::Deleted => {}
        _ => {}
    }
    implements!(objects::AuditAction: Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned);
}

fn audit_subject_type(it: objects::AuditSubjectType) {
    match it {
        objects::AuditSubjectType::Member
        | objects::AuditSubjectType::Team
        | objects::AuditSubjectType::Role
        | objects::AuditSubjectType::Other => {}
        _ => {}
    }
    implements!(objects::AuditSubjectType: Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned);
}

fn audit_filter(it: objects::AuditFilter) {
    let objects::AuditFilter { organization, actor, action, subject_type, subject, since } = it;
    let _: Option<String> = organization;
    let _: Option<String> = actor;
    let _: Option<objects::AuditAction> = action;
    let _: Option<objects::AuditSubjectType> = subject_type;
    let _: Option<String> = subject;
    let _: Option<DateTime<Utc>> = since;
    implements!(objects::AuditFilter: Clone, Debug, Default, PartialEq, Eq, Hash, Serialize);
}

fn actor(it: objects::Actor) {
    let _: objects::CallerType = it.kind;
    let _: String = it.name;
    implements!(objects::Actor: Clone, Debug, PartialEq, DeserializeOwned);
}

fn audit_entry(it: objects::AuditEntry) {
    let _: DateTime<Utc> = it.created_at;
    let _: Option<String> = it.organization;
    let _: objects::Actor = it.actor;
    let _: objects::AuditAction = it.action;
    let _: String = it.summary;
    let _: Option<serde_json::Value> = it.before;
    let _: Option<serde_json::Value> = it.after;
    implements!(objects::AuditEntry: Clone, Debug, PartialEq, DeserializeOwned);
}

fn security_event_kind(it: objects::SecurityEventKind) {
    match it {
        objects::SecurityEventKind::SignedIn
        | objects::SecurityEventKind::SignInFailed
        | objects::SecurityEventKind::Refused
        | objects::SecurityEventKind::DirectoryRefused => {}
        _ => {}
    }
    implements!(objects::SecurityEventKind: Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned);
}

fn security_event(it: objects::SecurityEvent) {
    let _: objects::SecurityEventKind = it.kind;
    let _: Option<String> = it.actor;
    let _: String = it.summary;
    let _: String = it.address;
    let _: i32 = it.count;
    let _: DateTime<Utc> = it.last_at;
    implements!(objects::SecurityEvent: Clone, Debug, PartialEq, DeserializeOwned);
}

fn permission(it: objects::Permission) {
    let _: String = it.key;
    let _: Option<String> = it.description;
    let _: Option<String> = it.module;
    let _: bool = it.built_in;
    implements!(objects::Permission: Clone, Debug, PartialEq, DeserializeOwned);
}

fn permission_row(it: objects::PermissionRow) {
    let _: objects::Permission = it.permission;
    let _: objects::Resource = it.resource;
    let _: objects::Action = it.action;
    let _: objects::Keys = it.implies;
    implements!(objects::PermissionRow: Clone, Debug, PartialEq, DeserializeOwned);
}

fn catalog_entry(it: objects::CatalogEntry) {
    let _: objects::Permission = it.permission;
    let _: objects::Resource = it.resource;
    let _: objects::Action = it.action;
    implements!(objects::CatalogEntry: Clone, Debug, PartialEq, DeserializeOwned);
}

fn resource(it: objects::Resource) {
    let _: String = it.name;
    implements!(objects::Resource: Clone, Debug, PartialEq, DeserializeOwned);
}

fn action(it: objects::Action) {
    let _: String = it.name;
    implements!(objects::Action: Clone, Debug, PartialEq, DeserializeOwned);
}

fn key(it: objects::Key) {
    let _: String = it.key;
    implements!(objects::Key: Clone, Debug, PartialEq, DeserializeOwned);
}

fn implication(it: objects::Implication) {
    let _: objects::Key = it.permission;
    let _: objects::Key = it.implies;
    implements!(objects::Implication: Clone, Debug, PartialEq, DeserializeOwned);
}

fn profile(it: objects::Profile) {
    let _: String = it.key;
    let _: String = it.label;
    implements!(objects::Profile: Clone, Debug, PartialEq, DeserializeOwned);
}

fn profile_row(it: objects::ProfileRow) {
    let _: objects::Profile = it.profile;
    let _: objects::Keys = it.permissions;
    let _: objects::Roles = it.roles;
    implements!(objects::ProfileRow: Clone, Debug, PartialEq, DeserializeOwned);
}

fn template(it: objects::Template) {
    let _: String = it.name;
    let _: String = it.label;
    implements!(objects::Template: Clone, Debug, PartialEq, DeserializeOwned);
}

fn template_row(it: objects::TemplateRow) {
    let _: objects::Template = it.template;
    let _: Option<objects::Profile> = it.profile;
    let _: objects::PermissionSet = it.permission_set;
    let _: objects::Roles = it.roles;
    implements!(objects::TemplateRow: Clone, Debug, PartialEq, DeserializeOwned);
}

fn finding(it: objects::Finding) {
    let _: String = it.id;
    let _: findings::FindingKind = it.kind;
    let _: String = it.title;
    let _: String = it.summary;
    let _: Option<String> = it.user;
    let _: Option<String> = it.team;
    let _: Option<String> = it.role;
    let _: Option<cynic::Id> = it.api_key;
    let _: Vec<String> = it.permissions;
    implements!(objects::Finding: Clone, Debug, PartialEq, DeserializeOwned);
}

fn finding_count(it: objects::FindingCount) {
    let _: findings::FindingKind = it.kind;
    let _: i32 = it.count;
    implements!(objects::FindingCount: Clone, Debug, PartialEq, DeserializeOwned);
}

fn finding_totals(it: objects::FindingTotals) {
    let _: Vec<objects::FindingCount> = it.counts;
    let _: i32 = it.grants_to_remove;
    let _: i32 = it.roles_to_add;
    let _: i32 = it.assignments_to_add;
    implements!(objects::FindingTotals: Clone, Debug, PartialEq, DeserializeOwned);
}

fn invitation(it: objects::Invitation) {
    let _: String = it.invited_by;
    let _: DateTime<Utc> = it.expires_at;
    let _: bool = it.expired;
    implements!(objects::Invitation: Clone, Debug, PartialEq, DeserializeOwned);
}

fn invitation_row(it: objects::InvitationRow) {
    let _: objects::Invitation = it.invitation;
    let _: objects::Person = it.member;
    implements!(objects::InvitationRow: Clone, Debug, PartialEq, DeserializeOwned);
}

fn invitation_offer(it: objects::InvitationOffer) {
    let _: String = it.organization;
    let _: Option<String> = it.username;
    implements!(objects::InvitationOffer: Clone, Debug, PartialEq, DeserializeOwned);
}

fn organization(it: objects::Organization) {
    let _: String = it.slug;
    let _: String = it.name;
    let _: bool = it.viewer_can_view_access;
    let _: bool = it.viewer_can_manage_members;
    let _: bool = it.viewer_can_manage_teams;
    let _: bool = it.viewer_can_manage_projects;
    let _: bool = it.viewer_can_manage_roles;
    let _: bool = it.viewer_can_manage_assignments;
    let _: bool = it.viewer_can_view_audit;
    let _: bool = it.viewer_can_manage_organization;
    implements!(objects::Organization: Clone, Debug, PartialEq, DeserializeOwned);
}

fn census(it: objects::Census) {
    let _: objects::People = it.members;
    let _: objects::Teams = it.teams;
    let _: objects::Projects = it.projects;
    let _: objects::Roles = it.roles;
    implements!(objects::Census: Clone, Debug, PartialEq, DeserializeOwned);
}

fn person(it: objects::Person) {
    let _: String = it.key;
    let _: String = it.display_name;
    let _: Option<String> = it.username;
    let _: Option<String> = it.name;
    let _: Option<String> = it.email;
    let _: bool = it.linked;
    let _: bool = it.accepted;
    let _: bool = it.suspended;
    let _: bool = it.managed_by_directory;
    let _: Option<objects::Invitation> = it.invitation;
    let _: objects::Account = it.user;
    let _: fn(&objects::Person) -> &str = objects::Person::title;
    implements!(objects::Person: Clone, Debug, PartialEq, DeserializeOwned);
}

fn person_row(it: objects::PersonRow) {
    let _: objects::Person = it.person;
    let _: objects::Teams = it.teams;
    let _: objects::Roles = it.roles;
    let _: objects::OwnRoles = it.assignments;
    let _: objects::RolesOfTeams = it.team_assignments;
    let _: objects::GrantCount = it.grants;
    implements!(objects::PersonRow: Clone, Debug, PartialEq, DeserializeOwned);
}

fn team(it: objects::Team) {
    let _: String = it.slug;
    let _: String = it.name;
    let _: bool = it.is_default;
    let _: bool = it.managed_by_directory;
    let _: Option<objects::ParentTeam> = it.parent;
    implements!(objects::Team: Clone, Debug, PartialEq, DeserializeOwned);
}

fn parent_team(it: objects::ParentTeam) {
    let _: String = it.slug;
    let _: String = it.name;
    implements!(objects::ParentTeam: Clone, Debug, PartialEq, DeserializeOwned);
}

fn team_row(it: objects::TeamRow) {
    let _: objects::Team = it.team;
    let _: objects::People = it.members;
    let _: objects::TeamAssignments = it.assignments;
    implements!(objects::TeamRow: Clone, Debug, PartialEq, DeserializeOwned);
}

fn project(it: objects::Project) {
    let _: String = it.slug;
    let _: String = it.name;
    let _: bool = it.viewer_can_manage_assignments;
    implements!(objects::Project: Clone, Debug, PartialEq, DeserializeOwned);
}

fn project_row(it: objects::ProjectRow) {
    let _: objects::Project = it.project;
    let _: objects::Assignments = it.assignments;
    let _: objects::Grants = it.grants;
    implements!(objects::ProjectRow: Clone, Debug, PartialEq, DeserializeOwned);
}

fn page_info(it: objects::PageInfo) {
    let _: bool = it.has_next_page;
    let _: Option<String> = it.end_cursor;
    implements!(objects::PageInfo: Clone, Debug, PartialEq, DeserializeOwned);
}

fn organizations(it: objects::Organizations) {
    let _: Vec<objects::Organization> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Organizations: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Organization>);
}

fn accounts(it: objects::Accounts) {
    let _: Vec<objects::Account> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Accounts: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Account>);
}

fn account_rows(it: objects::AccountRows) {
    let _: Vec<objects::AccountRow> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::AccountRows: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::AccountRow>);
}

fn memberships(it: objects::Memberships) {
    let _: Vec<objects::Membership> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Memberships: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Membership>);
}

fn people(it: objects::People) {
    let _: Vec<objects::Person> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::People: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Person>);
}

fn person_rows(it: objects::PersonRows) {
    let _: Vec<objects::PersonRow> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::PersonRows: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::PersonRow>);
}

fn invitation_rows(it: objects::InvitationRows) {
    let _: Vec<objects::InvitationRow> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::InvitationRows: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::InvitationRow>);
}

fn teams(it: objects::Teams) {
    let _: Vec<objects::Team> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Teams: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Team>);
}

fn team_rows(it: objects::TeamRows) {
    let _: Vec<objects::TeamRow> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::TeamRows: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::TeamRow>);
}

fn projects(it: objects::Projects) {
    let _: Vec<objects::Project> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Projects: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Project>);
}

fn project_rows(it: objects::ProjectRows) {
    let _: Vec<objects::ProjectRow> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::ProjectRows: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::ProjectRow>);
}

fn roles(it: objects::Roles) {
    let _: Vec<objects::Role> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Roles: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Role>);
}

fn role_rows(it: objects::RoleRows) {
    let _: Vec<objects::RoleRow> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::RoleRows: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::RoleRow>);
}

fn assignments(it: objects::Assignments) {
    let _: Vec<objects::Assignment> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Assignments: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Assignment>);
}

fn user_assignments(it: objects::UserAssignments) {
    let _: Vec<objects::UserAssignment> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::UserAssignments: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::UserAssignment>);
}

fn team_assignments(it: objects::TeamAssignments) {
    let _: Vec<objects::TeamAssignment> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::TeamAssignments: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::TeamAssignment>);
}

fn grants(it: objects::Grants) {
    let _: Vec<objects::Grant> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Grants: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Grant>);
}

fn permissions(it: objects::Permissions) {
    let _: Vec<objects::Permission> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Permissions: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Permission>);
}

fn permission_rows(it: objects::PermissionRows) {
    let _: Vec<objects::PermissionRow> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::PermissionRows: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::PermissionRow>);
}

fn catalog_entries(it: objects::CatalogEntries) {
    let _: Vec<objects::CatalogEntry> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::CatalogEntries: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::CatalogEntry>);
}

fn keys(it: objects::Keys) {
    let _: Vec<objects::Key> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Keys: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Key>);
}

fn implications(it: objects::Implications) {
    let _: Vec<objects::Implication> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Implications: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Implication>);
}

fn profiles(it: objects::Profiles) {
    let _: Vec<objects::Profile> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Profiles: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Profile>);
}

fn profile_rows(it: objects::ProfileRows) {
    let _: Vec<objects::ProfileRow> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::ProfileRows: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::ProfileRow>);
}

fn template_rows(it: objects::TemplateRows) {
    let _: Vec<objects::TemplateRow> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::TemplateRows: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::TemplateRow>);
}

fn held_permissions(it: objects::HeldPermissions) {
    let _: Vec<objects::Held> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::HeldPermissions: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Held>);
}

fn holders(it: objects::Holders) {
    let _: Vec<objects::Holder> = it.edges;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::Holders: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Holder>);
}

fn finding_rows(it: objects::FindingRows) {
    let _: Vec<objects::Finding> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::FindingRows: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::Finding>);
}

fn own_roles(it: objects::OwnRoles) {
    let _: Vec<objects::OwnRole> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::OwnRoles: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::OwnRole>);
}

fn roles_of_teams(it: objects::RolesOfTeams) {
    let _: Vec<objects::RoleOfTeam> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::RolesOfTeams: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::RoleOfTeam>);
}

fn api_keys(it: objects::ApiKeys) {
    let _: Vec<objects::ApiKey> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::ApiKeys: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::ApiKey>);
}

fn audit_entries(it: objects::AuditEntries) {
    let _: Vec<objects::AuditEntry> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::AuditEntries: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::AuditEntry>);
}

fn security_events(it: objects::SecurityEvents) {
    let _: Vec<objects::SecurityEvent> = it.nodes;
    let _: i32 = it.total_count;
    let _: objects::PageInfo = it.page_info;
    implements!(objects::SecurityEvents: Clone, Debug, PartialEq, DeserializeOwned, client::Paged<Item = objects::SecurityEvent>);
}
