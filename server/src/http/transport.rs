//! GraphQL over HTTP.

use std::sync::Arc;

use async_graphql::{Pos, Request};
use async_graphql_axum::GraphQLResponse;
use axum::{
    Json,
    extract::{State, rejection::JsonRejection},
    http::{HeaderMap, StatusCode, header::AUTHORIZATION},
    response::{IntoResponse, Response},
};
use grantbook_shared::Code;

use super::App;
use crate::{auth::Credential, session::Session};

/// Room for a role that lists 14,000 long keys, several times over.
pub const BODY_BYTES: usize = 4 << 20;

pub async fn post(
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    body: Result<Json<Request>, JsonRejection>,
) -> Response {
    let request = match body {
        Ok(Json(request)) => request,
        Err(rejection) => return refuse(&rejection),
    };
    let header = headers.get(AUTHORIZATION).and_then(|value| std::str::from_utf8(value.as_bytes()).ok());
    let session = Session::new(app.store.clone(), Credential::from_header(header, app.configured_key.as_deref()));
    let mut response = app.schema.execute(request.data(session)).await;
    // What the GraphQL library refuses by itself is a malformed document or variable.
    for error in response.errors.iter_mut().filter(|error| error.extensions.is_none()) {
        error.extensions.get_or_insert_default().set("code", Code::Invalid.to_string());
    }
    GraphQLResponse::from(response).into_response()
}

fn refuse(rejection: &JsonRejection) -> Response {
    let (status, error) = match rejection.status() {
        status @ StatusCode::PAYLOAD_TOO_LARGE => {
            (status, Code::LimitExceeded.because(format!("A request has at most {} MiB.", BODY_BYTES >> 20)))
        }
        status @ StatusCode::UNSUPPORTED_MEDIA_TYPE => {
            (status, Code::Invalid.because("Send Content-Type: application/json."))
        }
        _ => (StatusCode::BAD_REQUEST, Code::Invalid.because(rejection.body_text())),
    };
    let mut error = async_graphql::Error::from(error).into_server_error(Pos::default());
    error.locations.clear();
    (status, GraphQLResponse::from(async_graphql::Response::from_errors(vec![error]))).into_response()
}
