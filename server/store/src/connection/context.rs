//! Whose quota a request uses, and how much time and memory it has.

use std::{future::pending, sync::Arc, time::Duration};

use grantbook_shared::{Code, Error, Result};
use grantbook_support::{fair_semaphore::QuotaKey, memory::MemoryBudget};
use tokio::{
    sync::watch,
    time::{Instant, sleep_until},
};

use super::{cancellation::CancelCause, work::Work};

/// The default is the command line's: it has all the time and memory that it needs.
#[derive(Clone, Default)]
pub struct RequestContext {
    pub quota_key: QuotaKey,
    pub deadline: Option<Deadline>,
    /// Its sender is dropped when nobody waits for the answer any more.
    pub client: Option<watch::Receiver<()>>,
    pub memory: MemoryBudget,
}

#[derive(Clone, Copy)]
pub struct Deadline {
    pub(crate) at: Instant,
    allowed: Duration,
}

impl Deadline {
    pub fn after(allowed: Duration) -> Self {
        Self { at: Instant::now() + allowed, allowed }
    }

    /// The time that it allowed when it began.
    pub fn allowed(self) -> Duration {
        self.allowed
    }

    /// A deadline at the middle of the time that is left.
    pub fn halved(self) -> Self {
        Self { at: self.at - self.at.saturating_duration_since(Instant::now()) / 2, ..self }
    }
}

impl RequestContext {
    /// Runs `work`, and drops it at the deadline or when the client hangs up.
    pub async fn within<T>(&self, work: impl Future<Output = T>) -> Result<T> {
        if self.is_late() {
            return Err(self.refusal(CancelCause::Deadline));
        }
        tokio::select! {
            biased;
            outcome = work => Ok(outcome),
            cause = self.ended() => Err(self.refusal(cause)),
        }
    }

    /// Whether work has failed only because it must wait for memory. It returns once the work can be run again.
    pub async fn wait_for_memory(&self) -> Result<bool> {
        tokio::select! {
            biased;
            may_retry = self.memory.wait_for_permit() => Ok(may_retry),
            cause = self.ended() => Err(self.refusal(cause)),
        }
    }

    /// The work, charged to the request's memory budget.
    pub(crate) fn measured(&self, work: Work) -> Work {
        let memory = self.memory.clone();
        Arc::new(move |db| memory.measure(|| work(db)))
    }

    /// Why work that is dropped now is cut off.
    pub(crate) fn cause(&self) -> CancelCause {
        if self.is_late() {
            CancelCause::Deadline
        } else if self.client.as_ref().is_some_and(|client| client.has_changed().is_ok()) {
            CancelCause::Preempted
        } else {
            CancelCause::HangUp
        }
    }

    fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| deadline.at <= Instant::now())
    }

    pub(crate) async fn ended(&self) -> CancelCause {
        let deadline = async {
            match self.deadline {
                Some(deadline) => sleep_until(deadline.at).await,
                None => pending().await,
            }
        };
        let hang_up = async {
            match self.client.clone() {
                Some(mut client) => while client.changed().await.is_ok() {},
                None => pending().await,
            }
        };
        tokio::select! {
            () = deadline => CancelCause::Deadline,
            () = hang_up => CancelCause::HangUp,
        }
    }

    pub(crate) fn refusal(&self, cause: CancelCause) -> Error {
        match self.deadline {
            Some(Deadline { allowed, .. }) if cause == CancelCause::Deadline => {
                let unit = if allowed.as_secs() == 1 { "second" } else { "seconds" };
                Code::LimitExceeded.because(format!("A request may take at most {} {unit}.", allowed.as_secs()))
            }
            _ => Code::Unavailable.because("The client has hung up."),
        }
    }
}
