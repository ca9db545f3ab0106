//! `grantbook health`, for images and scripts that have no curl.

use std::time::Duration;

use clap::Args;
use grantbook_shared::{Code, Result, wording};
use reqwest::{Client, StatusCode, redirect::Policy};

use super::{
    backend::{server_address, unreachable},
    environment, say,
    serve::{DEFAULT_ADDRESS, local_url},
};

/// Longer than the server's own probes can take.
const TIMEOUT: Duration = Duration::from_secs(8);

#[derive(Args)]
pub struct HealthCheck {
    /// The server's address. By default, it is the one on this machine that GRANTBOOK_LISTEN gives, or 127.0.0.1:8080.
    #[arg(long, value_name = "URL")]
    server: Option<String>,
    /// Also ask whether it can store a change.
    #[arg(long)]
    writes: bool,
}

impl HealthCheck {
    pub async fn run(self) -> Result<()> {
        let client = Client::builder().timeout(TIMEOUT).redirect(Policy::none());
        let (client, address) = match &self.server {
            Some(server) => (client, server_address(server)?),
            None => (client.no_proxy(), own_address()),
        };
        let url = format!("{address}/readyz{}", if self.writes { "?writes" } else { "" });
        let response = client.build().map_err(unreachable)?.get(url).send().await.map_err(unreachable)?;
        let status = response.status();
        match response.text().await.map_err(unreachable)?.trim() {
            "ok" if status == StatusCode::OK => say("ok"),
            cause if status == StatusCode::SERVICE_UNAVAILABLE => {
                return Err(Code::Unavailable.because(format!("{address} is not ready. {cause:.200}")));
            }
            _ => return Err(wording::not_grantbook(&address, status)),
        }
        Ok(())
    }
}

fn own_address() -> String {
    let listen = environment::variable("GRANTBOOK_LISTEN");
    let listen = listen.as_deref().unwrap_or(DEFAULT_ADDRESS);
    listen.parse().map_or_else(|_| format!("http://{listen}"), local_url)
}
