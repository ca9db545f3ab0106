//! `/authzen/ORGANIZATION/access/v1`, and its metadata. An error's body is its message.

use std::sync::Arc;

use async_graphql_value::ConstValue;
use axum::{
    Extension, Json,
    extract::{Path, Request, State},
    http::{HeaderValue, StatusCode, Uri, header::WWW_AUTHENTICATE},
    response::{IntoResponse, Response},
};
use grantbook_graphql::{executor, executor::JsonObject};
use grantbook_service::{
    authzen,
    authzen::{
        evaluation::{Checks, Evaluation},
        search::Search,
    },
    session::{RequestKind, Session},
};
use grantbook_shared::{Code, Result, limits::BODY_BYTES};
use serde_json::Value;

use super::{
    App, body, is_json,
    observe::LogTag,
    refusal::{Refusal, annotate},
    source::Peer,
};

/// The metadata of a decision point. It answers for any slug, and so tells nobody which organizations there are.
///
/// AuthZEN puts the well-known segment between the host and the decision point's whole path, which includes the path of
/// the public URL. A proxy may have taken that part out.
pub async fn metadata(State(app): State<Arc<App>>, uri: Uri) -> Result<Json<Value>, StatusCode> {
    let base = app.settings.public_url.as_ref().unwrap_or(&app.settings.local_url);
    let base_path = base.splitn(4, '/').nth(3).map(|path| format!("/{path}")).unwrap_or_default();
    let path = uri.path().strip_prefix("/.well-known/authzen-configuration").unwrap_or_default();
    let organization = [path.strip_prefix(&base_path), Some(path)]
        .into_iter()
        .filter_map(|path| path?.strip_prefix("/authzen/"))
        .find(|slug| !slug.is_empty() && !slug.contains('/'))
        .ok_or(StatusCode::NOT_FOUND)?;
    Ok(Json(authzen::metadata(&format!("{base}/authzen/{organization}"))))
}

pub async fn handle(
    State(app): State<Arc<App>>,
    Extension(peer): Extension<Peer>,
    Path((organization, endpoint)): Path<(String, String)>,
    request: Request,
) -> Response {
    serve(&app, peer, &organization, &endpoint, request).await.unwrap_or_else(|error| {
        let Refusal(status, error) = error.into();
        let mut response = (status, error.message.clone()).into_response();
        annotate(&mut response, &error);
        if status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    })
}

async fn serve(app: &App, peer: Peer, organization: &str, endpoint: &str, request: Request) -> Result<Response> {
    let (head, body) = request.into_parts();
    if !is_json(&head.headers) {
        return Err(Code::Invalid.because("Send Content-Type: application/json."));
    }
    let mut session = app.session(peer, &head.headers).await;
    let bytes = body::read(body, BODY_BYTES, app.executor.timeout, &mut session).await?;
    let body = if bytes.len() <= body::SMALL_BYTES {
        parse(&bytes)?
    } else {
        app.executor.offload(async move { parse(&bytes) }).await??
    };
    let search = match endpoint {
        "evaluation" => return evaluate(app, session, organization, Evaluation::single(organization, &body)?).await,
        "evaluations" => return evaluate(app, session, organization, Evaluation::batch(organization, &body)?).await,
        "search/subject" => Search::subjects(organization, &body)?,
        "search/resource" => Search::resources(organization, &body)?,
        "search/action" => Search::actions(organization, &body)?,
        _ => return Err(Code::NotFound.because("There is no such endpoint. The metadata lists them.")),
    };
    drop(body);
    Box::pin(find(app, session, organization, search)).await
}

fn parse(bytes: &[u8]) -> Result<ConstValue> {
    executor::scan_json(bytes)?;
    if !bytes.trim_ascii_start().starts_with(b"{") {
        return Err(Code::Invalid.because("The body must be a JSON object."));
    }
    match serde_json::from_slice(bytes) {
        Ok(JsonObject(object)) => Ok(object),
        Err(failure) => Err(Code::Invalid.because(format!("The body cannot be read as JSON: {failure}."))),
    }
}

/// It goes the way of the GraphQL requests that are nothing but checks.
async fn evaluate(
    app: &App,
    mut session: Session,
    organization: &str,
    (evaluation, Checks { checks, resources }): (Evaluation, Checks),
) -> Result<Response> {
    session.admit(RequestKind::Checks, Some(organization)).await?;
    let answers = app.executor.in_time(session.check_actions(checks, resources)).await?;
    Ok((Extension(LogTag::Check), Json(evaluation.response(&answers))).into_response())
}

async fn find(app: &App, mut session: Session, organization: &str, search: Search) -> Result<Response> {
    session.admit(RequestKind::Read, Some(organization)).await?;
    let answer = |session: Session| async move { Ok(Json(session.ask(search).await?).into_response()) };
    app.executor.offload_request(session, answer).await?
}
