//! SQLite's own check of a database file.

use std::path::Path;

use diesel::{RunQueryDsl, dsl::sql, sql_types::Text};

use crate::connection::{failure::is_corruption_error, sqlite::sqlite_url};

/// Up to this size, a start also compares each index with its table.
const FULL_CHECK_BYTES: u64 = 32 << 20;

#[derive(Clone, Copy)]
pub enum Depth {
    /// Every page is well formed.
    Quick,
    /// Each index also agrees with its table.
    Full,
}

/// What SQLite finds wrong with the database, if anything. An error means that it could not look.
pub fn find_damage(url: &str, depth: Depth) -> Result<Option<String>, String> {
    let query = match depth {
        Depth::Quick => "(SELECT quick_check FROM pragma_quick_check LIMIT 1)",
        Depth::Full => "(SELECT integrity_check FROM pragma_integrity_check LIMIT 1)",
    };
    let report = super::connect(url).and_then(|mut connection| {
        diesel::select(sql::<Text>(query)).get_result::<String>(&mut connection).map_err(|failure| failure.to_string())
    });
    match report {
        Ok(report) => Ok((report != "ok").then(|| report.replace('\n', " "))),
        Err(cause) if is_corruption_error(&cause) => Ok(Some(cause)),
        Err(cause) => Err(cause),
    }
}

/// Fails if the database that a server is about to use is damaged.
pub fn require_sound(path: &Path) -> Result<(), String> {
    let Ok(file) = path.metadata() else { return Ok(()) };
    match find_damage(&sqlite_url(path), if file.len() <= FULL_CHECK_BYTES { Depth::Full } else { Depth::Quick }) {
        Ok(Some(damage)) => {
            Err(format!("it is damaged ({damage}). Put a backup in its place with `grantbook restore`."))
        }
        Ok(None) => Ok(()),
        Err(cause) => {
            tracing::warn!(cause, "cannot check the database's integrity");
            Ok(())
        }
    }
}
