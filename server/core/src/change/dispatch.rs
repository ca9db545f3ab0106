//! Hands each command to the function that applies it.

use grantbook_shared::{
    Code, Result,
    input::{ChangeInput, UpdateRoleInput},
};
use grantbook_store::{credentials, usage};

use super::{
    account::{acceptance, key_expiry, keys, secrets, users},
    authorize::authorize,
    catalog::{implications, permissions, profiles, templates},
    command::Command,
    outcome::Touched,
    tenant::{
        confirmation, departures, invitations, members, merging, named_links, named_links::Direction::*, organizations,
        projects, roles, teams, tidying,
    },
    tx::Tx,
};

pub fn apply(tx: &mut Tx, command: &Command) -> Result<Touched> {
    authorize(&tx.caller, command)?;
    tx.is_importing = matches!(command, Command::Import(_));
    let require =
        |holds: bool, message: &str| holds.then(Touched::default).ok_or_else(|| Code::Conflict.because(message));
    match command {
        Command::Change(input) => change(tx, input),
        Command::Import(import) => import.apply(tx).map(|()| Touched::default()),
        Command::Provision(provision) => {
            let tenant = tx.tenant(&None)?;
            Ok(Touched { provisioned: Some(provision.apply(tx, &tenant)?), ..Touched::default() })
        }
        Command::ConfirmMembers(input) => confirmation::confirm(tx, input),
        Command::SetDirectoryLinking(input) => organizations::set_directory_linking(tx, input),
        Command::CreateKey(input, secret) => keys::create(tx, input, secret),
        Command::RotateKey(input, secret) => key_expiry::rotate(tx, input, secret),
        Command::Invite(input, secret) => invitations::invite(tx, input, secret),
        Command::AcceptWithPassword(input, hash) => acceptance::accept(tx, input, Some(hash)),
        Command::IssueToken(input, secret) => secrets::issue_token(tx, input, secret),
        Command::SetPassword { user, hash } => secrets::set_password(tx, user, hash),
        Command::RequireEmpty => require(usage::is_empty(tx.db)?, "The database is not empty."),
        Command::Once(milestone) => require(credentials::reach(tx.db, milestone, tx.now)?, "This was done before."),
    }
}

fn change(tx: &mut Tx, change: &ChangeInput) -> Result<Touched> {
    use ChangeInput::*;
    match change {
        AssignRole(input) => named_links::role(tx, input, Give),
        RevokeRole(input) => named_links::role(tx, input, Take),
        GrantPermission(input) => named_links::grant(tx, input, Give),
        RevokePermission(input) => named_links::grant(tx, input, Take),
        AddTeamMember(input) => named_links::team_member(tx, input, Give),
        RemoveTeamMember(input) => named_links::team_member(tx, input, Take),
        Tidy(input) => tidying::tidy(tx, input),
        AddMember(input) => members::add(tx, input),
        UpdateMember(input) => members::update(tx, input),
        LinkMember(input) => merging::link(tx, input),
        RemoveMember(input) => departures::remove(tx, input),
        SuspendMember(input) => departures::set_suspended(tx, input, true),
        RestoreMember(input) => departures::set_suspended(tx, input, false),
        RevokeInvitation(input) => invitations::revoke(tx, input),
        AcceptInvitation(input) => acceptance::accept(tx, input, None),
        LeaveOrganization(input) => departures::leave(tx, input),
        CreateOrganization(input) => organizations::create(tx, input),
        UpdateOrganization(input) => organizations::update(tx, input),
        DeleteOrganization(input) => organizations::delete(tx, input),
        CreateProject(input) => projects::create(tx, input),
        UpdateProject(input) => projects::update(tx, input),
        DeleteProject(input) => projects::delete(tx, input),
        CreateTeam(input) => teams::create(tx, input),
        UpdateTeam(input) => teams::update(tx, input),
        DeleteTeam(input) => teams::delete(tx, input),
        CreateRole(input) => roles::create(tx, input),
        EnableRoleTemplate(input) => roles::enable(tx, input),
        UpdateRole(input) => roles::update(tx, input),
        SetRolePermissions(input) => {
            let organization = input.organization.clone();
            let role = input.role.clone();
            let permissions = Some(input.permissions.clone());
            roles::update(tx, &UpdateRoleInput { organization, role, permissions, ..UpdateRoleInput::default() })
        }
        ChangeRolePermissions(input) => roles::change_permissions(tx, input),
        ResetRole(input) => roles::reset(tx, input),
        DeleteRole(input) => roles::delete(tx, input),
        CreatePermission(input) => permissions::create(tx, input),
        CreatePermissions(input) => permissions::create_many(tx, input),
        UpdatePermission(input) => permissions::update(tx, input),
        DeletePermission(input) => permissions::delete(tx, &input.permission, input.force),
        DeleteResource(input) => permissions::delete_resource(tx, &input.resource, input.force),
        DeleteAction(input) => permissions::delete_action(tx, &input.action, input.force),
        AddImplication(input) => implications::create(tx, input),
        RemoveImplication(input) => implications::delete(tx, input),
        CreateProfile(input) => profiles::create(tx, input),
        UpdateProfile(input) => profiles::update(tx, input),
        ChangeProfilePermissions(input) => profiles::change_permissions(tx, input),
        DeleteProfile(input) => profiles::delete(tx, input),
        CreateRoleTemplate(input) => templates::create(tx, input),
        UpdateRoleTemplate(input) => templates::update(tx, input),
        ChangeRoleTemplatePermissions(input) => templates::change_permissions(tx, input),
        DeleteRoleTemplate(input) => templates::delete(tx, input),
        CreateUser(input) => users::create(tx, input),
        UpdateUser(input) => users::update(tx, input),
        DeleteUser(input) => users::delete(tx, &input.user),
        SetUserActive(input) => users::set_active(tx, input),
        SwitchProfile(input) => users::switch_profile(tx, input),
        UpdateApiKey(input) => keys::update(tx, input),
        TakeOverApiKey(input) => keys::take_over(tx, input),
        SetApiKeyExpiry(input) => key_expiry::set(tx, input),
        RevokeApiKey(input) => keys::revoke(tx, &input.key),
    }
}
