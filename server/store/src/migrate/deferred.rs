//! Runs the statements that migrations have left in `deferred_statements`. None of them keeps a check waiting, and a
//! start that is interrupted goes on where it was.

use std::{thread, time::Duration};

use diesel::{
    Connection, PgConnection, QueryResult, QueryableByName, RunQueryDsl,
    connection::SimpleConnection,
    dsl::sql,
    sql_types::{BigInt, Bool, Text},
};

use super::{Outcome, RELEASE, postgres::without_timeouts};
use crate::{
    connection::{
        failure::Fault,
        postgres::{Verified, connect_once, shares_processes},
    },
    lock,
};

const POLL_INTERVAL: Duration = Duration::from_millis(200);

#[derive(QueryableByName)]
struct DeferredStatement {
    #[diesel(sql_type = BigInt)]
    id: i64,
    #[diesel(sql_type = Text)]
    statement: String,
}

/// Adds statements, each with the number of its migration, before those that migrations have added themselves.
pub fn prepend(connection: &mut PgConnection, statements: &[(i64, String)]) -> QueryResult<()> {
    let insert =
        "INSERT INTO deferred_statements (id, migration, statement) OVERRIDING SYSTEM VALUE VALUES ($1, $2, $3)";
    for (id, (migration, statement)) in (-(statements.len() as i64)..).zip(statements) {
        let insert = diesel::sql_query(insert).bind::<BigInt, _>(id).bind::<BigInt, _>(migration);
        insert.bind::<Text, _>(statement).execute(connection)?;
    }
    Ok(())
}

/// Runs all that this release needs, or waits for the server that does.
pub fn run(connection: &mut PgConnection, url: &str) -> Outcome {
    if next(connection)?.is_none() {
        return Ok(());
    }
    // Behind a pooler in transaction mode, the setting would stay with another client's process.
    if !shares_processes(url)? {
        connection.batch_execute(&without_timeouts(false))?;
    }
    // An index is built outside any transaction, and behind a pooler only a transaction can hold a lock.
    let mut locker = connect_once(url)?;
    let mut run_if_free = |locker: &mut PgConnection| match try_lock(locker)? {
        true => execute_all(connection).map(|()| true),
        false => Ok(false),
    };
    // An index that is being built waits for the end of each transaction that it finds with a snapshot. So each try is a
    // transaction of its own.
    while !locker.build_transaction().read_committed().run(&mut run_if_free)? {
        thread::sleep(POLL_INTERVAL);
    }
    Ok(())
}

fn execute_all(connection: &mut PgConnection) -> QueryResult<()> {
    while let Some(deferred) = next(connection)? {
        let start: Vec<&str> = deferred.statement.split_whitespace().take(6).collect();
        tracing::info!("finishing the migration: {} …", start.join(" "));
        match execute(connection, &deferred) {
            Err(failure) if Fault::of(&failure) == Fault::Race => thread::sleep(POLL_INTERVAL),
            outcome => outcome?,
        }
    }
    Ok(())
}

fn next(connection: &mut PgConnection) -> QueryResult<Option<DeferredStatement>> {
    let first =
        format!("SELECT id, statement FROM deferred_statements WHERE migration <= {RELEASE} ORDER BY id LIMIT 1");
    Ok(Verified::unmarked(&diesel::sql_query(first)).load(connection)?.pop())
}

/// It leaves the transaction without a snapshot, since its last statement is a script, which keeps no portal open.
fn try_lock(locker: &mut PgConnection) -> QueryResult<bool> {
    let query = diesel::select(sql::<Bool>(&lock::try_deferred_statements()));
    let has_lock = Verified::unmarked(&query).get_result(locker)?;
    locker.batch_execute(&without_timeouts(true)).map(|()| has_lock)
}

fn execute(connection: &mut PgConnection, DeferredStatement { id, statement }: &DeferredStatement) -> QueryResult<()> {
    let done = format!("DELETE FROM deferred_statements WHERE id = {id}");
    let creation = statement.split_once(" INDEX ").filter(|(create, _)| ["CREATE", "CREATE UNIQUE"].contains(create));
    let Some((create, index)) = creation else {
        return connection.transaction(|connection| {
            connection.batch_execute(&format!("{}; {statement}; {done}", without_timeouts(true)))
        });
    };
    // An interrupted build leaves an invalid index behind.
    let name = index.split_whitespace().next().unwrap_or_default();
    connection.batch_execute(&format!("DROP INDEX CONCURRENTLY IF EXISTS {name}"))?;
    connection.batch_execute(&format!("{create} INDEX CONCURRENTLY {index}"))?;
    connection.batch_execute(&done)
}
