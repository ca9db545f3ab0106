//! Syncs SQLite's log once for all changes that wait together, and keeps it from growing without end.
//!
//! A commit only writes to the log, and frees the one writer at once. Its caller then waits here for the disk.
//!
//! SQLite can reuse the log only when no reader needs it, which never happens while long reads overlap. So once the log
//! is too long, those reads are restarted and the log is truncated.

use std::{
    fs::{File, OpenOptions},
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
    time::{Duration, Instant},
};

use diesel::{RunQueryDsl, SqliteConnection, connection::SimpleConnection, dsl::sql, sql_types::Text};
use grantbook_shared::{Code, Result};
use grantbook_support::coalesced::Coalesced;
use tokio::sync::watch;

use super::sqlite;

/// The bytes by which the log may grow before it is truncated.
const MAX_GROWTH: u64 = 128 << 20;
const TRUNCATION_TRIES: usize = 5;
/// A read may take this long without being restarted for that.
const SHORT_READ: Duration = Duration::from_millis(500);
/// How many milliseconds the truncation waits for readers. Writers wait meanwhile.
const TRUNCATE_WAIT: u32 = 1_000;

pub struct WriteAheadLog {
    /// Closing a file ends this process's locks on it. SQLite takes none on this one. The system reports a failure
    /// to only one sync, so none begins before the last has noted its own.
    file: Arc<Mutex<File>>,
    syncs: Coalesced<()>,
    /// After a failed sync the log may have a hole, which would cut off all that follows it at the next crash.
    has_failed: Arc<AtomicBool>,
    /// While a connection is open, SQLite keeps the file.
    checkpointer: Arc<Mutex<SqliteConnection>>,
    /// The log's length after the last truncation, which another program's read can have kept from succeeding.
    length_after_truncation: Arc<AtomicU64>,
    is_truncating: watch::Sender<bool>,
}

impl WriteAheadLog {
    /// Gives nothing for a database without a log that can be written. Each commit must then sync by itself.
    pub fn open(url: &str) -> Option<Self> {
        let mut checkpointer = sqlite::connect(url).ok()?;
        checkpointer
            .batch_execute(&format!("SELECT 1 FROM milestones LIMIT 1; PRAGMA busy_timeout = {TRUNCATE_WAIT}"))
            .ok()?;
        let path =
            "(SELECT file FROM pragma_database_list, pragma_journal_mode WHERE name = 'main' AND journal_mode = 'wal')";
        let path: String = diesel::select(sql::<Text>(path)).get_result(&mut checkpointer).ok()?;
        let file = OpenOptions::new().read(true).write(true).open(path + sqlite::WAL).ok()?;
        // By this lock, a restore knows that the database is in use. On Windows it would keep SQLite from writing.
        #[cfg(unix)]
        file.try_lock_shared().ok();
        Some(Self {
            file: Arc::new(file.into()),
            syncs: Coalesced::default(),
            has_failed: Arc::default(),
            checkpointer: Arc::new(checkpointer.into()),
            length_after_truncation: Arc::default(),
            is_truncating: watch::Sender::new(false),
        })
    }

    pub fn require_sound(&self) -> Result<()> {
        let message = "The disk has failed to store a change, so no other is taken until the server is restarted.";
        if self.has_failed.load(Ordering::SeqCst) { Err(Code::Unavailable.because(message)) } else { Ok(()) }
    }

    /// Waits until all that was committed before the call is on disk.
    pub async fn sync(&self) -> Result<()> {
        let (file, has_failed) = (self.file.clone(), self.has_failed.clone());
        let syncing = async {
            let synced = tokio::task::spawn_blocking(move || {
                let file = file.lock().unwrap_or_else(PoisonError::into_inner);
                if let Err(failure) = file.sync_data() {
                    tracing::error!(%failure, "cannot sync the database's log");
                    has_failed.store(true, Ordering::SeqCst);
                }
                length(&file)
            });
            match synced.await {
                Ok(length) => self.truncate_if_long(length),
                Err(_) => self.has_failed.store(true, Ordering::SeqCst),
            }
        };
        self.syncs.run(syncing).await;
        let message = "The change was made, but the disk has failed to store it, so a crash can undo it.";
        self.require_sound().map_err(|_| Code::Unavailable.because(message))
    }

    fn truncate_if_long(&self, bytes: u64) {
        let known = self.length_after_truncation.fetch_min(bytes, Ordering::SeqCst);
        if bytes <= known + MAX_GROWTH || self.is_truncating.send_replace(true) {
            return;
        }
        let (checkpointer, file) = (self.checkpointer.clone(), self.file.clone());
        let (length_after, is_truncating) = (self.length_after_truncation.clone(), self.is_truncating.clone());
        tokio::task::spawn_blocking(move || {
            // A checkpoint that is blocked does not fail, so only the length shows whether it worked. A writer's own
            // checkpoint blocks it for a moment.
            let mut left = bytes;
            for _ in 0..TRUNCATION_TRIES {
                // The first does the copying beside the writers, so that they wait only briefly for the second.
                let checkpoints = "PRAGMA wal_checkpoint(PASSIVE); PRAGMA wal_checkpoint(TRUNCATE)";
                let started = Instant::now();
                checkpointer.lock().unwrap_or_else(PoisonError::into_inner).batch_execute(checkpoints).ok();
                left = length(&file.lock().unwrap_or_else(PoisonError::into_inner));
                // One that has waited for a reader has also kept the writers waiting.
                if left < bytes || started.elapsed() >= SHORT_READ {
                    break;
                }
                std::thread::sleep(SHORT_READ / 5);
            }
            if left >= bytes {
                tracing::warn!(
                    bytes = left,
                    "cannot truncate the database's log, which another process may be reading"
                );
            }
            length_after.store(left, Ordering::SeqCst);
            is_truncating.send_replace(false);
        });
    }

    /// Waits until a read that starts now is long, and in the way of a truncation.
    pub async fn needs_read_restarted(&self) {
        tokio::time::sleep(SHORT_READ).await;
        self.is_truncating.subscribe().wait_for(|&is_truncating| is_truncating).await.ok();
    }

    pub async fn wait_until_truncated(&self) {
        self.is_truncating.subscribe().wait_for(|&is_truncating| !is_truncating).await.ok();
    }
}

fn length(file: &File) -> u64 {
    file.metadata().map_or(0, |metadata| metadata.len())
}
