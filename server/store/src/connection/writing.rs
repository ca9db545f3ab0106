//! Runs a change in its turn, until its deadline, and for no longer than others can wait.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use grantbook_shared::{Code, Error, Result};
use grantbook_support::{
    fair_semaphore::{Priority, QuotaKey},
    metrics,
};
use tokio::time::{sleep, timeout};

use super::{
    cancel_on_drop::CancelOnDrop, cancellation::CancelCause, failure::Fault, inline::InlineConnections, pool::Work,
    postgres::ticket,
};
use crate::{Db, OrgId, RequestContext, Store};

/// How long others wait for a change that gives way.
const PREEMPT_AFTER: Duration = Duration::from_secs(1);
/// How often such a change looks whether anybody waits at this server.
const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// How often it is begun.
const MAX_ATTEMPTS: usize = 5;
/// How long a preview may wait for SQLite's writer and keep it, if it can be made on a private copy instead.
const SHORT_PREVIEW: Duration = Duration::from_millis(200);
/// How often a write that lost a race is tried.
const WRITE_TRIES: usize = 4;

/// A change's place among the writers.
#[derive(Clone)]
pub struct WriteOptions {
    pub quota_key: QuotaKey,
    pub priority: Priority,
    /// Whether it is rolled back, and begun again, once it keeps others waiting.
    pub preemptible: bool,
    /// Whether it ends when its client hangs up.
    pub is_preview: bool,
    /// For a preview that reads nothing but the catalog, this organization and its members' accounts.
    pub private_copy_of: Option<OrgId>,
}

impl WriteOptions {
    /// For a change of a few rows.
    pub fn brief(quota_key: QuotaKey, priority: Priority) -> Self {
        Self { quota_key, priority, preemptible: false, is_preview: false, private_copy_of: None }
    }
}

impl Store {
    /// Runs `work` on a writer's connection, again if its transaction lost a race or gave way. When it has succeeded,
    /// all that it wrote or read is on disk, also on that of the synchronous standbys.
    pub async fn write<T: Send + 'static>(
        &self,
        options: WriteOptions,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        if options.is_preview {
            return self.commit(options, Arc::new(work)).await;
        }
        let (health, is_background) = (self.pools.health.clone(), options.priority == Priority::Idle);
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
            let value = self.commit(options, work).await?;
            if needs_confirmation.load(Ordering::SeqCst) {
                self.confirm_commits().await?;
            }
            return Ok(value);
        };
        log.require_sound()?;
        let outcome = self.commit(options, work).await;
        // A refusal can rest on a commit too, as when a row that is to be deleted is gone already.
        let synced = log.sync().await;
        outcome.and_then(|value| synced.map(|()| value))
    }

    async fn commit<T: Send + 'static>(&self, options: WriteOptions, work: Work<T>) -> Result<T> {
        let context = RequestContext {
            client: self.context.client.clone().filter(|_| options.is_preview),
            ..self.context.clone()
        };
        let (Some(inline), Some(organization)) = (&self.pools.inline, options.private_copy_of) else {
            return self.write_with_permit(&options, &context, work).await;
        };
        if let Ok(outcome) = timeout(SHORT_PREVIEW, self.write_with_permit(&options, &context, work.clone())).await {
            return outcome;
        }
        context.within(self.on_private_copy(&inline.url, organization, work)).await?
    }

    async fn write_with_permit<T: Send + 'static>(
        &self,
        options: &WriteOptions,
        context: &RequestContext,
        work: Work<T>,
    ) -> Result<T> {
        for _ in 0..MAX_ATTEMPTS {
            let permit =
                context.within(self.pools.writing.acquire_with_priority(&options.quota_key, options.priority)).await;
            let guard = CancelOnDrop::new(self, permit.map_err(|_| writer_timeout())?);
            self.pools.inline.iter().for_each(InlineConnections::note_write);
            let cause = tokio::select! {
                biased;
                outcome = self.pools.writers.run(work.clone(), Some(&guard.cancellation), Fault::Race, WRITE_TRIES) => return outcome,
                cause = self.cancel_when_due(&guard, context, options.preemptible) => cause,
            };
            if cause != CancelCause::Preempted {
                let mut refusal = context.refusal(cause);
                if !options.is_preview {
                    refusal.message += " This change was rolled back whole.";
                }
                return Err(refusal);
            }
        }
        metrics::shed("giving_way");
        let message = format!(
            "This change takes longer than others can wait, and was rolled back {MAX_ATTEMPTS} times to let them by. \
             Nothing of it is stored. Split it, or try again when the server is quieter. A dry run can give its impact."
        );
        Err(Code::Unavailable.because(message).retry_in(10))
    }

    /// Halts the job when it must end. It never returns for one that commits first.
    async fn cancel_when_due(&self, guard: &CancelOnDrop, context: &RequestContext, preemptible: bool) -> CancelCause {
        let cause = tokio::select! {
            cause = context.ended() => cause,
            () = blocks_other_writers(guard), if preemptible => CancelCause::Preempted,
            () = self.blocks_urgent_change(guard), if preemptible && !self.is_embedded() => CancelCause::Preempted,
        };
        while !guard.cancellation.cancel(cause) {
            sleep(POLL_INTERVAL).await;
        }
        cause
    }

    /// Waits until PostgreSQL has twice in a row shown the job in the way of a pressing change.
    async fn blocks_urgent_change(&self, guard: &CancelOnDrop) {
        let ticket = guard.cancellation.ticket;
        let mut sightings = 0;
        while sightings < 2 {
            sleep(PREEMPT_AFTER / 3).await;
            let is_in_the_way = self.look_up(move |db| ticket::blocks_urgent_change(db, ticket)).await;
            sightings = if is_in_the_way == Ok(true) { sightings + 1 } else { 0 };
        }
    }
}

/// Waits until others have waited too long for the job's connection.
async fn blocks_other_writers(guard: &CancelOnDrop) {
    sleep(PREEMPT_AFTER).await;
    while !guard.permit.keeps_others_waiting(PREEMPT_AFTER) {
        sleep(POLL_INTERVAL).await;
    }
}

fn writer_timeout() -> Error {
    metrics::shed("writer");
    Code::Unavailable.because("This change did not get its turn in time, and was not made. Try again.").retry_in(1)
}
