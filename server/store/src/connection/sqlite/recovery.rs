//! Decides whether SQLite may recover the logs that lie beside a database.

use std::{fs, io, path::Path, thread, time::Duration};

use super::{
    Depth, Header, JOURNAL, SHM, Verdict, WAL, aside_name, find_damage, if_present, journal, replacement, resolve, uri,
    wal, with_suffix,
};
use crate::connection::sqlite::sqlite_url;

/// A running server can move on between our reading of the file and of its log. A log counts as foreign only if it looks
/// so this many times in a row.
const ATTEMPTS: usize = 3;
const RETRY_INTERVAL: Duration = Duration::from_millis(50);

/// Fails if a log beside the database was written for another file. It changes neither. The log of a database that has
/// been deleted is set aside.
///
/// Call it before the process opens its first connection to the database.
pub fn require_own_logs(path: &Path) -> Result<(), String> {
    let path = resolve(path);
    let mut attempts = 1;
    while let Some(mismatch) = find_mismatch(&path).map_err(|failure| failure.to_string())? {
        if attempts == ATTEMPTS {
            return Err(mismatch.explain(&path));
        }
        attempts += 1;
        thread::sleep(RETRY_INTERVAL);
    }
    Ok(())
}

/// Why a log is not taken for the database's own.
enum Mismatch {
    /// The content of the log with this suffix does not fit.
    Content(&'static str),
    /// The database was replaced or touched after an unstamped log's last change.
    Dates,
}

impl Mismatch {
    fn explain(self, path: &Path) -> String {
        let log = with_suffix(path, if let Self::Content(suffix) = self { suffix } else { WAL });
        let (log, database) = (log.display(), path.display());
        match self {
            Self::Content(_) => format!(
                "{log} does not fit {database}, and applying it would leave a damaged database. Both are unchanged. \
                 If {database} is a copy that was put there, move {log} away, or use `grantbook restore`. Otherwise put \
                 back the database that the log belongs to, since it may hold that one's latest changes."
            ),
            Self::Dates => format!(
                "{log} does not fit {database} by their dates: the database was replaced, moved or given another owner or \
                 mode after the log's last change. Both are unchanged. If it is the log's own database, run `touch {log}` \
                 and start again, since the log may hold its latest changes. If it is a copy, use `grantbook restore`."
            ),
        }
    }
}

fn find_mismatch(path: &Path) -> io::Result<Option<Mismatch>> {
    let (log, journal) = (with_suffix(path, WAL), with_suffix(path, JOURNAL));
    // This comes first: a database that another process is creating has its header before it has a log.
    let has_log = log.metadata().is_ok_and(|log| log.len() > 0);
    let Some(header) = Header::read(path)? else {
        return if has_log { set_aside_orphan(path).map(|()| None) } else { Ok(None) };
    };
    let is_foreign = match journal::compare(&journal, &header, path.metadata()?.len())? {
        Verdict::Unknown => rollback_damages(path)?,
        verdict => verdict == Verdict::Foreign,
    };
    if is_foreign {
        return Ok(Some(Mismatch::Content(JOURNAL)));
    }
    let is_foreign = match wal::compare(&log, &header)? {
        Verdict::Unknown if replacement::was_replaced_beside_log(path)? => return Ok(Some(Mismatch::Dates)),
        // A read-only connection sees the database with its log, and never runs a checkpoint.
        Verdict::Unknown => matches!(find_damage(&uri(path, "mode=ro"), Depth::Full), Ok(Some(_))),
        verdict => verdict == Verdict::Foreign,
    };
    Ok(is_foreign.then_some(Mismatch::Content(WAL)))
}

/// Tries the journal on a copy of the database.
fn rollback_damages(path: &Path) -> io::Result<bool> {
    let folder = tempfile::tempdir()?;
    let trial = folder.path().join("trial.db");
    for suffix in ["", JOURNAL] {
        if_present(fs::copy(with_suffix(path, suffix), with_suffix(&trial, suffix)))?;
    }
    Ok(matches!(find_damage(&sqlite_url(&trial), Depth::Full), Ok(Some(_))))
}

/// Keeps a log that has no database. SQLite would delete it, and the database may only have been moved.
fn set_aside_orphan(path: &Path) -> io::Result<()> {
    let (log, kept) = (with_suffix(path, WAL), with_suffix(&aside_name(path, "orphaned"), WAL));
    if if_present(fs::rename(&log, &kept))?.is_some() {
        if_present(fs::remove_file(with_suffix(path, SHM)))?;
        tracing::warn!(
            log = %log.display(),
            kept_as = %kept.display(),
            "a log without its database was set aside. If the database was moved, its latest changes are in this log"
        );
    }
    Ok(())
}
