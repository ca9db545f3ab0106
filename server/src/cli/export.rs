use std::{
    fs::File,
    io::{self, ErrorKind, Read, Write},
    path::{Path, PathBuf},
};

use clap::Args;
use grantbook_shared::{
    Code, Error, Result,
    files::{Content, ExportOptions, Format},
};
use grantbook_store as store;
use tempfile::NamedTempFile;

use super::{
    backend::{Backend, Target},
    moment::{self, Moment},
    terminal,
};

#[derive(Args)]
pub struct Export {
    /// policy, review (who has what, where and why, as CSV), audit (the log, as CSV), evidence (of one review) or types (the permissions' keys, as
    /// TypeScript or Python).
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
    /// The id of the review whose evidence is wanted.
    #[arg(long, value_name = "ID")]
    review: Option<String>,
    /// yaml or json for the policy, csv or html for evidence, and python for the types. The default is what the name of --output says, or
    /// else yaml, csv and TypeScript.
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
    /// In place of --project: those who hold it in any scope.
    #[arg(long)]
    any_project: bool,
    /// Review one organization's access as it was at this moment. A date means the end of that day in UTC.
    #[arg(long, value_name = "TIME", value_parser = moment::last)]
    at: Option<Moment>,
    /// Write what a review or the audit log covers, when it was made, its number of rows and its SHA-256, as JSON.
    #[arg(long, value_name = "FILE")]
    manifest: Option<PathBuf>,
    #[command(flatten)]
    log: AuditOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Audit log")]
struct AuditOptions {
    /// The earliest time. A date means the start of that day in UTC.
    #[arg(long, value_name = "TIME", value_parser = moment::first)]
    since: Option<Moment>,
    /// Only entries from before this time. A date means up to the end of that day in UTC.
    #[arg(long, value_name = "TIME", value_parser = moment::past_the_end)]
    until: Option<Moment>,
    /// The key, username or email of the user, or the name of the API key, that made the change.
    #[arg(long, value_name = "NAME")]
    actor: Option<String>,
    /// The key, slug or name of something that an entry is about.
    #[arg(long, value_name = "NAME")]
    subject: Option<String>,
    /// The type of that subject, such as member, role or team-member.
    #[arg(long, value_name = "TYPE")]
    subject_type: Option<String>,
    /// created, updated or deleted.
    #[arg(long, value_name = "ACTION")]
    action: Option<String>,
    /// The one change that made the entries.
    #[arg(long, value_name = "ID")]
    change: Option<String>,
    /// Words that each entry must have.
    #[arg(long, value_name = "WORDS")]
    search: Option<String>,
    /// Also take deleted organizations that had the slug.
    #[arg(long)]
    include_deleted: bool,
    /// Add columns for the change, its reason, its request and the actor's name.
    #[arg(long)]
    details: bool,
}

impl AuditOptions {
    fn into_options(self) -> ExportOptions {
        let mut options = ExportOptions::default();
        (options.since, options.until, options.actor) = (self.since, self.until, self.actor);
        (options.subject, options.subject_type, options.action) = (self.subject, self.subject_type, self.action);
        (options.change_id, options.search) = (self.change, self.search);
        (options.include_deleted, options.details) = (self.include_deleted, self.details);
        options
    }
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
        if self.manifest.is_some() && !matches!(self.content, Content::Review | Content::Audit | Content::Evidence) {
            return Err(Code::Invalid.because("Only a review, its evidence and the audit log have a manifest."));
        }
        self.output.iter().chain(&self.manifest).try_for_each(|path| require_no_database(path))?;
        let mut options = self.log.into_options();
        let implied = self.output.as_deref().and_then(Format::of_file).filter(|&format| {
            matches!(
                (format, self.content),
                (Format::Json, _) | (Format::Html, Content::Evidence) | (Format::Python, Content::Types)
            )
        });
        (options.content, options.format, options.organization) =
            (Some(self.content), self.format.or(implied), self.organization);
        (options.any_project, options.review) = (self.any_project, self.review);
        (options.permission, options.project, options.at) = (self.permission, self.project, self.at);
        let progress = terminal::progress("Reading");
        let manifest = match &self.output {
            Some(path) => {
                let mut file = terminal::draft_of(path).map_err(unwritten)?;
                let written = backend.export(options, progress, &mut file).await?;
                written.and_then(|manifest| persist(file, path).map(|()| manifest))
            }
            None => match backend.export(options, progress, &mut io::stdout()).await? {
                Err(failure) if failure.kind() == ErrorKind::BrokenPipe => Ok(None),
                written => written,
            },
        };
        let Some(manifest) = manifest.map_err(unwritten)? else { return Ok(()) };
        eprintln!("{manifest}");
        let Some(path) = &self.manifest else { return Ok(()) };
        let mut file = terminal::draft_of(path).map_err(unwritten)?;
        writeln!(file, "{:#}", serde_json::json!(manifest)).and_then(|()| persist(file, path)).map_err(unwritten)
    }
}

fn require_no_database(path: &Path) -> Result<()> {
    let mut start = [0; 15];
    if File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"SQLite format 3" {
        let message = format!("{} is a database, which the export would replace. Name another file.", path.display());
        return Err(Code::Conflict.because(message));
    }
    Ok(())
}

fn persist(file: NamedTempFile, path: &Path) -> io::Result<()> {
    file.as_file().sync_all()?;
    file.persist(path)?;
    store::sync_folder_of(path)
}

fn unwritten(failure: io::Error) -> Error {
    Code::Unavailable.because(format!("Cannot write the export: {failure}"))
}
