//! What the write path takes.

use grantbook_shared::{
    Result,
    input::{ApiKeyInput, ChangeInput, UserTokenInput},
};

use super::tx::Tx;
use crate::{
    auth::{Caller, secret::Secret},
    support::progress::Progress,
};

pub enum Command {
    Change(ChangeInput),
    Import(Box<dyn Import>),
    CreateKey(ApiKeyInput, Secret),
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

impl Request {
    pub(super) fn is_bulk(&self) -> bool {
        self.commands.iter().any(|command| matches!(command, Command::Import(import) if import.is_bulk()))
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

    /// Whether it may write so much that the database is to be prepared for that.
    fn is_bulk(&self) -> bool {
        false
    }
}

/// How far a command reaches, which decides who may give it and which lock it needs.
#[derive(Clone, Copy)]
pub enum Reach<'a> {
    /// For instance callers, with every other writer locked out.
    Instance,
    /// For instance callers, and adds something that nothing refers to yet.
    Addition,
    /// For an instance caller or the user concerned.
    OwnAccount,
    /// Within the organization with this slug, or the credential's.
    Organization(Option<&'a str>),
    /// Wherever the API key with this id is.
    Key(&'a str),
    /// Beyond what the caller may do, for this reason.
    Refused(&'static str),
}
