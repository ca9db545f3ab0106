//! Runs a change within its tenant's quota, until its deadline, and for no longer than others can wait.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use futures_util::future::BoxFuture;
use grantbook_shared::{Code, Error, Result};
use grantbook_support::{
    fair_semaphore::{Priority, QuotaKey},
    metrics,
};
use tokio::time::sleep;

use super::{
    cancel_on_drop::CancelOnDrop,
    cancellation::CancelCause,
    failure::Fault,
    inline::InlineConnections,
    postgres::ticket,
    private_copy::PrivateCopy,
    work::{AnyOutput, Work, downcast, erase},
};
use crate::{Db, RequestContext, Store};

/// How long others wait for a preemptible change.
const PREEMPT_AFTER: Duration = Duration::from_secs(1);
/// How often such a change looks whether anybody waits at this server.
const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// How often it is started before it is refused.
const MAX_ATTEMPTS: usize = 5;
/// How long a preview may wait for SQLite's writer or keep others from it, if it can be made on a private copy instead.
const SHORT_PREVIEW: Duration = Duration::from_millis(200);
/// How often a write that lost a race is tried.
const WRITE_TRIES: usize = 4;

/// How a change queues for a writer's connection.
#[derive(Clone)]
pub struct WriteOptions {
    pub quota_key: QuotaKey,
    pub priority: Priority,
    /// Whether it is rolled back, and started again, once it keeps others waiting.
    pub preemptible: bool,
    /// Its own organization's changes of up to this priority wait for it, and do not preempt it.
    pub not_preempted_up_to: Priority,
    /// Whether it is a dry run, which ends when its client hangs up.
    pub is_preview: bool,
    /// What a long preview on SQLite is moved to, if it stays within one organization.
    pub private_copy: Option<PrivateCopy>,
}

impl WriteOptions {
    /// For a change of a few rows.
    pub fn brief(quota_key: QuotaKey, priority: Priority) -> Self {
        Self {
            quota_key,
            priority,
            preemptible: false,
            not_preempted_up_to: priority,
            is_preview: false,
            private_copy: None,
        }
    }
}

