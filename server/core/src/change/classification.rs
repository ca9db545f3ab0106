//! The one place that says of each command who may give it, what it locks and how it queues.

use grantbook_shared::{
    Result,
    v2::{
        ChangeInput,
        Privilege::{self, *},
    },
};
use grantbook_store::rows::Kind;

use super::command::{Command, CommandScope};
use crate::auth::{self, Caller, Requirement, Right};

pub struct Classification<'a> {
    /// What the API calls it, for the record of a refusal.
    pub name: &'static str,
    pub scope: CommandScope<'a>,
    /// Its scope for an instance caller, where that is another.
    pub instance_scope: Option<CommandScope<'a>>,
    /// What it needs within its organization.
    pub right: Right,
    pub kind: CommandKind,
    /// Whether it would outlast an impersonator's token: it makes or prolongs a credential, or is part of a review.
    refuses_impersonators: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum CommandKind {
    /// It can only give access, and so leaves every owner one.
    Grant,
    /// It can only take access away, and so skips its tenant's queue and preempts long changes.
    Revocation,
    /// It can write as much as a file.
    Bulk,
    /// A file with nothing but a catalog.
    Catalog,
    /// A file that also suspends those whom it does not list.
    Sync,
    Other,
}

impl<'a> Classification<'a> {
    pub fn of(command: &'a Command) -> Self {
        use CommandKind::*;
        use CommandScope::*;
        match command {
            Command::Change(change) => Self::of_change(change),
            Command::Import(import) => {
                let kind = match (import.is_sync(), import.is_catalog()) {
                    (true, _) => Sync,
                    (_, true) => Catalog,
                    _ => Bulk,
                };
                Self { instance_scope: Some(import.instance_scope()), ..Self::new("an import", import.scope(), kind) }
            }
            Command::Provision(provision) => {
                Self::new("a directory's change", Directory, if provision.takes_away() { Revocation } else { Other })
            }
            Command::ConfirmMembers(input) => {
                Self::within("confirmMembers", &input.organization, ManageOrganization, Other)
            }
            Command::Invite(input, _) => Self {
                refuses_impersonators: true,
                ..Self::within("inviteMember", &input.organization, ManageMembers, Other)
            },
            Command::AcceptWithPassword(input, _) => Self::new("acceptInvitation", Invitation(&input.secret), Other),
            Command::CreateKey(input, _) => Self {
                refuses_impersonators: true,
                instance_scope: input.organization.is_none().then_some(InstanceRecord),
                ..Self::within("createApiKey", &input.organization, ManageOrganization, Other)
            },
            Command::RotateKey(input, _) => {
                Self { refuses_impersonators: true, ..Self::on_key("rotateApiKey", &input.key, Other) }
            }
            Command::SetDirectoryLinking(input) => Self {
                instance_scope: Some(Organization(Some(&input.organization))),
                ..Self::new("setDirectoryLinking", Instance, Other)
            },
            Command::IssueToken(..) => Self::new("issueUserToken", InstanceRecord, Other),
            // It ends the user's tokens.
            Command::SetPassword { user, .. } => Self::new("setPassword", Account(user), Revocation),
            Command::Erase(erasure) => match erasure.account() {
                Some(key) => Self::new("eraseUser", Account(key), Other),
                None => Self::new("eraseOrganization", InstanceRecord, Other),
            },
            Command::Webhook(_) => Self::new("a change of a webhook", InstanceRecord, Other),
            Command::RequestAccess(input) => {
                Self::new("requestAccess", Organization(input.organization.as_deref()), Other)
            }
            Command::WithdrawRequest(input) => {
                Self::new("withdrawAccessRequest", Row(Kind::AccessRequest, &input.request.0), Other)
            }
            Command::StartReview(input) => Self {
                refuses_impersonators: true,
                ..Self::within("startReview", &input.organization, ManageAssignments, Bulk)
            },
            Command::SetReviewers(input) => Self::on_review("setReviewers", &input.review.0, Other),
            Command::CancelReview(input) => Self::on_review("cancelReview", &input.review.0, Other),
            Command::DecideReviewItems(input) => {
                let first = Row(Kind::ReviewItem, input.items.first().map_or("", |id| &id.0));
                Self { refuses_impersonators: true, ..Self::new("decideReviewItems", first, Other) }
            }
            Command::DismissFindings(input) => {
                Self::within("dismissFindings", &input.organization, ManageAssignments, Bulk)
            }
            Command::RequireEmpty | Command::RequireNewMilestone(_) => Self::new("a change", Instance, Other),
        }
    }

