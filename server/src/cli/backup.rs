use std::path::PathBuf;

use clap::Args;
use grantbook_shared::{Code, Result};

use super::{Database, say};
use crate::store::{self, Location};

#[derive(Args)]
pub struct Backup {
    /// The copy to write. It must not exist yet.
    file: PathBuf,
    #[command(flatten)]
    database: Database,
}

impl Backup {
    pub fn run(self) -> Result<()> {
        let Location::Sqlite(source) = self.database.existing()? else {
            return Err(Code::Invalid
                .because("This copies SQLite databases. For PostgreSQL, use pg_dump --enable-row-security."));
        };
        let target = &self.file;
        let failed =
            |cause: String| Code::Unavailable.because(format!("Cannot write {}: {cause}", self.file.display()));
        // It gets its name only once it is whole, and is readable by its owner only.
        let copy = super::terminal::draft_of(target).map_err(|failure| failed(failure.to_string()))?;
        if target.exists() {
            return Err(Code::Conflict.because(format!("{} exists already. Name a new file.", target.display())));
        }
        store::copy_sqlite(&source, copy.path()).map_err(failed)?;
        copy.as_file()
            .sync_all()
            .and_then(|()| Ok(copy.persist_noclobber(target)?))
            .map_err(|failure| failed(failure.to_string()))?;
        say(format!("Copied {} to {}.", source.display(), target.display()));
        Ok(())
    }
}
