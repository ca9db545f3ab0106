use std::{
    io::ErrorKind,
    net::{Ipv4Addr, Ipv6Addr, SocketAddr},
    num::NonZeroU32,
    path::PathBuf,
    time::Duration,
};

use clap::Args;
use grantbook_core::{
    access::unknown,
    auth::{Authenticator, Credential, key_use, secret},
    change,
    change::{Command, Request},
};
use grantbook_graphql::executor::Executor;
use grantbook_service::{session::Capacity, webhooks};
use grantbook_shared::{Code, Result};
use grantbook_store::{CONNECTION_LIFETIME, Location, Replicas, Store, credentials, retention};
use tokio::net::TcpListener;

use super::{
    Database, demo,
    environment::{entries, secret_setting},
    memory_limit,
    oidc::Oidc,
    recover,
    recover::FIRST_KEY,
    say,
};
use crate::http;

pub const DEFAULT_ADDRESS: &str = "127.0.0.1:8080";
const ADMIN_KEY: &str = "GRANTBOOK_ADMIN_KEY";
/// Load balancers usually keep a connection for 60 seconds. One that we close first fails the request that they send on it.
const IDLE_SECONDS: u16 = 120;

#[derive(Args)]
#[command(after_help = "GRANTBOOK_ADMIN_KEY, when set, is accepted as an instance-wide ADMIN key. Without it, the \
                        first start creates such a key and prints it once.\n\nGRANTBOOK_ADMIN_KEY_FILE, GRANTBOOK_DATABASE_FILE and \
                        GRANTBOOK_REPLICA_FILE name files that hold those secrets. With OTEL_EXPORTER_OTLP_ENDPOINT, the \
                        server exports traces.")]
pub struct Serve {
    #[command(flatten)]
    database: Database,
    /// The address and port to listen on. Port 0 picks a free one.
    #[arg(long, value_name = "ADDRESS", env = "GRANTBOOK_LISTEN", default_value = DEFAULT_ADDRESS)]
    listen: String,
    /// Serve /metrics at this address and port, and not with the API.
    #[arg(long, value_name = "ADDRESS", env = "GRANTBOOK_METRICS_LISTEN")]
    metrics_listen: Option<String>,
    /// The address under which clients reach the server, such as https://access.example.com. AuthZEN's metadata and
    /// SCIM's links give it.
    #[arg(long, value_name = "URL", env = "GRANTBOOK_PUBLIC_URL")]
    public_url: Option<String>,
    /// Load example companies if the database is empty, and print credentials for them.
    #[arg(long, env = "GRANTBOOK_DEMO", value_parser = clap::builder::BoolishValueParser::new())]
    demo: bool,
    /// For the desktop app's demo: use a temporary database, and stop when standard input closes.
    #[arg(long, hide = true)]
    throwaway: bool,
    /// An origin whose pages may call the API, such as https://app.example.com. Repeat it, or separate with commas.
    #[arg(long, value_name = "ORIGIN", env = "GRANTBOOK_CORS_ORIGIN", value_delimiter = ',')]
    cors_origin: Vec<String>,
    /// Serve GraphiQL's scripts from this node_modules folder, and not from a CDN.
    #[arg(long, value_name = "FOLDER", env = "GRANTBOOK_GRAPHIQL_FOLDER")]
    graphiql_folder: Option<PathBuf>,
    /// Do not serve GraphiQL.
    #[arg(long, env = "GRANTBOOK_NO_GRAPHIQL", value_parser = clap::builder::BoolishValueParser::new())]
    no_graphiql: bool,
    /// After SIGTERM, go on answering for so long while /readyz fails, so that load balancers can turn away.
    #[arg(long, value_name = "SECONDS", env = "GRANTBOOK_SHUTDOWN_DELAY", default_value_t = 0)]
    shutdown_delay: u16,
    /// How long a query or a change may take, a client may stall, and a stop waits for running requests.
    #[arg(long, value_name = "SECONDS", env = "GRANTBOOK_TIMEOUT", default_value_t = 30, value_parser = clap::value_parser!(u16).range(1..))]
    timeout: u16,
    /// How long a connection may wait for its next request. Keep it above your load balancer's. The default is 120, or
    /// --timeout if that is more.
    #[arg(long, value_name = "SECONDS", env = "GRANTBOOK_IDLE_TIMEOUT", value_parser = clap::value_parser!(u16).range(1..))]
    idle_timeout: Option<u16>,
    /// Requests other than checks that may run or wait at once. One organization gets a quarter of them.
    #[arg(long, value_name = "COUNT", env = "GRANTBOOK_MAX_REQUESTS", default_value_t = 256, value_parser = clap::value_parser!(u16).range(1..))]
    max_requests: u16,
    /// The memory that the server may use. By default, that of the machine, or the limit of its container or process.
    #[arg(long, value_name = "MIB", env = "GRANTBOOK_MEMORY_LIMIT", value_parser = clap::value_parser!(u32).range(128..))]
    memory_limit: Option<u32>,
    /// Requests a second, checks included, that the keys and users of one organization may send. By default, any number.
    #[arg(long, value_name = "COUNT", env = "GRANTBOOK_TENANT_RATE_LIMIT")]
    tenant_rate_limit: Option<NonZeroU32>,
    /// The address or network of a proxy whose X-Forwarded-For is believed. Repeat it, or separate with commas.
    #[arg(long, value_name = "ADDRESS", env = "GRANTBOOK_TRUSTED_PROXY", value_delimiter = ',')]
    trusted_proxy: Vec<String>,
    /// How long a connection to PostgreSQL is used before it is made anew, and so follows the database's name.
    #[arg(long, value_name = "SECONDS", env = "GRANTBOOK_CONNECTION_LIFETIME", default_value_t = CONNECTION_LIFETIME)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    connection_lifetime: u32,
    /// A hot standby of the PostgreSQL database, which answers checks and lists whenever it has every change. Repeat
    /// it, or separate with spaces.
    #[arg(long, value_name = "URL", env = "GRANTBOOK_REPLICA", hide_env_values = true)]
    replica: Vec<String>,
    /// Refuse to sign anyone in by password, and to set one. Keys, issued tokens and the identity provider go on working.
    #[arg(long, env = "GRANTBOOK_NO_PASSWORDS", value_parser = clap::builder::BoolishValueParser::new())]
    no_passwords: bool,
    /// Delete audit entries and history once they are so many days old. By default, they are kept for ever.
    #[arg(long, value_name = "DAYS", env = "GRANTBOOK_RETENTION_DAYS", value_parser = clap::value_parser!(u16).range(1..))]
    retention_days: Option<u16>,
    #[command(flatten)]
    oidc: Oidc,
}

