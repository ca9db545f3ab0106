//! The routes.

mod body;
mod files;
mod refusal;
mod transport;

use std::sync::Arc;

use axum::{
    Router,
    extract::{DefaultBodyLimit, State},
    http::StatusCode,
    response::Html,
    routing::{get, post},
};

use crate::{
    auth::secret,
    graphql::{self, Schema},
    store::{self, Store, questions},
};

struct App {
    store: Store,
    schema: Schema,
    /// The hash of `GRANTBOOK_ADMIN_KEY`.
    configured_key: Option<String>,
}

impl App {
    async fn session(&self, headers: &axum::http::HeaderMap) -> grantbook_shared::Result<crate::session::Session> {
        let header =
            headers.get(axum::http::header::AUTHORIZATION).and_then(|value| std::str::from_utf8(value.as_bytes()).ok());
        Ok(crate::session::Session::new(
            self.store.clone(),
            crate::auth::Credential::from_header(header, self.configured_key.as_deref()),
        ))
    }
}

pub fn router(store: Store, admin_key: Option<&str>) -> Router {
    let app = App { store, schema: graphql::schema(), configured_key: admin_key.map(secret::hash) };
    Router::new()
        .route("/", get(Html(include_str!("graphiql.html"))))
        .route("/graphql", post(transport::post).layer(DefaultBodyLimit::max(transport::BODY_BYTES)))
        .route("/import", post(files::import))
        .route("/export", get(files::export))
        .route("/healthz", get("ok\n"))
        .route("/readyz", get(ready))
        .route("/metrics", get(metrics))
        .with_state(Arc::new(app))
}

async fn ready(State(app): State<Arc<App>>) -> (StatusCode, String) {
    match app.store.read(questions::ping).await {
        Ok(()) => (StatusCode::OK, "ok\n".into()),
        Err(error) => (StatusCode::SERVICE_UNAVAILABLE, format!("{error}\n")),
    }
}

async fn metrics() -> String {
    format!(
        "# HELP grantbook_sql_statements_total SQL statements sent to the database.\n\
         # TYPE grantbook_sql_statements_total counter\n\
         grantbook_sql_statements_total {}\n",
        store::statements_sent()
    )
}
