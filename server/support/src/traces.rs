//! The spans that only traces show. They are disabled unless traces are exported, and none has a person's name.

use std::sync::atomic::{AtomicBool, Ordering};

use tracing::{Span, info_span};

/// Their target, by which the log leaves them out.
pub const TARGET: &str = "traces";

static IS_ENABLED: AtomicBool = AtomicBool::new(false);

/// A wait for a permit or a batch, until it is dropped.
pub fn waiting(awaited: &'static str) -> Span {
    info_span!(target: TARGET, "wait", otel.name = format!("wait for {awaited}"))
}

/// One request's part in a shared batch. Its statements appear below the span of one request, to which the others link.
pub fn batch(request: &Span, size: usize) -> Span {
    info_span!(target: TARGET, parent: request, "batch", grantbook.batch.size = size as i64)
}

/// An SQL statement, until it is dropped. Its text has no values.
pub fn statement(system: &'static str, operation: &str, text: &str) -> Span {
    info_span!(
        target: TARGET,
        "sql",
        otel.name = operation,
        otel.kind = "client",
        otel.status_code = tracing::field::Empty,
        db.system.name = system,
        db.query.text = text,
    )
}

pub fn enable() {
    IS_ENABLED.store(true, Ordering::Relaxed);
}

/// `tracing::span_enabled!` would hide the next span from each layer that has a filter against these.
pub fn is_enabled() -> bool {
    IS_ENABLED.load(Ordering::Relaxed)
}
