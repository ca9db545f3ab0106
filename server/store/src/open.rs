//! Opens a database and brings its tables up to date.

use std::{
    path::Path,
    time::{Duration, Instant},
};

use grantbook_shared::{Code, Result};

use crate::{
    Location, Store,
    connection::{
        instrumentation,
        pools::Pools,
        postgres::{self, Destination},
        sqlite::{self, Header, sqlite_url, stamp},
    },
    migrate, renew,
};

/// For how many seconds a connection to PostgreSQL is used, unless the operator says otherwise.
pub const CONNECTION_LIFETIME: u32 = 30;

/// Who opens the database.
#[derive(Clone, Copy, PartialEq)]
enum Opener {
    Server,
    Command,
}

impl Store {
    /// Connects, creating a SQLite file if there is none, and brings the tables up to date.
    pub async fn open(location: &Location) -> Result<Self> {
        Self::open_with(location, Duration::from_secs(CONNECTION_LIFETIME.into()), Opener::Command).await
    }

    /// Opens the database for a server, which refuses a damaged SQLite file. Connections to PostgreSQL are replaced after
    /// `lifetime`.
    pub async fn open_for_serving(location: &Location, lifetime: Duration) -> Result<Self> {
        Self::open_with(location, lifetime, Opener::Server).await
    }

    async fn open_with(location: &Location, lifetime: Duration, opener: Opener) -> Result<Self> {
        let failed = |cause: String| {
            let cause = location.censor(cause.trim());
            Code::Unavailable.because(format!("Cannot open the database {location}: {cause}"))
        };
        instrumentation::install(location);
        let place = location.clone();
        let prepared = tokio::task::spawn_blocking(move || match &place {
            Location::Sqlite(path) => open_sqlite(path, opener),
            Location::Postgres(url) => {
                let must_renew = migrate::run(&place)?;
                Ok((
                    must_renew,
                    Pools::of_postgres(Destination::primary(url)?, &postgres::urls_by_host(url), lifetime)?,
                ))
            }
        });
        let (must_renew, pools) = prepared.await.map_err(|panic| panic.to_string()).flatten().map_err(failed)?;
        let store = Self::of(pools);
        if must_renew {
            renew::ensure(&store).await.map_err(|error| failed(error.message))?;
        }
        Ok(store)
    }
}

/// Returns whether the search and sort forms are still to be renewed, and the pools.
fn open_sqlite(path: &Path, opener: Opener) -> Result<(bool, Pools), String> {
    sqlite::require_own_logs(path)?;
    let header = Header::read(path).map_err(|failure| failure.to_string())?;
    let start = Instant::now();
    if opener == Opener::Server {
        sqlite::require_sound(path)?;
    }
    let check_time = start.elapsed();
    let must_renew = migrate::run(&Location::Sqlite(path.to_owned()))?;
    // A backup has the stamp of its source, with other pages.
    if opener == Opener::Server || header.is_none_or(|header| !header.is_wal || header.stamp == 0) {
        stamp::renew(&sqlite_url(path));
    }
    let pools = Pools::of_sqlite(path)?;
    pools.health.note_check(check_time);
    Ok((must_renew, pools))
}
