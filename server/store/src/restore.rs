//! Puts a backup in the place of a SQLite database.

use std::{
    fs::{self, File, TryLockError},
    io,
    path::{Path, PathBuf},
};

use diesel::{
    RunQueryDsl, SqliteConnection,
    connection::SimpleConnection,
    dsl::sql,
    migration::MigrationSource,
    sql_types::{BigInt, Bool, Nullable, Text},
    sqlite::Sqlite,
};
use tempfile::NamedTempFile;

use crate::{
    Time, backup,
    connection::{
        failure::is_lock_error,
        sqlite,
        sqlite::{Depth, JOURNAL, SHM, WAL, if_present, sqlite_url, with_suffix},
    },
};

const IN_USE: &str = "a server or another program has the database open. Stop it first.";

pub struct Restored {
    /// The time of the backup's newest audit entry.
    pub last_change: Option<Time>,
    /// The name under which the replaced database is kept.
    pub replaced: Option<PathBuf>,
}

/// Verifies `copy`, and gives a copy of it the name `target` in one step. What had that name is kept beside it.
pub fn restore(copy: &Path, target: &Path) -> Result<Restored, String> {
    let (copy, target) = (sqlite::resolve(copy), sqlite::resolve(target));
    if copy.canonicalize().ok() == target.canonicalize().ok() {
        return Err("the copy is the database itself. Name the backup, and the database with --database.".into());
    }
    if target.is_dir() {
        return Err("the database's path is a folder.".into());
    }
    sqlite::require_own_logs(&copy)?;
    // A copy without a log is whole, and can then be read from a folder that cannot be written.
    let has_log = [WAL, JOURNAL].iter().any(|suffix| with_suffix(&copy, suffix).exists());
    let url = if has_log { sqlite_url(&copy) } else { sqlite::uri(&copy, "immutable=1") };
    let last_change = verify(&url)?;
    let draft = backup::draft(&url, &target)?;
    let _lock = lock(&target)?;
    // A server that starts once the copy has the name must wait until the old logs are gone, or it would lose its own.
    let _draft_lock = lock(draft.path())?;
    let replaced = replace(&target, draft).map_err(|failure| failure.to_string())?;
    Ok(Restored { last_change, replaced })
}

/// Fails unless this release can serve the copy. Returns the time of its last change.
fn verify(url: &str) -> Result<Option<Time>, String> {
    if let Some(damage) = sqlite::find_damage(url, Depth::Full)? {
        return Err(format!("the copy is damaged, or is no SQLite database ({damage})."));
    }
    let connection = &mut sqlite::connect(url)?;
    let is_ours = "(SELECT count(*) = 3 FROM sqlite_schema
        WHERE name IN ('__diesel_schema_migrations', 'audit_entries', 'permission_closure'))";
    if diesel::select(sql::<Bool>(is_ours)).get_result(connection) != Ok(true) {
        return Err("the copy is no Grantbook database.".into());
    }
    let facts = (
        sql::<Text>("(SELECT max(version) FROM __diesel_schema_migrations WHERE version GLOB '[0-9][0-9][0-9][0-9]')"),
        sql::<Nullable<BigInt>>("(SELECT max(created_at) FROM audit_entries)"),
    );
    let (version, last_change): (String, _) =
        diesel::select(facts).get_result(connection).map_err(|failure| failure.to_string())?;
    let known = MigrationSource::<Sqlite>::migrations(&grantbook_migrations::SQLITE);
    let known = known.map_err(|failure| failure.to_string())?;
    if known.iter().all(|migration| migration.name().version().to_string() != version) {
        return Err(format!("the copy has migration {version}, so a newer Grantbook wrote it. Upgrade Grantbook."));
    }
    Ok(last_change)
}

/// Fails if the database is in use. Otherwise it moves the log into the database, and returns a connection that keeps
/// all others out. A database that is missing or cannot be read has no such connection.
fn lock(target: &Path) -> Result<Option<SqliteConnection>, String> {
    // A server holds this lock also after its database has been deleted or overwritten.
    if let Ok(log) = File::open(with_suffix(target, WAL))
        && matches!(log.try_lock(), Err(TryLockError::WouldBlock))
    {
        return Err(IN_USE.into());
    }
    // Without the right to write, no lock can show whether the database is in use.
    if_present(File::options().write(true).open(target)).map_err(|failure| failure.to_string())?;
    if !target.metadata().is_ok_and(|file| file.len() > 0) || sqlite::require_own_logs(target).is_err() {
        return Ok(None);
    }
    let exclusively = "PRAGMA busy_timeout = 1000; PRAGMA locking_mode = EXCLUSIVE; \
        PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE";
    let locked = sqlite::connect(&sqlite_url(target)).and_then(|mut connection| {
        connection.batch_execute(exclusively).map(|()| connection).map_err(|failure| failure.to_string())
    });
    match locked {
        Err(cause) if is_lock_error(&cause) => Err(IN_USE.into()),
        // Windows cannot replace a file that is open.
        locked => Ok(locked.ok().filter(|_| cfg!(unix))),
    }
}

/// Returns the name under which the old files are kept, if there were any.
///
/// The old logs go last. After a crash in between, they are refused as foreign, whereas the old database without them
/// would be served with its latest revocations missing.
fn replace(target: &Path, draft: NamedTempFile) -> io::Result<Option<PathBuf>> {
    let (aside, mut kept) = (sqlite::aside_name(target, "replaced"), None);
    for suffix in [JOURNAL, WAL, ""] {
        let (old, new) = (with_suffix(target, suffix), with_suffix(&aside, suffix));
        if old.exists() {
            fs::hard_link(&old, &new).or_else(|_| copy_durably(&old, &new))?;
            kept = Some(new);
        }
    }
    if let Some(old) = if_present(target.metadata())? {
        // The server may run as another user than this command.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            fchown(draft.as_file(), Some(old.uid()), Some(old.gid())).ok();
        }
        draft.as_file().set_permissions(old.permissions()).ok();
        draft.as_file().sync_all()?;
    }
    sqlite::sync_folder_of(target)?;
    // Closing the file would end this process's locks on it.
    let _file = draft.persist(target)?;
    sqlite::sync_folder_of(target)?;
    for suffix in [WAL, JOURNAL, SHM] {
        if_present(fs::remove_file(with_suffix(target, suffix)))?;
    }
    sqlite::sync_folder_of(target).map(|()| kept)
}

/// Copies a file, on a file system that has no hard links.
fn copy_durably(from: &Path, to: &Path) -> io::Result<()> {
    fs::copy(from, to)?;
    File::options().write(true).open(to)?.sync_all()
}
