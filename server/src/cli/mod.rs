//! The command line.

mod demo;
mod import;
mod recover;
mod serve;

use std::{
    io::{IsTerminal, Write},
    process::ExitCode,
};

use clap::{Args, Parser, Subcommand};
use grantbook_shared::{Code, Result};
use tracing_subscriber::EnvFilter;

use crate::store::{Location, Store};

/// Each level of a query takes stack, and several times more without optimization. This fits the deepest one allowed.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 32 << 20 } else { 8 << 20 };

/// Role-based access control for multi-tenant applications.
#[derive(Parser)]
#[command(
    name = "grantbook",
    version,
    after_help = "GRANTBOOK_LOG sets what is logged to standard error, such as debug."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the GraphQL API and GraphiQL.
    Serve(serve::Serve),
    /// Add the contents of a policy document, all or nothing.
    Import(import::Import),
    /// Get back in after losing an admin key or a password.
    #[command(subcommand)]
    Recover(recover::Recover),
    /// Print the GraphQL schema.
    Schema,
}

#[derive(Args)]
struct Database {
    /// sqlite:PATH or postgres://USER:PASSWORD@HOST/NAME. Tables are created and migrated as needed.
    #[arg(
        long,
        value_name = "URL",
        env = "GRANTBOOK_DATABASE",
        hide_env_values = true,
        default_value = "sqlite:grantbook.db"
    )]
    database: String,
}

impl Database {
    /// It is parsed here and not by clap, whose errors would repeat a password.
    fn location(&self) -> Result<Location> {
        self.database.parse().map_err(|problem: String| Code::Invalid.because(problem))
    }

    async fn open(&self) -> Result<Store> {
        Store::open(&self.location()?).await
    }

    /// Opens a database that must be there already, so that a mistyped path does not make an empty one.
    async fn open_existing(&self) -> Result<Store> {
        match self.location()? {
            Location::Sqlite(path) if !path.exists() => {
                Err(Code::NotFound
                    .because(format!("There is no database at {}. Name it with --database.", path.display())))
            }
            _ => self.open().await,
        }
    }
}

/// Writes a line to standard output. A reader that has gone away is no reason to stop.
fn say(line: impl std::fmt::Display) {
    writeln!(std::io::stdout(), "{line}").ok();
}

/// Runs the `grantbook` command with the process's arguments.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let filter = EnvFilter::try_from_env("GRANTBOOK_LOG").unwrap_or_else(|_| EnvFilter::new("info"));
    let colors = std::io::stderr().is_terminal();
    tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).with_ansi(colors).init();
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().thread_stack_size(STACK_BYTES).build();
    let runtime = runtime.map_err(|failure| Code::Internal.because(failure.to_string()));
    match runtime.and_then(|runtime| runtime.block_on(run(cli.command))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn run(command: Command) -> Result<()> {
    match command {
        Command::Serve(serve) => serve.run().await,
        Command::Import(import) => import.run().await,
        Command::Recover(recover) => recover.run().await,
        Command::Schema => {
            say(crate::graphql::sdl().trim_end());
            Ok(())
        }
    }
}
