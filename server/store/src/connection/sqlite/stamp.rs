//! The stamp that ties a write-ahead log to one state of one database.
//!
//! Each transaction writes a new stamp into the header's `application_id`. Its upper half is a hash of the stamp before
//! it, and its lower half is random. A log therefore belongs to a file if it has the file's stamp, or if its first stamp
//! follows the file's. Another database fails that test, and so does an older copy of the same one.

use std::hash::{BuildHasher, RandomState};

use diesel::{
    QueryResult, QueryableByName, RunQueryDsl, SqliteConnection, connection::SimpleConnection, sql_types::Integer,
};

const UPPER_HALF: u32 = 0xffff_0000;

/// The upper half of the stamp that comes next. Stored logs depend on it, so it must never change.
fn hash(stamp: u32) -> u32 {
    (stamp ^ 0x6762_6b31).wrapping_mul(0x9e37_79b1) & UPPER_HALF
}

pub fn follows(stamp: u32, earlier: u32) -> bool {
    stamp & UPPER_HALF == hash(earlier)
}

/// Stamps the transaction that is under way.
pub fn write(connection: &mut SqliteConnection) -> QueryResult<()> {
    #[derive(QueryableByName)]
    struct StoredStamp {
        #[diesel(sql_type = Integer)]
        application_id: i32,
    }
    let last: StoredStamp = diesel::sql_query("PRAGMA application_id").get_result(connection)?;
    let last = last.application_id.cast_unsigned();
    let random = 1 + (RandomState::new().hash_one(()) % 0xffff) as u32;
    connection.batch_execute(&format!("PRAGMA application_id = {}", (hash(last) | random).cast_signed()))
}

/// Gives the database a stamp that has nothing to do with its last.
pub fn reset(connection: &mut SqliteConnection) -> QueryResult<()> {
    let random = (RandomState::new().hash_one(()) as u32).max(1);
    connection.batch_execute(&format!("PRAGMA application_id = {}", random.cast_signed()))
}

/// Writes a new stamp through to the database file, so that no later log fits a copy that was taken before. A database
/// that is busy or cannot be written goes without.
pub fn renew(url: &str) {
    let renewed = super::connect(url).and_then(|mut connection| {
        connection
            .batch_execute("PRAGMA busy_timeout = 1000")
            .and_then(|()| connection.immediate_transaction(write))
            .and_then(|()| connection.batch_execute("PRAGMA wal_checkpoint(TRUNCATE)"))
            .map_err(|failure| failure.to_string())
    });
    if let Err(cause) = renewed {
        tracing::debug!(cause, "cannot stamp the database");
    }
}
