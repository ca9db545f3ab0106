//! Erasing a person, or the people of a deleted organization.
//!
//! The log can be long, so it is searched before the change and rewritten after it, in short transactions. The change
//! itself deletes the account, and takes the names out of all other tables. If the server stops in between, the request
//! gets no answer, and a repeat finds what is left.

mod anonymizer;
mod free_text;
mod names;
mod organization;
mod person;
mod reviews;

use std::sync::Arc;

use grantbook_shared::{Code, Result, error::Blame, v2::ChangeInput};
use grantbook_store::{Db, RequestContext, RowKey, Store, erasure, retention};

use self::{anonymizer::Anonymizer, organization::DeletedOrganization, person::Person};
use super::{command::Command, outcome::Touched, tx::Tx};
use crate::auth::{self, Credential, Requirement};

/// How many entries one transaction rewrites.
const BATCH: usize = 500;

pub enum Erasure {
    Person(Person),
    Organization(DeletedOrganization),
}

impl Erasure {
    /// The key of the account that it deletes, if that exists.
    pub fn account(&self) -> Option<&str> {
        if let Self::Person(person) = self { Some(&person.key) } else { None }
    }

    pub fn apply(&self, tx: &mut Tx) -> Result<Touched> {
        match self {
            Self::Person(person) => person.apply(tx),
            Self::Organization(organization) => organization.apply(tx),
        }
        .map(|()| Touched::default())
    }
}

/// Looks for the subject of each erasure among `commands`, and returns those erasures.
pub async fn prepare(store: &Store, credential: &Credential, commands: &mut [Command]) -> Result<Vec<Arc<Erasure>>> {
    let mut erasures = Vec::new();
    for (index, command) in commands.iter_mut().enumerate() {
        let (name, find): (_, fn(&mut Db, &str) -> Result<Erasure>) = match command {
            Command::Change(ChangeInput::EraseUser(input)) => {
                (input.user.clone(), |db, key| Person::find(db, key).map(Erasure::Person))
            }
            Command::Change(ChangeInput::EraseOrganization(input)) => {
                (input.organization.clone(), |db, slug| DeletedOrganization::find(db, slug).map(Erasure::Organization))
            }
            _ => continue,
        };
        let credential = credential.clone();
        let search = move |db: &mut Db| {
            let caller = credential.identify(db)?;
            [Requirement::NotReadOnly, Requirement::InstanceCaller]
                .into_iter()
                .try_for_each(|it| auth::require(&caller, it))?;
            find(db, &name)
        };
        let erasure = Arc::new(store.read(move |db| db.snapshot(&search)).await.at(index)?);
        *command = Command::Erase(erasure.clone());
        erasures.push(erasure);
    }
    Ok(erasures)
}

/// Rewrites the log, once the change has committed. That goes on if the request runs out of time or its client hangs up.
pub async fn finish(store: &Store, erasures: Vec<Arc<Erasure>>) -> Result<()> {
    let mut unhurried = store.clone();
    unhurried.context = RequestContext::default();
    let rewriting = tokio::spawn(async move {
        for erasure in erasures {
            match &*erasure {
                Erasure::Person(person) => person.rewrite_log(&unhurried).await?,
                Erasure::Organization(organization) => organization.rewrite_log(&unhurried).await?,
            }
        }
        Ok(())
    });
    let outcome: Option<Result<()>> = store.context.within(rewriting).await.ok().and_then(Result::ok);
    outcome.and_then(Result::ok).ok_or_else(|| {
        let message = "The change is made, but the audit log is not yet rewritten in full. Send the erasure again until it \
                       succeeds or finds nothing.";
        Code::Unavailable.because(message).retry_in(10)
    })
}

async fn rewrite(store: &Store, anonymizer: &Arc<Anonymizer>, entries: &[RowKey]) -> Result<()> {
    for batch in entries.chunks(BATCH) {
        let (batch, anonymizer) = (batch.to_vec(), anonymizer.clone());
        let step = move |db: &mut Db| erasure::rewrite(db, &batch, |entry| anonymizer.apply(entry)).map(|()| false);
        retention::edit_log_in_steps(store, step).await?;
    }
    Ok(())
}
