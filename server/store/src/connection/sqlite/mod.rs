//! SQLite's files: that a log belongs to its database, and that the database is sound.
//!
//! SQLite pairs a database with its `-wal` and `-journal` files by name alone. It applies them to whatever file has that
//! name, which damages a copy that was put in the database's place. So each is examined before SQLite opens the file.

pub mod stamp;

mod header;
mod integrity;
mod journal;
mod recovery;
mod replacement;
mod wal;

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
};

use diesel::{Connection, SqliteConnection, connection::SimpleConnection};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};

pub use self::{
    header::Header,
    integrity::{Depth, find_damage, require_sound},
    recovery::require_own_logs,
};

pub const SQLITE_SETTINGS: &str = "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; \
    PRAGMA temp_store = MEMORY; PRAGMA mmap_size = 2147418112; PRAGMA journal_size_limit = 67108864;";

/// Room for 16 MiB of changed pages. Those that spill into the log take longer to find.
pub const WRITER_CACHE: &str = "PRAGMA cache_size = -16384";

/// What follows a database's name in the names of its write-ahead log, its rollback journal and the log's index.
pub const WAL: &str = "-wal";
pub const JOURNAL: &str = "-journal";
pub const SHM: &str = "-shm";

/// What a log's content says about it.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    /// It is the database's own, or has nothing to apply.
    Safe,
    Foreign,
    /// It has no stamp, since an earlier release or another program wrote it.
    Unknown,
}

/// Opens a connection outside the pools. Any connection may be the one that runs the last checkpoint, so each needs the
/// settings that make that durable.
pub fn connect(url: &str) -> Result<SqliteConnection, String> {
    let mut connection = SqliteConnection::establish(url).map_err(|failure| failure.to_string())?;
    let settings = format!("PRAGMA busy_timeout = 30000; {SQLITE_SETTINGS} PRAGMA temp_store = FILE");
    connection.batch_execute(&settings).map_err(|failure| failure.to_string())?;
    Ok(connection)
}

/// A path that SQLite cannot mistake for a `file:` URI.
pub fn sqlite_url(path: &Path) -> String {
    Path::new(".").join(path).to_string_lossy().into_owned()
}

/// A `file:` URI for the path, with these parameters.
pub fn uri(path: &Path, parameters: &str) -> String {
    format!("file:{}?{parameters}", percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC))
}

/// The file that a path leads to. SQLite keeps its logs beside that, and not beside a symbolic link.
pub fn resolve(path: &Path) -> PathBuf {
    match path.read_link() {
        Ok(target) => path.canonicalize().unwrap_or_else(|_| folder_of(path).join(target)),
        Err(_) => path.to_owned(),
    }
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// A name for setting the file aside, such as `grantbook.db.replaced-20260131T120000Z`, that nothing has yet.
pub fn aside_name(path: &Path, word: &str) -> PathBuf {
    let suffix = format!(".{word}-{}", chrono::Utc::now().format("%Y%m%dT%H%M%SZ"));
    let (mut name, mut number) = (with_suffix(path, &suffix), 1);
    while ["", WAL, JOURNAL].iter().any(|log| with_suffix(&name, log).exists()) {
        number += 1;
        name = with_suffix(path, &format!("{suffix}-{number}"));
    }
    name
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// Makes the names in the file's folder durable. Windows cannot sync a folder, and neither can some file systems.
pub fn sync_folder_of(path: &Path) -> io::Result<()> {
    if !cfg!(unix) {
        return Ok(());
    }
    match File::open(folder_of(path))?.sync_all() {
        Err(failure) if matches!(failure.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) => Ok(()),
        synced => synced,
    }
}

/// Turns the failure that a file does not exist into `None`.
pub fn if_present<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(failure) if failure.kind() == io::ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}

#[cfg(test)]
mod tests {
    use diesel::{RunQueryDsl, dsl::sql, sql_types::Bool};

    #[test]
    fn a_connection_flushes_the_drives_cache_on_macos() {
        let is_durable = "(SELECT fullfsync AND synchronous = 2 FROM pragma_fullfsync, pragma_synchronous)";
        let mut connection = super::connect("").unwrap();
        assert_eq!(diesel::select(sql::<Bool>(is_durable)).get_result(&mut connection), Ok(true));
    }
}
