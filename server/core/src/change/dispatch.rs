//! Hands each command to the function that applies it.

use grantbook_shared::{Code, Result, input::UpdateRoleInput, v2::ChangeInput};
use grantbook_store::{OrgId, credentials, usage};

use super::{
    account::{acceptance, key_expiry, keys, secrets, users},
    catalog::{deletion, implications, permissions, profiles, templates},
    classification::Classification,
    command::{Command, CommandScope},
    locking,
    outcome::Touched,
    reviews,
    tenant::{
        access_requests, confirmation, departures, dismissals, invitations, members, merging, named_links,
        named_links::Direction::*, organizations, projects, roles, teams, tidying,
    },
    tenant_handle::Tenant,
    tx::Tx,
    undo, webhooks,
};
use crate::auth::require_right;

/// Authorizes a command once more, now that its locks are held, and applies it.
pub fn apply(tx: &mut Tx, command: &Command) -> Result<Touched> {
    let classification = Classification::of(command);
    let tenant = match classification.authorized_scope(&tx.caller)? {
        CommandScope::Organization(slug) => Some(tx.tenant(slug)?),
        CommandScope::Directory => Some(tx.tenant(None)?),
        CommandScope::Row(kind, id) => {
            let organization = locking::organization_of(tx.db, &tx.caller, kind, id)?;
            Some(tx.tenant_by_id(OrgId(organization.id))?)
        }
        _ => None,
    };
    tenant.iter().try_for_each(|tenant| require_right(&tenant.privileges, classification.right))?;
    let tenant = || tenant.as_deref().ok_or_else(|| Code::Internal.because("The command has no organization."));
    tx.is_importing = matches!(command, Command::Import(_));
    let require =
        |holds: bool, message: &str| holds.then(Touched::default).ok_or_else(|| Code::Conflict.because(message));
    match command {
        Command::Change(input) => change(tx, tenant, input),
        Command::Import(import) => import.apply(tx).map(|()| Touched::default()),
        Command::Provision(provision) => {
            Ok(Touched { provisioned: Some(provision.apply(tx, tenant()?)?), ..Touched::default() })
        }
        Command::ConfirmMembers(input) => confirmation::confirm(tx, tenant()?, input),
        Command::SetDirectoryLinking(input) => organizations::set_directory_linking(tx, input),
        Command::CreateKey(input, secret) => keys::create(tx, input, secret),
        Command::RotateKey(input, secret) => key_expiry::rotate(tx, input, secret),
        Command::Invite(input, secret) => invitations::invite(tx, tenant()?, input, secret),
        Command::AcceptWithPassword(input, hash) => acceptance::accept(tx, input, Some(hash)),
        Command::IssueToken(input, secret) => secrets::issue_token(tx, input, secret),
        Command::SetPassword { user, hash } => secrets::set_password(tx, user, hash),
        Command::Erase(erasure) => erasure.apply(tx),
        Command::Webhook(command) => webhooks::apply(tx, command),
        Command::RequestAccess(input) => access_requests::open(tx, tenant()?, input),
        Command::WithdrawRequest(input) => access_requests::withdraw(tx, tenant()?, input),
        Command::StartReview(input) => reviews::start(tx, tenant()?, input),
        Command::SetReviewers(input) => reviews::set_reviewers(tx, tenant()?, input),
        Command::DecideReviewItems(input) => reviews::decide(tx, tenant()?, input),
        Command::CancelReview(input) => reviews::cancel(tx, tenant()?, input),
        Command::DismissFindings(input) => dismissals::set(tx, tenant()?, input),
        Command::RequireEmpty => require(usage::is_empty(tx.db)?, "The database is not empty."),
        Command::RequireNewMilestone(milestone) => {
            require(credentials::record_milestone(tx.db, milestone, tx.now)?, "This was done before.")
        }
    }
}

fn change<'t>(tx: &mut Tx, tenant: impl Fn() -> Result<&'t Tenant>, change: &ChangeInput) -> Result<Touched> {
    use ChangeInput::*;
    match change {
        AssignRole(input) => named_links::role(tx, tenant()?, input, Give),
        RevokeRole(input) => named_links::role(tx, tenant()?, input, Take),
        GrantPermission(input) => named_links::grant(tx, tenant()?, input, Give),
        RevokePermission(input) => named_links::grant(tx, tenant()?, input, Take),
        AddTeamMember(input) => named_links::team_member(tx, tenant()?, input, Give),
        RemoveTeamMember(input) => named_links::team_member(tx, tenant()?, input, Take),
        Tidy(input) => tidying::tidy(tx, tenant()?, input),
        AddMember(input) => members::add(tx, tenant()?, input),
        UpdateMember(input) => members::update(tx, tenant()?, input),
        LinkMember(input) => merging::link(tx, tenant()?, input),
        RemoveMember(input) => departures::remove(tx, tenant()?, input),
        SuspendMember(input) => departures::set_suspended(tx, tenant()?, input, true),
        RestoreMember(input) => departures::set_suspended(tx, tenant()?, input, false),
        RevokeInvitation(input) => invitations::revoke(tx, tenant()?, input),
        AcceptInvitation(input) => acceptance::accept(tx, input, None),
        LeaveOrganization(input) => departures::leave(tx, input),
        CreateOrganization(input) => organizations::create(tx, input),
        UpdateOrganization(input) => organizations::update(tx, tenant()?, input),
        RenameOrganization(input) => organizations::rename(tx, input),
        DeleteOrganization(input) => organizations::delete(tx, input),
        CreateProject(input) => projects::create(tx, tenant()?, input),
        UpdateProject(input) => projects::update(tx, tenant()?, input),
        RenameProject(input) => projects::rename(tx, tenant()?, input),
        DeleteProject(input) => projects::delete(tx, tenant()?, input),
        CreateTeam(input) => teams::create(tx, tenant()?, input),
        UpdateTeam(input) => teams::update(tx, tenant()?, input),
        DeleteTeam(input) => teams::delete(tx, tenant()?, input),
        CreateRole(input) => roles::create(tx, tenant()?, input),
        EnableRoleTemplate(input) => roles::enable(tx, tenant()?, input),
        UpdateRole(input) => roles::update(tx, tenant()?, input),
        SetRolePermissions(input) => {
            let role = input.role.clone();
            let permissions = Some(input.permissions.clone());
            roles::update(tx, tenant()?, &UpdateRoleInput { role, permissions, ..UpdateRoleInput::default() })
        }
        ChangeRolePermissions(input) => roles::change_permissions(tx, tenant()?, input),
        ResetRole(input) => roles::reset(tx, tenant()?, input),
        DeleteRole(input) => roles::delete(tx, tenant()?, input),
        CreatePermission(input) => permissions::create(tx, input),
        CreatePermissions(input) => permissions::create_many(tx, input),
        UpdatePermission(input) => permissions::update(tx, input),
        RenamePermission(input) => permissions::rename(tx, input),
        DeletePermission(input) => deletion::delete(tx, &input.permission, input.force),
        DeleteResource(input) => deletion::delete_resource(tx, &input.resource, input.force),
        DeleteAction(input) => deletion::delete_action(tx, &input.action, input.force),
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
        FinishReview(input) => reviews::finish(tx, tenant()?, input),
        DecideAccessRequest(input) => access_requests::decide(tx, tenant()?, input),
        UndoChange(input) => undo::undo(tx, input),

        // `SetPassword` and the erasures have become commands of their own by now.
        _ => Err(Code::Internal.because("This server has no function for that change.")),
    }
}