impl Serve {
    pub async fn run(self) -> Result<()> {
        let admin_key = admin_key()?;
        let provider = self.oidc.provider()?;
        // Listening comes first: a start that fails must not use up credentials that are printed only once.
        let (listener, url) = listen("--listen", &self.listen).await?;
        let metrics = match &self.metrics_listen {
            Some(address) => Some(listen("--metrics-listen", address).await?),
            None => None,
        };
        let settings = http::Settings {
            authenticator: Authenticator {
                configured_key: admin_key.as_deref().map(secret::hash),
                issuer: self.oidc.issuer().await?,
            },
            provider,
            allows_passwords: !self.no_passwords,
            public_url: self.public_url.as_deref().map(http::Settings::public_url).transpose()?,
            local_url: url.clone(),
            origins: entries(&self.cors_origin)
                .iter()
                .map(|origin| http::Settings::origin(origin))
                .collect::<Result<_>>()?,
            proxies: http::Proxies::parse(&entries(&self.trusted_proxy))?,
            has_graphiql: !self.no_graphiql,
            shutdown_delay: Duration::from_secs(self.shutdown_delay.into()),
            graphiql_folder: self.graphiql_folder,
            idle_timeout: Duration::from_secs(self.idle_timeout.unwrap_or(self.timeout.max(IDLE_SECONDS)).into()),
        };
        settings.validate()?;
        let folder = self.throwaway.then(tempfile::tempdir).transpose();
        let folder = folder
            .map_err(|failure| Code::Unavailable.because(format!("Cannot make a temporary folder: {failure}.")))?;
        let location = match &folder {
            Some(folder) => Location::Sqlite(folder.path().join("demo.db")),
            None => self.database.location()?,
        };
        let lifetime = Duration::from_secs(self.connection_lifetime.into());
        let replicas = secret_setting("GRANTBOOK_REPLICA", (!self.replica.is_empty()).then(|| self.replica.join(" ")))?;
        let replicas = Replicas::parse(&location, replicas.as_slice(), lifetime)?;
        let store = Store::open_for_serving(&location, lifetime).await?.with_replicas(replicas);
        // A database that takes no changes still answers checks.
        if let Err(error) = change::sweep_permission_sets(&store).await {
            tracing::warn!(cause = error.message, "cannot remove the permission sets that nothing uses");
        }
        let signals = http::StopSignals::catch(self.throwaway);
        let graphiql = if self.no_graphiql { "" } else { "GraphiQL there, " };
        say(format!("Grantbook is listening on {url} ({graphiql}the API at /graphql)."));
        say(format!("Database: {location}"));
        metrics.iter().for_each(|(_, url)| say(format!("Metrics: {url}/metrics")));
        if self.demo {
            demo::load(&store, &url).await?;
        }
        if admin_key.is_none() {
            first_key(&store).await?;
        }
        let timeout = Duration::from_secs(self.timeout.into());
        let memory = self.memory_limit.map_or_else(memory_limit::detect, |mebibytes| u64::from(mebibytes) << 20);
        let memory = usize::try_from(memory).unwrap_or(usize::MAX);
        let capacity = Capacity::new(self.max_requests.into(), timeout, self.tenant_rate_limit, memory);
        let executor = Executor::new(timeout)?;
        tokio::spawn(key_use::keep_writing(store.clone()));
        tokio::spawn(unknown::keep_logging(store.clone()));
        webhooks::start(store.clone()).await;
        if let Some(days) = self.retention_days {
            tokio::spawn(retention::keep_deleting(store.clone(), days));
        }
        let serving = store.clone();
        let served = tokio::task::spawn_blocking(move || {
            let metrics = metrics.map(|(listener, _)| listener.into_std()).transpose()?;
            let listeners = http::TcpListeners { api: listener.into_std()?, metrics };
            http::serve(listeners, serving, capacity, executor, settings, signals)
        })
        .await;
        tokio::time::timeout(Duration::from_secs(1), key_use::write(&store)).await.ok();
        served.map_err(std::io::Error::other).flatten().map_err(|failure| Code::Internal.because(failure.to_string()))
    }
}

