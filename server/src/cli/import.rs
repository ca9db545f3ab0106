use std::{
    io::Read,
    path::{Path, PathBuf},
    sync::Arc,
};

use clap::Args;
use grantbook_shared::{Code, Error, Result};

use super::{Database, say};
use crate::{
    access::impact::Effect,
    auth::Credential,
    change::{self, Command, Request},
    policy,
};

#[derive(Args)]
pub struct Import {
    /// The document, in YAML or JSON. `-` reads standard input.
    file: PathBuf,
    #[command(flatten)]
    database: Database,
    /// Check the document against the database and count who would be affected, but change nothing.
    #[arg(long)]
    dry_run: bool,
}

impl Import {
    pub async fn run(self) -> Result<()> {
        let name = self.file.display();
        let located = |error: Error| {
            let path = error.field.as_deref().map(|path| format!("{path}: ")).unwrap_or_default();
            error.code.because(format!("{name}: {path}{error}\nNothing was imported."))
        };
        let bytes =
            read(&self.file).map_err(|failure| Code::Invalid.because(format!("Cannot read {name}: {failure}")))?;
        let policy = policy::parse(&bytes).map_err(located)?;
        drop(bytes);
        let store = self.database.open().await?;
        let commands = vec![Command::Import(Arc::new(policy))];
        let request = Request { commands, dry_run: self.dry_run, with_impact: self.dry_run };
        let outcome = change::submit(&store, Credential::CommandLine, request).await.map_err(located)?;
        say(match (outcome.steps.iter().any(|step| step.changed), self.dry_run) {
            (false, _) => format!("Nothing to change: the database has all that is in {name}."),
            (true, false) => format!("Imported {name} into {}.", self.database.location()?),
            (true, true) => {
                let [gaining, losing] = [Effect::Gain, Effect::Loss].map(|effect| outcome.impact.users(effect));
                format!(
                    "{name} can be imported. Users gaining access: {gaining}. Losing: {losing}. Nothing was changed."
                )
            }
        });
        Ok(())
    }
}

fn read(file: &Path) -> std::io::Result<Vec<u8>> {
    if file != Path::new("-") {
        return std::fs::read(file);
    }
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).map(|_| bytes)
}
