//! Shows each statement in traces, and in the log at the level `trace`. Its values are left out, since they can be names
//! or hashes of secrets.

use diesel::connection::{DebugQuery, Instrumentation, InstrumentationEvent, set_default_instrumentation};
use grantbook_support::traces;
use tracing::{Level, Span};

use crate::Location;

/// How much of a statement's text a span has.
const SPAN_CHARS: usize = 500;

/// It holds for the connections that are made after it. They pay nothing if nobody looks.
pub fn install(location: &Location) {
    if !traces::is_enabled() && !tracing::enabled!(Level::TRACE) {
        return;
    }
    set_default_instrumentation(match location {
        Location::Sqlite(_) => || Some(Box::new(StatementTracer { system: "sqlite", running: None }) as _),
        Location::Postgres(_) => || Some(Box::new(StatementTracer { system: "postgresql", running: None }) as _),
    })
    .ok();
}

struct StatementTracer {
    system: &'static str,
    running: Option<Span>,
}

impl Instrumentation for StatementTracer {
    fn on_connection_event(&mut self, event: InstrumentationEvent<'_>) {
        match event {
            InstrumentationEvent::StartQuery { query, .. } => {
                tracing::trace!(sql = without_values(query));
                self.running = (!Span::current().is_none()).then(|| self.span(&without_values(query)));
            }
            InstrumentationEvent::FinishQuery { error, .. } => {
                // The error's message can quote a value.
                if let Some(span) = self.running.take().filter(|_| error.is_some()) {
                    span.record("otel.status_code", "error");
                }
            }
            _ => {}
        }
    }
}

impl StatementTracer {
    fn span(&self, sql: &str) -> Span {
        // `Verified` wraps each query in the same way.
        let sql = sql.trim_start_matches("WITH answer AS (").trim_start();
        let operation = sql.split(|character: char| !character.is_ascii_alphabetic()).next().unwrap_or_default();
        traces::statement(self.system, operation, &sql[..sql.floor_char_boundary(SPAN_CHARS)])
    }
}

fn without_values(query: &dyn DebugQuery) -> String {
    let mut sql = query.to_string();
    sql.truncate(sql.find(" -- binds:").unwrap_or(sql.len()));
    sql
}
