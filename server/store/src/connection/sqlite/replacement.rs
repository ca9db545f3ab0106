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
    let was_moved = changed_at(&log)? != log.modified()?;
    if was_moved || changed_at(&database)? <= log.modified()? || wal::has_checkpointed_page(&log_path, path)? {
        return Ok(false);
    }
    // A log that was copied together with its database is younger than all that it holds.
    let Ok(created) = log.created() else { return Ok(false) };
    Ok(last_change(path)?.is_some_and(|last_change| created <= last_change))
}

/// When the file was last written or renamed, which `cp -p` cannot set back.
#[cfg(unix)]
fn changed_at(file: &Metadata) -> io::Result<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    Ok(SystemTime::UNIX_EPOCH + Duration::new(file.ctime().unsigned_abs(), file.ctime_nsec() as u32))
}

#[cfg(not(unix))]
fn changed_at(file: &Metadata) -> io::Result<SystemTime> {
    file.modified()
}

/// The date of the newest audit entry, with the log applied. It reads copies, since SQLite would change the log's dates.
fn last_change(path: &Path) -> io::Result<Option<SystemTime>> {
    let folder = tempfile::tempdir()?;
    let trial = folder.path().join("trial.db");
    for suffix in ["", WAL] {
        fs::copy(with_suffix(path, suffix), with_suffix(&trial, suffix))?;
    }
    let Ok(mut connection) = super::connect(&sqlite_url(&trial)) else { return Ok(None) };
    let newest =
        audit_entries::table.select(max(audit_entries::created_at)).get_result::<Option<Time>>(&mut connection);
    Ok(newest.ok().flatten().map(|time| SystemTime::UNIX_EPOCH + Duration::from_micros(time.unsigned_abs())))
}
