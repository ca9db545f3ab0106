//! Reading a request's body, within limits.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use futures_util::StreamExt;
use grantbook_shared::{Code, Result};
use tokio::time::{Instant, timeout_at};

/// A body gets this long, and a second more for each `PACE` bytes that have arrived.
const GRACE: Duration = Duration::from_secs(10);
const PACE: u64 = 32 << 10;

pub async fn read(body: Body, limit: u64) -> Result<Vec<u8>> {
    let too_large = || Code::LimitExceeded.because(format!("This request may have at most {} MiB.", limit >> 20));
    if body.size_hint().lower() > limit {
        return Err(too_large());
    }
    let (mut chunks, mut bytes, start) = (body.into_data_stream(), Vec::new(), Instant::now());
    loop {
        let deadline = start + GRACE + Duration::from_secs(bytes.len() as u64 / PACE);
        match timeout_at(deadline, chunks.next()).await {
            Ok(None) => return Ok(bytes),
            Ok(Some(Ok(chunk))) if (bytes.len() + chunk.len()) as u64 > limit => return Err(too_large()),
            Ok(Some(Ok(chunk))) => bytes.extend_from_slice(&chunk),
            Ok(Some(Err(_))) => return Err(Code::Invalid.because("The request's body broke off.")),
            Err(_) => return Err(Code::LimitExceeded.because("The request's body arrived too slowly.")),
        }
    }
}
