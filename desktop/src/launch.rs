//! The command line and the window.

use std::process::ExitCode;

use clap::Parser;
use eframe::NativeOptions;
use egui::ViewportBuilder;

use crate::{
    App,
    demo::{self, Demo},
};

/// Manage who may do what in a Grantbook server.
#[derive(Parser)]
#[command(name = "grantbook-desktop", version, after_help = "With GRANTBOOK_KEY set, it connects with that API key.")]
struct Options {
    /// The server's address, such as https://access.example.com.
    #[arg(long, value_name = "URL", env = "GRANTBOOK_SERVER")]
    server: Option<String>,
    /// Start a server with example data, and open it. Its data is gone when the window closes.
    #[arg(long)]
    demo: bool,
}

/// Runs the `grantbook-desktop` command with the process's arguments.
pub fn main() -> ExitCode {
    match run(Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            eprintln!("error: {problem}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: Options) -> Result<(), String> {
    let demo = options.demo.then(Demo::start).transpose()?;
    let (server, key) = match &demo {
        Some(demo) => (Some(demo.url.clone()), Some(demo.key.clone())),
        None => {
            let is_set = |value: &String| !value.trim().is_empty();
            (options.server.filter(is_set), std::env::var("GRANTBOOK_KEY").ok().filter(is_set))
        }
    };
    let viewport = ViewportBuilder::default().with_inner_size([1280.0, 800.0]).with_min_inner_size([960.0, 600.0]);
    let window =
        NativeOptions { viewport: viewport.with_title("Grantbook").with_app_id("grantbook"), ..Default::default() };
    let shown = eframe::run_native(
        "Grantbook",
        window,
        Box::new(|creation| {
            let mut app = App::new(&creation.egui_ctx, creation.storage);
            app.remembers_servers = !options.demo;
            app.first_organization = options.demo.then(|| demo::ORGANIZATION.to_owned());
            app.connect(&creation.egui_ctx, server.as_deref(), key.as_deref());
            Ok(Box::new(app))
        }),
    );
    shown.map_err(|failure| format!("Cannot open a window: {failure}"))
}
