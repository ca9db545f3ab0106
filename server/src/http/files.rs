//! `POST /import` and `GET /export`. Files are too large, and too varied in their encoding, to travel in GraphQL.

use std::sync::Arc;

use axum::{
    Json,
    body::Body,
    extract::{Query, State, rejection::QueryRejection},
    http::{
        HeaderMap, StatusCode,
        header::{CONTENT_LENGTH, CONTENT_TYPE},
    },
    response::{IntoResponse, Response},
};
use futures_util::stream;
use grantbook_shared::{
    Code, Result,
    files::{ExportOptions, Format, ImportOptions},
};
use tokio::{io::AsyncReadExt, sync::Semaphore};

use super::{App, body, refusal::Refusal};
use crate::{export::Export, support::progress::Progress};

/// A file is held in memory several times over, so only so many are worked on at once.
static TURNS: Semaphore = Semaphore::const_new(2);

fn options<T>(query: Result<Query<T>, QueryRejection>) -> Result<T> {
    query.map(|query| query.0).map_err(|rejection| Code::Invalid.because(rejection.body_text()))
}

pub async fn import(
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    query: Result<Query<ImportOptions>, QueryRejection>,
    file: Body,
) -> Result<Response, Refusal> {
    let session = app.session(&headers).await;
    let options = options(query)?;
    let bytes = body::read(file, session.import_limit().await?, app.executor.timeout).await?;
    let importing = async move {
        let _turn = TURNS.acquire().await;
        session.import(bytes, options, Progress::default()).await
    };
    let plan = app.executor.offload(importing).await??;
    let status = if plan.problems.is_empty() { StatusCode::OK } else { StatusCode::UNPROCESSABLE_ENTITY };
    Ok((status, Json(serde_json::json!({ "data": plan }))).into_response())
}

pub async fn export(
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    query: Result<Query<ExportOptions>, QueryRejection>,
) -> Result<Response, Refusal> {
    let session = app.session(&headers).await;
    let export = Export { options: options(query)?, progress: Progress::default() };
    let kind = match export.format() {
        Format::Csv => "text/csv; charset=utf-8",
        Format::Json => "application/json",
        _ => "application/yaml",
    };
    session.read_access().await?;
    let exporting = async move {
        let _turn = TURNS.acquire().await;
        session.ask(export).await
    };
    let file = app.executor.offload(exporting).await??;
    let length = file.metadata().map_err(|failure| Code::Internal.because(failure.to_string()))?.len();
    let chunks = stream::try_unfold(tokio::fs::File::from_std(file), |mut file| async {
        let mut chunk = Vec::with_capacity(1 << 16);
        file.read_buf(&mut chunk).await.map(|read| (read > 0).then_some((chunk, file)))
    });
    Ok(([(CONTENT_TYPE, kind.to_owned()), (CONTENT_LENGTH, length.to_string())], Body::from_stream(chunks))
        .into_response())
}
