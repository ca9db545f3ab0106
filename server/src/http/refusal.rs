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
        let Self(status, Error { code, message, .. }) = self;
        let mut response =
            (status, Json(json!({ "errors": [{ "message": message, "extensions": { "code": code } }] })))
                .into_response();
        response.extensions_mut().insert(super::observe::Remark::Error(code.to_string()));
        if code == Code::Unavailable {
            response.headers_mut().insert(axum::http::header::RETRY_AFTER, 1.into());
        }
        response
    }
}
