//! The command line.

mod ask;
mod backend;
mod backup;
mod demo;
mod environment;
mod export;
mod health;
mod history;
mod import;
mod logging;
mod memory_limit;
mod moment;
mod oidc;
mod otlp;
mod recover;
mod restore;
mod serve;
mod terminal;
mod test;
mod tidy;

use std::process::ExitCode;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use grantbook_shared::{Code, Result};
use grantbook_store::{Location, Store};
use grantbook_support::threads;
use terminal::say;

/// Each level of a query takes stack, and several times more without optimization. This fits the deepest one allowed
/// twice over. It is no more than that, since each thread's stack counts against a memory cap.
const SERVING_STACK_BYTES: usize = if cfg!(debug_assertions) { 32 << 20 } else { 4 << 20 };
/// The other commands run only their own, shallow queries.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 8 << 20 } else { 4 << 20 };

/// Role-based access control for multi-tenant applications.
#[derive(Parser)]
#[command(name = "grantbook", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    logging: logging::LogOptions,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the GraphQL API and GraphiQL.
    Serve(Box<serve::Serve>),
    /// Ask whether a server is ready. The exit status is 0 if it is, and otherwise 1.
    Health(health::HealthCheck),
    /// Add a policy document or a spreadsheet of people, all or nothing.
    Import(import::Import),
    /// Write the policy, an access review or the audit log.
    Export(export::Export),
    /// Ask whether a user has a permission, or had it.
    Check(ask::Check),
    /// List the users who have a permission, or had it.
    Holders(ask::Holders),
    /// List who gained and lost what between two moments.
    Diff(history::Diff),
    /// Reverse an earlier change within one organization.
    Undo(history::Undo),
    /// Take a person, or the people of a deleted organization, out of the audit log and of history.
    Erase(history::Erase),
    /// Run expected decisions against policy documents, with no server.
    Test(test::Test),
    /// List what has piled up in an organization's access, and put roles in the place of direct grants.
    Tidy(tidy::Tidy),
    /// Copy a SQLite database, also while a server uses it.
    Backup(backup::Backup),
    /// Put a backup in the place of a SQLite database, once its servers are stopped.
    Restore(restore::Restore),
    /// Get back in after losing an admin key or a password.
    #[command(subcommand)]
    Recover(recover::Recover),
    /// Print the GraphQL schema.
    Schema {
        /// Print the JSON Schema of the policy document instead.
        #[arg(long)]
        policy: bool,
    },
}

#[derive(Args)]
struct Database {
    /// sqlite:PATH or postgres://USER:PASSWORD@HOST/NAME. Tables are created and migrated as needed. The default is
    /// sqlite:grantbook.db.
    #[arg(long, value_name = "URL", env = "GRANTBOOK_DATABASE", hide_env_values = true)]
    database: Option<String>,
}

impl Database {
    /// It is parsed here and not by clap, whose errors would repeat a password.
    fn location(&self) -> Result<Location> {
        let url = environment::secret_setting("GRANTBOOK_DATABASE", self.database.clone())?;
        let url = url.as_deref().unwrap_or("sqlite:grantbook.db");
        if url.trim().is_empty() {
            return Err(Code::Invalid.because(
                "--database or GRANTBOOK_DATABASE is empty. Give it sqlite:PATH or postgres://USER:PASSWORD@HOST/NAME.",
            ));
        }
        url.parse().map_err(|problem: String| Code::Invalid.because(problem))
    }

    async fn open(&self) -> Result<Store> {
        Store::open(&self.location()?).await
    }

    /// A database that must be there already, so that a mistyped path does not make an empty one.
    fn existing(&self) -> Result<Location> {
        match self.location()? {
            location if location.is_absent() => {
                Err(Code::NotFound.because(format!("There is no database at {location}. Name it with --database.")))
            }
            location => Ok(location),
        }
    }

    async fn open_existing(&self) -> Result<Store> {
        Store::open(&self.existing()?).await
    }
}

/// Runs the `grantbook` command with the process's arguments.
pub fn main() -> ExitCode {
    let matches = environment::without_empty_variables(Cli::command()).get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|failure| failure.exit());
    // Where 1 is an answer, an error must be something else.
    let failure = match &cli.command {
        Command::Check(_) | Command::Test(_) => 2,
        Command::Import(import) if import.check => 2,
        _ => 1,
    };
    match start(cli) {
        Ok(yes) => ExitCode::from(u8::from(!yes)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(failure)
        }
    }
}

fn start(cli: Cli) -> Result<bool> {
    let provider = if matches!(cli.command, Command::Serve(_)) { otlp::provider() } else { Ok(None) };
    cli.logging.start(provider.as_ref().ok().and_then(Option::as_ref));
    // These variables are often set for all programs of a cluster, so they do not stop the start.
    let provider = provider.inspect_err(|error| tracing::error!(cause = error.message, "no traces are exported"));
    let (workers, stack_bytes) = match cli.command {
        Command::Serve(_) => (threads::workers(), SERVING_STACK_BYTES),
        _ => (threads::cores(), STACK_BYTES),
    };
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(workers)
        .enable_all()
        .thread_stack_size(stack_bytes)
        .build();
    let outcome = runtime.map_err(|failure| Code::Internal.because(failure.to_string()))?.block_on(run(cli.command));
    // This sends the last spans.
    provider.ok().flatten().map(|provider| provider.shutdown());
    outcome
}

/// Returns the command's answer, if it has one.
async fn run(command: Command) -> Result<bool> {
    match command {
        Command::Check(check) => return check.run().await,
        Command::Test(test) => return test.run().await,
        Command::Import(import) => return import.run().await,
        Command::Serve(serve) => serve.run().await?,
        Command::Health(health) => health.run().await?,
        Command::Export(export) => export.run().await?,
        Command::Holders(holders) => holders.run().await?,
        Command::Diff(diff) => diff.run().await?,
        Command::Undo(undo) => undo.run().await?,
        Command::Erase(erase) => erase.run().await?,
        Command::Tidy(tidy) => tidy.run().await?,
        Command::Backup(backup) => backup.run()?,
        Command::Restore(restore) => restore.run()?,
        Command::Recover(recover) => recover.run().await?,
        Command::Schema { policy: true } => say(format!("{:#}", grantbook_shared::policy::json_schema().as_value())),
        Command::Schema { policy: false } => say(grantbook_graphql::schema::sdl().trim_end()),
    }
    Ok(true)
}
