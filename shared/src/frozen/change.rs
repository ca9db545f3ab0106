use crate::{input::*, v2};

/// One change for `applyChanges`. Give exactly one field; each works like the mutation of its name.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::OneofObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub enum ChangeInput {
    /// Gives a role to a member or a team, in the whole organization or on one project.
    AssignRole(RoleAssignmentInput),
    /// Takes back the assignment with exactly this role, holder and scope.
    RevokeRole(RoleAssignmentInput),
    /// Gives one permission to a member without a role.
    GrantPermission(GrantInput),
    /// Takes back the direct grant with exactly this permission, member and scope.
    RevokePermission(GrantInput),
    /// Puts a member into a team.
    AddTeamMember(TeamMemberInput),
    /// Takes a member out of a team.
    RemoveTeamMember(TeamMemberInput),
    /// Adds an account (by `user`) or a new person of the organization's own (by `username` or `email`).
    AddMember(MemberInput),
    /// Changes what an organization holds about a member.
    UpdateMember(UpdateMemberInput),
    /// Hands a membership, with all its access, to an account. A tenant can only merge two of its members.
    LinkMember(LinkMemberInput),
    /// Removes a member, with their teams, assignments and grants in this organization only.
    RemoveMember(MemberInput),
    /// Creates an organization with its owner role.
    CreateOrganization(CreateOrganizationInput),
    /// Renames an organization.
    UpdateOrganization(UpdateOrganizationInput),
    /// Deletes an organization and all that belongs to it. The application's accounts and the audit log stay.
    DeleteOrganization(DeleteOrganizationInput),
    /// Creates a project. Organization-wide access counts on it at once.
    CreateProject(CreateProjectInput),
    /// Renames a project.
    UpdateProject(UpdateProjectInput),
    /// Deletes a project and the assignments and grants on it.
    DeleteProject(DeleteProjectInput),
    /// Creates a team.
    CreateTeam(CreateTeamInput),
    /// Renames or moves a team, or makes it a default team.
    UpdateTeam(UpdateTeamInput),
    /// Deletes a team and its assignments. Its members stay in the organization, and its children move up.
    DeleteTeam(DeleteTeamInput),
    /// Creates a role.
    CreateRole(CreateRoleInput),
    /// Gives the organization a role that follows a template.
    EnableRoleTemplate(EnableRoleTemplateInput),
    /// Edits a role. With other permissions or another profile it stops following its template.
    UpdateRole(UpdateRoleInput),
    /// Replaces a role's permissions. If they differ, it stops following its template.
    SetRolePermissions(RolePermissionsInput),
    /// Adds permissions to a role and takes others out, without undoing what someone else changed meanwhile.
    ChangeRolePermissions(ChangeRolePermissionsInput),
    /// Makes a role follow its template again.
    ResetRole(ResetRoleInput),
    /// Deletes a role that is no system role.
    DeleteRole(DeleteRoleInput),
    /// Creates a permission, and its resource and action if they are new.
    CreatePermission(CreatePermissionInput),
    /// Creates resources × actions. Permissions that exist stay as they are.
    CreatePermissions(CreatePermissionsInput),
    /// Changes a permission's description or module.
    UpdatePermission(UpdatePermissionInput),
    /// Deletes a permission.
    DeletePermission(DeletePermissionInput),
    /// Deletes a resource with all its permissions.
    DeleteResource(DeleteResourceInput),
    /// Deletes an action with all its permissions.
    DeleteAction(DeleteActionInput),
    /// Makes one permission imply another. A cycle is refused.
    AddImplication(ImplicationInput),
    /// Removes a direct implication.
    RemoveImplication(ImplicationInput),
    /// Creates a profile.
    CreateProfile(CreateProfileInput),
    /// Edits a profile. It cannot lose a permission that one of its roles or templates lists.
    UpdateProfile(UpdateProfileInput),
    /// Adds permissions to a profile and takes others out.
    ChangeProfilePermissions(ChangeProfilePermissionsInput),
    /// Deletes a profile.
    DeleteProfile(DeleteProfileInput),
    /// Creates a role template.
    CreateRoleTemplate(CreateRoleTemplateInput),
    /// Edits a role template, and every role that follows it.
    UpdateRoleTemplate(UpdateRoleTemplateInput),
    /// Adds permissions to a role template and takes others out, and so for every role that follows it.
    ChangeRoleTemplatePermissions(ChangeRoleTemplatePermissionsInput),
    /// Deletes a role template.
    DeleteRoleTemplate(DeleteRoleTemplateInput),
    /// Creates an account.
    CreateUser(CreateUserInput),
    /// Edits an account.
    UpdateUser(UpdateUserInput),
    /// Deletes an account and its memberships.
    DeleteUser(DeleteUserInput),
    /// Activates or deactivates a user everywhere. Deactivating ends their tokens and keys.
    SetUserActive(UserActiveInput),
    /// Makes one of a user's profiles the active one. Only that user or an instance caller can.
    SwitchProfile(ProfileInput),
    /// Renames an API key.
    UpdateApiKey(UpdateApiKeyInput),
    /// Makes an API key, and those that it made, end when the caller stops being an owner. They still end with their first
    /// owner, who knows their secrets; to keep a program running after that, rotate its key.
    TakeOverApiKey(TakeOverApiKeyInput),
    /// Ends an API key, and the keys that a bound key made.
    RevokeApiKey(RevokeApiKeyInput),
    /// Takes all access in this organization from a member, who keeps their teams, assignments and grants.
    SuspendMember(MemberInput),
    /// Ends a suspension.
    RestoreMember(MemberInput),
    /// Removes the signed-in user from an organization. It needs no permission.
    LeaveOrganization(LeaveInput),
    /// Gives an API key an end date, or takes that away. The keys that it made end then too, if not sooner.
    SetApiKeyExpiry(ApiKeyExpiryInput),
    /// Ends a member's invitation. The member stays.
    RevokeInvitation(MemberInput),
    /// Takes up an invited membership. With a `password`, it needs no `Authorization` header.
    AcceptInvitation(AcceptInvitationInput),
    /// Mends findings. It is refused with `CONFLICT` if one no longer holds, or if anyone's access would change under any profile.
    Tidy(TidyInput),
}

