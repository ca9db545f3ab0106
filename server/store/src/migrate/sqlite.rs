//! Migrates a SQLite file.

use std::{fs::OpenOptions, path::Path, thread, time::Duration};

use diesel::{
    Connection, QueryDsl, RunQueryDsl, SqliteConnection, connection::SimpleConnection, dsl::sql, sql_types::Bool,
};
use diesel_migrations::MigrationHarness;
use grantbook_migrations::SQLITE;

use super::{LEDGER, Outcome, RELEASE, SQLITE_ESTIMATES, compatible_migrations, explain, newest_migration, versions};
use crate::{
    connection::{failure::is_read_only_error, sqlite},
    renew,
    schema::milestones,
};

pub fn run(path: &Path) -> Outcome<bool> {
    create_private(path)?;
    let mut connection = SqliteConnection::establish(&sqlite::sqlite_url(path))?;
    // With foreign keys on, a migration that rebuilds a table would cascade deletes.
    connection.batch_execute(
        "PRAGMA busy_timeout = 30000; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA foreign_keys = OFF;",
    )?;
    let has_ledger = sql::<Bool>(&format!("EXISTS (SELECT 1 FROM sqlite_schema WHERE name = '{LEDGER}')"));
    let has_ledger = diesel::select(has_ledger).get_result(&mut connection)?;
    let applied = if has_ledger { versions().load(&mut connection)? } else { Vec::new() };
    let newest = newest_migration(&applied, || compatible_migrations().load(&mut connection).unwrap_or_default())?;
    use_wal(&mut connection)?;
    if newest < RELEASE {
        connection
            .immediate_transaction(|connection| connection.run_pending_migrations(SQLITE).map(drop))
            .map_err(explain)?;
    }
    estimate(&mut connection);
    Ok(milestones::table.find(renew::milestone()).count().get_result::<i64>(&mut connection)? == 0)
}

/// Without the estimates a large organization is slower, but right. So a file that cannot be written goes without.
fn estimate(connection: &mut SqliteConnection) {
    // An index of each table, and of each migration.
    let has_them = sql::<Bool>(
        "(SELECT COUNT(DISTINCT idx) = 12 FROM sqlite_stat1
          WHERE idx IN ('roles_in_order', 'teams_in_order', 'projects_in_order', 'team_closure', 'team_members',
                        'user_role_assignments', 'team_role_assignments', 'direct_grants', 'former_ids',
                        'former_members', 'former_project_slugs', 'review_items'))",
    );
    if diesel::select(has_them).get_result(connection) != Ok(true)
        && let Err(failure) = connection.immediate_transaction(|connection| connection.batch_execute(SQLITE_ESTIMATES))
    {
        tracing::warn!(%failure, "cannot store the estimates for SQLite's planner");
    }
}

/// Changing the journal mode ignores the busy timeout, so two processes that start together must take turns. A file that
/// cannot be written stays as it is.
fn use_wal(connection: &mut SqliteConnection) -> Outcome {
    for _ in 0..200 {
        match connection.batch_execute("PRAGMA journal_mode = WAL") {
            Err(failure) if !is_read_only_error(&failure.to_string()) => thread::sleep(Duration::from_millis(25)),
            _ => return Ok(()),
        }
    }
    Ok(connection.batch_execute("PRAGMA journal_mode = WAL")?)
}

/// The file holds password hashes, so only its owner may read it.
fn create_private(path: &Path) -> Outcome {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.open(path) {
        Err(failure) if failure.kind() != std::io::ErrorKind::AlreadyExists => Err(failure.into()),
        _ => Ok(()),
    }
}
