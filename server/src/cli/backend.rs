//! Where a command works: on a database directly, or through a running server.

use std::{
    io::{self, Write},
    path::PathBuf,
    time::Duration,
};

use clap::Args;
use grantbook_graphql::{schema, schema::Schema};
use grantbook_service::{export::Export, session::Session};
use grantbook_shared::{
    Code, Error, Result,
    error::Reply,
    files::{ExportOptions, ImportOptions, MANIFEST_HEADER, Manifest, Plan},
    wording,
};
use grantbook_store::{Location, Store};
use grantbook_support::progress::Progress;
use reqwest::{Method, RequestBuilder};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::{Database, environment::secret_setting, terminal};

#[derive(Args)]
pub struct Target {
    #[command(flatten)]
    database: Database,
    /// Work through the server at this address, and not on a database.
    #[arg(long, value_name = "URL")]
    server: Option<String>,
    /// The API key or token for --server. Prefer the variable: other users of a machine can see arguments.
    #[arg(long, env = "GRANTBOOK_KEY", hide_env_values = true)]
    key: Option<String>,
}

impl Target {
    /// With `create`, a SQLite file that does not exist is made.
    pub async fn open(&self, create: bool) -> Result<Backend> {
        let key = self.key()?;
        let (server, key) = match (&self.server, &key) {
            (_, Some(key)) if key.trim().is_empty() => {
                return Err(Code::Invalid.because("--key or GRANTBOOK_KEY is empty. Give it a key, or unset it."));
            }
            (Some(server), Some(key)) => (server, key),
            (Some(_), None) => {
                return Err(Code::Invalid.because("--server needs --key, GRANTBOOK_KEY or GRANTBOOK_KEY_FILE."));
            }
            // Going on would give all rights to someone who means to act within a key's.
            (None, Some(_)) => {
                return Err(Code::Invalid.because(
                    "A key needs --server. To work on the database itself, with all rights, leave out --key and unset GRANTBOOK_KEY and GRANTBOOK_KEY_FILE.",
                ));
            }
            _ if create => return self.database.open().await.map(Backend::local),
            _ => return self.database.open_existing().await.map(Backend::local),
        };
        let address = server_address(server)?;
        let http = reqwest::Client::builder()
            .connect_timeout(Duration::from_secs(10))
            .redirect(reqwest::redirect::Policy::none());
        Ok(Backend::Remote(Remote { http: http.build().map_err(unreachable)?, address, key: key.trim().to_owned() }))
    }

    fn key(&self) -> Result<Option<String>> {
        secret_setting("GRANTBOOK_KEY", self.key.clone())
    }

    /// The SQLite file that it means, if that is yet to be made.
    pub fn absent(&self) -> Option<Location> {
        self.database.location().ok().filter(|location| self.key() == Ok(None) && location.is_absent())
    }
}

pub enum Backend {
    Local(Store, Schema),
    Remote(Remote),
}

pub struct Remote {
    http: reqwest::Client,
    address: String,
    key: String,
}

impl Backend {
    pub fn local(store: Store) -> Self {
        Self::Local(store, schema::builder().finish())
    }

    /// An empty database in a folder that is gone when the second value is dropped.
    pub async fn scratch() -> Result<(Self, tempfile::TempDir)> {
        let folder = tempfile::tempdir()
            .map_err(|failure| Code::Unavailable.because(format!("Cannot make a temporary folder: {failure}.")))?;
        Ok((Self::local(Store::open(&Location::Sqlite(folder.path().join("scratch.db"))).await?), folder))
    }

    /// Like [`Self::scratch`], with these policy documents imported in order. With `prune_catalog`, the last one replaces
    /// the catalog. `outcome` says what their problems prevent.
    pub async fn of_documents(
        paths: &[PathBuf],
        prune_catalog: bool,
        outcome: &str,
    ) -> Result<(Self, tempfile::TempDir)> {
        let (backend, folder) = Self::scratch().await?;
        for (index, path) in paths.iter().enumerate() {
            let mut options = ImportOptions::default();
            options.prune_catalog = prune_catalog && index + 1 == paths.len();
            options.force = options.prune_catalog;
            let plan = backend.import(terminal::read(path)?, options, terminal::progress("Reading")).await?;
            if !plan.problems.is_empty() {
                return Err(terminal::rejection(path, &plan.problems, outcome));
            }
            plan.notes.iter().for_each(|note| eprintln!("note: {note}"));
        }
        Ok((backend, folder))
    }

