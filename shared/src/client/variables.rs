//! Lets typed operations take the API's inputs as variables.

use super::schema;
use crate::input::*;

/// What cynic's own derive would give, without its check of the fields: the schema is made from them.
macro_rules! variables {
    ($($name:ident),* $(,)?) => {$(
        impl cynic::InputObject for $name {
            type SchemaType = schema::$name;
        }

        impl schema::variable::Variable for $name {
            const TYPE: cynic::variables::VariableType = cynic::variables::VariableType::Named(stringify!($name));
        }

        cynic::impl_coercions!($name, schema::$name);
    )*};
}

variables!(
    AcceptInvitationInput,
    AccessCheck,
    ApiKeyExpiryInput,
    ApiKeyInput,
    ChangeInput,
    ChangeProfilePermissionsInput,
    ChangeRolePermissionsInput,
    ChangeRoleTemplatePermissionsInput,
    ConfirmMembersInput,
    CreateOrganizationInput,
    CreatePermissionInput,
    CreatePermissionsInput,
    CreateProfileInput,
    CreateProjectInput,
    CreateRoleInput,
    CreateRoleTemplateInput,
    CreateTeamInput,
    CreateUserInput,
    DeleteActionInput,
    DeleteOrganizationInput,
    DeletePermissionInput,
    DeleteProfileInput,
    DeleteProjectInput,
    DeleteResourceInput,
    DeleteRoleInput,
    DeleteRoleTemplateInput,
    DeleteTeamInput,
    DeleteUserInput,
    EnableRoleTemplateInput,
    GrantInput,
    ImplicationInput,
    LeaveInput,
    LinkMemberInput,
    MemberFilter,
    MemberInput,
    PasswordInput,
    ProfileInput,
    RenameOrganizationInput,
    RenamePermissionInput,
    RenameProjectInput,
    ResetRoleInput,
    RevokeApiKeyInput,
    RoleAssignmentInput,
    RolePermissionsInput,
    RotateApiKeyInput,
    SignInInput,
    TakeOverApiKeyInput,
    TeamMemberInput,
    TidyInput,
    UpdateApiKeyInput,
    UpdateMemberInput,
    UpdateOrganizationInput,
    UpdatePermissionInput,
    UpdateProfileInput,
    UpdateProjectInput,
    UpdateRoleInput,
    UpdateRoleTemplateInput,
    UpdateTeamInput,
    UpdateUserInput,
    UserActiveInput,
    UserTokenInput
);

mod successors {
    use super::schema;
    use crate::v2::*;

    variables!(
        AccessRequestInput,
        CancelReviewInput,
        DecideReviewItemsInput,
        DismissFindingsInput,
        ReviewersInput,
        StartReviewInput,
        WithdrawAccessRequestInput,
        ApiKeyInput,
        ChangeInput,
        CreatePermissionInput,
        CreateRoleTemplateInput,
        DeleteWebhookInput,
        MemberInput,
        ReplayWebhookEventsInput,
        RotateWebhookSecretInput,
        SkipWebhookEventsInput,
        UpdatePermissionInput,
        UpdateRoleTemplateInput,
        UserTokenInput,
        WebhookEnabledInput,
        WebhookInput
    );
}
