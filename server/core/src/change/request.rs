//! Commands that succeed or fail together.

use grantbook_shared::{Code, Result, limits::REASON_LENGTH, v2::ChangeInput};
use grantbook_store::{Db, Time, audit, changes::ChangeId};
use grantbook_support::progress::Progress;

use super::{
    classification::{Classification, CommandKind},
    command::{Command, CommandScope},
    journal::ChangeDetails,
    save,
};
use crate::auth::{Caller, Credential, secret};

/// So many changes that take access away still count as a revocation.
pub const URGENT_CHANGES: usize = 100;

#[derive(Default)]
pub struct Request {
    pub commands: Vec<Command>,
    /// Take the same path, and roll back.
    pub dry_run: bool,
    /// It may have been carried out before. If all that it asks for is so already, it succeeds and changes nothing.
    pub repeatable: bool,
    /// Why it is made. Its audit entries keep that.
    pub reason: Option<String>,
    /// The id of the HTTP request that brought it.
    pub request_id: Option<String>,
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
        self.is_acceptance()
            || matches!(self.commands[..], [Command::Change(ChangeInput::LeaveOrganization(_))])
            || self.commands.iter().all(|command| matches!(command, Command::Change(ChangeInput::SwitchProfile(_))))
    }

    /// Whether it reads the audit log or history, of which a private copy has nothing.
    pub(super) fn has_undo(&self) -> bool {
        self.commands.iter().any(|command| matches!(command, Command::Change(ChangeInput::UndoChange(_))))
    }

    /// Puts the reason on one line. One that is too long is refused, but it does not stand in the way of taking access away.
    pub(super) fn tidy_reason(&mut self) -> Result<()> {
        let Some(given) = self.reason.take() else { return Ok(()) };
        let mut reason = save::on_one_line(&given);
        if let Some((end, _)) = reason.char_indices().nth(REASON_LENGTH) {
            if !self.kinds().all(|kind| matches!(kind, CommandKind::Revocation | CommandKind::Sync)) {
                return Err(Code::Invalid
                    .because(format!("A reason has at most {REASON_LENGTH} characters."))
                    .on("reason"));
            }
            reason.truncate(end);
            reason.pop();
            reason.push('…');
        }
        self.reason = Some(reason).filter(|reason| !reason.is_empty());
        Ok(())
    }

    /// What its audit entries have in common, if it is carried out at this time.
    pub(super) fn details(&self, time: Time) -> Result<ChangeDetails> {
        let (origin, undoes) = match &self.commands[..] {
            [Command::Import(_), ..] | [.., Command::Import(_)] => (Some(audit::IMPORT), None),
            [Command::Provision(_), ..] => (Some(audit::DIRECTORY), None),
            [Command::Change(ChangeInput::UndoChange(input))] => (None, Some(input.change_id.0.clone())),
            _ => (None, None),
        };
        let id = ChangeId { time, nonce: u32::from_le_bytes(secret::random_bytes()?) };
        Ok(ChangeDetails { id, origin, undoes, reason: self.reason.clone(), request_id: self.request_id.clone() })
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