    /// The `data` of a query.
    pub async fn query(&self, document: &str, variables: Value) -> Result<Value> {
        match self {
            Self::Local(store, schema) => {
                let request =
                    async_graphql::Request::new(document).variables(async_graphql::Variables::from_json(variables));
                let reply =
                    serde_json::to_value(schema.execute(request.data(Session::of_command_line(store.clone()))).await)
                        .and_then(serde_json::from_value);
                reply.map_err(|failure| Code::Internal.because(failure.to_string())).and_then(Reply::whole)
            }
            Self::Remote(remote) => {
                let request =
                    remote.request(Method::POST, "graphql").json(&json!({ "query": document, "variables": variables }));
                remote.read(request.send().await.map_err(unreachable)?).await
            }
        }
    }

    pub async fn import(&self, bytes: Vec<u8>, options: ImportOptions, progress: Progress) -> Result<Plan> {
        match self {
            Self::Local(store, _) => Session::of_command_line(store.clone()).import(bytes, options, progress).await,
            Self::Remote(remote) => {
                // A server that refuses the key would hang up in the middle of a large file, and give no reason.
                self.query("{ viewer { name } }", json!({})).await?;
                progress.report("Waiting for the server");
                remote
                    .read(
                        remote
                            .request(Method::POST, "import")
                            .query(&options)
                            .body(bytes)
                            .send()
                            .await
                            .map_err(unreachable)?,
                    )
                    .await
            }
        }
    }

    /// Returns how the writing went, with the manifest of a report.
    pub async fn export(
        &self,
        options: ExportOptions,
        progress: Progress,
        out: &mut impl Write,
    ) -> Result<io::Result<Option<Manifest>>> {
        match self {
            Self::Local(store, _) => {
                let mut download = Session::of_command_line(store.clone()).export(Export { options, progress }).await?;
                Ok(io::copy(&mut download.file, out).map(|_| download.manifest))
            }
            Self::Remote(remote) => {
                progress.report("Waiting for the server");
                let mut response =
                    remote.request(Method::GET, "export").query(&options).send().await.map_err(unreachable)?;
                if !response.status().is_success() {
                    return remote.read(response).await.map(|()| Ok(None));
                }
                let manifest = response
                    .headers()
                    .get(MANIFEST_HEADER)
                    .and_then(|json| serde_json::from_slice(json.as_bytes()).ok());
                let mut written = Ok(());
                while let Some(chunk) = response.chunk().await.map_err(unreachable)?.filter(|_| written.is_ok()) {
                    written = out.write_all(&chunk);
                }
                Ok(written.map(|()| manifest))
            }
        }
    }
}

impl Remote {
    fn request(&self, method: Method, route: &str) -> RequestBuilder {
        self.http.request(method, format!("{}/{route}", self.address)).bearer_auth(&self.key)
    }

    async fn read<T: DeserializeOwned>(&self, response: reqwest::Response) -> Result<T> {
        let stranger = wording::not_grantbook(&self.address, response.status());
        serde_json::from_slice(&response.bytes().await.map_err(unreachable)?).map_or(Err(stranger), Reply::whole)
    }
}

/// What `--server` gives, without the path of the API.
pub fn server_address(given: &str) -> Result<String> {
    let address = given.trim_end_matches('/').trim_end_matches("/graphql");
    if !address.starts_with("http://") && !address.starts_with("https://") {
        return Err(Code::Invalid.because("Give --server an address such as https://access.example.com."));
    }
    Ok(address.to_owned())
}

pub fn unreachable(failure: reqwest::Error) -> Error {
    let cause = wording::root_cause(&failure);
    Code::Unavailable.because(format!("Cannot reach the server: {cause}."))
}