impl Store {
    /// Runs `work` on a writer's connection, again if its transaction lost a race or was preempted. When it has
    /// succeeded, all that it wrote or read is on disk, also on that of the synchronous standbys.
    pub async fn write<T: Send + 'static>(
        &self,
        options: WriteOptions,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        downcast(self.write_erased(options, erase(work)).await)
    }

    fn write_erased(&self, options: WriteOptions, work: Work) -> BoxFuture<'_, Result<AnyOutput>> {
        Box::pin(async move {
            let mut context = self.context.clone();
            // A change goes on when its client hangs up.
            context.client.take_if(|_| !options.is_preview);
            if options.priority >= Priority::Urgent {
                context.memory = context.memory.urgent();
            }
            let work = context.measured(work);
            loop {
                let outcome = match options.is_preview {
                    true => self.preview(&options, &context, work.clone()).await,
                    false => self.write_durably(&options, &context, work.clone()).await,
                };
                if outcome.is_ok() || !context.wait_for_memory().await? {
                    return outcome;
                }
            }
        })
    }

    async fn write_durably(&self, options: &WriteOptions, context: &RequestContext, work: Work) -> Result<AnyOutput> {
        let (health, is_background) = (self.pools.health.clone(), options.priority == Priority::Background);
        let needs_confirmation = Arc::new(AtomicBool::new(false));
        let noted = needs_confirmation.clone();
        let work: Work = Arc::new(move |db| {
            let outcome = work(db);
            noted.store(db.needs_confirmation, Ordering::SeqCst);
            if !is_background && (outcome.is_ok() || db.fault == Some(Fault::Full)) {
                health.note_full(outcome.is_err());
            }
            outcome
        });
        let Some(log) = &self.pools.log else {
            let value = self.write_with_permit(options, context, work).await?;
            if needs_confirmation.load(Ordering::SeqCst) {
                self.confirm_commits().await?;
            }
            if let Some(destination) = self.pools.writers.destination() {
                destination.failovers.settled().await;
            }
            return Ok(value);
        };
        log.require_sound()?;
        let outcome = self.write_with_permit(options, context, work).await;
        // A refusal can rest on a commit too, as when a row that is to be deleted is gone already.
        let synced = log.sync().await;
        outcome.and_then(|value| synced.map(|()| value))
    }

    async fn preview(&self, options: &WriteOptions, context: &RequestContext, work: Work) -> Result<AnyOutput> {
        let (Some(inline), Some(copy)) = (&self.pools.inline, options.private_copy) else {
            return self.write_with_permit(options, context, work).await;
        };
        let has_begun = Arc::new(AtomicBool::new(false));
        let (signal, own) = (has_begun.clone(), work.clone());
        let signalling: Work = Arc::new(move |db| {
            db.has_begun = signal.clone();
            own(db)
        });
        let waits_or_blocks = async {
            sleep(SHORT_PREVIEW).await;
            while has_begun.load(Ordering::SeqCst) && !self.pools.writing.has_waiters() {
                sleep(POLL_INTERVAL).await;
            }
        };
        tokio::select! {
            biased;
            outcome = self.write_with_permit(options, context, signalling) => return outcome,
            () = waits_or_blocks => {}
        }
        context.within(self.on_private_copy(&inline.url, copy, work)).await?
    }

    async fn write_with_permit(
        &self,
        options: &WriteOptions,
        context: &RequestContext,
        work: Work,
    ) -> Result<AnyOutput> {
        for _ in 0..MAX_ATTEMPTS {
            let permit = self.pools.writing.acquire_with_priority(&options.quota_key, options.priority);
            let guard = CancelOnDrop::new(self, context.within(permit).await.map_err(|_| writer_timeout())?);
            self.pools.inline.iter().for_each(InlineConnections::note_write);
            let writing = self.pools.writers.run(work.clone(), Some(&guard.cancellation), Fault::Race, WRITE_TRIES);
            let cause = tokio::select! {
                biased;
                outcome = writing => return outcome,
                cause = self.cancel_when_due(&guard, context, options) => cause,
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

    /// Cancels the change when it must end. It never returns for one that commits first.
    async fn cancel_when_due(
        &self,
        guard: &CancelOnDrop,
        context: &RequestContext,
        options: &WriteOptions,
    ) -> CancelCause {
        let WriteOptions { preemptible, not_preempted_up_to, .. } = *options;
        let cause = tokio::select! {
            cause = context.ended() => cause,
            () = blocks_other_writers(guard, not_preempted_up_to), if preemptible => CancelCause::Preempted,
            () = self.blocks_urgent_change(guard, not_preempted_up_to), if preemptible && !self.is_embedded() => CancelCause::Preempted,
        };
        while !guard.cancellation.cancel(cause) {
            sleep(POLL_INTERVAL).await;
        }
        cause
    }

    /// Waits until PostgreSQL has shown twice in a row that an urgent change waits for one of this change's locks.
    async fn blocks_urgent_change(&self, guard: &CancelOnDrop, not_preempted_up_to: Priority) {
        let ticket = guard.cancellation.ticket;
        let mut sightings = 0;
        while sightings < 2 {
            sleep(PREEMPT_AFTER / 3).await;
            let is_blocking =
                self.look_up(move |db| ticket::blocks_urgent_change(db, ticket, not_preempted_up_to)).await;
            sightings = if is_blocking == Ok(true) { sightings + 1 } else { 0 };
        }
    }
}

/// Waits until others have waited too long for the change's connection.
async fn blocks_other_writers(guard: &CancelOnDrop, not_preempted_up_to: Priority) {
    sleep(PREEMPT_AFTER).await;
    while !guard.permit.keeps_others_waiting(PREEMPT_AFTER, not_preempted_up_to) {
        sleep(POLL_INTERVAL).await;
    }
}

fn writer_timeout() -> Error {
    metrics::shed("writer");
    Code::Unavailable.because("This change waited too long for other changes, and was not made. Try again.").retry_in(1)
}
