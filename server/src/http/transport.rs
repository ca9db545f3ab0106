//! GraphQL over HTTP.

use std::sync::Arc;

use async_graphql::ServerError;
use async_graphql_axum::GraphQLResponse;
use axum::{
    Extension,
    body::Body,
    extract::{Query, State, WebSocketUpgrade, rejection::QueryRejection, ws::rejection::WebSocketUpgradeRejection},
    http::{
        HeaderMap, HeaderValue, StatusCode,
        header::{ACCEPT, ALLOW, CACHE_CONTROL, CONTENT_TYPE, RETRY_AFTER},
    },
    response::{IntoResponse, Response},
};
use grantbook_graphql::{
    executor,
    executor::{JsonObject, Parameters, PlainResponse, Rejection},
};
use grantbook_service::session::Session;
use grantbook_shared::{Code, Error, Result, limits::BODY_BYTES};
use serde::Deserialize;
use serde_json::json;

use super::{App, body, is_json, observe::LogTag, refusal::Refusal, socket, source::Peer};

const JSON: &str = "application/json; charset=utf-8";
const GRAPHQL_JSON: &str = "application/graphql-response+json; charset=utf-8";

/// The query of a GET, in which the objects are JSON texts.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct UrlParameters {
    query: Option<String>,
    operation_name: Option<String>,
    variables: Option<String>,
    extensions: Option<String>,
}

fn malformed(failure: impl std::fmt::Display) -> Error {
    let cause: String = failure.to_string().chars().take(300).collect();
    Code::Invalid.because(format!("The request is no well-formed JSON object with a \"query\" string: {cause}"))
}

fn parse<T: for<'a> Deserialize<'a>>(bytes: &[u8]) -> Result<T> {
    if !bytes.trim_ascii_start().starts_with(b"{") && bytes != b"null" {
        return Err(malformed("it does not start with a brace."));
    }
    executor::scan_json(bytes)?;
    serde_json::from_slice(bytes).map_err(malformed)
}

pub async fn post(
    State(app): State<Arc<App>>,
    Extension(peer): Extension<Peer>,
    posted: axum::extract::Request,
) -> Result<Response, Refusal> {
    let (parts, body): (_, Body) = posted.into_parts();
    if !is_json(&parts.headers) {
        return Err(Refusal(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            Code::Invalid.because("Send Content-Type: application/json."),
        ));
    }
    let mut session = app.session(peer, &parts.headers).await;
    let bytes = body::read(body, BODY_BYTES, app.executor.timeout, &mut session).await?;
    let parameters: Parameters = if bytes.len() <= body::SMALL_BYTES {
        parse(&bytes)?
    } else {
        app.executor.offload(async move { parse(&bytes) }).await??
    };
    if !parameters.has_query() {
        return Err(malformed("it has none.").into());
    }
    respond(app, &parts.headers, parameters, session, true).await
}

pub async fn get(
    State(app): State<Arc<App>>,
    Extension(peer): Extension<Peer>,
    headers: HeaderMap,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
    query: Result<Query<UrlParameters>, QueryRejection>,
) -> Result<Response, Refusal> {
    if let Ok(upgrade) = upgrade {
        return socket::open(app, peer, &headers, upgrade);
    }
    let no_query = || Code::Invalid.because("Give the parameter \"query\" once, or POST a JSON body.");
    let Query(parameters) = query.map_err(|_| no_query())?;
    // Some clients send every parameter, and leave empty those that they have no value for.
    let object = |text: Option<String>| match text.as_deref() {
        None | Some("") => Ok(None),
        Some(text) => parse::<Option<JsonObject>>(text.as_bytes()),
    };
    let parameters = Parameters {
        query: parameters.query,
        operation_name: parameters.operation_name,
        variables: object(parameters.variables)?,
        extensions: object(parameters.extensions)?,
    };
    if !parameters.has_query() {
        return Err(no_query().into());
    }
    let session = app.session(peer, &headers).await;
    let mut response = respond(app, &headers, parameters, session, false).await?;
    // A cached answer would be a stale one.
    response.headers_mut().insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    Ok(response)
}

