//! Finds a running transaction from another connection, by an advisory lock that it takes for nothing else. Unlike a
//! process id, that holds behind a pooler, and is gone with the transaction.

use diesel::sql_types::Bool;
use grantbook_shared::Result;
use grantbook_support::fair_semaphore::Priority;

use crate::{
    Db, lock,
    sql::{Dialect, Sql},
};

/// A condition: `holder`, a row of `pg_locks`, is the lock on `:ticket`.
const HAS_TICKET: &str = "holder.locktype = 'advisory' AND holder.objsubid = 1
    AND ((CAST(holder.classid AS bigint) << 32) | CAST(holder.objid AS bigint)) = :ticket";

/// Cancels the statement that the transaction is at, if any.
pub fn cancel(db: &mut Db, ticket: i64) -> Result<bool> {
    db.snapshot(|db| {
        // A process belongs to the role that logged in. A role that the login has switched to may not signal it.
        db.script("SET LOCAL ROLE NONE")?;
        any(db, &format!("SELECT pg_cancel_backend(holder.pid) FROM pg_locks AS holder WHERE {HAS_TICKET}"), ticket)
    })
}

/// Whether a change above `not_preempted_up_to`, on any server, waits for a lock that the transaction holds or is first in line for.
pub fn blocks_urgent_change(db: &mut Db, ticket: i64, not_preempted_up_to: Priority) -> Result<bool> {
    let query = format!(
        "SELECT holder.pid = ANY(pg_blocking_pids(waiter.pid)) FROM pg_locks AS holder, pg_locks AS waiter
         WHERE {HAS_TICKET} AND {}",
        lock::has_priority_above("waiter", not_preempted_up_to)
    );
    any(db, &query, ticket)
}

fn any(db: &mut Db, query: &str, ticket: i64) -> Result<bool> {
    let answers: Vec<bool> = db.load(Sql::once(Dialect::Postgres, query).with::<Bool>(&[("ticket", ticket.into())]))?;
    Ok(answers.contains(&true))
}