    #[rustfmt::skip]
    fn of_change(change: &'a ChangeInput) -> Self {
        use {ChangeInput::*, CommandKind::*, CommandScope::*};
        let within = Self::within;
        let assigning = |name, slug, kind| Self { right: Right::AssignSomewhere, ..within(name, slug, ManageAssignments, kind) };
        match change {
            AssignRole(it) => assigning("assignRole", &it.organization, Grant),
            RevokeRole(it) => assigning("revokeRole", &it.organization, Revocation),
            GrantPermission(it) => assigning("grantPermission", &it.organization, Grant),
            RevokePermission(it) => assigning("revokePermission", &it.organization, Revocation),
            Tidy(it) => within("tidy", &it.organization, ManageAssignments, Bulk),

            AddMember(it) => within("addMember", &it.organization, ManageMembers, Other),
            UpdateMember(it) => within("updateMember", &it.organization, ManageMembers, Other),
            LinkMember(it) => within("linkMember", &it.organization, ManageMembers, Other),
            RemoveMember(it) => within("removeMember", &it.organization, ManageMembers, Revocation),
            SuspendMember(it) => Self { right: Right::Suspend, ..within("suspendMember", &it.organization, SuspendMembers, Revocation) },
            RestoreMember(it) => within("restoreMember", &it.organization, ManageMembers, Other),
            RevokeInvitation(it) => within("revokeInvitation", &it.organization, ManageMembers, Revocation),
            AcceptInvitation(it) => Self::new("acceptInvitation", Invitation(&it.secret), Other),
            LeaveOrganization(it) => Self::new("leaveOrganization", Organization(Some(&it.organization)), Revocation),

            CreateTeam(it) => within("createTeam", &it.organization, ManageTeams, Other),
            UpdateTeam(it) => within("updateTeam", &it.organization, ManageTeams, Other),
            DeleteTeam(it) => within("deleteTeam", &it.organization, ManageTeams, Revocation),
            AddTeamMember(it) => within("addTeamMember", &it.organization, ManageTeams, Grant),
            RemoveTeamMember(it) => within("removeTeamMember", &it.organization, ManageTeams, Revocation),

            CreateProject(it) => within("createProject", &it.organization, ManageProjects, Other),
            UpdateProject(it) => within("updateProject", &it.organization, ManageProjects, Other),
            RenameProject(it) => within("renameProject", &it.organization, ManageProjects, Other),
            DeleteProject(it) => within("deleteProject", &it.organization, ManageProjects, Revocation),

            CreateRole(it) => within("createRole", &it.organization, ManageRoles, Other),
            EnableRoleTemplate(it) => within("enableRoleTemplate", &it.organization, ManageRoles, Other),
            UpdateRole(it) => within("updateRole", &it.organization, ManageRoles, Other),
            SetRolePermissions(it) => within("setRolePermissions", &it.organization, ManageRoles, Other),
            ChangeRolePermissions(it) => {
                let kind = if it.add.as_ref().is_none_or(Vec::is_empty) { Revocation } else { Other };
                within("changeRolePermissions", &it.organization, ManageRoles, kind)
            }
            ResetRole(it) => within("resetRole", &it.organization, ManageRoles, Other),
            DeleteRole(it) => within("deleteRole", &it.organization, ManageRoles, Revocation),

            UpdateOrganization(it) => within("updateOrganization", &it.organization, ManageOrganization, Other),
            UpdateApiKey(it) => Self::on_key("updateApiKey", &it.key, Other),
            TakeOverApiKey(it) => Self { refuses_impersonators: true, ..Self::on_key("takeOverApiKey", &it.key, Other) },
            SetApiKeyExpiry(it) => Self { refuses_impersonators: true, ..Self::on_key("setApiKeyExpiry", &it.key, Other) },
            RevokeApiKey(it) => Self::on_key("revokeApiKey", &it.key, Revocation),

            CreateOrganization(_) => Self::new("createOrganization", InstanceRecord, Other),
            CreateUser(_) => Self::new("createUser", InstanceRecord, Other),
            UpdateUser(it) if it.instance_admin.is_none() => Self::new("updateUser", InstanceRecord, Other),
            SetUserActive(it) => Self::new("setUserActive", Account(&it.user), if it.active { Other } else { Revocation }),
            DeleteUser(it) => Self::new("deleteUser", Account(&it.user), Revocation),
            SwitchProfile(it) => Self::new("switchProfile", OwnAccount(it.user.as_deref()), Other),
            UndoChange(it) => Self::new("undoChange", PastChange(&it.change_id.0), Other),
            FinishReview(it) => Self::on_review("finishReview", &it.review.0, Revocation),
            DecideAccessRequest(it) => Self::new("decideAccessRequest", Row(Kind::AccessRequest, &it.request.0), Other),
            // A change that is not listed above is closed to tenants.
            _ => Self::new("a change", Instance, Other),
        }
    }

