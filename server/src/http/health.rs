//! `/readyz` and `/metrics`.

use std::{sync::Arc, time::Duration};

use axum::{
    extract::{RawQuery, State},
    http::{StatusCode, header::CONTENT_TYPE},
    response::IntoResponse,
};
use grantbook_shared::{Code, Result};
use grantbook_store as store;
use grantbook_store::{WriteOptions, checks};
use grantbook_support::fair_semaphore::{Priority, QuotaKey};
use tokio::{
    sync::Mutex,
    time::{Instant, timeout},
};

use super::{App, connections::ServerPhase};

const PROBE_TIMEOUT: Duration = Duration::from_secs(3);
/// Anyone can ask for a write probe, so its outcome stands for this long.
const PAUSE: Duration = Duration::from_millis(500);

pub type LastProbe = Mutex<Option<(Instant, Result<()>)>>;

/// Whether checks are answered from an undamaged database, and with `?writes` whether changes can be stored as well.
pub async fn ready(State(app): State<Arc<App>>, RawQuery(query): RawQuery) -> (StatusCode, String) {
    if *app.phase.borrow() != ServerPhase::Serving {
        return (StatusCode::SERVICE_UNAVAILABLE, "The server is shutting down.\n".into());
    }
    let slow = |_| Err(Code::Unavailable.because("The database does not answer in time."));
    // It runs on without the probe, so that the store learns of a connection that is stuck.
    let store = app.store.clone();
    let checking = tokio::spawn(async move {
        store.require_undamaged().await?;
        store.check(checks::ping).await
    });
    let checked = async { checking.await.unwrap_or_else(|_| Err(Code::Internal.because("The server failed."))) };
    let mut outcome = timeout(PROBE_TIMEOUT, checked).await.unwrap_or_else(slow);
    if outcome.is_ok() && query.is_some_and(|query| query.starts_with("writes")) {
        let mut last = app.last_write_probe.lock().await;
        outcome = match last.clone().filter(|(time, _)| time.elapsed() < PAUSE) {
            Some((_, outcome)) => outcome,
            None => {
                let outcome = timeout(
                    PROBE_TIMEOUT,
                    app.store
                        .write(WriteOptions::brief(QuotaKey::Instance, Priority::Background), store::probe_writing),
                )
                .await
                .unwrap_or_else(slow);
                *last = Some((Instant::now(), outcome.clone()));
                outcome
            }
        };
        outcome = outcome.and_then(|()| app.store.require_not_full());
    }
    match outcome {
        Ok(()) => (StatusCode::OK, "ok\n".into()),
        Err(error) => (StatusCode::SERVICE_UNAVAILABLE, format!("{error}\n")),
    }
}

pub async fn metrics() -> impl IntoResponse {
    ([(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], grantbook_support::metrics::text())
}
