//! How far the primary has come.

use std::sync::Arc;

use diesel::sql_types::{BigInt, Nullable, Text};
use grantbook_shared::{Code, Result};
use grantbook_support::coalesced::Coalesced;

use crate::{
    Db, OrgId, Store, Time,
    connection::{
        postgres::timeline_of,
        store::run_with_watchdog,
        work::{downcast, erase},
    },
    credentials::SIGN_OUTS,
    sql::{Dialect, PerDialect},
};

/// The time, the stream and the number of an audit entry.
pub type Entry = (Time, OrgId, i64);

/// All that a standby must have, to have every change that was acknowledged when this was read.
pub struct Position {
    pub origin: String,
    pub timeline: u32,
    /// How many bytes of log are on disk. A change is acknowledged only once its own are.
    pub flushed: i64,
    /// The newest audit entry. Two servers that are both promoted can take the same timeline, and be at the same
    /// byte of different histories.
    pub newest: Option<Entry>,
    pub sign_outs: i64,
}

#[derive(Default)]
pub struct Positions {
    questions: Coalesced<Result<Arc<Position>>>,
}

impl Positions {
    /// A position that the primary reports after this call. Callers that wait together share one question.
    pub async fn after_now(&self, primary: &Store) -> Result<Arc<Position>> {
        self.questions
            .run(async { downcast(run_with_watchdog(&primary.pools.positions, erase(read)).await).map(Arc::new) })
            .await
    }
}

fn read(db: &mut Db) -> Result<Position> {
    static SQL: PerDialect = PerDialect::new(|_| {
        format!(
            "SELECT pg_walfile_name(flushed), CAST(pg_wal_lsn_diff(flushed, '0/0') AS bigint), ({SIGN_OUTS}),
           newest.created_at, newest.organization_id, newest.sequence
         FROM pg_current_wal_flush_lsn() AS flushed
         LEFT JOIN (SELECT created_at, organization_id, sequence FROM audit_entries
                    ORDER BY created_at DESC, organization_id DESC, sequence DESC LIMIT 1) AS newest ON TRUE"
        )
    });
    type Columns = (Text, BigInt, BigInt, Nullable<BigInt>, Nullable<BigInt>, Nullable<BigInt>);
    type Row = (String, i64, i64, Option<Time>, Option<i64>, Option<i64>);
    let untold = || Code::Unavailable.because("the primary does not tell its position");
    let (file, flushed, sign_outs, time, stream, number): Row =
        db.first(SQL.of(Dialect::Postgres).query::<Columns>())?.ok_or_else(untold)?;
    Ok(Position {
        origin: db.origin().ok_or_else(untold)?.to_owned(),
        timeline: timeline_of(&file).ok_or_else(untold)?,
        flushed,
        newest: time.zip(stream).zip(number).map(|((time, stream), number)| (time, OrgId(stream), number)),
        sign_outs,
    })
}
