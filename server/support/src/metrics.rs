//! What `/metrics` shows. Nothing in it names a tenant.

use std::{
    sync::LazyLock,
    time::{Duration, Instant},
};

use prometheus_client::{
    encoding::text::encode,
    metrics::{
        counter::Counter,
        family::Family,
        gauge::Gauge,
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};
use tracing::Span;

use crate::traces;

type Label<T> = [(&'static str, T); 1];

struct Metrics {
    responses: Family<Label<u16>, Counter>,
    seconds: Family<Label<&'static str>, Histogram, fn() -> Histogram>,
    errors: Family<Label<String>, Counter>,
    checks_denied: Counter,
    checks_allowed: Counter,
    checks_unknown: Counter,
    former_key_uses: Family<Label<String>, Counter>,
    deprecated_key_uses: Family<Label<String>, Counter>,
    statements: Counter,
    subscriptions: Gauge,
    waiting: Family<Label<&'static str>, Gauge>,
    waited: Family<Label<&'static str>, Histogram, fn() -> Histogram>,
    shed: Family<Label<&'static str>, Counter>,
    cancelled: Family<Label<&'static str>, Counter>,
    answered: Family<Label<String>, Counter>,
    replica_lag: Family<Label<String>, Gauge>,
    replica_in_use: Family<Label<String>, Gauge>,
}

static METRICS: LazyLock<Metrics> = LazyLock::new(|| Metrics {
    responses: Family::default(),
    seconds: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.0001, 4.0, 10))),
    errors: Family::default(),
    checks_denied: Counter::default(),
    checks_allowed: Counter::default(),
    checks_unknown: Counter::default(),
    former_key_uses: Family::default(),
    deprecated_key_uses: Family::default(),
    statements: Counter::default(),
    subscriptions: Gauge::default(),
    waiting: Family::default(),
    waited: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.001, 4.0, 9))),
    shed: Family::default(),
    cancelled: Family::default(),
    answered: Family::default(),
    replica_lag: Family::default(),
    replica_in_use: Family::default(),
});

pub fn response(kind: &'static str, status: u16, took: Duration) {
    METRICS.responses.get_or_create(&[("status", status)]).inc();
    METRICS.seconds.get_or_create(&[("kind", kind)]).observe(took.as_secs_f64());
}

pub fn error(code: &str) {
    METRICS.errors.get_or_create(&[("code", code.to_owned())]).inc();
}

pub fn checks(answers: &[bool]) {
    let allowed = answers.iter().filter(|&&yes| yes).count();
    METRICS.checks_denied.inc_by((answers.len() - allowed) as u64);
    METRICS.checks_allowed.inc_by(allowed as u64);
}

pub fn unknown_check() {
    METRICS.checks_unknown.inc();
}

pub fn former_key_use(key: &str) {
    METRICS.former_key_uses.get_or_create(&[("key", escaped(key))]).inc();
}

pub fn deprecated_key_use(key: &str) {
    METRICS.deprecated_key_uses.get_or_create(&[("key", escaped(key))]).inc();
}

/// The encoder writes a label's value as it is.
fn escaped(value: &str) -> String {
    value.replace('\\', "\\\\").replace('"', "\\\"")
}

pub fn statements(count: u64) {
    METRICS.statements.inc_by(count);
}

pub fn subscriptions(open: usize) {
    METRICS.subscriptions.set(open as i64);
}

/// A wait for a permit, until it is dropped.
pub struct Waiting {
    semaphore: &'static str,
    since: Instant,
    _span: Span,
}

impl Waiting {
    pub fn begin(semaphore: &'static str) -> Self {
        METRICS.waiting.get_or_create(&[("for", semaphore)]).inc();
        Self { semaphore, since: Instant::now(), _span: traces::waiting(semaphore) }
    }
}

impl Drop for Waiting {
    fn drop(&mut self) {
        METRICS.waiting.get_or_create(&[("for", self.semaphore)]).dec();
        METRICS.waited.get_or_create(&[("for", self.semaphore)]).observe(self.since.elapsed().as_secs_f64());
    }
}

pub fn shed(limit: &'static str) {
    METRICS.shed.get_or_create(&[("limit", limit)]).inc();
}

pub fn cancelled(cause: &'static str) {
    METRICS.cancelled.get_or_create(&[("cause", cause)]).inc();
}

pub fn answered(by: &str, requests: usize) {
    METRICS.answered.get_or_create(&[("by", by.to_owned())]).inc_by(requests as u64);
}

pub fn replica_in_use(name: &str, is_in_use: bool) {
    METRICS.replica_in_use.get_or_create(&[("replica", name.to_owned())]).set(is_in_use.into());
}

/// A lag that is not known has no line.
pub fn replica_lag(name: &str, bytes: Option<i64>) {
    let label = [("replica", name.to_owned())];
    match bytes {
        Some(bytes) => {
            METRICS.replica_lag.get_or_create(&label).set(bytes);
        }
        None => {
            METRICS.replica_lag.remove(&label);
        }
    }
}

/// In the OpenMetrics text format.
pub fn text() -> String {
    let mut registry = Registry::with_prefix("grantbook");
    let mut text = String::new();
    registry.register("responses", "HTTP responses, by status", METRICS.responses.clone());
    registry.register("request_duration_seconds", "Time to the response, by kind of request", METRICS.seconds.clone());
    registry.register("errors", "Responses with an error, by its code", METRICS.errors.clone());
    registry.register("checks_denied", "Checks that were false", METRICS.checks_denied.clone());
    registry.register("checks_allowed", "Checks that were true", METRICS.checks_allowed.clone());
    registry.register("checks_unknown", "Checks that named something unknown", METRICS.checks_unknown.clone());
    registry.register("former_key_uses", "Uses of a permission's former key", METRICS.former_key_uses.clone());
    registry.register(
        "deprecated_key_uses",
        "Questions about a deprecated permission",
        METRICS.deprecated_key_uses.clone(),
    );
    registry.register(
        "sql_statements",
        "SQL statements, without those that begin and end transactions",
        METRICS.statements.clone(),
    );
    registry.register("subscriptions", "Open subscriptions", METRICS.subscriptions.clone());
    registry.register("waiting", "Work that waits for a permit, by what it waits for", METRICS.waiting.clone());
    registry.register("wait_duration_seconds", "Time that work had to wait for a permit", METRICS.waited.clone());
    registry.register("shed", "Requests that were told to retry, by the limit that they met", METRICS.shed.clone());
    registry.register("cancelled", "Database work that was cut off, by cause", METRICS.cancelled.clone());
    registry.register(
        "answered",
        "Requests for checks and lists, by the server that answered",
        METRICS.answered.clone(),
    );
    registry.register("replica_lag_bytes", "Log that a standby has yet to replay", METRICS.replica_lag.clone());
    registry.register("replica_in_use", "Whether a standby is being asked", METRICS.replica_in_use.clone());
    encode(&mut text, &registry).ok();
    text
}
