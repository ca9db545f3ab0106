//! The queries. Each is a path of fields, which shows the [`Variables`](super::Variables) that it uses.

use super::{Query, VariablesFields, objects::*, schema};

queries! {
    /// The caller.
    WhoAmI in who_am_i: { viewer() -> Viewer }
    /// The signed-in user's memberships.
    OwnMemberships in own_memberships: { viewer() "Viewer" user() "User" memberships() -> page Memberships }
    /// The caller's organizations.
    AllOrganizations in all_organizations: { organizations() -> page Organizations }
    /// One organization.
    OneOrganization in one_organization: { organization(slug: $organization) -> Organization }
    /// The size of an organization.
    OrganizationCensus in census: { organization(slug: $organization) -> Census }
    /// The owners of an organization.
    Owners in owners: { organization(slug: $organization) "Organization" owners() -> page People }
    /// The API keys of an organization.
    BoundKeys in bound_keys: { organization(slug: $organization) "Organization" api_keys() -> page ApiKeys }
    /// All API keys that the caller manages.
    AllKeys in all_keys: { api_keys() -> page ApiKeys }
    /// The audit log.
    AuditLog in audit_log: { audit_log(filter: $filter) -> page AuditEntries }

    /// How much there is to tidy.
    Tidiness in tidiness: { findings(organization: $organization) -> FindingTotals }
    /// What could be tidied.
    FindingTable in finding_table: { findings(organization: $organization) "Findings" list(kind: $kind) -> page FindingRows }
    /// The findings that were dismissed.
    DismissedFindings in dismissed_findings: {
        findings(organization: $organization) "Findings" list(dismissed: true) -> page FindingRows
    }
    /// How the directory is doing.
    DirectoryStatus in directory_status: { directory(organization: $organization) -> Directory }
    /// Sign-ins and refusals.
    SecurityLog in security_log: { security_events(organization: $organization) -> page SecurityEvents }
    /// The accounts.
    AllAccounts in all_accounts: { users() -> page Accounts }
    /// The accounts, with their memberships.
    AccountTable in account_table: { users() -> page AccountRows }
    /// The profiles of the user `name`.
    AccountProfiles in account_profiles: { user(key: $name) "User" profiles() -> page Profiles }

    /// The members.
    AllPeople in all_people: { organization(slug: $organization) "Organization" members() -> page People }
    /// The members, with teams and roles.
    PersonTable in person_table: {
        organization(slug: $organization) "Organization" members(filter: $people) -> page PersonRows
    }
    /// The members who fit `people`, without their teams and roles.
    FilteredPeople in filtered_people: { organization(slug: $organization) "Organization" members(filter: $people) -> page People }
    /// How many members fit `people`.
    PersonCount in person_count: { organization(slug: $organization) "Organization" members(filter: $people, first: 0) -> People }
    /// The invitations.
    InvitationTable in invitation_table: {
        organization(slug: $organization) "Organization" invitations() -> page InvitationRows
    }
    /// What the invitation with the secret `name` is for.
    Offer in offer: { invitation_offer(secret: $name) -> InvitationOffer }
    /// One member.
    OnePerson in one_person: { organization(slug: $organization) "Organization" member(user: $user) -> Person }
    /// A member's teams.
    PersonTeams in person_teams: {
        organization(slug: $organization) "Organization" member(user: $user) "Member" teams() -> page TeamRows
    }
    /// A member's own assignments.
    PersonAssignments in person_assignments: {
        organization(slug: $organization) "Organization" member(user: $user) "Member" assignments() -> page UserAssignments
    }
    /// The assignments of a member's teams.
    PersonTeamAssignments in person_team_assignments: {
        organization(slug: $organization) "Organization" member(user: $user) "Member"
        team_assignments() -> page TeamAssignments
    }
    /// A member's direct grants.
    PersonGrants in person_grants: {
        organization(slug: $organization) "Organization" member(user: $user) "Member" grants() -> page Grants
    }
    /// The profiles of a member's roles.
    PersonProfiles in person_profiles: {
        organization(slug: $organization) "Organization" member(user: $user) "Member" profiles() -> page Profiles
    }

    /// The teams.
    AllTeams in all_teams: { organization(slug: $organization) "Organization" teams() -> page Teams }
    /// The teams, with sizes and roles.
    TeamTable in team_table: { organization(slug: $organization) "Organization" teams() -> page TeamRows }
    /// One team.
    OneTeam in one_team: { organization(slug: $organization) "Organization" team(slug: $name) -> Team }
    /// The teams directly below a team.
    TeamChildren in team_children: {
        organization(slug: $organization) "Organization" team(slug: $name) "Team" children() -> page TeamRows
    }
    /// How many members a team has.
    TeamSize in team_size: { organization(slug: $organization) "Organization" team(slug: $name) "Team" members(first: 0) -> People }
    /// A team's members.
    TeamPeople in team_people: {
        organization(slug: $organization) "Organization" team(slug: $name) "Team" members() -> page PersonRows
    }
    /// A team's members, without their teams and roles.
    TeamMembers in team_members: {
        organization(slug: $organization) "Organization" team(slug: $name) "Team" members() -> page People
    }
    /// A team's assignments.
    TeamRoles in team_roles: {
        organization(slug: $organization) "Organization" team(slug: $name) "Team" assignments() -> page TeamAssignments
    }

    /// The projects.
    AllProjects in all_projects: { organization(slug: $organization) "Organization" projects() -> page Projects }
    /// The projects, with the number of rows on each.
    ProjectTable in project_table: { organization(slug: $organization) "Organization" projects() -> page ProjectRows }
    /// One project.
    OneProject in one_project: { organization(slug: $organization) "Organization" project(slug: $name) -> Project }
    /// Who can reach a project.
    ProjectPeople in project_people: {
        organization(slug: $organization) "Organization" project(slug: $name) "Project" members() -> page PersonRows
    }
    /// Who can reach a project, without their teams and roles.
    ProjectMembers in project_members: {
        organization(slug: $organization) "Organization" project(slug: $name) "Project" members() -> page People
    }
    /// The assignments on a project.
    ProjectAssignments in project_assignments: {
        organization(slug: $organization) "Organization" project(slug: $name) "Project" assignments() -> page Assignments
    }
    /// The direct grants on a project.
    ProjectGrants in project_grants: {
        organization(slug: $organization) "Organization" project(slug: $name) "Project" grants() -> page Grants
    }

    /// The roles.
    RoleTable in role_table: { organization(slug: $organization) "Organization" roles() -> page RoleRows }
    /// One role.
    OneRole in one_role: { organization(slug: $organization) "Organization" role(name: $name) -> RoleRow }
    /// What a role lists.
    RolePermissions in role_permissions: {
        organization(slug: $organization) "Organization" role(name: $name) "Role" permissions() -> page Keys
    }
    /// A role's assignments.
    RoleAssignments in role_assignments: {
        organization(slug: $organization) "Organization" role(name: $name) "Role" assignments() -> page Assignments
    }

    /// The permissions.
    AllPermissions in all_permissions: { permissions() -> page Permissions }
    /// The permissions, with their resources and actions.
    WholeCatalog in whole_catalog: { permissions() -> page CatalogEntries }
    /// The permissions, with what they imply.
    PermissionTable in permission_table: { permissions() -> page PermissionRows }
    /// The implications.
    AllImplications in all_implications: { implications() -> page Implications }
    /// The profiles.
    ProfileTable in profile_table: { profiles() -> page ProfileRows }
    /// One profile.
    OneProfile in one_profile: { profile(key: $name) -> ProfileRow }
    /// What a profile allows.
    ProfilePermissions in profile_permissions: { profile(key: $name) "Profile" permissions() -> page Keys }
    /// The role templates.
    TemplateTable in template_table: { role_templates() -> page TemplateRows }
    /// One role template.
    OneTemplate in one_template: { role_template(name: $name) -> TemplateRow }
    /// What a template lists.
    TemplatePermissions in template_permissions: { role_template(name: $name) "RoleTemplate" permissions() -> page Keys }

    /// Why a user has the permission `name`, or why not.
    Explain in explain: {
        explain_access(organization: $organization, user: $user, permission: $name, project: $project) -> Explanation
    }
    /// All that a user has in one scope, and how.
    Sources in sources: {
        permission_sources(organization: $organization, user: $user, project: $project) -> page HeldPermissions
    }
    /// All that a user has in any scope, and how.
    SourcesAnywhere in sources_anywhere: {
        permission_sources(organization: $organization, user: $user, anyProject: true) -> page HeldPermissions
    }
    /// Who has the permission `name` in any scope, and how.
    WhoHasAnywhere in who_has_anywhere: { permission_holders(organization: $organization, permission: $name, anyProject: true) -> page Holders }
    /// Who has the permission `name`, and how.
    WhoHas in who_has: {
        permission_holders(organization: $organization, permission: $name, project: $project) -> page Holders
    }
}
