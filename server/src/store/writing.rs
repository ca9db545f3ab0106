//! Runs a change in its turn, until its deadline, and for no longer than others can wait.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use grantbook_shared::{Code, Error, Result};
use tokio::time::{sleep, timeout};

use super::{
    Db, OrgId, Store, Terms, direct::Direct, failure::Fault, halt::Cause, job::Job, pool::Work, postgres::ticket,
};
use crate::support::{
    gate::{Priority, Share},
    metrics,
};

/// How long others wait for a change that gives way.
const PATIENCE: Duration = Duration::from_secs(1);
/// How often such a change looks whether anybody waits at this server.
const GLANCE: Duration = Duration::from_millis(25);
/// How often it is begun.
const BEGINNINGS: usize = 5;
/// How long a preview may wait for SQLite's writer and keep it, if it can be made on a private copy instead.
const SHORT_PREVIEW: Duration = Duration::from_millis(200);
/// How often a write that lost a race is tried.
const WRITE_TRIES: usize = 4;

/// A change's place among the writers.
#[derive(Clone)]
pub struct Claim {
    pub share: Share,
    pub priority: Priority,
    /// Whether it is rolled back, and begun again, once it keeps others waiting.
    pub gives_way: bool,
    /// Whether it ends when its client hangs up.
    pub is_preview: bool,
    /// For a preview that reads nothing but the catalog, this organization and its members' accounts.
    pub confined_to: Option<OrgId>,
}

impl Claim {
    /// For a change of a few rows.
    pub fn brief(share: Share, priority: Priority) -> Self {
        Self { share, priority, gives_way: false, is_preview: false, confined_to: None }
    }
}

impl Store {
    /// Runs `work` on a writer's connection, again if its transaction lost a race or gave way. When it has succeeded,
    /// all that it wrote or read is on disk, also on that of the synchronous standbys.
    pub async fn write<T: Send + 'static>(
        &self,
        claim: Claim,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        if claim.is_preview {
            return self.commit(claim, Arc::new(work)).await;
        }
        let (health, is_background) = (self.pools.health.clone(), claim.priority == Priority::Idle);
        let needs_confirmation = Arc::new(AtomicBool::new(false));
        let noted = needs_confirmation.clone();
        let work: Work<T> = Arc::new(move |db| {
            let outcome = work(db);
            noted.store(db.needs_confirmation, Ordering::SeqCst);
            if !is_background && (outcome.is_ok() || db.fault == Some(Fault::Full)) {
                health.note_full(outcome.is_err());
            }
            outcome
        });
        let Some(log) = &self.pools.log else {
            let value = self.commit(claim, work).await?;
            if needs_confirmation.load(Ordering::SeqCst) {
                self.confirm_commits().await?;
            }
            return Ok(value);
        };
        log.require_sound()?;
        let outcome = self.commit(claim, work).await;
        // A refusal can rest on a commit too, as when a row that is to be deleted is gone already.
        let synced = log.sync().await;
        outcome.and_then(|value| synced.map(|()| value))
    }

    async fn commit<T: Send + 'static>(&self, claim: Claim, work: Work<T>) -> Result<T> {
        let terms = Terms { client: self.terms.client.clone().filter(|_| claim.is_preview), ..self.terms.clone() };
        let (Some(direct), Some(organization)) = (&self.pools.direct, claim.confined_to) else {
            return self.write_in_turn(&claim, &terms, work).await;
        };
        if let Ok(outcome) = timeout(SHORT_PREVIEW, self.write_in_turn(&claim, &terms, work.clone())).await {
            return outcome;
        }
        terms.within(self.on_private_copy(&direct.url, organization, work)).await?
    }

    async fn write_in_turn<T: Send + 'static>(&self, claim: &Claim, terms: &Terms, work: Work<T>) -> Result<T> {
        for _ in 0..BEGINNINGS {
            let turn = terms.within(self.pools.writing.enter_with(&claim.share, claim.priority)).await;
            let job = Job::new(self, turn.map_err(|_| no_turn())?);
            self.pools.direct.iter().for_each(Direct::note_write);
            let cause = tokio::select! {
                biased;
                outcome = self.pools.writers.run(work.clone(), Some(&job.halt), Fault::Race, WRITE_TRIES) => return outcome,
                cause = self.halt_in_time(&job, terms, claim.gives_way) => cause,
            };
            if cause != Cause::GaveWay {
                let mut refusal = terms.refusal(cause);
                if !claim.is_preview {
                    refusal.message += " This change was rolled back whole.";
                }
                return Err(refusal);
            }
        }
        metrics::shed("giving_way");
        let message = format!(
            "This change takes longer than others can wait, and was rolled back {BEGINNINGS} times to let them by. \
             Nothing of it is stored. Split it, or try again when the server is quieter. A dry run can give its impact."
        );
        Err(Code::Unavailable.because(message).retry_in(10))
    }

    /// Halts the job when it must end. It never returns for one that commits first.
    async fn halt_in_time(&self, job: &Job, terms: &Terms, gives_way: bool) -> Cause {
        let cause = tokio::select! {
            cause = terms.ended() => cause,
            () = keeps_a_writer(job), if gives_way => Cause::GaveWay,
            () = self.keeps_a_lock(job), if gives_way && !self.is_embedded() => Cause::GaveWay,
        };
        while !job.halt.stop(cause) {
            sleep(GLANCE).await;
        }
        cause
    }

    /// Waits until PostgreSQL has twice in a row shown the job in the way of a pressing change.
    async fn keeps_a_lock(&self, job: &Job) {
        let ticket = job.halt.ticket;
        let mut sightings = 0;
        while sightings < 2 {
            sleep(PATIENCE / 3).await;
            let is_in_the_way = self.look_up(move |db| ticket::blocks_pressing_change(db, ticket)).await;
            sightings = if is_in_the_way == Ok(true) { sightings + 1 } else { 0 };
        }
    }
}

/// Waits until others have waited too long for the job's connection.
async fn keeps_a_writer(job: &Job) {
    sleep(PATIENCE).await;
    while !job.turn.keeps_others_waiting(PATIENCE) {
        sleep(GLANCE).await;
    }
}

fn no_turn() -> Error {
    metrics::shed("writer");
    Code::Unavailable.because("This change did not get its turn in time, and was not made. Try again.").retry_in(1)
}
