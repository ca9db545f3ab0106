//! Brings a database's tables up to date.

mod deferred;
mod postgres;
mod sqlite;
mod table_locks;

use std::error::Error;

use diesel::{
    QueryableByName,
    query_builder::SqlQuery,
    sql_types::{BigInt, Text},
};

use crate::{Location, connection::failure::is_duplicate_table_error};

/// This release, as the table `compatibility` names it: the number of its newest migration.
pub(crate) const RELEASE: i64 = 9;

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

pub(crate) const SQLITE_ESTIMATES: &str = include_str!("../sqlite_estimates.sql");

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

/// Returns whether the search and sort forms are still to be renewed.
pub fn run(location: &Location) -> Result<bool, String> {
    match location {
        Location::Sqlite(path) => sqlite::run(path),
        Location::Postgres(url) => postgres::run(url),
    }
    .map_err(|failure| failure.to_string())
}

/// The versions in the ledger. diesel's own way to read them first creates its table, which a read-only database refuses.
fn versions() -> SqlQuery {
    diesel::sql_query(format!("SELECT version FROM {LEDGER}"))
}

#[derive(QueryableByName)]
struct AppliedMigration {
    #[diesel(sql_type = Text)]
    version: String,
}

impl AppliedMigration {
    /// Other programs that use diesel keep their versions in the same ledger, and name them by date and time.
    fn number(&self) -> Option<i64> {
        let is_ours = self.version.len() == 4 && self.version.bytes().all(|byte| byte.is_ascii_digit());
        self.version.parse().ok().filter(|_| is_ours)
    }
}

/// The migrations after which this release may serve the database.
fn compatible_migrations() -> SqlQuery {
    diesel::sql_query(format!("SELECT migration FROM compatibility WHERE oldest_release <= {RELEASE}"))
}

#[derive(QueryableByName)]
struct CompatibleMigration {
    #[diesel(sql_type = BigInt)]
    migration: i64,
}

/// A query that has a row once this release may no longer serve the database.
pub(crate) fn incompatible_migrations() -> String {
    format!("SELECT migration FROM compatibility WHERE oldest_release > {RELEASE}")
}

/// The number of the database's newest migration, or 0. One of a later release is refused, unless it admits this one.
fn newest_migration(
    applied: &[AppliedMigration],
    compatible: impl FnOnce() -> Vec<CompatibleMigration>,
) -> Outcome<i64> {
    let numbers = || applied.iter().filter_map(AppliedMigration::number);
    let mut unknown = Vec::from_iter(numbers().filter(|number| !(1..=RELEASE).contains(number)));
    if !unknown.is_empty() {
        let compatible = compatible();
        unknown.retain(|&number| compatible.iter().all(|row| row.migration != number));
    }
    match unknown.first() {
        Some(number) => Err(format!(
            "it has migration {number:04}, so a newer Grantbook or another program wrote it. \
             Upgrade Grantbook, or name another database."
        )
        .into()),
        None => Ok(numbers().max().unwrap_or(0)),
    }
}

fn explain(failure: Box<dyn Error + Send + Sync>) -> String {
    let advice = if is_duplicate_table_error(&failure.to_string()) {
        ". Another program has a table of that name, so give Grantbook a database or a schema of its own."
    } else {
        ""
    };
    format!("{failure}{advice}")
}

#[cfg(test)]
mod tests {
    use diesel::{migration::MigrationSource, pg::Pg, sqlite::Sqlite};
    use grantbook_migrations::{POSTGRES, SQLITE};

    #[test]
    fn the_release_is_its_newest_migration() {
        assert_eq!(MigrationSource::<Pg>::migrations(&POSTGRES).unwrap().len() as i64, super::RELEASE);
        assert_eq!(MigrationSource::<Sqlite>::migrations(&SQLITE).unwrap().len() as i64, super::RELEASE);
    }
}
