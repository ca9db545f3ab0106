//! Copies a SQLite database.

use std::path::Path;

use diesel::{RunQueryDsl, sql_types::Text};
use tempfile::NamedTempFile;

use crate::connection::{
    sqlite,
    sqlite::{JOURNAL, WAL, sqlite_url},
};

/// Copies one moment of a database that may be in use to a new file. It migrates neither, so that a newer release can
/// take the backup that precedes its own upgrade.
pub fn back_up(source: &Path, target: &Path) -> Result<(), String> {
    if let Some(log) = [WAL, JOURNAL].map(|suffix| sqlite::with_suffix(target, suffix)).iter().find(|log| log.exists())
    {
        return Err(format!(
            "{} is left over from another database, and would damage the copy. Name another file, or put a backup in \
             that database's place with `grantbook restore`.",
            log.display()
        ));
    }
    sqlite::require_own_logs(source)?;
    let draft = draft(&sqlite_url(source), target)?;
    draft.persist_noclobber(target).map_err(|failure| failure.to_string())?;
    sqlite::sync_folder_of(target).map_err(|failure| failure.to_string())
}

/// A whole and synced copy of the database at `url`, in the folder of `target`. Only its owner can read it.
pub(crate) fn draft(url: &str, target: &Path) -> Result<NamedTempFile, String> {
    let draft = NamedTempFile::new_in(sqlite::folder_of(target)).map_err(|failure| failure.to_string())?;
    let copy = diesel::sql_query("VACUUM INTO ?").bind::<Text, _>(sqlite_url(draft.path()));
    copy.execute(&mut sqlite::connect(url)?).map_err(|failure| failure.to_string())?;
    // The copy has other pages than its source, so no log of the source may fit it.
    let mut connection = sqlite::connect(&sqlite_url(draft.path()))?;
    sqlite::stamp::reset(&mut connection).map_err(|failure| failure.to_string())?;
    draft.as_file().sync_all().map_err(|failure| failure.to_string())?;
    Ok(draft)
}
