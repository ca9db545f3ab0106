//! What the write path takes.

use grantbook_shared::{
    Result,
    input::{
        AcceptInvitationInput, ApiKeyInput, ChangeInput, ConfirmMembersInput, DirectoryLinkingInput, MemberInput,
        RotateApiKeyInput, UserTokenInput,
    },
};
use grantbook_store::Db;
use grantbook_support::progress::Progress;

use super::{outcome::ProvisioningResult, tenant_handle::Tenant, tx::Tx};
use crate::auth::{Caller, Credential, secret::Secret};

pub enum Command {
    Change(ChangeInput),
    Import(Box<dyn Import>),
    Provision(Box<dyn Provision>),
    ConfirmMembers(ConfirmMembersInput),
    SetDirectoryLinking(DirectoryLinkingInput),
    CreateKey(ApiKeyInput, Secret),
    RotateKey(RotateApiKeyInput, Secret),
    Invite(MemberInput, Secret),
    /// An acceptance whose password has been hashed.
    AcceptWithPassword(AcceptInvitationInput, String),
    IssueToken(UserTokenInput, Secret),
    SetPassword {
        user: String,
        hash: String,
    },
    /// Fails with `CONFLICT` unless the database is empty.
    RequireEmpty,
    /// Fails with `CONFLICT` if a request with this milestone has been carried out before.
    Once(&'static str),
}

impl Command {
    pub fn acceptance(&self) -> Option<&AcceptInvitationInput> {
        match self {
            Self::Change(ChangeInput::AcceptInvitation(input)) | Self::AcceptWithPassword(input, _) => Some(input),
            _ => None,
        }
    }
}

/// Commands that succeed or fail together.
#[derive(Default)]
pub struct Request {
    pub commands: Vec<Command>,
    /// Take the same path, and roll back.
    pub dry_run: bool,
    pub with_impact: bool,
    pub with_plan: bool,
    pub progress: Progress,
}

/// So many changes that take access away still go before all others.
const URGENT_CHANGES: usize = 100;

impl Request {
    /// Tidying can write as much as a file.
    pub(super) fn has_import(&self) -> bool {
        self.commands
            .iter()
            .any(|command| matches!(command, Command::Import(_) | Command::Change(ChangeInput::Tidy(_))))
    }

    /// Whether its impact is on the caller alone.
    pub(super) fn is_about_caller(&self) -> bool {
        self.is_acceptance() || matches!(self.commands[..], [Command::Change(ChangeInput::LeaveOrganization(_))])
    }

    /// Whether it accepts one invitation, and does nothing else.
    pub(super) fn is_acceptance(&self) -> bool {
        matches!(&self.commands[..], [only] if only.acceptance().is_some())
    }

    /// Who makes it. Accepting an invitation is the one thing that needs no account.
    pub(super) fn caller(&self, db: &mut Db, credential: &Credential) -> Result<Caller> {
        if self.is_acceptance() { credential.identify_or_visitor(db) } else { credential.identify(db) }
    }

    /// Whether it can do nothing but give access, and so leaves every owner one.
    pub(super) fn only_gives(&self) -> bool {
        use ChangeInput::{AddTeamMember, AssignRole, GrantPermission};
        let gives =
            |command| matches!(command, &Command::Change(GrantPermission(_) | AssignRole(_) | AddTeamMember(_)));
        self.commands.iter().all(gives)
    }

    /// If it removes members and does nothing else, the request that suspends them instead.
    pub(super) fn fallback_suspension(&self) -> Option<Self> {
        let suspension = |command: &Command| match command {
            Command::Change(ChangeInput::RemoveMember(input)) => {
                Some(Command::Change(ChangeInput::SuspendMember(input.clone())))
            }
            _ => None,
        };
        let commands = self.commands.iter().map(suspension).collect::<Option<_>>()?;
        self.takes_away().then(|| Self { commands, ..Self::default() })
    }

    /// Whether it takes access away for real, and does nothing else.
    pub fn takes_away(&self) -> bool {
        !self.dry_run && (1..=URGENT_CHANGES).contains(&self.commands.len()) && self.commands.iter().all(takes_away)
    }
}

fn takes_away(command: &Command) -> bool {
    use ChangeInput::*;
    match command {
        Command::Change(RevokeRole(_) | RevokePermission(_) | RemoveTeamMember(_) | RemoveMember(_)) => true,
        Command::Change(DeleteTeam(_) | DeleteRole(_) | DeleteProject(_) | DeleteUser(_) | RevokeApiKey(_)) => true,
        Command::Change(SuspendMember(_) | LeaveOrganization(_) | RevokeInvitation(_)) => true,
        Command::Change(SetUserActive(input)) => !input.active,
        Command::Change(ChangeRolePermissions(input)) => input.add.as_ref().is_none_or(Vec::is_empty),
        Command::Provision(provision) => provision.takes_away(),
        // It ends the user's tokens.
        Command::SetPassword { .. } => true,
        _ => false,
    }
}

impl From<Command> for Request {
    fn from(command: Command) -> Self {
        Self { commands: vec![command], ..Self::default() }
    }
}

/// A file that has been read. It is applied with the functions that the mutations use, and so meets their guards.
pub trait Import: Send + Sync {
    fn reach(&self, caller: &Caller) -> Reach<'_>;

    fn apply(&self, tx: &mut Tx) -> Result<()>;
}

/// A directory's change within its organization. It is applied like an [`Import`].
pub trait Provision: Send + Sync {
    fn takes_away(&self) -> bool;

    fn apply(&self, tx: &mut Tx, tenant: &Tenant) -> Result<ProvisioningResult>;
}

/// How far a command reaches, which decides who may give it and which lock it needs.
#[derive(Clone, Copy)]
pub enum Reach<'a> {
    /// For instance callers, with every other writer locked out.
    Instance,
    /// For instance callers, and touches nothing that a tenant's guards depend on.
    Stream,
    /// For instance callers, and as far as the account with this key and its organizations.
    Account(&'a str),
    /// For an instance caller or the user concerned.
    OwnAccount,
    /// Within the organization with this slug, or the credential's.
    Organization(Option<&'a str>),
    /// For a SCIM key, within its organization.
    Directory,
    /// Wherever the API key with this id is.
    Key(&'a str),
    /// The organization of the invitation with this secret, and an account.
    Invitation(&'a str),
    /// Beyond what the caller may do, for this reason.
    Refused(&'static str),
}