impl From<ChangeInput> for v2::ChangeInput {
    fn from(old: ChangeInput) -> Self {
        match old {
            ChangeInput::AssignRole(input) => Self::AssignRole(input),
            ChangeInput::RevokeRole(input) => Self::RevokeRole(input),
            ChangeInput::GrantPermission(input) => Self::GrantPermission(input),
            ChangeInput::RevokePermission(input) => Self::RevokePermission(input),
            ChangeInput::AddTeamMember(input) => Self::AddTeamMember(input),
            ChangeInput::RemoveTeamMember(input) => Self::RemoveTeamMember(input),
            ChangeInput::AddMember(input) => Self::AddMember(input.into()),
            ChangeInput::UpdateMember(input) => Self::UpdateMember(input),
            ChangeInput::LinkMember(input) => Self::LinkMember(input),
            ChangeInput::RemoveMember(input) => Self::RemoveMember(input.into()),
            ChangeInput::CreateOrganization(input) => Self::CreateOrganization(input),
            ChangeInput::UpdateOrganization(input) => Self::UpdateOrganization(input),
            ChangeInput::DeleteOrganization(input) => Self::DeleteOrganization(input),
            ChangeInput::CreateProject(input) => Self::CreateProject(input),
            ChangeInput::UpdateProject(input) => Self::UpdateProject(input),
            ChangeInput::DeleteProject(input) => Self::DeleteProject(input),
            ChangeInput::CreateTeam(input) => Self::CreateTeam(input),
            ChangeInput::UpdateTeam(input) => Self::UpdateTeam(input),
            ChangeInput::DeleteTeam(input) => Self::DeleteTeam(input),
            ChangeInput::CreateRole(input) => Self::CreateRole(input),
            ChangeInput::EnableRoleTemplate(input) => Self::EnableRoleTemplate(input),
            ChangeInput::UpdateRole(input) => Self::UpdateRole(input),
            ChangeInput::SetRolePermissions(input) => Self::SetRolePermissions(input),
            ChangeInput::ChangeRolePermissions(input) => Self::ChangeRolePermissions(input),
            ChangeInput::ResetRole(input) => Self::ResetRole(input),
            ChangeInput::DeleteRole(input) => Self::DeleteRole(input),
            ChangeInput::CreatePermission(input) => Self::CreatePermission(input.into()),
            ChangeInput::CreatePermissions(input) => Self::CreatePermissions(input),
            ChangeInput::UpdatePermission(input) => Self::UpdatePermission(input.into()),
            ChangeInput::DeletePermission(input) => Self::DeletePermission(input),
            ChangeInput::DeleteResource(input) => Self::DeleteResource(input),
            ChangeInput::DeleteAction(input) => Self::DeleteAction(input),
            ChangeInput::AddImplication(input) => Self::AddImplication(input),
            ChangeInput::RemoveImplication(input) => Self::RemoveImplication(input),
            ChangeInput::CreateProfile(input) => Self::CreateProfile(input),
            ChangeInput::UpdateProfile(input) => Self::UpdateProfile(input),
            ChangeInput::ChangeProfilePermissions(input) => Self::ChangeProfilePermissions(input),
            ChangeInput::DeleteProfile(input) => Self::DeleteProfile(input),
            ChangeInput::CreateRoleTemplate(input) => Self::CreateRoleTemplate(input.into()),
            ChangeInput::UpdateRoleTemplate(input) => Self::UpdateRoleTemplate(input.into()),
            ChangeInput::ChangeRoleTemplatePermissions(input) => Self::ChangeRoleTemplatePermissions(input),
            ChangeInput::DeleteRoleTemplate(input) => Self::DeleteRoleTemplate(input),
            ChangeInput::CreateUser(input) => Self::CreateUser(input),
            ChangeInput::UpdateUser(input) => Self::UpdateUser(input),
            ChangeInput::DeleteUser(input) => Self::DeleteUser(input),
            ChangeInput::SetUserActive(input) => Self::SetUserActive(input),
            ChangeInput::SwitchProfile(input) => Self::SwitchProfile(input),
            ChangeInput::UpdateApiKey(input) => Self::UpdateApiKey(input),
            ChangeInput::TakeOverApiKey(input) => Self::TakeOverApiKey(input),
            ChangeInput::RevokeApiKey(input) => Self::RevokeApiKey(input),
            ChangeInput::SuspendMember(input) => Self::SuspendMember(input.into()),
            ChangeInput::RestoreMember(input) => Self::RestoreMember(input.into()),
            ChangeInput::LeaveOrganization(input) => Self::LeaveOrganization(input),
            ChangeInput::SetApiKeyExpiry(input) => Self::SetApiKeyExpiry(input),
            ChangeInput::RevokeInvitation(input) => Self::RevokeInvitation(input.into()),
            ChangeInput::AcceptInvitation(input) => Self::AcceptInvitation(input),
            ChangeInput::Tidy(input) => Self::Tidy(input),
        }
    }
}
