//! Turns a database's failure into a refusal that does not quote it. The cause goes to the log.
//!
//! Diesel passes on SQLite's errors without their codes, so this is the one place that tells errors apart by their text.

use diesel::result::{DatabaseErrorKind as Kind, Error as Failure};
use grantbook_shared::{Code, Error};
use grantbook_support::memory::Shortage;

use super::postgres::{FOREIGN_PROCESS, INCOMPATIBLE, STANDBY};

/// What a failure means for the work that met it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The transaction lost a race and was rolled back. Another try may succeed.
    Race,
    /// The connection is gone, or leads to a standby.
    Disconnected,
    /// A pooler gave the statement to a server process that is not the connection's own. It did not run.
    ForeignProcess,
    /// The statement was cancelled, and its transaction rolled back.
    Cancelled,
    /// The database is locked, read-only or short of something other than space.
    Overloaded,
    /// The disk has no room, or fails to write.
    Full,
    /// The database's files are corrupt.
    Damaged,
    /// A newer release has migrated the database, and this one may no longer serve it.
    Incompatible,
    /// A constraint refused a write that the server let through.
    Constraint,
    /// The request's memory budget has no room.
    OutOfMemory(Shortage),
    Other,
}

impl Fault {
    pub fn of(failure: &Failure) -> Self {
        match failure {
            Failure::DatabaseError(Kind::UniqueViolation | Kind::ForeignKeyViolation, _) => Self::Constraint,
            Failure::DatabaseError(Kind::ClosedConnection | Kind::UnableToSendCommand, _)
            | Failure::BrokenTransactionManager => Self::Disconnected,
            Failure::DatabaseError(_, details) => match details.sqlstate() {
                Some(state) => Self::of_postgres(state.as_str(), details.message()),
                None => Self::of_message(details.message()),
            },
            Failure::RollbackErrorOnCommit { commit_error, .. } => Self::of(commit_error),
            _ => Self::Other,
        }
    }

    fn of_postgres(state: &str, message: &str) -> Self {
        match state {
            "22P02" if message.contains(FOREIGN_PROCESS) => Self::ForeignProcess,
            "22P02" if message.contains(STANDBY) => Self::Disconnected,
            "22P02" if message.contains(INCOMPATIBLE) => Self::Incompatible,
            // A prepared statement is missing, or is there already.
            "26000" | "42P05" => Self::ForeignProcess,
            "40001" | "40P01" => Self::Race,
            "57014" if message.contains("user request") => Self::Cancelled,
            "55P03" | "57014" | "25006" => Self::Overloaded,
            // A limit on the size of files has no state of its own.
            "XX000" if message.contains("could not extend file") => Self::Full,
            "53100" => Self::Full,
            "XX001" | "XX002" => Self::Damaged,
            _ if state.starts_with("08") || state.starts_with("57P") => Self::Disconnected,
            _ if state.starts_with("53") || state.starts_with("58") => Self::Overloaded,
            _ => Self::Other,
        }
    }

    /// SQLite's errors, and those of libpq itself, reach diesel as text only.
    fn of_message(message: &str) -> Self {
        let mentions = |words: &[&str]| words.iter().any(|word| message.contains(word));
        if is_corruption_error(message) {
            Self::Damaged
        } else if mentions(&["is full", "disk I/O"]) {
            Self::Full
        } else if is_lock_error(message) || is_read_only_error(message) || mentions(&["unable to open"]) {
            Self::Overloaded
        } else if mentions(&["connection", "server", "SSL"]) {
            Self::Disconnected
        } else {
            Self::Other
        }
    }

    pub fn refusal(self) -> Error {
        match self {
            Self::Race | Self::Overloaded | Self::Full | Self::ForeignProcess | Self::Cancelled => {
                Code::Unavailable.because("The database is busy, full or read-only. Try again.")
            }
            Self::Disconnected => Code::Unavailable.because("The database cannot be reached. Try again."),
            Self::Damaged => Code::Unavailable.because("The database is damaged. Its operator must restore a backup."),
            Self::Incompatible => Code::Unavailable.because(
                "A newer release has upgraded the database, and this server may no longer serve it. Ask another.",
            ),
            Self::Constraint => Code::Conflict.because("The change conflicts with what is stored."),
            Self::OutOfMemory(shortage) => shortage.into(),
            Self::Other => Code::Internal.because("The server failed. Its log has the cause."),
        }
    }
}

/// Whether PostgreSQL has given up waiting for a lock.
pub fn is_lock_timeout_or_deadlock(failure: &Failure) -> bool {
    let Failure::DatabaseError(_, details) = failure else { return false };
    details.sqlstate().is_some_and(|state| ["55P03", "40P01"].contains(&state.as_str()))
}

/// Whether an error message of SQLite says that the file is corrupt.
pub fn is_corruption_error(message: &str) -> bool {
    ["disk image is malformed", "malformed database schema", "file is not a database", "unsupported file format"]
        .iter()
        .any(|words| message.contains(words))
}

/// Whether an error message of SQLite says that the file cannot be written.
pub fn is_read_only_error(message: &str) -> bool {
    message.contains("readonly")
}

/// Whether an error message of SQLite says that another connection has a lock.
pub fn is_lock_error(message: &str) -> bool {
    message.contains("is locked")
}

/// Whether an error message of either database says that a table or an index is there already.
pub fn is_duplicate_table_error(message: &str) -> bool {
    message.contains("already exists")
}
