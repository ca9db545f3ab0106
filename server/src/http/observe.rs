//! Gives each request an id, a line in the log and a place in the metrics. Neither its query nor its body is logged,
//! since both can hold secrets.

use std::{
    convert::Infallible,
    sync::{
        LazyLock,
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
use grantbook_support::metrics;
use hyper::{body::Incoming, service::Service};
use hyper_util::service::TowerToHyperService;
use tracing::Instrument;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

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

pub fn handle(
    router: &TowerToHyperService<Router>,
    mut request: Request<Incoming>,
) -> impl Future<Output = Result<Response, Infallible>> + use<> {
    let id = request_id(request.headers().get(REQUEST_ID));
    let start = Instant::now();
    let method = request.method().clone();
    let first_segment = request.uri().path().split('/').nth(1);
    let route =
        ["graphql", "import", "export", "scim", "authzen"].into_iter().find(|&route| Some(route) == first_segment);
    // AuthZEN wants any id back as it came, also one that is not fit for the log.
    let echo = request.headers().get(REQUEST_ID).filter(|_| route == Some("authzen")).cloned();
    let span = tracing::info_span!("request", id = id.to_str().unwrap_or_default());
    request.headers_mut().insert(REQUEST_ID, id.clone());
    let response = router.call(request);
    let observed = async move {
        let mut response = response.await?;
        let status = response.status().as_u16();
        let took = start.elapsed();
        let log_tag = response.extensions_mut().remove::<LogTag>();
        let (kind, error) = match &log_tag {
            Some(LogTag::Check) => ("check", None),
            Some(LogTag::Error(code)) => (route.unwrap_or("other"), Some(code.as_str())),
            Some(LogTag::List) | None => (route.unwrap_or("other"), None),
        };
        metrics::response(kind, status, took);
        error.into_iter().for_each(metrics::error);
        let micros = took.as_micros() as u64;
        // Checks, short lists and health probes would drown the rest.
        if matches!(log_tag, Some(LogTag::Check | LogTag::List)) || (error.is_none() && kind == "other") {
            tracing::debug!(%method, kind, status, micros, "answered");
        } else {
            tracing::info!(%method, kind, status, micros, error, "answered");
        }
        response.headers_mut().insert(REQUEST_ID, echo.unwrap_or(id));
        Ok(response)
    };
    observed.instrument(span)
}
