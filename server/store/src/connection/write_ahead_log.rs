//! One sync of SQLite's log for all changes that wait together.
//!
//! A commit only writes to the log, and frees the one writer at once. Its caller then waits here for the disk.

use std::{
    fs::{File, OpenOptions},
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
};

use diesel::{RunQueryDsl, SqliteConnection, connection::SimpleConnection, dsl::sql, sql_types::Text};
use grantbook_shared::{Code, Result};
use grantbook_support::coalesced::Coalesced;

use super::sqlite;

pub struct WriteAheadLog {
    /// Closing a file ends this process's locks on it. SQLite takes none on this one. The system reports a failure
    /// to only one sync, so none begins before the last has noted its own.
    file: Arc<Mutex<File>>,
    syncs: Coalesced<()>,
    /// After a failed sync the log may have a hole, which would cut off all that follows it at the next crash.
    has_failed: Arc<AtomicBool>,
    /// While a connection is open, SQLite keeps the file.
    _keeper: Mutex<SqliteConnection>,
}

impl WriteAheadLog {
    /// Gives nothing for a database without a log that can be written. Each commit must then sync by itself.
    pub fn open(url: &str) -> Option<Self> {
        let mut keeper = sqlite::connect(url).ok()?;
        keeper.batch_execute("SELECT 1 FROM milestones LIMIT 1").ok()?;
        let path =
            "(SELECT file FROM pragma_database_list, pragma_journal_mode WHERE name = 'main' AND journal_mode = 'wal')";
        let path: String = diesel::select(sql::<Text>(path)).get_result(&mut keeper).ok()?;
        let file = OpenOptions::new().read(true).write(true).open(path + sqlite::WAL).ok()?;
        // By this lock, a restore knows that the database is in use. On Windows it would keep SQLite from writing.
        #[cfg(unix)]
        file.try_lock_shared().ok();
        Some(Self {
            file: Arc::new(file.into()),
            syncs: Coalesced::default(),
            has_failed: Arc::default(),
            _keeper: keeper.into(),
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
            });
            if synced.await.is_err() {
                self.has_failed.store(true, Ordering::SeqCst);
            }
        };
        self.syncs.run(syncing).await;
        let message = "The change was made, but the disk has failed to store it, so a crash can undo it.";
        self.require_sound().map_err(|_| Code::Unavailable.because(message))
    }
}
