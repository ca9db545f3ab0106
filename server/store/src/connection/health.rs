//! Whether the database is damaged or full.

use std::{
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use grantbook_shared::{Code, Result};

use super::failure::Fault;

/// For how long the server is not ready after PostgreSQL has reported damage, which can be repaired while it runs.
const DAMAGE_HOLD: Duration = Duration::from_secs(60);
/// For how long a change that failed for space outweighs the write probe, unless another change succeeds.
const FULL_HOLD: Duration = Duration::from_secs(5);
/// The pause after an integrity check is this many times as long as the check, and at least `MIN_PAUSE`.
const PAUSE_FACTOR: u32 = 100;
const MIN_PAUSE: Duration = Duration::from_secs(1);

/// What a database's connections have found out about it.
#[derive(Default)]
pub struct Health {
    /// Set for good once a SQLite file is found damaged. Nothing is then read from it or written to it.
    is_file_damaged: AtomicBool,
    times: Mutex<HealthTimes>,
}

#[derive(Default)]
struct HealthTimes {
    damage_reported: Option<Instant>,
    failed_for_space: Option<Instant>,
    /// When the next integrity check is due. There is none while one runs.
    next_check: Option<Instant>,
}

impl Health {
    fn times(&self) -> MutexGuard<'_, HealthTimes> {
        self.times.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note_damaged_file(&self) {
        self.is_file_damaged.store(true, Ordering::Relaxed);
    }

    pub fn note_damage_report(&self) {
        self.times().damage_reported = Some(Instant::now());
    }

    /// Notes that a change has failed for space, or that one was stored.
    pub fn note_full(&self, is_full: bool) {
        self.times().failed_for_space = is_full.then(Instant::now);
    }

    /// Schedules the next integrity check after one that took `duration`.
    pub fn note_check(&self, duration: Duration) {
        self.times().next_check = Some(Instant::now() + MIN_PAUSE.max(duration * PAUSE_FACTOR));
    }

    pub fn require_sound_file(&self) -> Result<()> {
        if self.is_file_damaged.load(Ordering::Relaxed) { Err(Fault::Damaged.refusal()) } else { Ok(()) }
    }

    /// Whether an integrity check is due, which the caller is then to run.
    pub fn take_due_check(&self) -> bool {
        self.times().next_check.take_if(|due| *due <= Instant::now()).is_some()
    }

    pub fn require_undamaged(&self) -> Result<()> {
        if self.times().damage_reported.is_some_and(|time| time.elapsed() < DAMAGE_HOLD) {
            return Err(Fault::Damaged.refusal());
        }
        self.require_sound_file()
    }

    pub fn require_not_full(&self) -> Result<()> {
        if self.times().failed_for_space.is_some_and(|time| time.elapsed() < FULL_HOLD) {
            return Err(Code::Unavailable.because("The database is full: a change has just failed for lack of space."));
        }
        Ok(())
    }
}
