//! Tokens of an OpenID Connect issuer, one of whose claims is a user's key.

mod keys;

use std::{collections::BTreeSet, sync::Arc};

use grantbook_shared::{Code, Error, Result, name::RESERVED_PREFIX, provider::is_secure};
use grantbook_store::{SECOND, Time};
use jsonwebtoken::{Algorithm, Validation, errors::ErrorKind};
use serde_json::Value;

use self::keys::KeySet;

/// The token does not get to choose another, such as `none` or one that takes the public key for a secret.
const ALGORITHMS: [Algorithm; 9] = [
    Algorithm::RS256,
    Algorithm::RS384,
    Algorithm::RS512,
    Algorithm::PS256,
    Algorithm::PS384,
    Algorithm::PS512,
    Algorithm::ES256,
    Algorithm::ES384,
    Algorithm::EdDSA,
];
const LEEWAY_SECONDS: u64 = 30;
/// The values of Clerk's claim `sts` for a session that is not signed in. A pending one has yet to finish a required step,
/// such as setting up a second factor.
const SIGNED_OUT: [&str; 7] = ["pending", "abandoned", "ended", "expired", "removed", "replaced", "revoked"];

/// Which tokens are accepted, and whom they name.
pub struct Trust {
    pub issuer: String,
    /// Other spellings of the issuer.
    pub aliases: Vec<String>,
    pub audiences: Vec<String>,
    pub audience_claim: String,
    pub subject_claim: String,
    /// The desktop app's, whose tokens are accepted too.
    pub client_id: Option<String>,
}

impl Trust {
    /// The audiences and the client that have the form of an Entra application's id.
    fn application_ids(&self) -> BTreeSet<String> {
        let is_guid = |id: &&str| {
            id.split('-').map(str::len).eq([8, 4, 4, 4, 12]) && id.chars().all(|it| it == '-' || it.is_ascii_hexdigit())
        };
        let ids = self.audiences.iter().chain(&self.client_id).map(|id| id.strip_prefix("api://").unwrap_or(id));
        ids.filter(is_guid).map(str::to_owned).collect()
    }
}

pub struct Issuer {
    trust: Trust,
    spellings: Vec<String>,
    keys: Arc<KeySet>,
}

fn refused(cause: &str) -> Error {
    Code::Unauthenticated.because(format!("The identity token {cause}."))
}

/// Whether a claim is this text, or a list with it.
fn names(claim: &Value, wanted: &str) -> bool {
    claim == wanted || claim.as_array().is_some_and(|all| all.iter().any(|one| one == wanted))
}

impl Issuer {
    /// Asks the issuer for its name, if it can be reached.
    pub async fn start(trust: Trust) -> Result<Self> {
        if !is_secure(&trust.issuer) {
            return Err(Code::Invalid
                .because("Give --oidc-issuer an https:// address, exactly as its tokens have it in \"iss\"."));
        }
        let is_blank = |text: &String| text.trim().is_empty();
        if trust.audiences.is_empty() || trust.audiences.iter().any(is_blank) {
            return Err(Code::Invalid.because(
                "--oidc-issuer needs --oidc-audience. Without it, a token for any other application would be accepted.",
            ));
        }
        if trust.aliases.iter().chain(&trust.client_id).chain([&trust.subject_claim]).any(is_blank) {
            let message = "None of --oidc-issuer-alias, --oidc-client-id and --oidc-subject-claim can be empty.";
            return Err(Code::Invalid.because(message));
        }
        let mut spellings = trust.aliases.clone();
        spellings.push(trust.issuer.clone());
        let keys = KeySet::new(&trust.issuer, spellings.clone(), trust.application_ids())?;
        keys.probe().await?;
        Ok(Self { trust, spellings, keys: Arc::new(keys) })
    }

    pub async fn verify(&self, token: &str) -> Result<(String, Time)> {
        let header = jsonwebtoken::decode_header(token).map_err(|_| refused("is malformed"))?;
        if !ALGORITHMS.contains(&header.alg) {
            return Err(refused("must be signed with a private key, as with RS256 or ES256"));
        }
        let mut validation = Validation::new(header.alg);
        validation.set_required_spec_claims(&["exp", "iss"]);
        validation.set_issuer(&self.spellings);
        (validation.validate_nbf, validation.leeway) = (true, LEEWAY_SECONDS);
        // The audience may be in another claim, and is checked below.
        validation.validate_aud = false;
        let key = self.keys.key(header.kid.as_deref()).await?;
        let claims: Value =
            jsonwebtoken::decode(token, &key, &validation).map(|data| data.claims).map_err(|failure| match failure
                .kind()
            {
                ErrorKind::ExpiredSignature => refused("has expired"),
                ErrorKind::ImmatureSignature => refused("is not valid yet"),
                ErrorKind::InvalidIssuer => refused("is from another issuer"),
                ErrorKind::MissingRequiredClaim(_) | ErrorKind::Json(_) => self.incomplete(),
                _ => refused("has a wrong signature"),
            })?;
        if header.typ.is_some_and(|kind| kind.to_ascii_lowercase().ends_with("logout+jwt"))
            || !claims["events"].is_null()
        {
            return Err(refused("tells of an event, such as a logout, and signs nobody in"));
        }
        if !claims["cnf"].is_null() {
            return Err(refused("is bound to a key or a certificate, and only bearer tokens are accepted"));
        }
        if let Some(status) = claims["sts"].as_str().filter(|status| SIGNED_OUT.contains(status)) {
            return Err(refused(&format!("is of a session that is {status}, and signs nobody in")));
        }
        self.require_audience(&claims)?;
        let expiry = claims["exp"].as_f64().ok_or_else(|| self.incomplete())?;
        let expires_at = ((expiry + LEEWAY_SECONDS as f64) * SECOND as f64) as i64;
        Ok((self.subject(&claims)?.to_owned(), expires_at))
    }

    fn require_audience(&self, claims: &Value) -> Result<()> {
        let Trust { audiences, audience_claim, client_id, .. } = &self.trust;
        let claim = &claims[audience_claim];
        let is_of_the_app = client_id.as_ref().is_some_and(|id| {
            // Another client's token can have the app among its audiences.
            (claims["azp"].is_null() || claims["azp"] == *id) && (names(&claims["aud"], id) || names(claim, id))
        });
        if is_of_the_app || audiences.iter().any(|audience| names(claim, audience)) {
            return Ok(());
        }
        Err(if claim.is_null() { self.incomplete() } else { refused("is for another audience") })
    }

    fn subject<'a>(&self, claims: &'a Value) -> Result<&'a str> {
        let claim = &self.trust.subject_claim;
        let subject = claims[claim].as_str().filter(|subject| !subject.is_empty()).ok_or_else(|| self.incomplete())?;
        if subject.starts_with(RESERVED_PREFIX) {
            return Err(refused("names a reserved key"));
        }
        // At many providers, anybody can type in any address.
        if claim == "email" && claims["email_verified"] != true && claims["email_verified"] != "true" {
            return Err(refused("has an email address that is not verified"));
        }
        Ok(subject)
    }

    fn incomplete(&self) -> Error {
        let Trust { audience_claim, subject_claim, .. } = &self.trust;
        refused(&format!("needs the claims iss, {audience_claim}, {subject_claim} and exp"))
    }
}
