//! The released items of `grantbook_shared::input`.

use crate::*;

fn access_check(it: input::AccessCheck) {
    let input::AccessCheck { organization, user, username, permission, project } = it;
    let _: Option<String> = organization;
    let _: Option<String> = user;
    let _: Option<String> = username;
    let _: String = permission;
    let _: Option<String> = project;
    implements!(input::AccessCheck: Serialize, Clone, Debug, Default, PartialEq);
}

fn role_assignment_input(it: input::RoleAssignmentInput) {
    let input::RoleAssignmentInput { organization, role, user, username, team, project } = it;
    let _: Option<String> = organization;
    let _: String = role;
    let _: Option<String> = user;
    let _: Option<String> = username;
    let _: Option<String> = team;
    let _: Option<String> = project;
    implements!(input::RoleAssignmentInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn grant_input(it: input::GrantInput) {
    let input::GrantInput { organization, user, username, permission, project } = it;
    let _: Option<String> = organization;
    let _: Option<String> = user;
    let _: Option<String> = username;
    let _: String = permission;
    let _: Option<String> = project;
    implements!(input::GrantInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn team_member_input(it: input::TeamMemberInput) {
    let input::TeamMemberInput { organization, team, user, username } = it;
    let _: Option<String> = organization;
    let _: String = team;
    let _: Option<String> = user;
    let _: Option<String> = username;
    implements!(input::TeamMemberInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn tidy_input(it: input::TidyInput) {
    let input::TidyInput { organization, findings, except, name } = it;
    let _: Option<String> = organization;
    let _: Option<Vec<String>> = findings;
    let _: Option<Vec<String>> = except;
    let _: Option<String> = name;
    implements!(input::TidyInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn create_user_input(it: input::CreateUserInput) {
    let input::CreateUserInput { key, email, name, instance_admin } = it;
    let _: String = key;
    let _: Option<String> = email;
    let _: Option<String> = name;
    let _: Option<bool> = instance_admin;
    implements!(input::CreateUserInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn update_user_input(it: input::UpdateUserInput) {
    let input::UpdateUserInput { user, email, name, instance_admin } = it;
    let _: String = user;
    let _: shared::Patch = email;
    let _: shared::Patch = name;
    let _: Option<bool> = instance_admin;
    implements!(input::UpdateUserInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn delete_user_input(it: input::DeleteUserInput) {
    let input::DeleteUserInput { user } = it;
    let _: String = user;
    implements!(input::DeleteUserInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn user_active_input(it: input::UserActiveInput) {
    let input::UserActiveInput { user, active } = it;
    let _: String = user;
    let _: bool = active;
    implements!(input::UserActiveInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn profile_input(it: input::ProfileInput) {
    let input::ProfileInput { user, profile } = it;
    let _: Option<String> = user;
    let _: String = profile;
    implements!(input::ProfileInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn password_input(it: input::PasswordInput) {
    let input::PasswordInput { user, password } = it;
    let _: String = user;
    let _: String = password;
    implements!(input::PasswordInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn sign_in_input(it: input::SignInInput) {
    let input::SignInInput { user, email, organization, username, password } = it;
    let _: Option<String> = user;
    let _: Option<String> = email;
    let _: Option<String> = organization;
    let _: Option<String> = username;
    let _: String = password;
    implements!(input::SignInInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn user_token_input(it: input::UserTokenInput) {
    let input::UserTokenInput { user, expires_in_seconds } = it;
    let _: String = user;
    let _: Option<i32> = expires_in_seconds;
    implements!(input::UserTokenInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn api_key_level(it: input::ApiKeyLevel) {
    match it {
        input::ApiKeyLevel::Check | input::ApiKeyLevel::Admin | input::ApiKeyLevel::Scim => {}
    }
    implements!(async_graphql::Value: From<input::ApiKeyLevel>);
    implements!(input::ApiKeyLevel: Serialize, DeserializeOwned, Clone, Copy, Debug, Default, PartialEq, Eq);
}

fn api_key_input(it: input::ApiKeyInput) {
    let input::ApiKeyInput { name, level, organization, expires_at } = it;
    let _: String = name;
    let _: input::ApiKeyLevel = level;
    let _: Option<String> = organization;
    let _: Option<DateTime<Utc>> = expires_at;
    implements!(input::ApiKeyInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn update_api_key_input(it: input::UpdateApiKeyInput) {
    let input::UpdateApiKeyInput { key, name } = it;
    let _: String = key;
    let _: String = name;
    implements!(input::UpdateApiKeyInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn take_over_api_key_input(it: input::TakeOverApiKeyInput) {
    let input::TakeOverApiKeyInput { key, user } = it;
    let _: String = key;
    let _: Option<String> = user;
    implements!(input::TakeOverApiKeyInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn revoke_api_key_input(it: input::RevokeApiKeyInput) {
    let input::RevokeApiKeyInput { key } = it;
    let _: String = key;
    implements!(input::RevokeApiKeyInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn api_key_expiry_input(it: input::ApiKeyExpiryInput) {
    let input::ApiKeyExpiryInput { key, expires_at, never } = it;
    let _: String = key;
    let _: Option<DateTime<Utc>> = expires_at;
    let _: Option<bool> = never;
    implements!(input::ApiKeyExpiryInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn rotate_api_key_input(it: input::RotateApiKeyInput) {
    let input::RotateApiKeyInput { key, overlap_seconds, expires_at } = it;
    let _: String = key;
    let _: i32 = overlap_seconds;
    let _: Option<DateTime<Utc>> = expires_at;
    implements!(input::RotateApiKeyInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn create_permission_input(it: input::CreatePermissionInput) {
    let input::CreatePermissionInput { key, resource, action, description, module, implies } = it;
    let _: String = key;
    let _: Option<String> = resource;
    let _: Option<String> = action;
    let _: Option<String> = description;
    let _: Option<String> = module;
    let _: Option<Vec<String>> = implies;
    implements!(input::CreatePermissionInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn create_permissions_input(it: input::CreatePermissionsInput) {
    let input::CreatePermissionsInput { resources, actions, module } = it;
    let _: Vec<String> = resources;
    let _: Vec<String> = actions;
    let _: Option<String> = module;
    implements!(input::CreatePermissionsInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn update_permission_input(it: input::UpdatePermissionInput) {
    let input::UpdatePermissionInput { permission, description, module } = it;
    let _: String = permission;
    let _: shared::Patch = description;
    let _: shared::Patch = module;
    implements!(input::UpdatePermissionInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn delete_permission_input(it: input::DeletePermissionInput) {
    let input::DeletePermissionInput { permission, force } = it;
    let _: String = permission;
    let _: Option<bool> = force;
    implements!(input::DeletePermissionInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn delete_resource_input(it: input::DeleteResourceInput) {
    let input::DeleteResourceInput { resource, force } = it;
    let _: String = resource;
    let _: Option<bool> = force;
    implements!(input::DeleteResourceInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn delete_action_input(it: input::DeleteActionInput) {
    let input::DeleteActionInput { action, force } = it;
    let _: String = action;
    let _: Option<bool> = force;
    implements!(input::DeleteActionInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn implication_input(it: input::ImplicationInput) {
    let input::ImplicationInput { permission, implies } = it;
    let _: String = permission;
    let _: String = implies;
    implements!(input::ImplicationInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn create_profile_input(it: input::CreateProfileInput) {
    let input::CreateProfileInput { key, label, permissions } = it;
    let _: String = key;
    let _: Option<String> = label;
    let _: Option<Vec<String>> = permissions;
    implements!(input::CreateProfileInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn update_profile_input(it: input::UpdateProfileInput) {
    let input::UpdateProfileInput { profile, key, label, permissions } = it;
    let _: String = profile;
    let _: Option<String> = key;
    let _: Option<String> = label;
    let _: Option<Vec<String>> = permissions;
    implements!(input::UpdateProfileInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn change_profile_permissions_input(it: input::ChangeProfilePermissionsInput) {
    let input::ChangeProfilePermissionsInput { profile, add, remove } = it;
    let _: String = profile;
    let _: Option<Vec<String>> = add;
    let _: Option<Vec<String>> = remove;
    implements!(input::ChangeProfilePermissionsInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn delete_profile_input(it: input::DeleteProfileInput) {
    let input::DeleteProfileInput { profile, force } = it;
    let _: String = profile;
    let _: Option<bool> = force;
    implements!(input::DeleteProfileInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn create_role_template_input(it: input::CreateRoleTemplateInput) {
    let input::CreateRoleTemplateInput { name, label, profile, permissions } = it;
    let _: String = name;
    let _: Option<String> = label;
    let _: Option<String> = profile;
    let _: Option<Vec<String>> = permissions;
    implements!(input::CreateRoleTemplateInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn update_role_template_input(it: input::UpdateRoleTemplateInput) {
    let input::UpdateRoleTemplateInput { template, name, label, profile, permissions } = it;
    let _: String = template;
    let _: Option<String> = name;
    let _: Option<String> = label;
    let _: shared::Patch = profile;
    let _: Option<Vec<String>> = permissions;
    implements!(input::UpdateRoleTemplateInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn change_role_template_permissions_input(it: input::ChangeRoleTemplatePermissionsInput) {
    let input::ChangeRoleTemplatePermissionsInput { template, add, remove } = it;
    let _: String = template;
    let _: Option<Vec<String>> = add;
    let _: Option<Vec<String>> = remove;
    implements!(input::ChangeRoleTemplatePermissionsInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn delete_role_template_input(it: input::DeleteRoleTemplateInput) {
    let input::DeleteRoleTemplateInput { template, force } = it;
    let _: String = template;
    let _: Option<bool> = force;
    implements!(input::DeleteRoleTemplateInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn change_input(it: input::ChangeInput) {
    match it {
        input::ChangeInput::AssignRole(value) => is::<input::RoleAssignmentInput>(value),
        input::ChangeInput::RevokeRole(value) => is::<input::RoleAssignmentInput>(value),
        input::ChangeInput::GrantPermission(value) => is::<input::GrantInput>(value),
        input::ChangeInput::RevokePermission(value) => is::<input::GrantInput>(value),
        input::ChangeInput::AddTeamMember(value) => is::<input::TeamMemberInput>(value),
        input::ChangeInput::RemoveTeamMember(value) => is::<input::TeamMemberInput>(value),
        input::ChangeInput::AddMember(value) => is::<input::MemberInput>(value),
        input::ChangeInput::UpdateMember(value) => is::<input::UpdateMemberInput>(value),
        input::ChangeInput::LinkMember(value) => is::<input::LinkMemberInput>(value),
        input::ChangeInput::RemoveMember(value) => is::<input::MemberInput>(value),
        input::ChangeInput::CreateOrganization(value) => is::<input::CreateOrganizationInput>(value),
        input::ChangeInput::UpdateOrganization(value) => is::<input::UpdateOrganizationInput>(value),
        input::ChangeInput::DeleteOrganization(value) => is::<input::DeleteOrganizationInput>(value),
        input::ChangeInput::CreateProject(value) => is::<input::CreateProjectInput>(value),
        input::ChangeInput::UpdateProject(value) => is::<input::UpdateProjectInput>(value),
        input::ChangeInput::DeleteProject(value) => is::<input::DeleteProjectInput>(value),
        input::ChangeInput::CreateTeam(value) => is::<input::CreateTeamInput>(value),
        input::ChangeInput::UpdateTeam(value) => is::<input::UpdateTeamInput>(value),
        input::ChangeInput::DeleteTeam(value) => is::<input::DeleteTeamInput>(value),
        input::ChangeInput::CreateRole(value) => is::<input::CreateRoleInput>(value),
        input::ChangeInput::EnableRoleTemplate(value) => is::<input::EnableRoleTemplateInput>(value),
        input::ChangeInput::UpdateRole(value) => is::<input::UpdateRoleInput>(value),
        input::ChangeInput::SetRolePermissions(value) => is::<input::RolePermissionsInput>(value),
        input::ChangeInput::ChangeRolePermissions(value) => is::<input::ChangeRolePermissionsInput>(value),
        input::ChangeInput::ResetRole(value) => is::<input::ResetRoleInput>(value),
        input::ChangeInput::DeleteRole(value) => is::<input::DeleteRoleInput>(value),
        input::ChangeInput::CreatePermission(value) => is::<input::CreatePermissionInput>(value),
        input::ChangeInput::CreatePermissions(value) => is::<input::CreatePermissionsInput>(value),
        input::ChangeInput::UpdatePermission(value) => is::<input::UpdatePermissionInput>(value),
        input::ChangeInput::DeletePermission(value) => is::<input::DeletePermissionInput>(value),
        input::ChangeInput::DeleteResource(value) => is::<input::DeleteResourceInput>(value),
        input::ChangeInput::DeleteAction(value) => is::<input::DeleteActionInput>(value),
        input::ChangeInput::AddImplication(value) => is::<input::ImplicationInput>(value),
        input::ChangeInput::RemoveImplication(value) => is::<input::ImplicationInput>(value),
        input::ChangeInput::CreateProfile(value) => is::<input::CreateProfileInput>(value),
        input::ChangeInput::UpdateProfile(value) => is::<input::UpdateProfileInput>(value),
        input::ChangeInput::ChangeProfilePermissions(value) => is::<input::ChangeProfilePermissionsInput>(value),
        input::ChangeInput::DeleteProfile(value) => is::<input::DeleteProfileInput>(value),
        input::ChangeInput::CreateRoleTemplate(value) => is::<input::CreateRoleTemplateInput>(value),
        input::ChangeInput::UpdateRoleTemplate(value) => is::<input::UpdateRoleTemplateInput>(value),
        input::ChangeInput::ChangeRoleTemplatePermissions(value) => {
            is::<input::ChangeRoleTemplatePermissionsInput>(value)
        }
        input::ChangeInput::DeleteRoleTemplate(value) => is::<input::DeleteRoleTemplateInput>(value),
        input::ChangeInput::CreateUser(value) => is::<input::CreateUserInput>(value),
        input::ChangeInput::UpdateUser(value) => is::<input::UpdateUserInput>(value),
        input::ChangeInput::DeleteUser(value) => is::<input::DeleteUserInput>(value),
        input::ChangeInput::SetUserActive(value) => is::<input::UserActiveInput>(value),
        input::ChangeInput::SwitchProfile(value) => is::<input::ProfileInput>(value),
        input::ChangeInput::UpdateApiKey(value) => is::<input::UpdateApiKeyInput>(value),
        input::ChangeInput::TakeOverApiKey(value) => is::<input::TakeOverApiKeyInput>(value),
        input::ChangeInput::RevokeApiKey(value) => is::<input::RevokeApiKeyInput>(value),
        input::ChangeInput::SuspendMember(value) => is::<input::MemberInput>(value),
        input::ChangeInput::RestoreMember(value) => is::<input::MemberInput>(value),
        input::ChangeInput::LeaveOrganization(value) => is::<input::LeaveInput>(value),
        input::ChangeInput::SetApiKeyExpiry(value) => is::<input::ApiKeyExpiryInput>(value),
        input::ChangeInput::RevokeInvitation(value) => is::<input::MemberInput>(value),
        input::ChangeInput::AcceptInvitation(value) => is::<input::AcceptInvitationInput>(value),
        input::ChangeInput::Tidy(value) => is::<input::TidyInput>(value),
    }
    implements!(input::ChangeInput: Serialize, Clone, Debug, PartialEq);
}

fn member_input(it: input::MemberInput) {
    let input::MemberInput { organization, user, username, email, name } = it;
    let _: Option<String> = organization;
    let _: Option<String> = user;
    let _: Option<String> = username;
    let _: Option<String> = email;
    let _: Option<String> = name;
    implements!(input::MemberInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn update_member_input(it: input::UpdateMemberInput) {
    let input::UpdateMemberInput { organization, user, username, new_username, name, email } = it;
    let _: Option<String> = organization;
    let _: Option<String> = user;
    let _: Option<String> = username;
    let _: shared::Patch = new_username;
    let _: shared::Patch = name;
    let _: shared::Patch = email;
    implements!(input::UpdateMemberInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn link_member_input(it: input::LinkMemberInput) {
    let input::LinkMemberInput { organization, user, username, account, merge } = it;
    let _: Option<String> = organization;
    let _: Option<String> = user;
    let _: Option<String> = username;
    let _: String = account;
    let _: Option<bool> = merge;
    implements!(input::LinkMemberInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn leave_input(it: input::LeaveInput) {
    let input::LeaveInput { organization } = it;
    let _: String = organization;
    implements!(input::LeaveInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn accept_invitation_input(it: input::AcceptInvitationInput) {
    let input::AcceptInvitationInput { secret, user, password } = it;
    let _: String = secret;
    let _: Option<String> = user;
    let _: Option<String> = password;
    implements!(input::AcceptInvitationInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn member_filter(it: input::MemberFilter) {
    let input::MemberFilter { team, role, suspended, accepted } = it;
    let _: Option<String> = team;
    let _: Option<String> = role;
    let _: Option<bool> = suspended;
    let _: Option<bool> = accepted;
    implements!(input::MemberFilter: Serialize, Clone, Debug, Default, PartialEq, Eq, Hash);
}

fn create_organization_input(it: input::CreateOrganizationInput) {
    let input::CreateOrganizationInput { slug, name, owner } = it;
    let _: String = slug;
    let _: Option<String> = name;
    let _: Option<String> = owner;
    implements!(input::CreateOrganizationInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn update_organization_input(it: input::UpdateOrganizationInput) {
    let input::UpdateOrganizationInput { organization, name } = it;
    let _: Option<String> = organization;
    let _: String = name;
    implements!(input::UpdateOrganizationInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn delete_organization_input(it: input::DeleteOrganizationInput) {
    let input::DeleteOrganizationInput { organization } = it;
    let _: String = organization;
    implements!(input::DeleteOrganizationInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn create_project_input(it: input::CreateProjectInput) {
    let input::CreateProjectInput { organization, slug, name } = it;
    let _: Option<String> = organization;
    let _: String = slug;
    let _: Option<String> = name;
    implements!(input::CreateProjectInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn update_project_input(it: input::UpdateProjectInput) {
    let input::UpdateProjectInput { organization, project, name } = it;
    let _: Option<String> = organization;
    let _: String = project;
    let _: String = name;
    implements!(input::UpdateProjectInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn delete_project_input(it: input::DeleteProjectInput) {
    let input::DeleteProjectInput { organization, project } = it;
    let _: Option<String> = organization;
    let _: String = project;
    implements!(input::DeleteProjectInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn create_team_input(it: input::CreateTeamInput) {
    let input::CreateTeamInput { organization, slug, name, parent, is_default } = it;
    let _: Option<String> = organization;
    let _: String = slug;
    let _: Option<String> = name;
    let _: Option<String> = parent;
    let _: Option<bool> = is_default;
    implements!(input::CreateTeamInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn update_team_input(it: input::UpdateTeamInput) {
    let input::UpdateTeamInput { organization, team, slug, name, parent, is_default, managed_by_directory } = it;
    let _: Option<String> = organization;
    let _: String = team;
    let _: Option<String> = slug;
    let _: Option<String> = name;
    let _: shared::Patch = parent;
    let _: Option<bool> = is_default;
    let _: Option<bool> = managed_by_directory;
    implements!(input::UpdateTeamInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn delete_team_input(it: input::DeleteTeamInput) {
    let input::DeleteTeamInput { organization, team } = it;
    let _: Option<String> = organization;
    let _: String = team;
    implements!(input::DeleteTeamInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn create_role_input(it: input::CreateRoleInput) {
    let input::CreateRoleInput { organization, name, label, description, profile, system, permissions } = it;
    let _: Option<String> = organization;
    let _: String = name;
    let _: Option<String> = label;
    let _: Option<String> = description;
    let _: Option<String> = profile;
    let _: Option<bool> = system;
    let _: Option<Vec<String>> = permissions;
    implements!(input::CreateRoleInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn enable_role_template_input(it: input::EnableRoleTemplateInput) {
    let input::EnableRoleTemplateInput { organization, template } = it;
    let _: Option<String> = organization;
    let _: String = template;
    implements!(input::EnableRoleTemplateInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn update_role_input(it: input::UpdateRoleInput) {
    let input::UpdateRoleInput { organization, role, name, label, description, profile, system, permissions } = it;
    let _: Option<String> = organization;
    let _: String = role;
    let _: Option<String> = name;
    let _: Option<String> = label;
    let _: shared::Patch = description;
    let _: shared::Patch = profile;
    let _: Option<bool> = system;
    let _: Option<Vec<String>> = permissions;
    implements!(input::UpdateRoleInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn role_permissions_input(it: input::RolePermissionsInput) {
    let input::RolePermissionsInput { organization, role, permissions } = it;
    let _: Option<String> = organization;
    let _: String = role;
    let _: Vec<String> = permissions;
    implements!(input::RolePermissionsInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn change_role_permissions_input(it: input::ChangeRolePermissionsInput) {
    let input::ChangeRolePermissionsInput { organization, role, add, remove } = it;
    let _: Option<String> = organization;
    let _: String = role;
    let _: Option<Vec<String>> = add;
    let _: Option<Vec<String>> = remove;
    implements!(input::ChangeRolePermissionsInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn reset_role_input(it: input::ResetRoleInput) {
    let input::ResetRoleInput { organization, role } = it;
    let _: Option<String> = organization;
    let _: String = role;
    implements!(input::ResetRoleInput: Serialize, Clone, Debug, Default, PartialEq);
}

fn delete_role_input(it: input::DeleteRoleInput) {
    let input::DeleteRoleInput { organization, role, force } = it;
    let _: Option<String> = organization;
    let _: String = role;
    let _: Option<bool> = force;
    implements!(input::DeleteRoleInput: Serialize, Clone, Debug, Default, PartialEq);
}
