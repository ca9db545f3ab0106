//! A refusal of a whole request: a status, and a body in the shape of GraphQL's errors.

use axum::{
    Json,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use grantbook_shared::{Code, Error};
use serde_json::json;

pub struct Refusal(pub StatusCode, pub Error);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let status = match error.code {
            Code::Unauthenticated => StatusCode::UNAUTHORIZED,
            Code::Forbidden => StatusCode::FORBIDDEN,
            Code::NotFound => StatusCode::NOT_FOUND,
            Code::LimitExceeded if error.retry_after.is_some() => StatusCode::TOO_MANY_REQUESTS,
            Code::LimitExceeded => StatusCode::PAYLOAD_TOO_LARGE,
            Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            Code::Internal => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::BAD_REQUEST,
        };
        Self(status, error)
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let Self(status, error) = self;
        let mut extensions = json!({ "code": error.code });
        if let Some(seconds) = error.retry_after {
            extensions["retryAfter"] = seconds.into();
        }
        let body = json!({ "errors": [{ "message": error.message, "extensions": extensions }] });
        let mut response = (status, Json(body)).into_response();
        annotate(&mut response, &error);
        response
    }
}

/// Tells the log why a request was refused, and the client when to try again.
pub fn annotate(response: &mut Response, error: &Error) {
    response.extensions_mut().insert(super::observe::LogTag::Error(error.code.to_string()));
    if let Some(seconds) = error.retry_after.or((error.code == Code::Unavailable).then_some(1)) {
        response.headers_mut().insert(axum::http::header::RETRY_AFTER, seconds.into());
    }
}
