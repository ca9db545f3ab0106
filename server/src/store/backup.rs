use std::path::Path;

use diesel::{Connection, RunQueryDsl, SqliteConnection, connection::SimpleConnection, sql_types::Text};

use super::connector::sqlite_url;

/// Copies one moment of a database that may be in use into an empty file. It migrates neither, so that a newer
/// release can take the backup that precedes its own upgrade.
pub fn copy_sqlite(source: &Path, target: &Path) -> Result<(), String> {
    let mut connection = SqliteConnection::establish(&sqlite_url(source)).map_err(|failure| failure.to_string())?;
    let copy = diesel::sql_query("VACUUM INTO ?").bind::<Text, _>(sqlite_url(target));
    connection
        .batch_execute("PRAGMA busy_timeout = 30000")
        .and_then(|()| copy.execute(&mut connection))
        .map(drop)
        .map_err(|failure| failure.to_string())
}
