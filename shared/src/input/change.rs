use super::*;

/// Hands `$receiver!` the table of changes: description, variant, mutation name and input of each.
/// Every row is both a mutation and a member of [`ChangeInput`].
#[doc(hidden)]
#[macro_export]
macro_rules! each_change {
    ($receiver:ident) => {
        $receiver! {
            /// Gives a role to a member or a team, in the whole organization or on one project.
            AssignRole assign_role RoleAssignmentInput;
            /// Takes back the assignment with exactly this role, holder and scope.
            RevokeRole revoke_role RoleAssignmentInput;
            /// Gives one permission to a member without a role.
            GrantPermission grant_permission GrantInput;
            /// Takes back the direct grant with exactly this permission, member and scope.
            RevokePermission revoke_permission GrantInput;
            /// Puts a member into a team.
            AddTeamMember add_team_member TeamMemberInput;
            /// Takes a member out of a team.
            RemoveTeamMember remove_team_member TeamMemberInput;
            /// Adds an account (by `user`) or a new person of the organization's own (by `username` or `email`).
            AddMember add_member MemberInput;
            /// Changes what an organization holds about a member.
            UpdateMember update_member UpdateMemberInput;
            /// Hands a membership that the organization made itself, with all its access, to an account.
            LinkMember link_member LinkMemberInput;
            /// Removes a member, with their teams, assignments and grants in this organization only.
            RemoveMember remove_member MemberInput;
            /// Creates an organization with its owner role.
            CreateOrganization create_organization CreateOrganizationInput;
            /// Renames an organization.
            UpdateOrganization update_organization UpdateOrganizationInput;
            /// Deletes an organization and all that belongs to it. Accounts and the audit log stay.
            DeleteOrganization delete_organization DeleteOrganizationInput;
            /// Creates a project. Organization-wide access counts on it at once.
            CreateProject create_project CreateProjectInput;
            /// Renames a project.
            UpdateProject update_project UpdateProjectInput;
            /// Deletes a project and the assignments and grants on it.
            DeleteProject delete_project DeleteProjectInput;
            /// Creates a team.
            CreateTeam create_team CreateTeamInput;
            /// Changes a team's slug or name.
            UpdateTeam update_team UpdateTeamInput;
            /// Deletes a team and its assignments. Its members stay in the organization.
            DeleteTeam delete_team DeleteTeamInput;
            /// Creates a role.
            CreateRole create_role CreateRoleInput;
            /// Gives the organization a role that follows a template.
            EnableRoleTemplate enable_role_template EnableRoleTemplateInput;
            /// Edits a role. With other permissions or another profile it stops following its template.
            UpdateRole update_role UpdateRoleInput;
            /// Replaces a role's permissions. If they differ, it stops following its template.
            SetRolePermissions set_role_permissions RolePermissionsInput;
            /// Adds permissions to a role and takes others out, without undoing what someone else changed meanwhile.
            ChangeRolePermissions change_role_permissions ChangeRolePermissionsInput;
            /// Makes a role follow its template again.
            ResetRole reset_role ResetRoleInput;
            /// Deletes a role that is no system role.
            DeleteRole delete_role DeleteRoleInput;
            /// Creates a permission, and its resource and action if they are new.
            CreatePermission create_permission CreatePermissionInput;
            /// Creates resources × actions. Permissions that exist stay as they are.
            CreatePermissions create_permissions CreatePermissionsInput;
            /// Changes a permission's description or module.
            UpdatePermission update_permission UpdatePermissionInput;
            /// Deletes a permission.
            DeletePermission delete_permission DeletePermissionInput;
            /// Deletes a resource with all its permissions.
            DeleteResource delete_resource DeleteResourceInput;
            /// Deletes an action with all its permissions.
            DeleteAction delete_action DeleteActionInput;
            /// Makes one permission imply another. A cycle is refused.
            AddImplication add_implication ImplicationInput;
            /// Removes a direct implication.
            RemoveImplication remove_implication ImplicationInput;
            /// Creates a profile.
            CreateProfile create_profile CreateProfileInput;
            /// Edits a profile. It cannot lose a permission that one of its roles or templates lists.
            UpdateProfile update_profile UpdateProfileInput;
            /// Adds permissions to a profile and takes others out.
            ChangeProfilePermissions change_profile_permissions ChangeProfilePermissionsInput;
            /// Deletes a profile.
            DeleteProfile delete_profile DeleteProfileInput;
            /// Creates a role template.
            CreateRoleTemplate create_role_template CreateRoleTemplateInput;
            /// Edits a role template, and every role that follows it.
            UpdateRoleTemplate update_role_template UpdateRoleTemplateInput;
            /// Adds permissions to a role template and takes others out, and so for every role that follows it.
            ChangeRoleTemplatePermissions change_role_template_permissions ChangeRoleTemplatePermissionsInput;
            /// Deletes a role template.
            DeleteRoleTemplate delete_role_template DeleteRoleTemplateInput;
            /// Creates an account.
            CreateUser create_user CreateUserInput;
            /// Edits an account.
            UpdateUser update_user UpdateUserInput;
            /// Deletes an account and its memberships.
            DeleteUser delete_user DeleteUserInput;
            /// Activates or deactivates a user everywhere. Deactivating ends their tokens and keys.
            SetUserActive set_user_active UserActiveInput;
            /// Makes one of a user's profiles the active one. Only that user or an instance caller can.
            SwitchProfile switch_profile ProfileInput;
            /// Renames an API key.
            UpdateApiKey update_api_key UpdateApiKeyInput;
            /// Makes an API key, and those that it made, last for as long as the caller is an owner, and not whoever made it.
            TakeOverApiKey take_over_api_key TakeOverApiKeyInput;
            /// Ends an API key, and the keys that a bound key made.
            RevokeApiKey revoke_api_key RevokeApiKeyInput;
        }
    };
}

macro_rules! change_input {
    ($($(#[$doc:meta])* $variant:ident $mutation:ident $input:ident;)*) => {
        /// One change for `applyChanges`. Give exactly one field; each works like the mutation of its name.
        #[derive(Clone, Debug, PartialEq)]
        #[cfg_attr(feature = "server", derive(async_graphql::OneofObject))]
        #[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
        pub enum ChangeInput {
            $($(#[$doc])* $variant($input),)*
        }
    };
}

each_change!(change_input);
variable!(ChangeInput);
