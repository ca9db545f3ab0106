//! `grantbook restore`.

use std::path::PathBuf;

use clap::Args;
use grantbook_shared::{Code, Result};
use grantbook_store as store;
use grantbook_store::Location;

use super::{Database, say};

#[derive(Args)]
pub struct Restore {
    /// The backup to put in the database's place. It is kept.
    copy: PathBuf,
    #[command(flatten)]
    database: Database,
}

impl Restore {
    pub fn run(self) -> Result<()> {
        let Location::Sqlite(target) = self.database.location()? else {
            return Err(Code::Invalid.because(
                "This restores SQLite databases. For PostgreSQL, stop the servers, and load a dump of pg_dump into an \
                 empty database with psql or pg_restore. That undoes all revocations since the dump.",
            ));
        };
        let (copy, database) = (self.copy.display(), target.display());
        if !self.copy.is_file() {
            return Err(Code::NotFound.because(format!("There is no file at {copy}.")));
        }
        let restored = store::restore(&self.copy, &target)
            .map_err(|cause| Code::Unavailable.because(format!("Cannot restore {database} from {copy}: {cause}")))?;
        say(format!("Restored {database} from {copy}."));
        if let Some(time) = restored.last_change {
            say(format!("The backup's last change is from {}.", store::date(time).format("%Y-%m-%d %H:%M:%S UTC")));
        }
        say(
            "All later changes are undone, and so are all revocations since the backup: people, keys and passwords that \
             lost their access since then have it again. Revoke them again before you let clients in.",
        );
        if let Some(replaced) = restored.replaced {
            say(format!("What was replaced is kept as {}.", replaced.display()));
        }
        Ok(())
    }
}
