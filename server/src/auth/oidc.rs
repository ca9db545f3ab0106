//! Tokens of an OpenID Connect issuer, whose `sub` is a user's key.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use grantbook_shared::{Code, Error, Result, name::RESERVED_PREFIX};
use jsonwebtoken::{
    Algorithm, DecodingKey, Validation,
    errors::ErrorKind,
    jwk::{Jwk, PublicKeyUse},
};
use reqwest::Url;
use serde::Deserialize;
use serde_json::Value;
use tokio::sync::{Mutex, RwLock};

use super::{Credential, sign_in::SECOND};

/// The token does not get to choose another, such as `none` or one that takes the public key for a secret.
const ALGORITHMS: [Algorithm; 2] = [Algorithm::RS256, Algorithm::ES256];
/// Keys are fetched anew at this age, and for a token with an unknown key id, but never more often than the pause.
const FRESH: Duration = Duration::from_secs(5 * 60);
const PAUSE: Duration = Duration::from_secs(2);
/// While the issuer cannot be reached, keys count up to this age.
const STALE: Duration = Duration::from_secs(60 * 60);
const LEEWAY_SECONDS: u64 = 30;
const DOCUMENT_BYTES: usize = 1 << 20;

/// Each with its id.
type Keys = Vec<(Option<String>, DecodingKey)>;

pub struct Issuer {
    url: String,
    audience: String,
    http: reqwest::Client,
    /// With when they were fetched.
    keys: RwLock<Option<(Instant, Keys)>>,
    last_try: Arc<Mutex<Option<Instant>>>,
}

#[derive(Deserialize)]
struct Claims {
    sub: String,
    exp: f64,
}

fn refused(cause: &str) -> Error {
    Code::Unauthenticated.because(format!("The identity token {cause}."))
}

/// Keys fetched in the clear could be anyone's.
fn is_secure(url: &str) -> bool {
    let is_local = |url: &Url| ["localhost", "127.0.0.1", "[::1]"].contains(&url.host_str().unwrap_or_default());
    Url::parse(url).is_ok_and(|url| url.scheme() == "https" || (url.scheme() == "http" && is_local(&url)))
}

impl Issuer {
    pub fn new(url: &str, audience: &str) -> Result<Self> {
        if !is_secure(url) {
            return Err(Code::Invalid
                .because("Give --oidc-issuer an https:// address, exactly as its tokens have it in \"iss\"."));
        }
        if audience.trim().is_empty() {
            return Err(Code::Invalid.because(
                "--oidc-issuer needs --oidc-audience. Without it, a token for any other application would be accepted.",
            ));
        }
        let http = reqwest::Client::builder()
            .timeout(Duration::from_secs(5))
            .redirect(reqwest::redirect::Policy::none())
            .build();
        let http = http.map_err(|failure| Code::Internal.because(failure.to_string()))?;
        Ok(Self {
            url: url.to_owned(),
            audience: audience.to_owned(),
            http,
            keys: RwLock::default(),
            last_try: Arc::default(),
        })
    }

    pub async fn verify(self: &Arc<Self>, token: &str) -> Result<Credential> {
        let header = jsonwebtoken::decode_header(token).map_err(|_| refused("is malformed"))?;
        if !ALGORITHMS.contains(&header.alg) {
            return Err(refused("must be signed with RS256 or ES256"));
        }
        let mut validation = Validation::new(header.alg);
        validation.set_required_spec_claims(&["exp", "iss", "aud", "sub"]);
        validation.set_issuer(&[&self.url]);
        validation.set_audience(&[&self.audience]);
        (validation.validate_nbf, validation.leeway) = (true, LEEWAY_SECONDS);
        let key = self.key(header.kid.as_deref()).await?;
        let Claims { sub, exp } =
            jsonwebtoken::decode(token, &key, &validation).map(|data| data.claims).map_err(|failure| {
                refused(match failure.kind() {
                    ErrorKind::ExpiredSignature => "has expired",
                    ErrorKind::ImmatureSignature => "is not valid yet",
                    ErrorKind::InvalidAudience => "is for another audience",
                    ErrorKind::InvalidIssuer => "is from another issuer",
                    ErrorKind::MissingRequiredClaim(_) | ErrorKind::Json(_) => "needs the claims iss, aud, sub and exp",
                    _ => "has a wrong signature",
                })
            })?;
        if sub.starts_with(RESERVED_PREFIX) {
            return Err(refused("names a reserved key"));
        }
        Ok(Credential::Subject { key: sub, expires_at: ((exp + LEEWAY_SECONDS as f64) * SECOND as f64) as i64 })
    }

    async fn key(self: &Arc<Self>, id: Option<&str>) -> Result<DecodingKey> {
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
        let discovery =
            self.get(&format!("{}/.well-known/openid-configuration", self.url.trim_end_matches('/'))).await?;
        if discovery["issuer"] != self.url {
            return Err(format!("it calls itself {}", discovery["issuer"]));
        }
        let set = self
            .get(discovery["jwks_uri"].as_str().filter(|url| is_secure(url)).ok_or("it names no https jwks_uri")?)
            .await?;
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
