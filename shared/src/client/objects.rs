//! What the queries select of each object. Fields mean what the schema says of them.

use chrono::{DateTime, Utc};

use super::{Page, Paged, VariablesFields, schema};
use crate::input::ApiKeyLevel;

macro_rules! enums {
    ($($(#[$doc:meta])* $name:ident { $($values:tt)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, cynic::Enum)]
        #[cynic(schema_path = "schema.graphql")]
        #[non_exhaustive]
        pub enum $name { $($values)* }
    )*};
}

enums! {
    /// Why a check is false.
    DenialReason {
        UnknownPermission, UnknownOrganization, #[cynic(rename = "NOT_A_MEMBER")] NotAMember, UnknownProject,
        Inactive, OtherProfile, OtherProject,
        NotGranted,
    }
    /// What happened to the subject of an audit entry.
    AuditAction { Created, Updated, Deleted }
    /// What sort of caller someone is.
    CallerType { User, ApiKey, CommandLine }
}

/// Which audit entries to list.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, cynic::InputObject)]
#[cynic(schema_path = "schema.graphql")]
pub struct AuditFilter {
    pub organization: Option<String>,
    pub actor: Option<String>,
    pub action: Option<AuditAction>,
    pub subject: Option<String>,
    pub since: Option<DateTime<Utc>>,
}

/// A role given to a member or to a team.
#[derive(Clone, Debug, PartialEq, cynic::InlineFragments)]
#[cynic(graphql_type = "RoleAssignment", variables = "Variables", schema_path = "schema.graphql")]
#[expect(clippy::large_enum_variant, reason = "only the rare unknown kind is small")]
pub enum Assignment {
    User(UserAssignment),
    Team(TeamAssignment),
    /// A kind that a newer server has.
    #[cynic(fallback)]
    Unknown,
}

selections! {
    (cynic::QueryFragment) (variables = "Variables")
    /// Where a page ends.
    PageInfo on "PageInfo" { pub has_next_page: bool, pub end_cursor: Option<String> }
    /// The caller.
    Viewer on "Viewer" {
        pub name: String,
        pub level: Option<ApiKeyLevel>,
        pub user: Option<Account>,
        pub viewer_can_manage_instance: bool,
    }
    /// An organization, and what the caller may do in it.
    Organization on "Organization" {
        pub slug: String,
        pub name: String,
        pub viewer_can_view_access: bool,
        pub viewer_can_manage_members: bool,
        pub viewer_can_manage_teams: bool,
        pub viewer_can_manage_projects: bool,
        pub viewer_can_manage_roles: bool,
        pub viewer_can_manage_assignments: bool,
        pub viewer_can_view_audit: bool,
        pub viewer_can_manage_organization: bool,
    }
    /// The size of an organization.
    Census on "Organization" {
        #[arguments(first: 0)] pub members: People,
        #[arguments(first: 0)] pub teams: Teams,
        #[arguments(first: 0)] pub projects: Projects,
        #[arguments(first: 0)] pub roles: Roles,
    }
    /// An account.
    Account on "User" {
        pub key: String,
        pub active: bool,
        pub name: Option<String>,
        pub email: Option<String>,
        pub instance_admin: Option<bool>,
        pub has_password: Option<bool>,
        pub active_profile: Option<Profile>,
    }
    /// An account with its first memberships.
    AccountRow on "User" { #[cynic(spread)] pub account: Account, #[arguments(first: 3)] pub memberships: Memberships }
    /// Where someone is a member.
    Membership on "Member" { pub organization: Organization }
    /// A member.
    Person on "Member" {
        pub key: String,
        pub display_name: String,
        pub username: Option<String>,
        pub name: Option<String>,
        pub email: Option<String>,
        pub linked: bool,
        pub user: Account,
    }
    /// A member with their first teams and roles.
    PersonRow on "Member" {
        #[cynic(spread)] pub person: Person,
        #[arguments(first: 4)] pub teams: Teams,
        #[arguments(first: 4)] pub roles: Roles,
    }
    /// A team.
    Team on "Team" { pub slug: String, pub name: String }
    /// A team with its size and first assignments.
    TeamRow on "Team" {
        #[cynic(spread)] pub team: Team,
        #[arguments(first: 0)] pub members: People,
        #[arguments(first: 4)] pub assignments: TeamAssignments,
    }
    /// A project.
    Project on "Project" { pub slug: String, pub name: String, pub viewer_can_manage_assignments: bool }
    /// A project with the number of rows on it.
    ProjectRow on "Project" {
        #[cynic(spread)] pub project: Project,
        #[arguments(first: 0)] pub assignments: Assignments,
        #[arguments(first: 0)] pub grants: Grants,
    }
    /// A role.
    Role on "Role" { pub name: String, pub label: String }
    /// All about a role but its permissions.
    RoleRow on "Role" {
        #[cynic(spread)] pub role: Role,
        pub description: Option<String>,
        pub system: bool,
        pub follows_template: bool,
        pub template: Option<Template>,
        pub profile: Option<Profile>,
        pub permission_set: PermissionSet,
        #[arguments(first: 0)] pub assignments: Assignments,
    }
    /// The content of a role or template.
    PermissionSet on "PermissionSet" { pub hash: String, pub size: i32 }
    /// A role given to a member.
    UserAssignment on "UserRoleAssignment" { pub member: Person, pub role: Role, pub project: Option<Project> }
    /// A role given to a team.
    TeamAssignment on "TeamRoleAssignment" { pub team: Team, pub role: Role, pub project: Option<Project> }
    /// A direct grant.
    Grant on "DirectGrant" { pub member: Person, pub permission: Permission, pub project: Option<Project> }
    /// A permission.
    Permission on "Permission" {
        pub key: String,
        pub description: Option<String>,
        pub module: Option<String>,
        pub built_in: bool,
    }
    /// A permission with the first that it implies.
    PermissionRow on "Permission" {
        #[cynic(spread)] pub permission: Permission,
        #[arguments(first: 4)] pub implies: Keys,
    }
    /// A permission's key alone.
    Key on "Permission" { pub key: String }
    /// An implication.
    Implication on "Implication" { pub permission: Key, pub implies: Key }
    /// A profile.
    Profile on "Profile" { pub key: String, pub label: String }
    /// A profile with its size and use.
    ProfileRow on "Profile" {
        #[cynic(spread)] pub profile: Profile,
        #[arguments(first: 0)] pub permissions: Keys,
        #[arguments(first: 0)] pub roles: Roles,
    }
    /// A role template.
    Template on "RoleTemplate" { pub name: String, pub label: String }
    /// A role template with its size and use.
    TemplateRow on "RoleTemplate" {
        #[cynic(spread)] pub template: Template,
        pub profile: Option<Profile>,
        pub permission_set: PermissionSet,
        #[arguments(first: 0)] pub roles: Roles,
    }
    /// One way to a permission.
    Path on "AccessPath" {
        pub team: Option<Team>,
        pub role: Option<Role>,
        pub profile: Option<Profile>,
        pub project: Option<Project>,
        pub chain: Vec<Key>,
    }
    /// Why a check is true or false.
    Explanation on "Explanation" { pub paths: Vec<Path>, pub reason: Option<DenialReason>, pub near_misses: Vec<Path> }
    /// A permission that someone has, and how.
    Held on "HeldPermission" { pub permission: Permission, pub paths: Vec<Path> }
    /// Someone who has a permission, and how.
    Holder on "HolderEdge" { pub member: Option<Person>, pub paths: Vec<Path> }
    /// An API key.
    ApiKey on "ApiKey" {
        pub id: cynic::Id,
        pub name: String,
        pub level: ApiKeyLevel,
        pub hint: String,
        pub created_at: DateTime<Utc>,
        pub organization: Option<Organization>,
        pub owner: Option<Account>,
    }
    /// Who made a change.
    Actor on "AuditActor" { #[cynic(rename = "type")] pub kind: CallerType, pub name: String }
    /// A change.
    AuditEntry on "AuditEntry" {
        pub created_at: DateTime<Utc>,
        pub organization: Option<String>,
        pub actor: Actor,
        pub action: AuditAction,
        pub summary: String,
        pub before: Option<serde_json::Value>,
        pub after: Option<serde_json::Value>,
    }
}

pages! {
    Organizations on "OrganizationConnection": nodes of Organization;
    Accounts on "UserConnection": nodes of Account;
    AccountRows on "UserConnection": nodes of AccountRow;
    Memberships on "MemberConnection": nodes of Membership;
    People on "MemberConnection": nodes of Person;
    PersonRows on "MemberConnection": nodes of PersonRow;
    Teams on "TeamConnection": nodes of Team;
    TeamRows on "TeamConnection": nodes of TeamRow;
    Projects on "ProjectConnection": nodes of Project;
    ProjectRows on "ProjectConnection": nodes of ProjectRow;
    Roles on "RoleConnection": nodes of Role;
    RoleRows on "RoleConnection": nodes of RoleRow;
    Assignments on "RoleAssignmentConnection": nodes of Assignment;
    UserAssignments on "UserRoleAssignmentConnection": nodes of UserAssignment;
    TeamAssignments on "TeamRoleAssignmentConnection": nodes of TeamAssignment;
    Grants on "DirectGrantConnection": nodes of Grant;
    Permissions on "PermissionConnection": nodes of Permission;
    PermissionRows on "PermissionConnection": nodes of PermissionRow;
    Keys on "PermissionConnection": nodes of Key;
    Implications on "ImplicationConnection": nodes of Implication;
    Profiles on "ProfileConnection": nodes of Profile;
    ProfileRows on "ProfileConnection": nodes of ProfileRow;
    TemplateRows on "RoleTemplateConnection": nodes of TemplateRow;
    HeldPermissions on "HeldPermissionConnection": nodes of Held;
    Holders on "HolderConnection": edges of Holder;
    ApiKeys on "ApiKeyConnection": nodes of ApiKey;
    AuditEntries on "AuditEntryConnection": nodes of AuditEntry;
}

impl Person {
    /// What to call them. An instance caller also sees the name of their account.
    pub fn title(&self) -> &str {
        self.name.as_ref().or(self.user.name.as_ref()).unwrap_or(&self.display_name)
    }
}
