use std::{
    io::{self, ErrorKind},
    path::PathBuf,
};

use clap::Args;
use grantbook_shared::{
    Code, Result,
    files::{Content, ExportOptions, Format},
};
use grantbook_store as store;

use super::{
    backend::{Backend, Target},
    terminal,
};

#[derive(Args)]
pub struct Export {
    /// policy, review (who has what, where and why, as CSV), audit (the log, as CSV) or types (the permissions' keys, as
    /// TypeScript).
    #[arg(default_value = "policy")]
    content: Content,
    #[command(flatten)]
    target: Target,
    /// For the types: read the catalog from this policy document, and not from a database. It can be repeated.
    #[arg(long, value_name = "FILE", conflicts_with_all = ["server", "organization"])]
    from: Vec<PathBuf>,
    /// Only this organization.
    #[arg(long, value_name = "SLUG")]
    organization: Option<String>,
    /// yaml or json, for the policy. The default is yaml, or what the name of --output says.
    #[arg(long)]
    format: Option<Format>,
    /// Write this file, and not standard output. It is replaced only once the export is whole.
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Limit a review to the holders of this permission.
    #[arg(long, value_name = "KEY")]
    permission: Option<String>,
    /// The project on which they hold it.
    #[arg(long, value_name = "SLUG", requires = "permission")]
    project: Option<String>,
}

impl Export {
    pub async fn run(self) -> Result<()> {
        let (backend, _folder) = match (&self.from[..], self.content) {
            ([], _) => (self.target.open(false).await?, None),
            (paths, Content::Types) => Backend::of_documents(paths, false, "Nothing was exported.")
                .await
                .map(|(backend, folder)| (backend, Some(folder)))?,
            _ => {
                return Err(Code::Invalid
                    .because("Only the types can be exported from a file: grantbook export types --from FILE."));
            }
        };
        let mut options = ExportOptions::default();
        let implied = self.output.as_deref().and_then(Format::of_file).filter(|&format| format == Format::Json);
        (options.content, options.format, options.organization) =
            (Some(self.content), self.format.or(implied), self.organization);
        (options.permission, options.project) = (self.permission, self.project);
        let unwritten = |failure: io::Error| Code::Unavailable.because(format!("Cannot write the export: {failure}"));
        let progress = terminal::progress("Reading");
        let Some(path) = &self.output else {
            let written = backend.export(options, progress, &mut io::stdout()).await?;
            return written.or_else(|failure| {
                if failure.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(unwritten(failure)) }
            });
        };
        let mut start = [0; 15];
        if std::fs::File::open(path).and_then(|mut file| io::Read::read_exact(&mut file, &mut start)).is_ok()
            && start == *b"SQLite format 3"
        {
            return Err(Code::Conflict.because(format!(
                "{} is a database, which the export would replace. Name another file.",
                path.display()
            )));
        }
        let mut file = terminal::draft_of(path).map_err(unwritten)?;
        backend
            .export(options, progress, &mut file)
            .await?
            .and_then(|()| file.as_file().sync_all())
            .and_then(|()| Ok(file.persist(path)?))
            .and_then(|_| store::sync_folder_of(path))
            .map_err(unwritten)
    }
}
