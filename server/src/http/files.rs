//! `POST /import` and `GET /export`. Files are too large, and too varied in their encoding, to travel in GraphQL.

use std::sync::Arc;

use axum::{
    Extension, Json,
    body::Body,
    extract::{Query, State, rejection::QueryRejection},
    http::{
        HeaderMap, StatusCode,
        header::{CONTENT_LENGTH, CONTENT_TYPE},
    },
    response::{IntoResponse, Response},
};
use futures_util::stream;
use grantbook_service::{
    export::Export,
    session::{Download, RequestKind},
};
use grantbook_shared::{
    Code, Result,
    files::{ExportOptions, ImportOptions, MANIFEST_HEADER, Manifest},
};
use grantbook_support::progress::Progress;
use tokio::io::AsyncReadExt;

use super::{App, body, refusal::Refusal, source::Peer};

fn options<T>(query: Result<Query<T>, QueryRejection>) -> Result<T> {
    query.map(|query| query.0).map_err(|rejection| Code::Invalid.because(rejection.body_text()))
}

pub async fn import(
    State(app): State<Arc<App>>,
    Extension(peer): Extension<Peer>,
    headers: HeaderMap,
    query: Result<Query<ImportOptions>, QueryRejection>,
    file: Body,
) -> Result<Response, Refusal> {
    let mut session = app.session(peer, &headers).await;
    let options = options(query)?;
    let limit = session.import_allowance().await?.bytes;
    session.admit(RequestKind::File, options.organization.as_deref()).await?;
    let bytes = body::read(file, limit, app.executor.timeout, &mut session).await?;
    let plan =
        app.executor.offload_request(session, |session| session.import(bytes, options, Progress::default())).await??;
    let status = if plan.problems.is_empty() { StatusCode::OK } else { StatusCode::UNPROCESSABLE_ENTITY };
    Ok((status, Json(serde_json::json!({ "data": plan }))).into_response())
}

pub async fn export(
    State(app): State<Arc<App>>,
    Extension(peer): Extension<Peer>,
    headers: HeaderMap,
    query: Result<Query<ExportOptions>, QueryRejection>,
) -> Result<Response, Refusal> {
    let mut session = app.session(peer, &headers).await;
    let export = Export { options: options(query)?, progress: Progress::default() };
    let kind = export.media_type();
    session.admit(RequestKind::File, export.options.organization.as_deref()).await?;
    let Download { file, manifest, permit } =
        app.executor.offload_request(session, |session| session.export(export)).await??;
    let length = file.metadata().map_err(|failure| Code::Internal.because(failure.to_string()))?.len();
    let chunks = stream::try_unfold((tokio::fs::File::from_std(file), permit), |(mut file, permit)| async {
        let mut chunk = Vec::with_capacity(1 << 16);
        file.read_buf(&mut chunk).await.map(|read| (read > 0).then_some((chunk, (file, permit))))
    });
    let headers = [(CONTENT_TYPE, kind.to_owned()), (CONTENT_LENGTH, length.to_string())];
    let manifest = manifest.map(|manifest| [(MANIFEST_HEADER, ascii_json(&manifest))]);
    Ok((headers, manifest, Body::from_stream(chunks)).into_response())
}

/// A header's value has only printable ASCII, so all other characters are escaped.
fn ascii_json(manifest: &Manifest) -> String {
    let json = serde_json::json!(manifest).to_string();
    let escaped = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ b' '..=b'~') => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    json.encode_utf16().map(escaped).collect()
}
