//! Which sort of caller may give which command.

use grantbook_shared::{Result, input::ChangeInput};

use super::command::{Command, Reach};
use crate::auth::Caller;

pub fn reach<'a>(caller: &Caller, command: &'a Command) -> Reach<'a> {
    use ChangeInput::*;
    let organization = match command {
        Command::CreateKey(input, _) if input.organization.is_none() && caller.is_instance() => return Reach::Stream,
        Command::CreateKey(input, _) => &input.organization,
        Command::RotateKey(input, _) => return Reach::Key(&input.key),
        Command::Invite(input, _) => &input.organization,
        Command::ConfirmMembers(input) => &input.organization,
        Command::SetDirectoryLinking(input) if caller.is_instance() => {
            return Reach::Organization(Some(&input.organization));
        }
        Command::AcceptWithPassword(input, _) => return Reach::Invitation(&input.secret),
        Command::Import(import) => return import.reach(caller),
        Command::Provision(_) => return Reach::Directory,
        Command::IssueToken(..) | Command::Change(CreateOrganization(_) | CreateUser(_)) => return Reach::Stream,
        Command::SetPassword { user, .. } => return Reach::Account(user),
        Command::Change(change) => match change {
            SetUserActive(input) => return Reach::Account(&input.user),
            DeleteUser(input) => return Reach::Account(&input.user),
            UpdateUser(input) if input.instance_admin.is_none() => return Reach::Stream,
            SwitchProfile(_) => return Reach::OwnAccount,
            LeaveOrganization(input) => return Reach::Organization(Some(&input.organization)),
            AcceptInvitation(input) => return Reach::Invitation(&input.secret),
            UpdateApiKey(input) => return Reach::Key(&input.key),
            TakeOverApiKey(input) => return Reach::Key(&input.key),
            SetApiKeyExpiry(input) => return Reach::Key(&input.key),
            RevokeApiKey(input) => return Reach::Key(&input.key),
            AssignRole(input) | RevokeRole(input) => &input.organization,
            GrantPermission(input) | RevokePermission(input) => &input.organization,
            AddTeamMember(input) | RemoveTeamMember(input) => &input.organization,
            AddMember(input) | RemoveMember(input) => &input.organization,
            SuspendMember(input) | RestoreMember(input) | RevokeInvitation(input) => &input.organization,
            Tidy(input) => &input.organization,
            LinkMember(input) => &input.organization,
            UpdateMember(input) => &input.organization,
            UpdateOrganization(input) => &input.organization,
            CreateProject(input) => &input.organization,
            UpdateProject(input) => &input.organization,
            DeleteProject(input) => &input.organization,
            CreateTeam(input) => &input.organization,
            UpdateTeam(input) => &input.organization,
            DeleteTeam(input) => &input.organization,
            CreateRole(input) => &input.organization,
            EnableRoleTemplate(input) => &input.organization,
            UpdateRole(input) => &input.organization,
            SetRolePermissions(input) => &input.organization,
            ChangeRolePermissions(input) => &input.organization,
            ResetRole(input) => &input.organization,
            DeleteRole(input) => &input.organization,
            // A change that is not listed above is closed to tenants.
            _ => return Reach::Instance,
        },
        _ => return Reach::Instance,
    };
    Reach::Organization(organization.as_deref())
}

/// Refuses a caller of the wrong sort. What they may do within an organization is for its `Tenant` to say.
pub fn authorize(caller: &Caller, command: &Command) -> Result<()> {
    match reach(caller, command) {
        Reach::Directory if caller.is_directory() => Ok(()),
        Reach::Directory => Err(caller.forbidden("This needs a SCIM key.")),
        Reach::OwnAccount if caller.user().is_some() => Ok(()),
        Reach::Organization(_) | Reach::Key(_) if !caller.is_check_key() => Ok(()),
        Reach::Invitation(_) if matches!(caller, Caller::User { .. } | Caller::Visitor { .. }) => Ok(()),
        Reach::Invitation(_) if !caller.is_instance() => {
            Err(caller.forbidden("An invitation is accepted by the invited person, or by an instance caller for them."))
        }
        Reach::Refused(reason) => Err(caller.forbidden(reason)),
        _ => caller.require_instance(),
    }
}
