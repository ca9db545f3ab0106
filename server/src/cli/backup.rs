use std::path::PathBuf;

use clap::Args;
use grantbook_shared::{Code, Result};
use grantbook_store as store;
use grantbook_store::Location;

use super::{Database, say};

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
        if target.exists() {
            return Err(Code::Conflict.because(format!("{} exists already. Name a new file.", target.display())));
        }
        store::back_up(&source, target)
            .map_err(|cause| Code::Unavailable.because(format!("Cannot write {}: {cause}", target.display())))?;
        say(format!("Copied {} to {}.", source.display(), target.display()));
        Ok(())
    }
}
