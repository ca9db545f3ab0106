//! `/scim/v2`: which request is which, and SCIM's own statuses and errors.

use std::sync::Arc;

use axum::{
    Extension,
    body::Body,
    extract::{Path, Query, Request, State, rejection::PathRejection},
    http::{
        HeaderMap, HeaderValue, Method, StatusCode, Uri,
        header::{CONTENT_TYPE, HOST, LOCATION, WWW_AUTHENTICATE},
    },
    response::{IntoResponse, Response},
};
use grantbook_service::{
    scim,
    scim::{
        FirstError, ResourceType, discovery, edit,
        edit::Edit,
        search::{Fetch, Search},
        view::View,
    },
    session::{RequestKind, Session},
};
use grantbook_shared::{Code, Error, Result};
use serde_json::{Value, json};

use super::{
    App, authorization, body,
    refusal::{Refusal, annotate},
    source::Peer,
};

const BODY_BYTES: u64 = 8 << 20;
/// A body with more objects and lists counts as large, however short it is.
const FEW_OBJECTS: usize = 500;

/// A request that has been read.
struct Call {
    method: Method,
    /// What follows `/scim/v2/`.
    path: String,
    uri: Uri,
    /// The URL of `/scim/v2`, as the client sees it.
    base: String,
    body: Vec<u8>,
}

pub async fn handle(
    State(app): State<Arc<App>>,
    Extension(peer): Extension<Peer>,
    path: Result<Path<String>, PathRejection>,
    request: Request,
) -> Response {
    let (head, body) = request.into_parts();
    let credential = app.settings.authenticator.credential(authorization(&head.headers)).await.of_directory();
    let session = app.session_of(credential, peer, &head.headers);
    let path = path.map(|path| path.trim_end_matches('/').to_owned()).unwrap_or_default();
    let call = Call {
        method: head.method,
        path,
        uri: head.uri,
        base: base(app.settings.public_url.as_deref(), &head.headers),
        body: Vec::new(),
    };
    serve(&app, session, call, body).await.unwrap_or_else(|error| refusal(error.into()))
}

fn base(public_url: Option<&str>, headers: &HeaderMap) -> String {
    if let Some(url) = public_url {
        return format!("{url}/scim/v2");
    }
    let is_secure = headers.get("x-forwarded-proto").is_some_and(|scheme| scheme == "https");
    let host = headers.get(HOST).and_then(|host| host.to_str().ok()).filter(|host| host.len() <= 260);
    format!("{}://{}/scim/v2", if is_secure { "https" } else { "http" }, host.unwrap_or("localhost"))
}

async fn serve(app: &App, mut session: Session, mut call: Call, body: Body) -> Result<Response> {
    let kind = match call.method {
        Method::PUT | Method::PATCH | Method::DELETE => RequestKind::PossibleRevocation,
        Method::POST => RequestKind::Change,
        _ => RequestKind::Read,
    };
    session.admit(kind, None).await?;
    let access = match session.identify().await {
        Err(error) if error.code == Code::Unauthenticated => {
            session.note_ended_directory_key(&call.summary("Its key has ended.")).await;
            return Err(error);
        }
        access => access?,
    };
    let received = receive(app, &mut session, body).await;
    let answering = |session: Session| async move {
        let outcome = match received {
            Ok(bytes) => {
                call.body = bytes;
                call.answer(&session).await
            }
            Err(error) => Err(error.into()),
        };
        let refused = match outcome {
            Ok(response) => return response,
            Err(refused) => refused,
        };
        // A look-up that finds nobody is routine, and a server that is busy is not to write more.
        let Refusal(status, error) = &refused;
        let is_miss = call.method == Method::GET && *status == StatusCode::NOT_FOUND;
        if !is_miss && error.retry_after.is_none() && error.code != Code::Unavailable {
            session.note_directory_refusal(&access.caller, &call.summary(&error.message)).await;
        }
        refusal(refused)
    };
    app.executor.offload_request(session, answering).await
}

/// Brackets are also counted where they stand in a string, which errs on the safe side.
async fn receive(app: &App, session: &mut Session, body: Body) -> Result<Vec<u8>> {
    let bytes = body::read(body, BODY_BYTES, app.executor.timeout, session).await?;
    if bytes.iter().filter(|byte| b"{[".contains(byte)).count() > FEW_OBJECTS {
        session.admit(RequestKind::LargeBody, None).await?;
    }
    Ok(bytes)
}

impl Call {
    /// What the organization's owners read of its refusal.
    fn summary(&self, cause: &str) -> String {
        format!("Refused {} /{}: {cause}", self.method, self.path)
    }