/// The type of the response. The newer one is used where the client prefers it, or names it first.
fn negotiate(headers: &HeaderMap) -> Option<&'static str> {
    let Some(accept) = headers.get(ACCEPT).and_then(|value| value.to_str().ok()).filter(|value| !value.is_empty())
    else {
        return Some(JSON);
    };
    let offers = accept.split(',').filter_map(|offer| {
        let mut parts = offer.split(';').map(str::trim);
        let kind = match parts.next()?.to_ascii_lowercase().as_str() {
            "application/graphql-response+json" => GRAPHQL_JSON,
            "application/json" | "application/*" | "*/*" => JSON,
            _ => return None,
        };
        Some((kind, parts.find_map(|part| part.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0f32)))
    });
    offers
        .filter(|&(_, weight)| weight > 0.0)
        .reduce(|best, offer| if offer.1 > best.1 { offer } else { best })
        .map(|(kind, _)| kind)
}

async fn respond(
    app: Arc<App>,
    headers: &HeaderMap,
    parameters: Parameters,
    mut session: Session,
    may_mutate: bool,
) -> Result<Response, Refusal> {
    let unacceptable = || {
        Refusal(
            StatusCode::NOT_ACCEPTABLE,
            Code::Invalid.because("Accept application/json or application/graphql-response+json."),
        )
    };
    let kind = negotiate(headers).ok_or_else(unacceptable)?;
    let (mut response, log_tag) = match app.executor.persisted.request(parameters, &mut session).await {
        Err(rejection) => answer(Err(rejection), kind),
        Ok(request) => match app.executor.shortcut(&request, &mut session).await? {
            Some(PlainResponse::Checks(body)) => (Response::new(body.into()), Some(LogTag::Check)),
            Some(PlainResponse::List(body)) => (Response::new(body.into()), Some(LogTag::List)),
            None => {
                let executor = app.executor.clone();
                let execute =
                    |session| async move { answer(executor.execute(request, session, may_mutate).await, kind) };
                Box::pin(app.executor.offload_request(session, execute)).await?
            }
        },
    };
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(kind));
    log_tag.map(|log_tag| response.extensions_mut().insert(log_tag));
    Ok(response)
}

fn answer(outcome: Result<async_graphql::Response, Rejection>, kind: &str) -> (Response, Option<LogTag>) {
    let (status, errors) = match outcome {
        Ok(response) => {
            let log_tag = log_tag(&response.errors);
            let retry = retry_after(&response.errors).map(|seconds| [(RETRY_AFTER, seconds)]);
            return ((retry, GraphQLResponse::from(response)).into_response(), log_tag);
        }
        Err(Rejection::Refused(error)) if error.retry_after.is_some() => {
            return (Refusal::from(error).into_response(), None);
        }
        Err(rejection @ Rejection::Mutation) => (StatusCode::METHOD_NOT_ALLOWED, rejection.errors()),
        // It is a step of the protocol, and no error for the log.
        Err(rejection @ Rejection::UnknownHash) => {
            return (json!({ "errors": rejection.errors() }).to_string().into_response(), None);
        }
        // Clients of the older type take any other status for a fault of the network.
        Err(rejection) => (if kind == JSON { StatusCode::OK } else { StatusCode::BAD_REQUEST }, rejection.errors()),
    };
    let allowed = (status == StatusCode::METHOD_NOT_ALLOWED).then_some([(ALLOW, "POST")]);
    ((status, allowed, json!({ "errors": errors }).to_string()).into_response(), log_tag(&errors))
}

fn log_tag(errors: &[ServerError]) -> Option<LogTag> {
    let async_graphql::Value::String(code) = errors.first()?.extensions.as_ref()?.get("code")? else { return None };
    Some(LogTag::Error(code.clone()))
}

/// The longest pause that any of the errors asks for.
fn retry_after(errors: &[ServerError]) -> Option<u64> {
    let pauses = errors.iter().filter_map(|error| {
        let extensions = error.extensions.as_ref()?;
        match (extensions.get("retryAfter"), extensions.get("code")?) {
            (Some(async_graphql::Value::Number(seconds)), _) => seconds.as_u64(),
            (_, code) => (*code == Code::Unavailable.to_string().into()).then_some(1),
        }
    });
    pauses.max()
}
