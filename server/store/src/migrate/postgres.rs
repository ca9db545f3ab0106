//! Migrates a PostgreSQL database, while servers of an earlier release go on using it.
//!
//! One short transaction changes the tables. Whatever takes time in proportion to their rows is deferred until after it.

use diesel::{
    Connection, PgConnection, QueryDsl, QueryableByName, RunQueryDsl,
    connection::SimpleConnection,
    dsl::sql,
    sql_types::{Array, Bool, Text},
};
use diesel_migrations::MigrationHarness;
use grantbook_migrations::{POSTGRES, slow_statements};

use super::{
    LEDGER, Outcome, RELEASE, TABLES, compatible_migrations, deferred, explain, newest_migration,
    table_locks::{LockTimeout, TableLocks},
    versions,
};
use crate::{
    connection::{postgres, postgres::Verified},
    history, lock, renew,
    schema::milestones,
};

pub fn run(url: &str) -> Outcome<bool> {
    let url = postgres::url(url);
    let connection = &mut postgres::connect_once(&url)?;
    let mut locks = TableLocks::new(data_tables().collect());
    while let Err(failure) = connection.transaction(|connection| prepare(connection, &locks)) {
        locks.back_off(*failure.downcast::<LockTimeout>()?);
    }
    deferred::run(connection, &url)?;
    let renewals = milestones::table.find(renew::milestone()).count();
    Ok(Verified::unmarked(&renewals).get_result::<i64>(connection)? == 0)
}

/// A statement that lifts the timeouts which the role or the database may have, for the transaction or for the session.
pub(super) fn without_timeouts(is_local: bool) -> String {
    format!(
        "SELECT set_config(name, '0', {is_local}) FROM pg_settings
         WHERE name IN ('statement_timeout', 'lock_timeout', 'transaction_timeout', 'idle_in_transaction_session_timeout')"
    )
}

fn data_tables() -> impl Iterator<Item = String> {
    TABLES.into_iter().chain(["pending_events"]).map(str::to_owned).chain(history::tables())
}

fn prepare(connection: &mut PgConnection, locks: &TableLocks) -> Outcome {
    connection.batch_execute(&format!("{}; {}", without_timeouts(true), lock::migrations()))?;
    let has_ledger = sql::<Bool>(&format!("to_regclass('{LEDGER}') IS NOT NULL"));
    let has_ledger = Verified::unmarked(&diesel::select(has_ledger)).get_result(connection)?;
    let applied = if has_ledger { Verified::unmarked(&versions()).load(connection)? } else { Vec::new() };
    let compatible = || Verified::unmarked(&compatible_migrations()).load(connection).unwrap_or_default();
    match newest_migration(&applied, compatible)? {
        0 => drop(connection.run_pending_migrations(POSTGRES).map_err(explain)?),
        newest @ ..RELEASE => upgrade(connection, newest, locks)?,
        _ => {}
    }
    let is_read_only = sql::<Bool>("current_setting('transaction_read_only') = 'on'");
    if Verified::unmarked(&diesel::select(is_read_only)).get_result(connection)? {
        tracing::warn!("the database is read-only, so checks are answered and changes are refused");
        return Ok(());
    }
    revoke_grants(connection, applied.iter().all(|applied| applied.number().is_some()))
}

fn upgrade(connection: &mut PgConnection, from: i64, locks: &TableLocks) -> Outcome {
    let pending = connection.pending_migrations(POSTGRES)?;
    locks.acquire(connection)?;
    let mut slow = Vec::new();
    for (number, migration) in (from + 1..).zip(pending) {
        let Some((quick, statements)) = slow_statements::split(number) else {
            connection.run_migration(&migration).map_err(explain)?;
            continue;
        };
        let script = format!("{quick} INSERT INTO {LEDGER} (version) VALUES ('{number:04}')");
        connection.batch_execute(&script).map_err(|failure| explain(failure.into()))?;
        slow.extend(statements.into_iter().map(|statement| (number, statement)));
    }
    deferred::prepend(connection, &slow)?;
    // A server that still runs is of the release before the upgrade. Migration 0009 says what it is kept from.
    let legacy = format!("UPDATE compatibility SET oldest_release = {from} WHERE migration = 9 AND {from} < 9");
    connection.batch_execute(&legacy)?;
    tracing::info!("migrated the database from {from:04} to {RELEASE:04}");
    Ok(())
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
    let others = ["compatibility", "deferred_statements"].into_iter().chain(owns_ledger.then_some(LEDGER));
    let tables = Vec::from_iter(data_tables().chain(others.map(str::to_owned)));
    let query = diesel::sql_query(include_str!("revoke_grants.sql")).bind::<Array<Text>, _>(tables);
    for Revocation { role, statement } in query.load(connection)? {
        connection.batch_execute(&statement)?;
        tracing::warn!(role, "revoked a role's privileges on Grantbook's tables");
    }
    Ok(())
}
