//! Gives each request an id, a span, a line in the log and a place in the metrics. Neither its query nor its body is logged,
//! since both can hold secrets.

use std::{
    convert::Infallible,
    sync::{
        Arc, LazyLock,
        atomic::{AtomicU64, Ordering},
    },
    time::Instant,
};

use axum::{
    Router,
    http::{HeaderName, HeaderValue, Request},
    response::Response,
};
use grantbook_core::auth::secret;
use grantbook_service::session::RequestSummary;
use grantbook_support::{metrics, traces};
use hyper::{body::Incoming, service::Service};
use hyper_util::service::TowerToHyperService;
use tracing::Instrument;

use super::{route::RouteLabels, server_span};

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

tokio::task_local! {
    static SUMMARY: Arc<RequestSummary>;
}

/// What a handler says about its response.
#[derive(Clone)]
pub enum LogTag {
    /// It took the shortcut for checks.
    Check,
    /// It took the shortcut for short lists.
    List,
    /// The code of its first error.
    Error(String),
}

fn request_id(given: Option<&HeaderValue>) -> HeaderValue {
    static PROCESS: LazyLock<String> = LazyLock::new(|| secret::random_hex::<4>().unwrap_or_default());
    static COUNT: AtomicU64 = AtomicU64::new(1);
    let is_tidy = |id: &&HeaderValue| {
        (1..=64).contains(&id.len())
            && id.as_bytes().iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte))
    };
    let own = || {
        HeaderValue::try_from(format!("{}-{}", *PROCESS, COUNT.fetch_add(1, Ordering::Relaxed)))
            .unwrap_or(HeaderValue::from_static("-"))
    };
    given.filter(is_tidy).cloned().unwrap_or_else(own)
}

/// The summary of the request that this task answers. An operation on a WebSocket has none that is logged.
pub fn summary() -> Arc<RequestSummary> {
    SUMMARY.try_with(Arc::clone).unwrap_or_default()
}

pub fn handle(
    router: &TowerToHyperService<Router>,
    mut request: Request<Incoming>,
) -> impl Future<Output = Result<Response, Infallible>> + use<> {
    let id = request_id(request.headers().get(REQUEST_ID));
    let start = Instant::now();
    let (method, route) = (request.method().clone(), RouteLabels::of(request.uri().path()));
    // AuthZEN wants any id back as it came, also one that is not fit for the log.
    let echo = request.headers().get(REQUEST_ID).filter(|_| route.is_some_and(|it| it.kind == "authzen")).cloned();
    let span = match route.filter(|_| traces::is_enabled()) {
        Some(route) => server_span::begin(&request, id.to_str().unwrap_or_default(), route),
        None => tracing::info_span!("request", id = id.to_str().unwrap_or_default()),
    };
    request.headers_mut().insert(REQUEST_ID, id.clone());
    let summary = Arc::<RequestSummary>::default();
    let response = SUMMARY.scope(summary.clone(), router.call(request));
    let observed = async move {
        let mut response = response.await?;
        let status = response.status().as_u16();
        let took = start.elapsed();
        let log_tag = response.extensions_mut().remove::<LogTag>();
        let kind = if matches!(log_tag, Some(LogTag::Check)) { "check" } else { route.map_or("other", |it| it.kind) };
        let error = if let Some(LogTag::Error(code)) = &log_tag { Some(code.as_str()) } else { None };
        metrics::response(kind, status, took);
        error.into_iter().for_each(metrics::error);
        let (caller, graphql) = (summary.caller.get().copied(), summary.operation.get());
        let operation = graphql.map(|it| it.field.as_str()).or(route.and_then(|it| it.operation));
        if traces::is_enabled() && route.is_some() {
            server_span::end(status, operation, caller, error);
        }
        let (operation_name, micros) = (graphql.and_then(|it| it.name.as_deref()), took.as_micros() as u64);
        // Checks, short lists and health probes would drown the rest.
        if matches!(log_tag, Some(LogTag::Check | LogTag::List)) || (error.is_none() && route.is_none()) {
            tracing::debug!(%method, kind, operation, operation_name, caller, status, micros, "answered");
        } else {
            tracing::info!(%method, kind, operation, operation_name, caller, status, micros, error, "answered");
        }
        response.headers_mut().insert(REQUEST_ID, echo.unwrap_or(id));
        Ok(response)
    };
    observed.instrument(span)
}
