//! An issuer's signing keys, from its discovery document.

use std::{
    collections::BTreeSet,
    sync::Arc,
    time::{Duration, Instant},
};

use grantbook_shared::{Code, Result, provider::is_secure};
use jsonwebtoken::{
    DecodingKey,
    jwk::{Jwk, PublicKeyUse},
};
use serde::Deserialize;
use serde_json::Value;
use tokio::sync::{Mutex, RwLock};

use super::refused;

/// Keys are fetched anew at this age, and for a token with an unknown key id, but never more often than the pause.
const FRESH: Duration = Duration::from_secs(5 * 60);
const PAUSE: Duration = Duration::from_secs(2);
/// While the issuer cannot be reached, keys count up to this age.
const STALE: Duration = Duration::from_secs(60 * 60);
const DOCUMENT_BYTES: usize = 1 << 20;

/// Each with its id.
type Keys = Vec<(Option<String>, DecodingKey)>;

pub struct KeySet {
    url: String,
    /// What the issuer may call itself.
    spellings: Vec<String>,
    /// Entra publishes an application's own signing key only to those who ask with its id.
    application_ids: BTreeSet<String>,
    http: reqwest::Client,
    /// With when they were fetched.
    keys: RwLock<Option<(Instant, Keys)>>,
    last_try: Arc<Mutex<Option<Instant>>>,
}

impl KeySet {
    pub fn new(url: &str, spellings: Vec<String>, application_ids: BTreeSet<String>) -> Result<Self> {
        let http = reqwest::Client::builder()
            // Firewalls such as AWS WAF block a request without one.
            .user_agent(concat!("grantbook/", env!("CARGO_PKG_VERSION")))
            .timeout(Duration::from_secs(5))
            .redirect(reqwest::redirect::Policy::none())
            .build();
        let http = http.map_err(|failure| Code::Internal.because(failure.to_string()))?;
        Ok(Self {
            url: url.to_owned(),
            spellings,
            application_ids,
            http,
            keys: RwLock::default(),
            last_try: Arc::default(),
        })
    }

    /// Fails if the issuer goes by another name, since no token could then be accepted. One that is away may come back.
    pub async fn probe(&self) -> Result<()> {
        match self.discover("").await {
            Ok(discovery) => self.require_same_name(&discovery).map_err(|cause| Code::Invalid.because(cause)),
            Err(cause) => {
                tracing::warn!(issuer = self.url, cause, "cannot fetch the issuer's discovery document");
                Ok(())
            }
        }
    }

    fn require_same_name(&self, discovery: &Value) -> Result<(), String> {
        match discovery["issuer"].as_str() {
            Some(name) if self.spellings.iter().any(|spelling| spelling == name) => Ok(()),
            _ => Err(format!(
                "--oidc-issuer is {:?}, but that provider calls itself {}. Give it exactly as the provider does.",
                self.url, discovery["issuer"]
            )),
        }
    }

    async fn discover(&self, query: &str) -> Result<Value, String> {
        self.get(&format!("{}/.well-known/openid-configuration{query}", self.url.trim_end_matches('/'))).await
    }

    pub async fn key(self: &Arc<Self>, id: Option<&str>) -> Result<DecodingKey> {
        if let Some(Some(key)) = self.known(id, FRESH).await {
            return Ok(key);
        }
        // One request fetches. Those that have a key to go on with do not wait for it.
        let mut last_try = match (self.last_try.clone().try_lock_owned(), self.known(id, STALE).await) {
            (Ok(last_try), _) => last_try,
            (Err(_), Some(Some(key))) => return Ok(key),
            (Err(_), _) => self.last_try.clone().lock_owned().await,
        };
        // The fetch goes on if this request's client hangs up.
        let issuer = self.clone();
        let refresh = tokio::spawn(async move {
            if last_try.is_none_or(|time| time.elapsed() >= PAUSE) {
                match issuer.fetch().await {
                    Ok(keys) => *issuer.keys.write().await = Some((Instant::now(), keys)),
                    Err(cause) => tracing::error!(issuer = issuer.url, cause, "cannot fetch the issuer's keys"),
                }
                *last_try = Some(Instant::now());
            }
        });
        refresh.await.ok();
        let known = self
            .known(id, STALE)
            .await
            .ok_or_else(|| Code::Unavailable.because("The identity provider's keys cannot be fetched. Try again."))?;
        known.ok_or_else(|| refused("is signed with a key that the issuer does not publish"))
    }

    /// The outer `None`: there are no keys of at most this age.
    async fn known(&self, id: Option<&str>, age: Duration) -> Option<Option<DecodingKey>> {
        let keys = self.keys.read().await;
        let (_, keys) = keys.as_ref().filter(|(fetched, _)| fetched.elapsed() < age)?;
        Some(
            keys.iter()
                .find(|(known, _)| known.as_deref() == id || (id.is_none() && keys.len() == 1))
                .map(|(_, key)| key.clone()),
        )
    }

    async fn fetch(&self) -> Result<Keys, String> {
        let common = self.key_set_url("").await?;
        let mut keys = self.keys_at(&common).await?;
        for id in &self.application_ids {
            // Other providers ignore the parameter, or refuse it.
            let own = match self.key_set_url(&format!("?appid={id}")).await {
                Ok(url) if url == common => continue,
                Ok(url) => self.keys_at(&url).await,
                Err(cause) => Err(cause),
            };
            match own {
                Ok(mut own) => {
                    own.retain(|(id, _)| keys.iter().all(|(known, _)| known != id));
                    keys.extend(own);
                }
                Err(cause) => tracing::info!(application = id, cause, "cannot fetch an application's own keys"),
            }
        }
        Ok(keys)
    }

    /// The `jwks_uri` of the discovery document that is asked for with `query`.
    async fn key_set_url(&self, query: &str) -> Result<String, String> {
        let discovery = self.discover(query).await?;
        self.require_same_name(&discovery)?;
        Ok(discovery["jwks_uri"].as_str().filter(|url| is_secure(url)).ok_or("it names no https jwks_uri")?.to_owned())
    }

    async fn keys_at(&self, url: &str) -> Result<Keys, String> {
        let set = self.get(url).await?;
        // A key of a kind that we do not know does not spoil the others.
        let keys = set["keys"]
            .as_array()
            .ok_or("its key set has no keys")?
            .iter()
            .filter_map(|key| Jwk::deserialize(key).ok());
        let signing =
            keys.filter(|key| key.common.public_key_use.as_ref().is_none_or(|used| *used == PublicKeyUse::Signature));
        Ok(signing.filter_map(|key| Some((key.common.key_id.clone(), DecodingKey::from_jwk(&key).ok()?))).collect())
    }

    async fn get(&self, url: &str) -> Result<Value, String> {
        let failed = |failure: reqwest::Error| format!("{failure:?}");
        let mut response =
            self.http.get(url).send().await.and_then(reqwest::Response::error_for_status).map_err(failed)?;
        let mut bytes = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(failed)?.filter(|_| bytes.len() < DOCUMENT_BYTES) {
            bytes.extend_from_slice(&chunk);
        }
        serde_json::from_slice(&bytes).map_err(|failure| format!("{url}: {failure}"))
    }
}
