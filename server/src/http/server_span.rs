//! The span of a request, with the attributes of OpenTelemetry's conventions for HTTP servers.

use std::collections::HashMap;

use axum::http::Request;
use opentelemetry::{propagation::TextMapPropagator, trace::Status};
use opentelemetry_sdk::propagation::TraceContextPropagator;
use tracing::Span;
use tracing_opentelemetry::OpenTelemetrySpanExt;

use super::route::RouteLabels;

const METHODS: [&str; 7] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

/// It joins the caller's trace. Its level keeps it enabled, whatever is logged.
pub fn begin<B>(request: &Request<B>, id: &str, route: RouteLabels) -> Span {
    let method = METHODS.into_iter().find(|&known| request.method() == known);
    let name = format!("{} {}", method.unwrap_or("HTTP"), route.template);
    let span = tracing::error_span!("request", id, otel.name = name, otel.kind = "server");
    let joined = |name| Vec::from_iter(request.headers().get_all(name).iter().flat_map(|it| it.to_str())).join(",");
    let headers = HashMap::from(["traceparent", "tracestate"].map(|name| (name.to_owned(), joined(name))));
    span.set_parent(TraceContextPropagator::new().extract(&headers)).ok();
    span.set_attribute("http.request.method", method.unwrap_or("_OTHER"));
    span.set_attribute("http.route", route.template);
    span.set_attribute("url.scheme", "http");
    span
}

/// Gives the current span the request's outcome. Only a failure of the server makes its status an error.
pub fn end(status: u16, operation: Option<&str>, caller: Option<&str>, error: Option<&str>) {
    let span = Span::current();
    span.set_attribute("http.response.status_code", i64::from(status));
    for (name, value) in [("grantbook.operation", operation), ("grantbook.caller", caller), ("error.type", error)] {
        value.inspect(|&value| span.set_attribute(name, value.to_owned()));
    }
    if status >= 500 || matches!(error, Some("UNAVAILABLE" | "INTERNAL")) {
        span.set_status(Status::error(""));
    }
}
