//! The signal that cancels work on a connection.

use std::{
    hash::{BuildHasher, RandomState},
    sync::{
        Arc,
        atomic::{AtomicU8, Ordering},
    },
    time::Duration,
};

use grantbook_support::metrics;
use tokio::{
    sync::{Mutex, OwnedMutexGuard},
    time::Instant,
};

const RUNNING: u8 = 0;
const CANCELLED: u8 = 1;
const COMMITTING: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CancelCause {
    Deadline,
    HangUp,
    /// Others have waited too long for a change.
    Preempted,
}

/// Work is either cancelled or commits, never both. Whoever cancelled it can say so without waiting for the rollback.
pub struct Cancellation {
    state: AtomicU8,
    /// Locked while a thread is at the work.
    worker: Arc<Mutex<()>>,
    /// A random number, by which PostgreSQL finds the work's transaction.
    pub ticket: i64,
    pub deadline: Option<Instant>,
}

impl Cancellation {
    pub fn new(deadline: Option<Instant>) -> Self {
        let ticket = (RandomState::new().hash_one(()) >> 1) as i64;
        Self { state: RUNNING.into(), worker: Arc::default(), ticket, deadline }
    }

    /// The statements with which a transaction on PostgreSQL takes its ticket.
    pub fn ticket_statements(&self) -> String {
        let mut statements = format!("SELECT pg_advisory_xact_lock_shared({})", self.ticket);
        if let Some(deadline) = self.deadline {
            // A pooler may have no process left to send the cancellation through.
            let left = deadline.saturating_duration_since(Instant::now()) + Duration::from_secs(1);
            statements += &format!("; SET LOCAL statement_timeout = {}", left.as_millis());
        }
        statements
    }

    fn transition(&self, from: u8, to: u8) -> bool {
        self.state.compare_exchange(from, to, Ordering::SeqCst, Ordering::SeqCst).is_ok()
    }

    /// Returns false if it is too late.
    pub fn cancel(&self, cause: CancelCause) -> bool {
        if self.transition(RUNNING, CANCELLED) {
            metrics::cancelled(match cause {
                CancelCause::Deadline => "deadline",
                CancelCause::HangUp => "hang_up",
                CancelCause::Preempted => "gave_way",
            });
        }
        self.is_cancelled()
    }

    pub fn is_cancelled(&self) -> bool {
        self.state.load(Ordering::SeqCst) == CANCELLED
    }

    /// Returns false if it is too late.
    pub fn begin_commit(&self) -> bool {
        self.transition(RUNNING, COMMITTING)
    }

    pub fn commit_failed(&self) {
        self.transition(COMMITTING, RUNNING);
    }

    /// Waits until no thread is at the work. The thread that is to be keeps what this returns.
    pub async fn worker(&self) -> OwnedMutexGuard<()> {
        self.worker.clone().lock_owned().await
    }

    pub fn has_worker(&self) -> bool {
        self.worker.try_lock().is_err()
    }
}
