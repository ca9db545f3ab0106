//! The flags of `serve` that are about an identity provider.

use clap::Args;
use grantbook_core::auth::oidc::{Issuer, Trust};
use grantbook_shared::{
    Code, Result,
    provider::{Provider, is_loopback},
};

use super::environment::entries;

const AUDIENCE: &str = "GRANTBOOK_OIDC_AUDIENCE";

#[derive(Args)]
#[command(next_help_heading = "Identity provider")]
pub struct Oidc {
    /// Accept the JWTs of this OpenID Connect issuer.
    #[arg(long, value_name = "URL", env = "GRANTBOOK_OIDC_ISSUER")]
    oidc_issuer: Option<String>,
    /// Another "iss" that its tokens may have. Repeat it, or separate with commas.
    #[arg(long, value_name = "ISSUER", env = "GRANTBOOK_OIDC_ISSUER_ALIAS", value_delimiter = ',')]
    #[arg(requires = "oidc_issuer")]
    oidc_issuer_alias: Vec<String>,
    /// The audience that those tokens must have. An issuer needs it. Repeat it to accept any of several, or separate them with commas in the
    /// variable.
    #[arg(long, value_name = "AUDIENCE", env = AUDIENCE, requires = "oidc_issuer")]
    oidc_audience: Vec<String>,
    /// The claim that holds the audience.
    #[arg(long, value_name = "CLAIM", env = "GRANTBOOK_OIDC_AUDIENCE_CLAIM", default_value = "aud")]
    #[arg(value_parser = ["aud", "client_id", "azp", "cid", "appid"], requires = "oidc_issuer")]
    oidc_audience_claim: String,
    /// The claim that holds the user's key. Choose one that users cannot edit.
    #[arg(long, value_name = "CLAIM", env = "GRANTBOOK_OIDC_SUBJECT_CLAIM", default_value = "sub")]
    #[arg(requires = "oidc_issuer")]
    oidc_subject_claim: String,
    /// Let the desktop app sign in at the issuer as this public client, and accept its tokens.
    #[arg(long, value_name = "ID", env = "GRANTBOOK_OIDC_CLIENT_ID", requires = "oidc_issuer")]
    oidc_client_id: Option<String>,
    /// The secret that Google gives even to a desktop app. Anyone can read it from this server.
    #[arg(long, value_name = "TEXT", env = "GRANTBOOK_OIDC_PUBLIC_CLIENT_SECRET", requires = "oidc_client_id")]
    oidc_public_client_secret: Option<String>,
    /// The scopes that the desktop app asks for.
    #[arg(long, value_name = "SCOPES", env = "GRANTBOOK_OIDC_SCOPES", default_value = "openid profile")]
    oidc_scopes: String,
    /// Where the issuer sends the browser back to the desktop app. Without a port, the app takes a free one.
    #[arg(long, value_name = "URL", env = "GRANTBOOK_OIDC_REDIRECT_URI")]
    #[arg(default_value = "http://localhost:8765/callback")]
    oidc_redirect_uri: String,
}

impl Oidc {
    pub async fn issuer(&self) -> Result<Option<Issuer>> {
        let Some(issuer) = self.oidc_issuer.clone() else { return Ok(None) };
        let trust = Trust {
            issuer,
            aliases: entries(&self.oidc_issuer_alias),
            audiences: self.audiences(),
            audience_claim: self.oidc_audience_claim.clone(),
            subject_claim: self.oidc_subject_claim.clone(),
            client_id: self.oidc_client_id.clone(),
        };
        Issuer::start(trust).await.map(Some)
    }

    /// The audiences that are accepted. Only the variable is split at commas, since an audience can have one in it.
    fn audiences(&self) -> Vec<String> {
        let mut audiences = self.oidc_audience.clone();
        if let Ok(list) = std::env::var(AUDIENCE)
            && audiences == [list.as_str()]
        {
            audiences.extend(entries(&Vec::from_iter(list.split(',').map(str::to_owned))));
        }
        audiences
    }

    pub fn provider(&self) -> Result<Option<Provider>> {
        let (Some(issuer), Some(client_id)) = (&self.oidc_issuer, &self.oidc_client_id) else { return Ok(None) };
        if !is_loopback(&self.oidc_redirect_uri) {
            let message = "Give --oidc-redirect-uri an address such as http://localhost:8765/callback.";
            return Err(Code::Invalid.because(message));
        }
        if !self.oidc_scopes.split(' ').any(|scope| scope == "openid") {
            return Err(Code::Invalid.because("--oidc-scopes must have \"openid\", and spaces between the scopes."));
        }
        let mut provider = Provider::default();
        provider.issuer.clone_from(issuer);
        provider.client_id.clone_from(client_id);
        provider.client_secret.clone_from(&self.oidc_public_client_secret);
        provider.scopes.clone_from(&self.oidc_scopes);
        provider.redirect_uri.clone_from(&self.oidc_redirect_uri);
        Ok(Some(provider))
    }
}