    fn new(name: &'static str, scope: CommandScope<'a>, kind: CommandKind) -> Self {
        Self { name, scope, instance_scope: None, right: Right::Membership, kind, refuses_impersonators: false }
    }

    fn within(name: &'static str, slug: &'a Option<String>, needed: Privilege, kind: CommandKind) -> Self {
        Self { right: Right::Privilege(needed), ..Self::new(name, CommandScope::Organization(slug.as_deref()), kind) }
    }

    fn on_key(name: &'static str, id: &'a str, kind: CommandKind) -> Self {
        Self { right: Right::Privilege(ManageOrganization), ..Self::new(name, CommandScope::Key(id), kind) }
    }

    fn on_review(name: &'static str, id: &'a str, kind: CommandKind) -> Self {
        let scope = CommandScope::Row(Kind::Review, id);
        Self { right: Right::Privilege(ManageAssignments), refuses_impersonators: true, ..Self::new(name, scope, kind) }
    }

    /// The command's scope for this caller, once they are of the sort who may give it.
    pub fn authorized_scope(&self, caller: &Caller) -> Result<CommandScope<'a>> {
        let scope = self.instance_scope.filter(|_| caller.is_instance()).unwrap_or(self.scope);
        auth::require(caller, Requirement::NotReadOnly)?;
        if self.refuses_impersonators {
            auth::require(caller, Requirement::NoImpersonator)?;
        }
        let required = match scope {
            CommandScope::Refused(reason) => return Err(caller.forbidden(reason)),
            CommandScope::Organization(_)
            | CommandScope::Key(_)
            | CommandScope::PastChange(_)
            | CommandScope::Row(..) => Requirement::UserOrAdminKey,
            CommandScope::Directory => Requirement::Directory,
            CommandScope::OwnAccount(_) => Requirement::UserOrInstanceCaller,
            CommandScope::Invitation(_) => Requirement::Invitee,
            CommandScope::Instance
            | CommandScope::InstanceRecord
            | CommandScope::Account(_)
            | CommandScope::OrganizationAndAccounts(_) => Requirement::InstanceCaller,
        };
        auth::require(caller, required).map(|()| scope)
    }
}
