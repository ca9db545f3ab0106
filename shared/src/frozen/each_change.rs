/// Hands `$receiver!` the variant, the mutation's name and the input of each member of `ChangeInput`.
/// Nothing here uses it. It stays because it was released.
#[doc(hidden)]
#[macro_export]
macro_rules! each_change {
    ($receiver:ident) => {
        $receiver! {
            AssignRole assign_role RoleAssignmentInput;
            RevokeRole revoke_role RoleAssignmentInput;
            GrantPermission grant_permission GrantInput;
            RevokePermission revoke_permission GrantInput;
            AddTeamMember add_team_member TeamMemberInput;
            RemoveTeamMember remove_team_member TeamMemberInput;
            AddMember add_member MemberInput;
            UpdateMember update_member UpdateMemberInput;
            LinkMember link_member LinkMemberInput;
            RemoveMember remove_member MemberInput;
            CreateOrganization create_organization CreateOrganizationInput;
            UpdateOrganization update_organization UpdateOrganizationInput;
            DeleteOrganization delete_organization DeleteOrganizationInput;
            CreateProject create_project CreateProjectInput;
            UpdateProject update_project UpdateProjectInput;
            DeleteProject delete_project DeleteProjectInput;
            CreateTeam create_team CreateTeamInput;
            UpdateTeam update_team UpdateTeamInput;
            DeleteTeam delete_team DeleteTeamInput;
            CreateRole create_role CreateRoleInput;
            EnableRoleTemplate enable_role_template EnableRoleTemplateInput;
            UpdateRole update_role UpdateRoleInput;
            SetRolePermissions set_role_permissions RolePermissionsInput;
            ChangeRolePermissions change_role_permissions ChangeRolePermissionsInput;
            ResetRole reset_role ResetRoleInput;
            DeleteRole delete_role DeleteRoleInput;
            CreatePermission create_permission CreatePermissionInput;
            CreatePermissions create_permissions CreatePermissionsInput;
            UpdatePermission update_permission UpdatePermissionInput;
            DeletePermission delete_permission DeletePermissionInput;
            DeleteResource delete_resource DeleteResourceInput;
            DeleteAction delete_action DeleteActionInput;
            AddImplication add_implication ImplicationInput;
            RemoveImplication remove_implication ImplicationInput;
            CreateProfile create_profile CreateProfileInput;
            UpdateProfile update_profile UpdateProfileInput;
            ChangeProfilePermissions change_profile_permissions ChangeProfilePermissionsInput;
            DeleteProfile delete_profile DeleteProfileInput;
            CreateRoleTemplate create_role_template CreateRoleTemplateInput;
            UpdateRoleTemplate update_role_template UpdateRoleTemplateInput;
            ChangeRoleTemplatePermissions change_role_template_permissions ChangeRoleTemplatePermissionsInput;
            DeleteRoleTemplate delete_role_template DeleteRoleTemplateInput;
            CreateUser create_user CreateUserInput;
            UpdateUser update_user UpdateUserInput;
            DeleteUser delete_user DeleteUserInput;
            SetUserActive set_user_active UserActiveInput;
            SwitchProfile switch_profile ProfileInput;
            UpdateApiKey update_api_key UpdateApiKeyInput;
            TakeOverApiKey take_over_api_key TakeOverApiKeyInput;
            RevokeApiKey revoke_api_key RevokeApiKeyInput;
        }
    };
}
