//! Brings a database's tables up to date.

use std::{error::Error, fs::OpenOptions, path::Path, thread, time::Duration};

use diesel::{
    Connection, PgConnection, QueryDsl, QueryableByName, RunQueryDsl, SqliteConnection,
    backend::Backend,
    connection::SimpleConnection,
    dsl::sql,
    migration::MigrationSource,
    pg::Pg,
    query_builder::SqlQuery,
    sql_types::{Array, Bool, Text},
    sqlite::Sqlite,
};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness};
use grantbook_migrations::{POSTGRES, SQLITE};

use crate::{
    Location,
    connection::{
        failure::{is_duplicate_table_error, is_read_only_error},
        postgres,
        postgres::Verified,
        sqlite,
    },
    history, lock, renew,
    schema::milestones,
};

/// Ours, in a schema that may hold other programs' too.
pub(crate) const TABLES: [&str; 42] = [
    "resources",
    "actions",
    "permissions",
    "former_permission_keys",
    "implications",
    "permission_closure",
    "permission_sets",
    "permission_set_items",
    "profiles",
    "profile_permissions",
    "role_templates",
    "users",
    "organizations",
    "former_organization_slugs",
    "memberships",
    "projects",
    "former_project_slugs",
    "teams",
    "team_closure",
    "team_members",
    "roles",
    "user_role_assignments",
    "team_role_assignments",
    "direct_grants",
    "invitations",
    "former_ids",
    "former_members",
    "api_keys",
    "ended_scim_keys",
    "user_tokens",
    "token_holders",
    "sign_in_attempts",
    "milestones",
    "audit_entries",
    "security_events",
    "events",
    "webhooks",
    "access_requests",
    "reviews",
    "reviewers",
    "review_items",
    "dismissed_findings",
];

/// Where diesel notes the migrations that have run.
const LEDGER: &str = "__diesel_schema_migrations";

pub(crate) const SQLITE_ESTIMATES: &str = include_str!("sqlite_estimates.sql");

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

/// Returns whether the search and sort forms are still to be renewed.
pub fn run(location: &Location) -> Result<bool, String> {
    match location {
        Location::Sqlite(path) => sqlite(path),
        Location::Postgres(url) => postgres(url),
    }
    .map_err(|failure| failure.to_string())
}

fn sqlite(path: &Path) -> Outcome<bool> {
    create_private(path)?;
    let mut connection = SqliteConnection::establish(&sqlite::sqlite_url(path))?;
    // With foreign keys on, a migration that rebuilds a table would cascade deletes.
    connection.batch_execute(
        "PRAGMA busy_timeout = 30000; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA foreign_keys = OFF;",
    )?;
    let has_ledger = sql::<Bool>(&format!("EXISTS (SELECT 1 FROM sqlite_schema WHERE name = '{LEDGER}')"));
    let has_ledger = diesel::select(has_ledger).get_result(&mut connection)?;
    let applied = if has_ledger { versions().load(&mut connection)? } else { Vec::new() };
    let behind = is_behind::<Sqlite>(&applied, SQLITE)?;
    use_wal(&mut connection)?;
    if behind {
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

fn postgres(url: &str) -> Outcome<bool> {
    postgres::connect_once(&postgres::url(url))?.transaction(|connection| {
        connection.batch_execute(&lock::migrations())?;
        let has_ledger = sql::<Bool>(&format!("to_regclass('{LEDGER}') IS NOT NULL"));
        let has_ledger = Verified::unmarked(&diesel::select(has_ledger)).get_result(connection)?;
        let applied = if has_ledger { Verified::unmarked(&versions()).load(connection)? } else { Vec::new() };
        if is_behind::<Pg>(&applied, POSTGRES)? {
            connection.run_pending_migrations(POSTGRES).map_err(explain)?;
        }
        let is_read_only = sql::<Bool>("current_setting('transaction_read_only') = 'on'");
        if Verified::unmarked(&diesel::select(is_read_only)).get_result(connection)? {
            tracing::warn!("the database is read-only, so checks are answered and changes are refused");
        } else {
            revoke_grants(connection, applied.iter().all(is_ours))?;
        }
        let renewals = milestones::table.find(renew::milestone()).count();
        Ok(Verified::unmarked(&renewals).get_result::<i64>(connection)? == 0)
    })
}

/// The versions in the ledger. diesel's own way to read them first creates its table, which a read-only database refuses.
fn versions() -> SqlQuery {
    diesel::sql_query(format!("SELECT version FROM {LEDGER}"))
}

#[derive(QueryableByName)]
struct Applied {
    #[diesel(sql_type = Text)]
    version: String,
}

/// Other programs that use diesel keep their versions in the same ledger, and name them by date and time.
fn is_ours(applied: &Applied) -> bool {
    applied.version.len() == 4 && applied.version.bytes().all(|byte| byte.is_ascii_digit())
}

fn explain(failure: Box<dyn Error + Send + Sync>) -> String {
    let advice = if is_duplicate_table_error(&failure.to_string()) {
        ". Another program has a table of that name, so give Grantbook a database or a schema of its own."
    } else {
        ""
    };
    format!("{failure}{advice}")
}

/// It runs at each start, since a restored dump or a blanket `GRANT` can open the tables again.
fn revoke_grants(connection: &mut PgConnection, owns_ledger: bool) -> Outcome {
    #[derive(QueryableByName)]
    struct Revocation {
        #[diesel(sql_type = Text)]
        role: String,
        #[diesel(sql_type = Text)]
        statement: String,
    }
    let others = TABLES.into_iter().chain(["pending_events"]).chain(owns_ledger.then_some(LEDGER));
    let tables = Vec::from_iter(others.map(str::to_owned).chain(history::tables()));
    let query = diesel::sql_query(include_str!("connection/postgres/revoke_grants.sql")).bind::<Array<Text>, _>(tables);
    for Revocation { role, statement } in query.load(connection)? {
        connection.batch_execute(&statement)?;
        tracing::warn!(role, "revoked a role's privileges on Grantbook's tables");
    }
    Ok(())
}

/// Whether migrations are pending. A database that has one we do not know is refused.
fn is_behind<B: Backend>(applied: &[Applied], source: EmbeddedMigrations) -> Outcome<bool> {
    let known = MigrationSource::<B>::migrations(&source)?;
    let applied = Vec::from_iter(applied.iter().filter(|applied| is_ours(applied)).map(|applied| &applied.version));
    match applied
        .iter()
        .find(|version| known.iter().all(|migration| migration.name().version().to_string() != ***version))
    {
        Some(version) => Err(format!(
            "it has migration {version}, so a newer Grantbook or another program wrote it. \
             Upgrade Grantbook, or name another database."
        )
        .into()),
        None => Ok(applied.len() < known.len()),
    }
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
