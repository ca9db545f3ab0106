//! Finds out whether the synchronous standbys have a commit.
//!
//! A commit waits for them. If that wait is cancelled, PostgreSQL still reports success and only adds a warning, which
//! diesel does not pass on. So a change is confirmed separately before it is acknowledged.

use std::time::Duration;

use diesel::sql_types::{BigInt, Bool, Text};
use grantbook_shared::{Code, Error, Result};
use tokio::time::{sleep, timeout};

use super::AWAITED_STANDBYS;
use crate::{
    Db, Store,
    connection::{failure::Fault, readiness::ping_writing, work::erase},
    sql::{Dialect, PerDialect},
};

/// How long the standbys have to confirm a commit that has returned.
const CONFIRM_TIMEOUT: Duration = Duration::from_secs(5);
const MAX_POLL_INTERVAL: Duration = Duration::from_millis(100);

/// What the primary tells of its synchronous standbys.
struct Status {
    /// How many bytes of log the primary has on disk.
    flushed: i64,
    required: i64,
    /// The connected standbys whose names may be among the synchronous ones.
    connected: i64,
    /// Those that have reached the position in question. Only `pg_read_all_stats` is told.
    confirmed: Option<i64>,
}

/// Reads the status for a position in the log, or else for its present end.
fn status(db: &mut Db, position: Option<i64>) -> Result<Status> {
    static SQL: PerDialect = PerDialect::new(|_| {
        format!(
            "SELECT own.flushed, own.awaited, pg_has_role('pg_read_all_stats', 'USAGE'),
               (SELECT count(*) FROM pg_stat_replication
                WHERE strpos(own.awaited, '*') > 0 OR strpos(lower(own.awaited), lower(application_name)) > 0),
               (SELECT count(*) FROM pg_stat_replication
                WHERE sync_state IN ('sync', 'quorum') AND COALESCE(:position, own.flushed) <= pg_wal_lsn_diff(
                  CASE current_setting('synchronous_commit') WHEN 'remote_write' THEN write_lsn ELSE flush_lsn END, '0/0'))
             FROM (SELECT CAST(pg_wal_lsn_diff(pg_current_wal_flush_lsn(), '0/0') AS bigint) AS flushed,
                          {AWAITED_STANDBYS} AS awaited) AS own"
        )
    });
    let values = [("position", position.into())];
    let row = db.first(SQL.of(Dialect::Postgres).with::<(BigInt, Text, Bool, BigInt, BigInt)>(&values))?;
    let (flushed, awaited, is_told, connected, confirmed): (i64, String, bool, i64, i64) =
        row.ok_or_else(|| Fault::Other.refusal())?;
    Ok(Status { flushed, required: required_by(&awaited), connected, confirmed: is_told.then_some(confirmed) })
}

/// How many standbys a value of `synchronous_standby_names` asks for.
fn required_by(names: &str) -> i64 {
    let Some((method, _)) = names.split_once('(') else { return i64::from(!names.is_empty()) };
    method.split_whitespace().last().and_then(|count| count.parse().ok()).unwrap_or(1)
}

impl Store {
    /// Waits until the synchronous standbys have all that was committed before the call.
    pub(crate) async fn confirm_commits(&self) -> Result<()> {
        let confirming = async {
            let confirmed = timeout(CONFIRM_TIMEOUT, self.wait_for_standbys()).await;
            confirmed.is_ok_and(|confirmed| confirmed == Ok(true))
        };
        if self.pools.confirmations.run(confirming).await { Ok(()) } else { Err(not_replicated()) }
    }

    /// Returns false if too few of them are connected.
    async fn wait_for_standbys(&self) -> Result<bool> {
        let (mut position, mut interval) = (None, Duration::from_millis(1));
        loop {
            let status = self.look_up(move |db| status(db, position)).await?;
            position = position.or(Some(status.flushed));
            match status.confirmed {
                _ if status.required == 0 => return Ok(true),
                _ if status.connected < status.required => return Ok(false),
                Some(confirmed) if confirmed >= status.required => return Ok(true),
                Some(_) => sleep(interval).await,
                // Standbys receive the log in order, so a later commit that returns vouches for the earlier ones.
                None => {
                    let committing = self.pools.confirmers.run(erase(ping_writing), None, Fault::Disconnected, 2);
                    return committing.await.map(|_| true);
                }
            }
            interval = MAX_POLL_INTERVAL.min(interval * 2);
        }
    }
}

fn not_replicated() -> Error {
    tracing::error!("a change is committed, and no synchronous standby has confirmed it");
    Code::Unavailable.because(
        "The change was made, but only the primary has it for certain: the synchronous standby has not confirmed it, so \
         a failover can undo it. Send it again once the standby is back.",
    )
}

#[cfg(test)]
mod tests {
    use super::required_by;

    #[test]
    fn every_form_of_the_setting_gives_its_count() {
        let forms = ["", "one", "one, two", "*", "2 (a, b, c)", "FIRST 2(a, b)", "any 3 (*)", "\"odd (name)\""];
        assert_eq!(forms.map(required_by), [0, 1, 1, 1, 2, 2, 3, 1]);
    }
}
