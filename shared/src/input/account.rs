use crate::Patch;

/// A new account.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct CreateUserInput {
    /// The application's own id for the user. It is case-sensitive and never changes.
    pub key: String,
    /// A unique email address.
    pub email: Option<String>,
    /// A display name.
    pub name: Option<String>,
    /// Whether the user administers the whole instance.
    pub instance_admin: Option<bool>,
}

/// Changes to an account. What is left out stays, and null clears the email address or the name.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct UpdateUserInput {
    /// The user's key.
    pub user: String,
    /// A new email address.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub email: Patch,
    /// A new display name.
    #[cfg_attr(feature = "client", serde(skip_serializing_if = "Patch::is_keep"))]
    pub name: Patch,
    /// Whether the user administers the whole instance.
    pub instance_admin: Option<bool>,
}

/// An account to delete.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct DeleteUserInput {
    /// The user's key.
    pub user: String,
}

/// A user to activate or deactivate.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct UserActiveInput {
    /// The user's key.
    pub user: String,
    /// An inactive user has no access and cannot sign in.
    pub active: bool,
}

/// The profile that a user is to act as.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct ProfileInput {
    /// The user's key. A signed-in user may leave it out.
    pub user: Option<String>,
    /// The key of one of the user's profiles.
    pub profile: String,
}

/// A user's new password.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct PasswordInput {
    /// The user's key.
    pub user: String,
    /// 8 to 1,024 characters.
    pub password: String,
}

/// A password, and exactly one of `user`, `email`, and `organization` with `username`.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
pub struct SignInInput {
    /// The user's key.
    pub user: Option<String>,
    /// The account's email address.
    pub email: Option<String>,
    /// The slug of an organization that they are a member of.
    pub organization: Option<String>,
    /// Their username in it, or else the email address that it knows them by.
    pub username: Option<String>,
    /// The password.
    pub password: String,
}
