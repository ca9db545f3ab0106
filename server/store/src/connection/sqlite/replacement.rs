//! Tells from the files' dates that a database was replaced after a crash. It is for logs without stamps, whose content
//! cannot show which copy of a database they were written for.

use std::{
    fs::{self, Metadata},
    io,
    path::Path,
    time::{Duration, SystemTime},
};

use diesel::{QueryDsl, RunQueryDsl, dsl::max};

use super::{WAL, wal, with_suffix};
use crate::{Time, connection::sqlite::sqlite_url, schema::audit_entries};

/// Whether the log lies where SQLite wrote it, and something other than a checkpoint has changed the database since.
pub fn was_replaced_beside_log(path: &Path) -> io::Result<bool> {
    let log_path = with_suffix(path, WAL);
    let (database, log) = (path.metadata()?, log_path.metadata()?);
    let logged_at = log.modified()?;
    let was_written = database.modified()? > logged_at || database.created().is_ok_and(|created| created > logged_at);
    // `mv` and `cp -p` leave only the ctime. That says nothing if the log's has moved too, as after `chown -R`.
    let was_renamed = ctime(&database)? > logged_at && ctime(&log)? == logged_at;
    if !(was_written || was_renamed) || wal::is_checkpointed(&log_path, path)? {
        return Ok(false);
    }
    // A log that was copied together with its database is younger than all that it holds.
    Ok(log.created().ok().zip(newest_audit_entry(path)).is_some_and(|(created, newest)| created <= newest))
}

/// When the file was last written or renamed, which `cp -p` cannot set back.
#[cfg(unix)]
fn ctime(file: &Metadata) -> io::Result<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    Ok(SystemTime::UNIX_EPOCH + Duration::new(file.ctime().unsigned_abs(), file.ctime_nsec() as u32))
}

#[cfg(not(unix))]
fn ctime(file: &Metadata) -> io::Result<SystemTime> {
    file.modified()
}

/// The date of the newest audit entry, with the log applied. It reads copies, since SQLite would change the log's dates.
fn newest_audit_entry(path: &Path) -> Option<SystemTime> {
    let folder = tempfile::tempdir().ok()?;
    let trial = folder.path().join("trial.db");
    for suffix in ["", WAL] {
        fs::copy(with_suffix(path, suffix), with_suffix(&trial, suffix)).ok()?;
    }
    let mut connection = super::connect(&sqlite_url(&trial)).ok()?;
    let newest: Option<Time> =
        audit_entries::table.select(max(audit_entries::created_at)).get_result(&mut connection).ok()?;
    Some(SystemTime::UNIX_EPOCH + Duration::from_micros(newest?.unsigned_abs()))
}
