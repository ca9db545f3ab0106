//! Reading a request's body, within limits.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use futures_util::StreamExt;
use grantbook_service::session::{RequestKind, Session};
use grantbook_shared::{Code, Result};
use tokio::time::{Instant, timeout_at};

/// A body gets its grace, and a second more for each so many bytes that have arrived.
const PACE: u64 = 32 << 10;
/// A larger body waits for a permit before it is read.
pub const SMALL_BYTES: usize = 128 << 10;

pub async fn read(body: Body, limit: u64, grace: Duration, session: &mut Session) -> Result<Vec<u8>> {
    let limit = limit.min(session.context().memory.limit() as u64 / 2);
    let too_large = || Code::LimitExceeded.because(format!("This request may have at most {} MiB.", limit >> 20));
    if body.size_hint().lower() > limit {
        return Err(too_large());
    }
    let announced = body.size_hint().lower() as usize;
    let mut chunks = body.into_data_stream();
    let mut bytes = Vec::new();
    let mut start = Instant::now();
    let mut is_admitted = false;
    loop {
        if bytes.len().max(announced) > SMALL_BYTES && !is_admitted {
            session.admit(RequestKind::LargeBody, None).await?;
            is_admitted = true;
            start = Instant::now();
        }
        let deadline = start + grace + Duration::from_secs(bytes.len() as u64 / PACE);
        match timeout_at(deadline, chunks.next()).await {
            Ok(None) => {
                session.note_body(bytes.len());
                return Ok(bytes);
            }
            Ok(Some(Ok(chunk))) if (bytes.len() + chunk.len()) as u64 > limit => return Err(too_large()),
            Ok(Some(Ok(chunk))) => bytes.extend_from_slice(&chunk),
            Ok(Some(Err(_))) => return Err(Code::Invalid.because("The request's body broke off.")),
            Err(_) => return Err(Code::LimitExceeded.because("The request's body arrived too slowly.")),
        }
    }
}
