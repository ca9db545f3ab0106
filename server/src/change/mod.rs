//! The one write path. Every change, from GraphQL, a file or the command line, is a [`Request`] that [`submit`]
//! carries out in one transaction: lock, authorize, apply, check the guards, append to the audit log.

mod account;
mod catalog;
mod describe;
mod dispatch;
mod guards;
mod import;
mod journal;
mod save;
mod scope;
mod tenant;
mod tx;

use std::sync::Arc;

use grantbook_shared::{
    Result,
    files::Verb,
    input::{ApiKeyInput, ChangeInput, UserTokenInput},
    policy::Policy,
};
pub use import::roster::{Roster, RosterRow, UnknownColumn, at_row, may_name_projects};
use tx::Tx;

use crate::{
    access::impact::Impact,
    auth::{Credential, secret::Secret},
    progress::Progress,
    store::{
        Db, OrgId, RowKey, Store, Time,
        rows::{Kind, Row},
        sets, usage,
    },
};

pub enum Command {
    Change(ChangeInput),
    Import {
        policy: Arc<Policy>,
        prune: bool,
    },
    ImportPeople(Arc<Roster>),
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
    fn imports(&self) -> bool {
        self.commands.iter().any(|command| matches!(command, Command::Import { .. }))
    }
}

impl From<Command> for Request {
    fn from(command: Command) -> Self {
        Self { commands: vec![command], ..Self::default() }
    }
}

/// The rows that a command was about.
#[derive(Clone, Debug, Default)]
pub struct Touched {
    pub rows: Vec<(Kind, RowKey)>,
    /// When a token that it issued expires.
    pub expires_at: Option<Time>,
}

impl Touched {
    fn of<R: Row>(row: &R) -> Self {
        Self::default().and(R::KIND, row.key())
    }

    /// Adds a row, with the organization that it is in and, for a member, their account.
    fn and(mut self, kind: Kind, key: RowKey) -> Self {
        self.rows.push((kind, key));
        if key.organization != OrgId::INSTANCE {
            self.rows.push((Kind::Organization, RowKey::of(key.organization)));
        }
        if kind == Kind::Member {
            self.rows.push((Kind::User, RowKey::global(key.id)));
        }
        self
    }
}

#[derive(Clone, Debug, Default)]
pub struct Step {
    /// Whether it wrote an audit entry, which is whether it changed anything.
    pub changed: bool,
    pub touched: Touched,
}

pub struct Outcome {
    /// One for each command.
    pub steps: Vec<Step>,
    pub impact: Impact,
    /// Whether the caller may see the people behind the impact's counts.
    pub may_see_people: bool,
    /// If it was asked for: how many audit entries add, change and remove, and the first of them.
    pub plan: ([usize; 3], Vec<(Verb, String)>),
    /// What an import left as it was, where its author may not expect that.
    pub notes: Vec<String>,
}

/// Carries out a request. An error's `index` is that of the command at fault.
pub async fn submit(store: &Store, credential: Credential, request: Request) -> Result<Outcome> {
    let work = move |db: &mut Db| {
        let run = |db: &mut Db| carry_out(db, &credential, &request);
        if request.imports() { db.in_bulk(run) } else { run(db) }
    };
    store.write(work).await
}

fn carry_out(db: &mut Db, credential: &Credential, request: &Request) -> Result<Outcome> {
    let (outcome, released) = db.transaction(!request.dry_run, |db| {
        let lock = scope::lock(db, credential, &request.commands)?;
        // The credential may have been revoked while the request waited for its lock.
        let caller = credential.identify(db)?;
        if let scope::Lock::Organization(id) = lock {
            db.confine(Some(id))?;
        }
        let mut tx = Tx::new(db, caller, lock, request);
        let mut steps = Vec::with_capacity(request.commands.len());
        for (index, command) in request.commands.iter().enumerate() {
            let entries = tx.journal.len();
            let touched = dispatch::apply(&mut tx, command).map_err(|error| error.at(index))?;
            // The rows of a dry run are rolled back, and their ids will go to others.
            let touched = if request.dry_run { Touched::default() } else { touched };
            steps.push(Step { changed: tx.journal.len() > entries, touched });
        }
        tx.finish(steps, request.with_plan)
    })?;
    if !request.dry_run {
        // The change has committed, so a failure here is only logged. The next start sweeps again.
        if !released.is_empty() {
            sets::sweep(db, Some(&released)).ok();
        }
        if request.imports() && outcome.steps.iter().any(|step| step.changed) {
            usage::refresh_statistics(db).ok();
        }
    }
    Ok(outcome)
}

/// Removes the permission sets that a crash left behind between a change and its sweep.
pub async fn tidy(store: &Store) -> Result<()> {
    store.write(|db| sets::sweep(db, None)).await
}
