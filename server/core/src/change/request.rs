//! Commands that succeed or fail together.

use grantbook_shared::{Result, v2::ChangeInput};
use grantbook_store::Db;
use grantbook_support::progress::Progress;

use super::{
    classification::{Classification, CommandKind},
    command::{Command, CommandScope},
};
use crate::auth::{Caller, Credential};

/// So many changes that take access away still count as a revocation.
pub const URGENT_CHANGES: usize = 100;

#[derive(Default)]
pub struct Request {
    pub commands: Vec<Command>,
    /// Take the same path, and roll back.
    pub dry_run: bool,
    /// It may have been carried out before. If all that it asks for is so already, it succeeds and changes nothing.
    pub repeatable: bool,
    pub with_impact: bool,
    pub with_plan: bool,
    pub progress: Progress,
}

impl Request {
    fn kinds(&self) -> impl Iterator<Item = CommandKind> {
        self.commands.iter().map(|command| Classification::of(command).kind)
    }

    /// Whether it can write as much as a file.
    pub(super) fn is_bulk(&self) -> bool {
        self.kinds().any(|kind| matches!(kind, CommandKind::Bulk | CommandKind::Catalog | CommandKind::Sync))
    }

    /// Whether it is a preview that revocations may cut short. That of a large import would never finish.
    pub(super) fn is_preemptible_preview(&self) -> bool {
        self.dry_run && !self.kinds().any(|kind| matches!(kind, CommandKind::Bulk | CommandKind::Sync))
    }

    pub(super) fn is_sync(&self) -> bool {
        !self.dry_run && self.kinds().any(|kind| kind == CommandKind::Sync)
    }

    /// Whether it can do nothing but give access, and so leaves every owner one.
    pub(super) fn only_gives(&self) -> bool {
        self.kinds().all(|kind| kind == CommandKind::Grant)
    }

    /// Whether it takes access away for real, and does nothing else.
    pub(super) fn only_takes(&self) -> bool {
        !self.dry_run && self.kinds().all(|kind| kind == CommandKind::Revocation)
    }

    /// Whether it only takes access away, and is small enough to skip its tenant's queue.
    pub fn is_revocation(&self) -> bool {
        (1..=URGENT_CHANGES).contains(&self.commands.len()) && self.only_takes()
    }

    /// Whether its impact is on the caller alone.
    pub(super) fn is_about_caller(&self) -> bool {
        self.is_acceptance() || matches!(self.commands[..], [Command::Change(ChangeInput::LeaveOrganization(_))])
    }

    /// Whether it accepts one invitation, and does nothing else.
    pub(super) fn is_acceptance(&self) -> bool {
        matches!(&self.commands[..], [only] if only.acceptance().is_some())
    }

    /// The slug as it was given, if all commands name one organization in the same way and reach nothing else.
    pub(super) fn only_slug(&self) -> Option<Option<&str>> {
        let slug_of = |command| match Classification::of(command) {
            Classification { scope: CommandScope::Organization(slug), instance_scope: None, .. } => Some(slug),
            _ => None,
        };
        let slug = slug_of(self.commands.first()?)?;
        self.commands.iter().all(|command| slug_of(command) == Some(slug)).then_some(slug)
    }

    /// Who makes it. Accepting an invitation is the one thing that needs no account.
    pub(super) fn caller(&self, db: &mut Db, credential: &Credential) -> Result<Caller> {
        if self.is_acceptance() { credential.identify_or_visitor(db) } else { credential.identify(db) }
    }

    /// If it is a sync, its dry run.
    pub(super) fn preview_of_sync(&self) -> Option<Self> {
        let [Command::Import(import)] = &self.commands[..] else { return None };
        self.is_sync().then(|| Self { dry_run: true, ..Command::Import(import.clone()).into() })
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
        self.is_revocation().then(|| Self { commands, ..Self::default() })
    }
}

impl From<Command> for Request {
    fn from(command: Command) -> Self {
        Self { commands: vec![command], ..Self::default() }
    }
}
