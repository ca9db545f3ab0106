//! SQLite connections for checks and short reads on the calling thread.

use std::sync::{
    Mutex,
    atomic::{AtomicI64, Ordering},
};

use diesel::{Connection, SqliteConnection, connection::SimpleConnection};
use grantbook_shared::Result;

use super::{
    connector::{Driver, Sqlite},
    sqlite::SQLITE_SETTINGS,
};
use crate::{Db, Time, now};

/// For how many microseconds after a write the next is expected.
const WRITE_BURST_GAP: Time = 200_000;

/// A mapped file is quickest to read, but SQLite maps it anew after each write, which stalls the next checks. While
/// changes keep coming, connections that read page by page take over.
pub struct InlineConnections {
    pub url: String,
    idle_mapped: Mutex<Vec<SqliteConnection>>,
    idle_unmapped: Mutex<Vec<SqliteConnection>>,
    last_write: AtomicI64,
}

impl InlineConnections {
    pub fn new(url: String) -> Self {
        Self { url, idle_mapped: Mutex::default(), idle_unmapped: Mutex::default(), last_write: 0.into() }
    }

    pub fn note_write(&self) {
        self.last_write.store(now(), Ordering::Relaxed);
    }

    /// Gives nothing if the database cannot be read without waiting.
    pub fn run<T>(&self, work: impl FnOnce(&mut Db) -> Result<T>) -> Option<T> {
        let is_busy = (0..WRITE_BURST_GAP).contains(&(now() - self.last_write.load(Ordering::Relaxed)));
        let idle = if is_busy { &self.idle_unmapped } else { &self.idle_mapped };
        let taken = idle.lock().ok()?.pop();
        let mut connection = taken.or_else(|| {
            let mut connection = SqliteConnection::establish(&self.url).ok()?;
            let unmapped = if is_busy { "PRAGMA mmap_size = 0;" } else { "" };
            let settings = format!("{SQLITE_SETTINGS} {unmapped}");
            connection.batch_execute(&settings).ok().map(|()| connection)
        })?;
        let outcome = work(&mut Sqlite::lend(&mut connection, &())).ok()?;
        idle.lock().ok()?.push(connection);
        Some(outcome)
    }
}