    async fn answer(&self, session: &Session) -> Result<Response, Refusal> {
        let (endpoint, id) =
            self.path.split_once('/').map_or((&*self.path, None), |(endpoint, id)| (endpoint, Some(id)));
        let kind = ResourceType::ALL.into_iter().find(|kind| kind.endpoint().eq_ignore_ascii_case(endpoint));
        let not_found = || Code::NotFound.because("There is nothing here. See /scim/v2/ResourceTypes.");
        let not_allowed = Code::Invalid.because(format!("This resource does not take {}.", self.method));
        match (self.method.as_str(), kind, id) {
            ("GET", Some(kind), Some(id)) => {
                let resource = session.ask(Fetch { kind, id: id.to_owned(), view: self.view()? }).await?;
                Ok(document(StatusCode::OK, resource.to_string()))
            }
            ("GET", Some(_), None) => self.search(session, kind, &self.query()?).await,
            ("POST", Some(_), Some(".search")) => self.search(session, kind, &self.json()?).await,
            ("POST", None, None) if endpoint == ".search" => self.search(session, None, &self.json()?).await,
            ("POST", Some(kind), None) | ("PUT", Some(kind), Some(_)) => {
                self.edit(session, kind, id, edit::Method::Whole).await
            }
            ("PATCH", Some(kind), Some(_)) => self.edit(session, kind, id, edit::Method::Patch).await,
            ("DELETE", Some(kind), Some(_)) => self.edit(session, kind, id, edit::Method::Delete).await,
            ("GET", None, _) if discovery::ENDPOINTS.contains(&endpoint) => {
                Ok(document(StatusCode::OK, discovery::document(&self.base, endpoint, id).ok_or_else(not_found)?))
            }
            _ if kind.is_some() || discovery::ENDPOINTS.contains(&endpoint) => {
                Err(Refusal(StatusCode::METHOD_NOT_ALLOWED, not_allowed))
            }
            _ if ["Bulk", "Me"].contains(&endpoint) => Err(Refusal(
                StatusCode::NOT_IMPLEMENTED,
                Code::Invalid.because(format!("/{endpoint} is not supported.")),
            )),
            _ => Err(not_found().into()),
        }
    }

    async fn search(
        &self,
        session: &Session,
        kind: Option<ResourceType>,
        parameters: &Value,
    ) -> Result<Response, Refusal> {
        Ok(document(StatusCode::OK, session.ask(Search::new(kind, self.base.clone(), parameters)?).await?))
    }

    async fn edit(
        &self,
        session: &Session,
        kind: ResourceType,
        id: Option<&str>,
        method: edit::Method,
    ) -> Result<Response, Refusal> {
        let mut problem = FirstError::default();
        let body =
            if method == edit::Method::Delete { Value::Null } else { scim::body::parse(&self.body, &mut problem)? };
        let view = problem.ok_or_note(self.view()).unwrap_or_else(|| View::whole(self.base.clone()));
        let Some(resource) = session.provision(Edit::new(kind, id, method, body, view.clone(), problem)).await? else {
            return Ok(StatusCode::NO_CONTENT.into_response());
        };
        let status = if id.is_none() { StatusCode::CREATED } else { StatusCode::OK };
        let mut response = document(status, resource.to_string());
        if let Ok(location) = view.location(kind, resource["id"].as_str().unwrap_or_default()).parse() {
            response.headers_mut().insert(LOCATION, location);
        }
        Ok(response)
    }

    fn view(&self) -> Result<View> {
        View::new(self.base.clone(), &self.query()?)
    }

    /// The query, as an object. To pass over one of two filters would answer another question.
    fn query(&self) -> Result<Value> {
        let pairs = Query::<Vec<(String, String)>>::try_from_uri(&self.uri);
        let mut parameters = serde_json::Map::new();
        for (name, value) in pairs.map_err(|rejection| Code::Invalid.because(rejection.body_text()))?.0 {
            if parameters.insert(name.to_ascii_lowercase(), value.into()).is_some() {
                return Err(Code::Invalid.because(format!("The parameter {name:?} is given twice.")));
            }
        }
        Ok(parameters.into())
    }

    fn json(&self) -> Result<Value> {
        let mut problem = FirstError::default();
        let body = scim::body::parse(&self.body, &mut problem)?;
        problem.require_none().map(|()| body)
    }
}

fn document(status: StatusCode, json: String) -> Response {
    (status, [(CONTENT_TYPE, "application/scim+json")], json).into_response()
}

fn scim_type(error: &Error) -> &str {
    let known = [
        scim::INVALID_FILTER,
        scim::INVALID_PATH,
        scim::INVALID_SYNTAX,
        scim::MUTABILITY,
        scim::NO_TARGET,
        scim::TOO_MANY,
    ];
    match error.code {
        Code::Conflict => "uniqueness",
        Code::LastOwner => scim::MUTABILITY,
        _ => error.field.as_deref().filter(|field| known.contains(field)).unwrap_or(scim::INVALID_VALUE),
    }
}

fn refusal(Refusal(status, error): Refusal) -> Response {
    let status = if error.code == Code::Conflict { StatusCode::CONFLICT } else { status };
    let mut body = json!({
        "schemas": ["urn:ietf:params:scim:api:messages:2.0:Error"], "status": status.as_str(), "detail": error.message,
    });
    if [StatusCode::BAD_REQUEST, StatusCode::CONFLICT].contains(&status) {
        body["scimType"] = scim_type(&error).into();
    }
    let mut response = document(status, body.to_string());
    annotate(&mut response, &error);
    if status == StatusCode::UNAUTHORIZED {
        response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}