fn admin_key() -> Result<Option<String>> {
    let given = std::env::var_os(ADMIN_KEY).map(|key| key.to_string_lossy().trim().to_owned());
    let Some(key) = secret_setting(ADMIN_KEY, given)? else { return Ok(None) };
    if key.is_empty() {
        return Err(
            Code::Invalid.because(format!("{ADMIN_KEY} is set but empty. Give it a long random value, or unset it."))
        );
    }
    if key.len() < 32 {
        tracing::warn!("{ADMIN_KEY} is short enough to guess. Use 32 random characters or more.");
    }
    Ok(Some(key))
}

/// The listener, and the URL under which this machine reaches it.
async fn listen(flag: &str, address: &str) -> Result<(TcpListener, String)> {
    let bound = TcpListener::bind(address).await.and_then(|listener| Ok((listener.local_addr()?, listener)));
    let (local, listener) = bound.map_err(|failure| {
        let advice = match failure.kind() {
            ErrorKind::AddrInUse => format!("Stop what is using the port, or choose another with {flag}."),
            _ => format!("Give {flag} an address of this machine and a port, as in 127.0.0.1:PORT."),
        };
        Code::Unavailable.because(format!("Cannot listen on {address}: {failure}. {advice}"))
    })?;
    Ok((listener, local_url(local)))
}

/// The URL under which this machine reaches a server that listens on `address`.
pub fn local_url(mut address: SocketAddr) -> String {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    format!("http://{address}")
}

async fn first_key(store: &Store) -> Result<()> {
    if store.read(|db| credentials::has_milestone(db, FIRST_KEY)).await? {
        return Ok(());
    }
    let (command, key) = recover::admin_key("first admin key")?;
    let request = Request { commands: vec![Command::RequireNewMilestone(FIRST_KEY), command], ..Request::default() };
    match change::submit(store, Credential::CommandLine, request).await {
        Ok(_) => say(format!("\nAdmin key: {key}\nIt is shown only once. `grantbook recover key` makes another.\n")),
        // Another server, started at the same moment, has printed it.
        Err(error) if error.code == Code::Conflict => {}
        Err(error) if error.code == Code::Unavailable => {
            tracing::warn!(cause = error.message, "cannot store a first admin key, so the next start will");
        }
        Err(error) => return Err(error),
    }
    Ok(())
}
