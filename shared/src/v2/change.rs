use super::{
    CreatePermissionInput, CreateRoleTemplateInput, MemberInput, UpdatePermissionInput, UpdateRoleTemplateInput,
};
use crate::input::*;

/// One change for `applyChanges`. Give exactly one field; each works like the mutation of its name.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::OneofObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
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
    /// Changes an organization's display name.
    UpdateOrganization(UpdateOrganizationInput),
    /// Deletes an organization and all that belongs to it. The application's accounts and the audit log stay.
    DeleteOrganization(DeleteOrganizationInput),
    /// Creates a project. Organization-wide access counts on it at once.
    CreateProject(CreateProjectInput),
    /// Changes a project's display name.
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
    /// Changes a permission's description, module or former keys, or marks it as deprecated or restricted.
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
    /// Gives a permission a new key. It keeps its holders, and goes on answering to the former key.
    RenamePermission(RenamePermissionInput),
    /// Gives an organization a new slug. It goes on answering to the former one. For instance callers only.
    RenameOrganization(RenameOrganizationInput),
    /// Gives a project a new slug. It goes on answering to the former one.
    RenameProject(RenameProjectInput),
    /// Reverses an earlier change within one organization, under today's guards. It is refused with `CONFLICT` if what it
    /// would touch has changed since.
    UndoChange(super::UndoChangeInput),
    /// Deletes an account, if it still exists, and takes the person's key, names and addresses out of the audit log and of
    /// history. For instance callers only.
    EraseUser(DeleteUserInput),
    /// Takes all people out of the audit log of a deleted organization, and deletes its history. For instance callers only.
    EraseOrganization(DeleteOrganizationInput),
    /// Sets a user's password and ends their tokens. For instance callers only.
    SetPassword(PasswordInput),
    /// Ends a review, and applies its revocations as one change under the caller's rights. Undecided items stay as they are.
    FinishReview(super::FinishReviewInput),
    /// Approves or denies a request. Whoever could make that change may do so, but never the requester.
    DecideAccessRequest(super::DecideAccessRequestInput),
}
