//! The routes.

mod authzen;
mod body;
mod connections;
mod files;
mod graphiql;
mod health;
mod observe;
mod refusal;
mod route;
mod scim;
mod server_span;
mod signals;
mod socket;
mod source;
mod stall_detection;
mod transport;

use std::{path::PathBuf, sync::Arc, time::Duration};

use axum::{
    Json, Router,
    extract::State,
    http::{
        HeaderMap, HeaderName, HeaderValue, Method,
        header::{AUTHORIZATION, CONTENT_TYPE, RETRY_AFTER},
    },
    routing::{any, get, post},
};
pub use connections::{TcpListeners, serve};
use grantbook_core::auth::{Authenticator, Credential};
use grantbook_graphql::executor::Executor;
use grantbook_service::session::{Capacity, Service, Session};
use grantbook_shared::{Code, Result, files::MANIFEST_HEADER, provider::Provider};
use grantbook_store::Store;
use refusal::Refusal;
use serde_json::{Value, json};
pub use signals::StopSignals;
pub use source::Proxies;
use tokio::sync::watch;
use tower_http::cors::{AllowHeaders, CorsLayer};

use self::{connections::ServerPhase, source::Peer};

/// How the routes are set up.
pub struct Settings {
    pub authenticator: Authenticator,
    pub provider: Option<Provider>,
    pub origins: Vec<HeaderValue>,
    pub proxies: Proxies,
    pub has_graphiql: bool,
    pub graphiql_folder: Option<PathBuf>,
    pub idle_timeout: Duration,
    /// How long `/readyz` fails after SIGTERM, before the port closes.
    pub shutdown_delay: Duration,
    pub allows_passwords: bool,
    /// The address under which clients reach the server, if the operator has said, and that at which it listens.
    pub public_url: Option<String>,
    pub local_url: String,
}

impl Settings {
    /// Reads an origin for CORS. Browsers send it in exactly one form.
    pub fn origin(text: &str) -> Result<HeaderValue> {
        let url = reqwest::Url::parse(text.trim())
            .ok()
            .filter(|url| url.origin().is_tuple() && url.path() == "/" && !text.contains('*'));
        url.and_then(|url| url.origin().ascii_serialization().parse().ok()).ok_or_else(|| {
            Code::Invalid
                .because(format!("{text:?} is not an origin. Give --cors-origin one such as https://app.example.com."))
        })
    }

    /// Reads the public address, and gives it without a last slash.
    pub fn public_url(text: &str) -> Result<String> {
        let is_plain = |url: &reqwest::Url| {
            ["http", "https"].contains(&url.scheme()) && !text.contains(['?', '#']) && !url.authority().contains('@')
        };
        match reqwest::Url::parse(text.trim()) {
            Ok(url) if is_plain(&url) => Ok(url.as_str().trim_end_matches('/').to_owned()),
            _ => Err(Code::Invalid.because("Give --public-url an address such as https://access.example.com.")),
        }
    }

    pub fn validate(&self) -> Result<()> {
        self.graphiql_folder.as_deref().map_or(Ok(()), graphiql::check_folder)
    }
}

struct App {
    store: Store,
    service: Arc<Service>,
    executor: Arc<Executor>,
    settings: Settings,
    last_write_probe: health::LastProbe,
    phase: watch::Sender<ServerPhase>,
}

impl App {
    async fn session(&self, peer: Peer, headers: &HeaderMap) -> Session {
        let credential = self.settings.authenticator.credential(authorization(headers)).await;
        self.session_of(credential, peer, headers)
    }

    fn session_of(&self, credential: Credential, peer: Peer, headers: &HeaderMap) -> Session {
        let address = self.settings.proxies.source(peer, headers);
        let mut session = Session::new(self.service.clone(), credential, address, observe::summary());
        session.request_id = headers.get(observe::REQUEST_ID).and_then(|id| id.to_str().ok()).map(str::to_owned);
        session
    }
}

fn authorization(headers: &HeaderMap) -> Option<&str> {
    headers.get(AUTHORIZATION).and_then(|value| std::str::from_utf8(value.as_bytes()).ok())
}

/// A browser sends other types across origins without asking.
fn is_json(headers: &HeaderMap) -> bool {
    let kind = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()?.split(';').next());
    kind.is_some_and(|kind| kind.trim().eq_ignore_ascii_case("application/json"))
}

async fn identity_provider(State(app): State<Arc<App>>) -> Result<Json<Value>, Refusal> {
    let none = || {
        Code::NotFound.because("This server has no single sign-on. Its operator sets that up with --oidc-client-id.")
    };
    Ok(Json(json!({ "data": app.settings.provider.as_ref().ok_or_else(none)? })))
}

fn metrics_router() -> Router {
    Router::new().route("/metrics", get(health::metrics))
}

fn router(
    store: Store,
    capacity: Capacity,
    executor: Arc<Executor>,
    settings: Settings,
    phase: watch::Sender<ServerPhase>,
) -> Router {
    let cors = (!settings.origins.is_empty()).then(|| {
        let layer = CorsLayer::new().allow_origin(settings.origins.clone()).allow_methods([Method::GET, Method::POST]);
        // Clients and tracers add headers of their own. The origin is trusted, and no cookie counts.
        let layer = layer.allow_headers(AllowHeaders::mirror_request()).expose_headers([
            observe::REQUEST_ID,
            RETRY_AFTER,
            HeaderName::from_static(MANIFEST_HEADER),
        ]);
        layer.max_age(Duration::from_secs(3600))
    });
    let app = App {
        service: Service::new(store.clone(), capacity, settings.allows_passwords),
        store,
        executor,
        settings,
        last_write_probe: Default::default(),
        phase,
    };
    let mut api = Router::new()
        .route("/graphql", post(transport::post).get(transport::get))
        .route("/authzen/{organization}/access/v1/{*endpoint}", post(authzen::handle))
        .route("/.well-known/authzen-configuration/{*decision_point}", get(authzen::metadata))
        .route("/import", post(files::import))
        .route("/export", get(files::export));
    if let Some(cors) = cors {
        api = api.layer(cors);
    }
    let elsewhere = async || Refusal::from(Code::NotFound.because("The API is at /graphql."));
    api = match app.settings.has_graphiql {
        true => api.route("/", get(graphiql::page).post(elsewhere)).route("/graphiql/{name}", get(graphiql::file)),
        false => api.route("/", any(elsewhere)),
    };
    api.route("/scim/v2", any(scim::handle))
        .route("/scim/v2/", any(scim::handle))
        .route("/scim/v2/{*path}", any(scim::handle))
        .route("/identity-provider", get(identity_provider))
        .route("/healthz", get("ok\n"))
        .route("/readyz", get(health::ready))
        .with_state(Arc::new(app))
}
