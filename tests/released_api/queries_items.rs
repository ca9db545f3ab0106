//! The released items of `grantbook_shared::client::queries`.

use crate::*;

fn who_am_i(_: queries::WhoAmI) {
    implements!(queries::WhoAmI: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Viewer>);
}

fn own_memberships(_: queries::OwnMemberships) {
    implements!(queries::OwnMemberships: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Memberships>);
}

fn all_organizations(_: queries::AllOrganizations) {
    implements!(queries::AllOrganizations: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Organizations>);
}

fn one_organization(_: queries::OneOrganization) {
    implements!(queries::OneOrganization: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Organization>);
}

fn organization_census(_: queries::OrganizationCensus) {
    implements!(queries::OrganizationCensus: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Census>);
}

fn owners(_: queries::Owners) {
    implements!(queries::Owners: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::People>);
}

fn bound_keys(_: queries::BoundKeys) {
    implements!(queries::BoundKeys: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::ApiKeys>);
}

fn all_keys(_: queries::AllKeys) {
    implements!(queries::AllKeys: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::ApiKeys>);
}

fn audit_log(_: queries::AuditLog) {
    implements!(queries::AuditLog: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::AuditEntries>);
}

fn tidiness(_: queries::Tidiness) {
    implements!(queries::Tidiness: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::FindingTotals>);
}

fn finding_table(_: queries::FindingTable) {
    implements!(queries::FindingTable: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::FindingRows>);
}

fn directory_status(_: queries::DirectoryStatus) {
    implements!(queries::DirectoryStatus: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Directory>);
}

fn security_log(_: queries::SecurityLog) {
    implements!(queries::SecurityLog: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::SecurityEvents>);
}

fn all_accounts(_: queries::AllAccounts) {
    implements!(queries::AllAccounts: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Accounts>);
}

fn account_table(_: queries::AccountTable) {
    implements!(queries::AccountTable: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::AccountRows>);
}

fn account_profiles(_: queries::AccountProfiles) {
    implements!(queries::AccountProfiles: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Profiles>);
}

fn all_people(_: queries::AllPeople) {
    implements!(queries::AllPeople: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::People>);
}

fn person_table(_: queries::PersonTable) {
    implements!(queries::PersonTable: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::PersonRows>);
}

fn invitation_table(_: queries::InvitationTable) {
    implements!(queries::InvitationTable: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::InvitationRows>);
}

fn offer(_: queries::Offer) {
    implements!(queries::Offer: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::InvitationOffer>);
}

fn one_person(_: queries::OnePerson) {
    implements!(queries::OnePerson: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Person>);
}

fn person_teams(_: queries::PersonTeams) {
    implements!(queries::PersonTeams: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::TeamRows>);
}

fn person_assignments(_: queries::PersonAssignments) {
    implements!(queries::PersonAssignments: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::UserAssignments>);
}

fn person_team_assignments(_: queries::PersonTeamAssignments) {
    implements!(queries::PersonTeamAssignments: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::TeamAssignments>);
}

fn person_grants(_: queries::PersonGrants) {
    implements!(queries::PersonGrants: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Grants>);
}

fn person_profiles(_: queries::PersonProfiles) {
    implements!(queries::PersonProfiles: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Profiles>);
}

fn all_teams(_: queries::AllTeams) {
    implements!(queries::AllTeams: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Teams>);
}

fn team_table(_: queries::TeamTable) {
    implements!(queries::TeamTable: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::TeamRows>);
}

fn one_team(_: queries::OneTeam) {
    implements!(queries::OneTeam: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Team>);
}

fn team_children(_: queries::TeamChildren) {
    implements!(queries::TeamChildren: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::TeamRows>);
}

fn team_people(_: queries::TeamPeople) {
    implements!(queries::TeamPeople: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::PersonRows>);
}

fn team_roles(_: queries::TeamRoles) {
    implements!(queries::TeamRoles: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::TeamAssignments>);
}

fn all_projects(_: queries::AllProjects) {
    implements!(queries::AllProjects: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Projects>);
}

fn project_table(_: queries::ProjectTable) {
    implements!(queries::ProjectTable: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::ProjectRows>);
}

fn one_project(_: queries::OneProject) {
    implements!(queries::OneProject: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Project>);
}

fn project_people(_: queries::ProjectPeople) {
    implements!(queries::ProjectPeople: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::PersonRows>);
}

fn project_assignments(_: queries::ProjectAssignments) {
    implements!(queries::ProjectAssignments: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Assignments>);
}

fn project_grants(_: queries::ProjectGrants) {
    implements!(queries::ProjectGrants: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Grants>);
}

fn role_table(_: queries::RoleTable) {
    implements!(queries::RoleTable: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::RoleRows>);
}

fn one_role(_: queries::OneRole) {
    implements!(queries::OneRole: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::RoleRow>);
}

fn role_permissions(_: queries::RolePermissions) {
    implements!(queries::RolePermissions: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Keys>);
}

fn role_assignments(_: queries::RoleAssignments) {
    implements!(queries::RoleAssignments: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Assignments>);
}

fn all_permissions(_: queries::AllPermissions) {
    implements!(queries::AllPermissions: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Permissions>);
}

fn whole_catalog(_: queries::WholeCatalog) {
    implements!(queries::WholeCatalog: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::CatalogEntries>);
}

fn permission_table(_: queries::PermissionTable) {
    implements!(queries::PermissionTable: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::PermissionRows>);
}

fn all_implications(_: queries::AllImplications) {
    implements!(queries::AllImplications: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Implications>);
}

fn profile_table(_: queries::ProfileTable) {
    implements!(queries::ProfileTable: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::ProfileRows>);
}

fn one_profile(_: queries::OneProfile) {
    implements!(queries::OneProfile: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::ProfileRow>);
}

fn profile_permissions(_: queries::ProfilePermissions) {
    implements!(queries::ProfilePermissions: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Keys>);
}

fn template_table(_: queries::TemplateTable) {
    implements!(queries::TemplateTable: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::TemplateRows>);
}

fn one_template(_: queries::OneTemplate) {
    implements!(queries::OneTemplate: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::TemplateRow>);
}

fn template_permissions(_: queries::TemplatePermissions) {
    implements!(queries::TemplatePermissions: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Keys>);
}

fn explain(_: queries::Explain) {
    implements!(queries::Explain: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Explanation>);
}

fn sources(_: queries::Sources) {
    implements!(queries::Sources: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::HeldPermissions>);
}

fn sources_anywhere(_: queries::SourcesAnywhere) {
    implements!(queries::SourcesAnywhere: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::HeldPermissions>);
}

fn who_has(_: queries::WhoHas) {
    implements!(queries::WhoHas: Clone, Debug, PartialEq, DeserializeOwned, client::Query<Answer = objects::Holders>);
}
