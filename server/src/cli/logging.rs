//! The log, and the layer that exports traces beside it.

use std::io::IsTerminal;

use clap::{Args, builder::BoolishValueParser};
use grantbook_support::traces;
use opentelemetry::trace::TracerProvider;
use opentelemetry_sdk::trace::SdkTracerProvider;
use tracing_subscriber::{
    filter::{LevelFilter, Targets, filter_fn},
    prelude::*,
};

#[derive(Args)]
#[command(next_help_heading = "Logging")]
pub struct LogOptions {
    /// What is logged to standard error: error, warn, info, debug (adds each check) or trace (adds the SQL).
    #[arg(long, global = true, value_name = "LEVEL", env = "GRANTBOOK_LOG", default_value = "info")]
    log: LevelFilter,
    /// Log a JSON object a line.
    #[arg(long, global = true, env = "GRANTBOOK_LOG_JSON", value_parser = BoolishValueParser::new())]
    log_json: bool,
}

impl LogOptions {
    pub fn start(&self, provider: Option<&SdkTracerProvider>) {
        // Libraries log what they send and receive, secrets included, so only their warnings get through.
        let filter = Targets::new().with_target("grantbook", self.log).with_default(self.log.min(LevelFilter::WARN));
        let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
        let lines = if self.log_json {
            lines.json().flatten_event(true).with_span_list(false).boxed()
        } else {
            lines.with_ansi(std::io::stderr().is_terminal()).boxed()
        };
        let Some(provider) = provider else { return tracing_subscriber::registry().with(lines).with(filter).init() };
        traces::enable();
        // The log's events can name people, so only spans are exported.
        let is_exported = filter_fn(|metadata| {
            metadata.is_span() && (metadata.target() == traces::TARGET || metadata.target().starts_with("grantbook"))
        });
        let spans = tracing_opentelemetry::layer()
            .with_tracer(provider.tracer("grantbook"))
            .with_location(false)
            .with_threads(false)
            .with_target(false)
            .with_tracked_inactivity(false);
        tracing_subscriber::registry().with(lines.with_filter(filter)).with(spans.with_filter(is_exported)).init();
    }
}
