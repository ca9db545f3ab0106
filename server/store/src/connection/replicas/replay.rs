//! Whether a standby has all that the primary had.

use diesel::sql_types::{BigInt, Bool, Integer, Nullable};
use grantbook_shared::{Code, Result};

use super::position::Position;
use crate::{
    Db,
    credentials::SIGN_OUTS,
    sql::{Dialect, PerDialect},
};

pub struct Replay {
    /// How many bytes of the primary's log it has yet to replay.
    pub lag: i64,
    /// Whether it may answer.
    pub is_complete: bool,
}

/// Only a statement that begins after this one sees what it finds replayed. The error says why the server is no standby
/// of that primary.
pub fn compare(db: &mut Db, position: &Position) -> Result<Replay> {
    // The control file learns of a new timeline minutes late, so only the receiver proves which one a standby follows.
    static SQL: PerDialect = PerDialect::new(|_| {
        format!(
            "SELECT pg_is_in_recovery(), COALESCE(CAST(pg_wal_lsn_diff(pg_last_wal_replay_lsn(), '0/0') AS bigint), 0),
           GREATEST((pg_control_checkpoint()).timeline_id, (pg_control_recovery()).min_recovery_end_timeline),
           (pg_stat_get_wal_receiver()).received_tli, pg_has_role('pg_read_all_stats', 'USAGE'),
           EXISTS (SELECT 1 FROM audit_entries
                   WHERE organization_id = :stream AND sequence = :number AND created_at = :time),
           ({SIGN_OUTS})"
        )
    });
    let refusal = |cause: &str| Code::Unavailable.because(cause);
    if db.origin() != Some(&position.origin) {
        return Err(refusal("it has another cluster, database or schema than the primary"));
    }
    let (time, stream, number) = position.newest.unwrap_or_default();
    let values = [("time", time.into()), ("stream", stream.into()), ("number", number.into())];
    type Columns = (Bool, BigInt, Integer, Nullable<Integer>, Bool, Bool, BigInt);
    type Row = (bool, i64, i32, Option<i32>, bool, bool, i64);
    let row: Option<Row> = db.first(SQL.of(Dialect::Postgres).with::<Columns>(&values))?;
    let (is_standby, replayed, stored_timeline, received_timeline, may_see_receiver, has_newest, sign_outs) =
        row.ok_or_else(|| refusal("it does not tell its position"))?;
    if !is_standby {
        return Err(refusal("the server has been promoted, and is no standby any more"));
    }
    if !may_see_receiver {
        return Err(refusal("it cannot prove which primary it follows. Grant pg_read_all_stats to Grantbook's role"));
    }
    let timeline = received_timeline.ok_or_else(|| refusal("it is not streaming from a primary"))?;
    if timeline.max(stored_timeline).cast_unsigned() > position.timeline {
        return Err(refusal("it follows a server that was promoted after the primary"));
    }
    if timeline.cast_unsigned() < position.timeline {
        return Err(refusal("it follows a former primary"));
    }
    let lag = (position.flushed - replayed).max(0);
    let has_same_history = (has_newest || position.newest.is_none()) && sign_outs >= position.sign_outs;
    Ok(Replay { lag, is_complete: lag == 0 && has_same_history })
}
